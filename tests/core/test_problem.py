import copy
import dataclasses
import pickle
from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.core.vars import crossed_bounds

VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


def make(**changes):
    return cs.Problem(**{"c": [1, 2, 3], "A": [[1, 0, 2], [0, 3, 4]]} | changes)


def test_defaults_are_free_rows_and_nonnegative_columns():
    problem = make()
    assert problem.row_lower.tolist() == [-inf, -inf]
    assert problem.row_upper.tolist() == [inf, inf]
    assert problem.col_lower.tolist() == [0, 0, 0]
    assert problem.col_upper.tolist() == [inf, inf, inf]
    assert (problem.sense, problem.offset) == ("min", 0)
    assert problem.integrality is problem.row_names is problem.col_names is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"c": [1, nan, 3]}, "c[1] is nan, but must be finite"),
        ({"c": [1, 2, -inf]}, "c[2] is -inf, but must be finite"),
        ({"c": [1, 2, 10**400]}, "c[2] is inf"),
        ({"c": [1, 2, Decimal("sNaN")]}, "c[2] is"),
        ({"c": [1, 2]}, "A has 3 columns, but c has 2 items"),
        ({"c": [[1, 2, 3]]}, "c has shape (1, 3), but (3,) is needed"),
        ({"c": [1, [2, 3], 4]}, "c is ragged"),
        ({"c": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, "c has masked entries"),
        ({"A": [[1, 0, 2], [0, nan, 4]]}, "A[1, 1] is nan"),
        ({"A": [[1, 0, inf], [0, 3, 4]]}, "A[0, 2] is inf"),
        ({"A": [1, 2, 3]}, "A has shape (3,), but must be two-dimensional"),
        ({"A": np.ones((1, 2, 3))}, "A has shape (1, 2, 3)"),
        ({"A": [[1, 2, 3], [4]]}, "A is ragged"),
        ({"row_lower": [0, nan]}, "row_lower[1] is nan; write -inf or inf"),
        ({"row_upper": [1, 2, 3]}, "row_upper has shape (3,), but (2,) is needed"),
        ({"col_lower": [0]}, "col_lower has shape (1,), but (3,) is needed"),
        ({"col_upper": nan}, "col_upper[0] is nan"),
        ({"integrality": [0, 4, 0]}, "integrality[1] is 4, but must be a code from 0 to 3"),
        ({"integrality": [0, 0.5, 0]}, "integrality[1] is 0.5"),
        ({"integrality": [0, nan, 0]}, "integrality[1] is nan"),
        ({"integrality": [1, 1]}, "integrality has shape (2,)"),
        ({"sense": "maximize"}, "unknown sense 'maximize'; did you mean 'max'?"),
        ({"offset": nan}, "offset is nan"),
        ({"offset": inf}, "offset is inf"),
        ({"offset": [1, 2]}, "offset has shape (2,)"),
        ({"row_names": ["a"]}, "row_names has 1 items, but 2 are needed"),
    ],
)
def test_a_bad_value_is_named(changes, message):
    with pytest.raises(cs.InputError) as refusal:
        make(**changes)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"c": None}, "c is None, but real numbers are needed"),
        ({"c": ["1", "2", "3"]}, "c must hold real numbers, not text"),
        ({"c": [1, 2j, 3]}, "c must hold real numbers, not complex128"),
        ({"c": {1, 2, 3}}, "c is a set"),
        ({"c": np.array([1, np.ones(2), 3], dtype=object)}, "c[1] is"),
        ({"A": None}, "A is None"),
        ({"A": [[1, 2, 3], [4, None, 6]]}, "A[1, 1] is None"),
        ({"col_upper": [1, None, 3]}, "col_upper[1] is None"),
        ({"sense": -1}, "sense must be 'min' or 'max', not -1"),
        ({"offset": "1"}, "offset must hold real numbers"),
        ({"col_names": "xyz"}, "col_names must be a list of strings, not str"),
        ({"col_names": {"x", "y", "z"}}, "col_names must be a list of strings, not set"),
        ({"col_names": ["x", 1, "z"]}, "col_names[1] is 1, but must be a string"),
    ],
)
def test_a_bad_type_is_named(changes, message):
    with pytest.raises(cs.InputTypeError) as refusal:
        make(**changes)
    assert message in str(refusal.value)


def test_errors_are_also_the_built_in_kinds():
    assert {cs.Error, ValueError} <= set(cs.InputError.__mro__) & set(cs.FormatError.__mro__)
    assert {cs.Error, TypeError} <= set(cs.InputTypeError.__mro__)


@pytest.mark.parametrize("name", VECTORS[:1] + VECTORS[3:])
@pytest.mark.parametrize(
    "given",
    [
        (1, 2, 3),
        range(1, 4),
        [Fraction(1), Decimal(2), 3],
        np.array([1, 2, 3], dtype=np.uint8),
        np.array([1, 2, 3], dtype=np.float32),
        np.array([1, 2, 3], dtype=np.longdouble),
        np.array([1, 2, 3], dtype=">f8"),
        np.array([3.0, 9, 2, 9, 1])[::-2],
        np.frombuffer(b"\0" + np.array([1.0, 2, 3]).tobytes(), offset=1),
        np.ma.array([1.0, 2, 3]),
    ],
)
def test_any_real_vector_becomes_doubles(name, given):
    kept = getattr(make(**{name: given}), name)
    assert (type(kept), kept.dtype) == (np.ndarray, np.float64)
    assert kept.tolist() == [1, 2, 3]


