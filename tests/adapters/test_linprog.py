import copy
import inspect
import logging
import pickle
import subprocess
import sys
from math import inf, nan

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, sparse

import cysimplex as cs
from scipy_suite import run_scipy_tests, unexplained

SMALL = {"c": [-3, -2], "A_ub": [[1, 1], [2, 1]], "b_ub": [4, 6]}


def random_lp(seed):
    """A model with every kind of bound, and with unique primal and dual optima if it has any."""
    rng = np.random.default_rng(seed)
    n_cols = rng.integers(4, 25)
    n_ub, n_eq = rng.integers(0, 2 * n_cols), rng.integers(0, n_cols // 4 + 1)
    x = rng.normal(size=n_cols)
    bounds = np.column_stack((x - rng.random(n_cols), x + rng.random(n_cols)))
    bounds = np.where(rng.random((n_cols, 2)) < 0.3, None, bounds)
    bounds[0] = x[0]
    A_ub, A_eq = rng.normal(size=(n_ub, n_cols)), rng.normal(size=(n_eq, n_cols))
    b_ub = A_ub @ x + rng.uniform(-2 if seed % 5 == 0 else 0, 1, n_ub)
    form = (np.array, sparse.csr_array, sparse.coo_matrix)[seed % 3]
    return rng.normal(size=n_cols), form(A_ub), b_ub, A_eq, A_eq @ x, bounds.tolist()


def assert_same(ours, theirs):
    assert ours.keys() == theirs.keys()
    for name, expected in theirs.items():
        if isinstance(expected, dict):
            assert_same(ours[name], expected)
        elif name == "message":
            assert ours.message.split(".")[0] == expected.split(".")[0]
        elif expected is None:
            assert ours[name] is None, name
        elif name in ("nit", "crossover_nit"):
            assert type(ours[name]) is int
        else:
            assert type(ours[name]) is type(expected), name
            assert np.shape(ours[name]) == np.shape(expected), name
            assert_allclose(ours[name], expected, rtol=1e-6, atol=1e-7, err_msg=name)


@pytest.mark.parametrize("name", ["linprog", "milp"])
def test_the_signature_is_scipys(name):
    ours, theirs = (inspect.signature(getattr(home, name)).parameters for home in (cs, optimize))
    assert [(p.name, p.kind, p.default) for p in ours.values()] == [
        (p.name, p.kind, p.default) for p in theirs.values()
    ]


def test_every_field_agrees_with_scipy():
    statuses = set()
    for seed in range(150):
        ours = cs.linprog(*random_lp(seed))
        assert_same(ours, optimize.linprog(*random_lp(seed), options={"presolve": False}))
        statuses.add(ours.status)
    assert statuses == {0, 2, 3}


@pytest.mark.parametrize(
    "bounds",
    [
        None,
        [],
        [[]],
        (1, 3),
        [(None, 1.5)],
        [[1], [3]],
        (nan, 1),
        (-inf, 1e30),
        [(0, 1), (None, None)],
        np.array([[1, 1], [0, 9]]),
        (2, 1),
        (inf, None),
    ],
    ids=str,
)
def test_forms_of_bounds(bounds):
    ours, theirs = cs.linprog(**SMALL, bounds=bounds), optimize.linprog(**SMALL, bounds=bounds)
    assert ours.status == theirs.status
    assert ours.x == (None if theirs.x is None else pytest.approx(theirs.x))


def test_a_bounds_object():
    assert_allclose(cs.linprog(**SMALL, bounds=optimize.Bounds(0, [1, 2])).x, [1, 2])


def test_vectors_may_have_axes_of_length_one():
    assert cs.linprog([[-3], [-2]], SMALL["A_ub"], [[4, 6]]).fun == pytest.approx(-10)
    assert cs.linprog(-1, [[2]], 3).x == pytest.approx([1.5])


def test_the_result_is_a_dict_with_attributes():
    result = cs.linprog(**SMALL)
    assert result["x"] is result.x
    assert "ineqlin" in dir(result)
    assert "success: True" in repr(result)
    result.note = 1
    assert result["note"] == 1
    del result.note
    assert not hasattr(result, "note")
    with pytest.raises(AttributeError, match="note"):
        del result.note
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert type(twin.lower) is type(result)
        assert_same(twin, result)


def test_the_arrays_are_writable():
    result = cs.linprog(**SMALL, A_eq=[[1, -1]], b_eq=[0])
    parts = [result, result.ineqlin, result.eqlin, result.lower, result.upper]
    arrays = [value for part in parts for value in part.values() if isinstance(value, np.ndarray)]
    assert [array.flags.writeable for array in arrays] == [True] * 11


@pytest.mark.parametrize(
    ("change", "kind", "message"),
    [
        ({"c": []}, cs.InputError, "c is empty"),
        ({"c": None}, cs.InputTypeError, "c is None"),
        ({"c": [1, nan]}, cs.InputError, r"c\[1\] is nan"),
        ({"c": np.eye(2)}, cs.InputError, r"c has shape \(2, 2\)"),
        ({"A_ub": [1, 2]}, cs.InputError, r"A_ub has shape \(2,\)"),
        ({"A_ub": [[1, 2], [3]]}, cs.InputError, "A_ub is ragged"),
        ({"A_ub": [[1, inf], [1, 1]]}, cs.InputError, r"A_ub\[0, 1\] is inf"),
        ({"A_ub": None}, cs.InputError, "b_ub has 2 items, but A_ub is None"),
        ({"b_ub": None}, cs.InputError, "b_ub is None, but A_ub has 2 rows"),
        ({"b_ub": 1}, cs.InputError, "b_ub has 1 items, but A_ub has 2 rows"),
        ({"b_ub": [1, inf]}, cs.InputError, r"b_ub\[1\] is inf"),
        ({"A_eq": sparse.eye(3), "b_eq": [1] * 3}, cs.InputError, "A_eq has 3 columns"),
        ({"A_eq": sparse.csr_array([[nan, 1]]), "b_eq": 1}, cs.InputError, r"A_eq\.data"),
        ({"A_eq": [[1, 1]], "b_eq": "one"}, cs.InputTypeError, "b_eq must hold real"),
        ({"bounds": [(0, 1)] * 3}, cs.InputError, r"bounds has shape \(3, 2\)"),
        ({"bounds": [(0, 1), (0,)]}, cs.InputError, "bounds must be pairs"),
        ({"bounds": {0: 1}}, cs.InputTypeError, "bounds must be pairs"),
        ({"integrality": [1, 4]}, cs.InputError, r"integrality\[1\] is 4"),
        ({"integrality": [1, 1, 1]}, cs.InputError, "integrality has shape"),
        ({"x0": [1]}, cs.InputError, "x0 has 1 items"),
        ({"method": "high"}, cs.InputError, "did you mean 'highs'"),
        ({"method": None}, cs.InputTypeError, "method must be"),
        ({"options": ["disp"]}, cs.InputTypeError, "options must be a dict"),
        ({"method": "simplex", "callback": 1}, cs.InputTypeError, "callback must be callable"),
        ({"callback": print}, NotImplementedError, "takes no callback"),
    ],
)
def test_bad_input_names_the_argument(change, kind, message):
    with pytest.raises(kind, match=message):
        cs.linprog(**SMALL | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"options": {"tol": 1e-9}}, "Unrecognized options detected: {'tol'"),
        ({"options": {"maxiter": -1}}, "maxiter must be at least 0"),
        ({"options": {"presolve": "off"}}, "presolve must be True or False"),
        ({"x0": [0, 0]}, "x0 is not used"),
        ({"integrality": 1, "method": "highs-ds"}, "Ignoring `integrality`"),
    ],
)
def test_what_is_ignored_draws_a_warning_at_the_callers_line(change, message):
    with pytest.warns(optimize.OptimizeWarning, match=message) as caught:
        assert cs.linprog(**SMALL | change).fun == pytest.approx(-10)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"maxiter": 1}, "Iteration limit reached."), ({"time_limit": 0}, "Time limit reached.")],
)
def test_limits(options, message):
    result = cs.linprog(*random_lp(1), options=options)
    assert (result.status, result.success, result.message) == (1, False, message)
    assert result.x is result.fun is result.slack is result.lower.marginals is None
    assert result.nit <= 1