@pytest.mark.parametrize("scalar", [1, 1.0, True, np.float32(1), np.array(1), Fraction(1)])
def test_scalars_broadcast(scalar):
    problem = make(c=scalar, row_upper=scalar, integrality=scalar, offset=scalar)
    assert problem.c.tolist() == problem.integrality.tolist() == [1, 1, 1]
    assert problem.row_upper.tolist() == [1, 1]
    assert problem.offset == 1


def test_huge_bounds_are_infinite():
    problem = make(col_lower=[-1e20, -9e19, -(10**400)], col_upper=[1e30, 9e19, 1e20])
    assert problem.col_lower.tolist() == [-inf, -9e19, -inf]
    assert problem.col_upper.tolist() == [inf, 9e19, inf]


@pytest.mark.parametrize(
    ("c", "A", "shape"),
    [
        ([1, 2], [], (0, 2)),
        ([1, 2], np.empty((0, 2)), (0, 2)),
        ([], [[], []], (2, 0)),
        ([], [], (0, 0)),
    ],
)
def test_a_problem_may_lack_rows_or_columns(c, A, shape):
    problem = cs.Problem(c, A)
    assert problem.A.shape == (len(problem.row_lower), len(problem.col_lower)) == shape


def test_names_may_come_from_any_ordered_iterable():
    problem = make(row_names=(f"r{row}" for row in range(2)), col_names=np.array(["x", "y", "z"]))
    assert (problem.row_names, problem.col_names) == (("r0", "r1"), ("x", "y", "z"))
    assert type(problem.col_names[0]) is str


def test_the_callers_arrays_are_neither_changed_nor_shared():
    given = {name: np.array([1.0, 1e30]) for name in VECTORS}
    given |= {"A": np.eye(2), "integrality": np.array([0, 2], dtype=np.int8)}
    before = copy.deepcopy(given)
    problem = cs.Problem(**given)
    problem.relaxed()
    for name, array in given.items():
        assert np.array_equal(array, before[name])
        assert array.flags.writeable
        assert not np.shares_memory(array, problem.A.data if name == "A" else vars(problem)[name])


@pytest.mark.parametrize(
    "clone",
    [copy.copy, copy.deepcopy, dataclasses.replace, lambda p: pickle.loads(pickle.dumps(p))],
)
def test_a_copy_is_equal_and_immutable(clone):
    original = make(integrality=[0, 1, 2], sense="max", offset=4, row_upper=5, col_names=[*"xyz"])
    problem = clone(original)
    assert (problem.sense, problem.offset, problem.col_names) == ("max", 4, ("x", "y", "z"))
    assert np.array_equal(problem.A.toarray(), original.A.toarray())
    for name in (*VECTORS, "integrality"):
        assert np.array_equal(getattr(problem, name), getattr(original, name))
        with pytest.raises(ValueError, match="WRITEABLE"):
            getattr(problem, name).flags.writeable = True
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(problem, name, 0)


def test_replace_checks_the_change_and_shares_the_matrix():
    problem = make()
    assert dataclasses.replace(problem, col_upper=7).A is problem.A
    with pytest.raises(cs.InputError, match="col_upper"):
        dataclasses.replace(problem, col_upper=nan)


@pytest.mark.parametrize(
    ("code", "bounds", "relaxed"),
    [
        (1, (2, 5), (2, 5)),
        (2, (2, 5), (0, 5)),
        (3, (-5, -2), (-5, 0)),
        (2, (-1, 1), (-1, 1)),
        (2, (5, 2), (0, 0)),
        (2, (inf, inf), (0, 0)),
    ],
)
def test_relaxing_lets_a_semicontinuous_column_be_zero(code, bounds, relaxed):
    problem = cs.Problem([1], [], col_lower=bounds[0], col_upper=bounds[1], integrality=code)
    relaxation = problem.relaxed()
    assert relaxation.integrality is None
    assert (relaxation.col_lower[0], relaxation.col_upper[0]) == relaxed
    assert (problem.col_lower[0], problem.col_upper[0]) == bounds


@pytest.mark.parametrize(
    ("changes", "culprit"),
    [
        ({"col_upper": [1, -1, 1], "col_names": [*"xyz"]}, "column 1 ('y')"),
        ({"row_lower": [0, 3], "row_upper": 2}, "row 1"),
        ({"col_lower": [0, 0, inf]}, "column 2"),
        ({"row_upper": -inf}, "row 0"),
    ],
)
def test_crossed_bounds_are_accepted_and_named(changes, culprit):
    assert f"the bounds of {culprit} cross" in crossed_bounds(make(**changes))


def test_fixed_and_semicontinuous_bounds_do_not_cross():
    assert crossed_bounds(make(col_lower=1, col_upper=1)) is None
    assert crossed_bounds(make(col_lower=2, col_upper=1, integrality=2)) is None


def test_repr_gives_the_sizes():
    text = repr(make(integrality=[1, 0, 0]))
    assert text == "<Problem min: 2 rows, 3 columns, 4 nonzeros, 1 discrete>"