def test_disp_writes_the_log_and_leaves_the_options_alone(caplog):
    options = {"disp": 1, "maxiter": 1e4, "mip_max_nodes": 5, "time_limit": None}
    before = dict(options)
    with caplog.at_level(logging.INFO, "cysimplex"):
        assert cs.linprog(**SMALL, options=options).success
    assert "optimal" in caplog.text
    assert options == before


def test_an_older_method_calls_back_with_the_optimum():
    calls = []
    cs.linprog(**SMALL, method="Revised Simplex", callback=calls.append, options={"tol": 1e-9})
    assert [(call.phase, call.complete, call.fun) for call in calls] == [(2, True, -10)]


def test_without_scipy():
    code = f"""if True:
        import pickle, sys
        sys.modules["scipy"] = None
        import cysimplex as cs
        print(pickle.loads(pickle.dumps(cs.linprog(**{SMALL}, options={{"odd": 1}}))).fun)
        print(cs.milp([-1], constraints=([[2]], 0, 3)).fun)
    """
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["-10.0", "-1.5"]
    assert "UserWarning: Unrecognized options" in run.stderr


ROWS = np.array([[1, 1], [2, 1], [1, 0]])


@pytest.mark.parametrize(
    "arguments",
    [
        {"bounds": (0, 1)},
        {"bounds": optimize.Bounds(-1, [1, 2]), "constraints": []},
        {"bounds": (1, 0)},
        {},
        {"constraints": optimize.LinearConstraint(ROWS, ub=[4, 6, 1])},
        {"constraints": (ROWS, -inf, [4, 6, 1]), "integrality": [0, 0]},
        {"constraints": (sparse.csr_array(ROWS), [0], 4)},
        {"constraints": ([1, 1], 0, 4), "options": {"node_limit": 3, "presolve": False}},
        {"constraints": [(row, 0, side) for row, side in zip(ROWS, (4, 6, 1), strict=True)]},
        {"constraints": [optimize.LinearConstraint(sparse.coo_array(ROWS), 0, 6), ([0, 1], 1)]},
    ],
)
def test_milp_agrees_with_scipy_on_continuous_models(arguments):
    assert_same(cs.milp([-3, -2], **arguments), optimize.milp([-3, -2], **copy.deepcopy(arguments)))


def test_milp_reads_none_as_no_limit():
    result = cs.milp([-1, 1], bounds=([0, None], None), constraints=(np.eye(2), [None, -2], 3))
    assert_allclose(result.x, [3, -2])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"c": sparse.coo_array([[1, 2]])}, "c must be a dense array"),
        ({"bounds": 10}, r"bounds must be a tuple \(lb, ub\)"),
        ({"bounds": (0, [1, 2, 3])}, r"bounds\.ub has shape \(3,\)"),
        ({"bounds": (["low", 0], 1)}, r"bounds\.lb must hold real numbers"),
        ({"constraints": 10}, r"constraints must be a tuple \(A, lb, ub\)"),
        ({"constraints": ([[1, 2, 3]], 0, 1)}, r"constraints\.A has 3 columns"),
        ({"constraints": [(ROWS, 0, 1), (ROWS, nan)]}, r"constraints\[1\]\.lb\[0\] is nan"),
        ({"integrality": 0.5}, r"integrality\[0\] is 0\.5"),
    ],
)
def test_bad_input_to_milp_names_the_argument(change, message):
    with pytest.raises(cs.InputError, match=message):
        cs.milp(**{"c": [1, 2]} | change)


def test_milp_warns_of_unknown_options():
    with pytest.warns(RuntimeWarning, match="Unrecognized options"):
        assert cs.milp(1, options={"maxiter": 0}).success


# Text that the failure must show, and the tests of SciPy that may fail with it.
DIFFERENCES = [
    # The older method names are neither deprecated here, nor limited to dense matrices.
    ("DeprecationWarning", ["test_deprecation"]),
    ("DID NOT RAISE", ["test_sparse_constraints"]),
    # Messages quote no HiGHS status.
    ("res.message.startswith", ["test_highs_status_message"]),
    # A tiny model skips presolve, or outlasts it, so it takes a few iterations.
    (
        "assert_equal(res.nit, 0)",
        [
            "test_empty_constraint_2",
            "test_infeasible_inequality_bounds",
            "test_zero_row_3",
            "test_zero_row_4",
            "test_bounds_fixed",
            "test_singleton_row_eq_1",
            "test_singleton_row_ub_1",
            "test_zero_column_2",
        ],
    ),
    # The optimum is reached within the limit that stops SciPy.
    ("_assert_iteration_limit_reached", ["test_maxiter", "test_cyclic_bland"]),
    # These expect a fault of SciPy's tableau method.
    (
        "DID NOT",
        ["test_bounds_infeasible_2", "test_bug_6139_low_tol", "test_bug_8174_low_tol"],
    ),
    # Every method gives the result of the "highs" ones: no x if unbounded, and no status 5 or 6.
    (
        "'NoneType' object is not subscriptable",
        [f"test_unbounded_no_nontrivial_constraints_{k}" for k in (1, 2)],
    ),
    ("res.status, 5", ["test_unbounded_below_no_presolve_corrected"]),
    ("res.status, 6", ["test_nontrivial_problem_with_bad_guess"]),
    # x0 is not used, so an optimal one saves no pivots.
    (
        "assert_equal(res.nit, 0)",
        [
            "test_nontrivial_problem_with_bounded_variables",
            "test_nontrivial_problem_with_guess",
            "test_nontrivial_problem_with_negative_unbounded_variable",
            "test_nontrivial_problem_with_unbounded_variables",
        ],
    ),
    ("assert_equal(res2.nit, 0)", ["test_redundant_constraints_with_guess"]),
    # There is no interior-point method, and so no crossover.
    ("res.crossover_nit", ["test_crossover"]),
]


def test_scipys_own_tests(tmp_path):
    passed, failed = run_scipy_tests(tmp_path, "test_linprog", "not MIP and not bug_17380")
    assert unexplained(failed, DIFFERENCES) == {}
    assert len(passed) > 600
