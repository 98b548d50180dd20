"""Numbers that floats cannot hold: in problems, in their other forms, and in files."""

import io
import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.sparse as sp

import cysimplex as cs

inf = np.inf
BIG = 2**60 + 1
VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


def sample(**changes):
    parts = {
        "row_lower": [Decimal("0.1"), -inf],
        "row_upper": [inf, BIG],
        "col_lower": F(1, 70),
        "offset": F(1, 7),
    }
    return cs.Problem([F(1, 3), 0.5], [[1, F(2, 3)], [BIG, 0.25]], **parts | changes)


def test_a_problem_keeps_its_numbers():
    for problem in (
        sample(),
        pickle.loads(pickle.dumps(sample())),
        replace(sample(), sense="max"),
        sample(integrality=1).relaxed(),
    ):
        assert (problem.c.tolist(), problem.offset) == ([F(1, 3), F(1, 2)], F(1, 7))
        assert problem.A.toarray().tolist() == [[1, F(2, 3)], [BIG, F(1, 4)]]
        assert [*problem.row_lower, *problem.row_upper] == [F(1, 10), -inf, inf, BIG]
        assert problem.rounded().c.tolist() == [1 / 3, 0.5]
        assert (problem.col_upper.dtype, problem.A.to_scipy().dtype) == (float, float)


@pytest.mark.parametrize(
    "A",
    [
        np.array([[BIG]]),
        sp.csr_array([[BIG]]),
        sp.lil_array(np.array([[BIG]])),
        sp.dok_array(np.array([[BIG]])),
        cs.SparseMatrix([2**60, 1], [0, 0], [0, 2], (1, 1)),
    ],
)
def test_every_kind_of_matrix_keeps_a_large_integer(A):
    assert cs.Problem(1, A).A.data.tolist() == [BIG]


def test_what_floats_hold_stays_in_floats():
    problem = cs.Problem([F(1, 2), Decimal(3)], [[2**70, 0.1]], row_upper=10**30)
    assert problem.rounded() is problem
    assert cs.solve(replace(problem, c=[0.1, 1], col_lower=[1, 0]), exact=True).objective == F(0.1)


def test_an_entry_too_small_for_a_float_counts():
    problem = cs.Problem([1], [[F(1, 10**400)]], row_lower=1)
    assert cs.solve(problem, exact=True).objective == 10**400


@pytest.mark.parametrize("text", ["1e-999999999", "1e999999999"])
def test_absurd_exponents_are_refused_at_once(text):
    with pytest.raises(cs.InputError, match=r"c\[0\]"):
        cs.Problem([Decimal(text)], [[1]])
    for model in (f"min\n {text} x\nst\nend", f"min\n x\nst\n x <= {text}\nend"):
        with pytest.raises(cs.FormatError, match=r"line [24]"):
            cs.read(io.StringIO(model), exact=True)


def test_other_forms_and_analyses_of_an_exact_problem():
    problem = sample()
    result, form = cs.solve(problem, exact=True), problem.standard_form()
    assert cs.solve(problem.dual(), exact=True).objective == result.objective
    restored = form.original_result(cs.solve(form.problem, exact=True))
    assert restored.objective == result.objective
    assert cs.verify(problem, restored).ok
    assert form.original_x(cs.solve(form.problem, exact=True).x).tolist() == result.x.tolist()
    assert cs.verify(problem, cs.solve(problem)).ok
    assert cs.sensitivity(result).duals == pytest.approx(result.duals.astype(float))
    assert cs.solve_many([problem], exact=True)[0].objective == result.objective


LP = """max
 obj: 0.1 x + 3/17 y - z + 0.2 x + 1/3
st
 a: -0.1 <= x + 0.7 y - 0.1 y + 0.2 <= 1e-1
 b: 1/3 z = -2/3
 c: -x >= -inf
bounds
 x <= 5
 -0.3 <= x <= 7/3
 z >= 0.1
 z free
 -0.1 <= y <= 0.9
binary
 y
end
"""

MPS = """NAME
OBJSENSE MAX
ROWS
 N obj
 E a
 E b
 G c
COLUMNS
 x obj 0.3 a 1
 x c -1
 y obj 3/17 a 6D-1
 z obj -1 b +1/3
RHS
 r obj -1/3 a -0.1
 r b -2/3 c -1e30
RANGES
 r a -0.2
BOUNDS
 LO b x -0.3
 UP b x 7/3
 UI b y 0.9
 FR b z
ENDATA
"""


@pytest.mark.filterwarnings("ignore::cysimplex.FormatWarning")
@pytest.mark.parametrize("text", [LP, MPS])
def test_exact_reading(text):
    problem, rounded = cs.read(io.StringIO(text), exact=True), cs.read(io.StringIO(text))
    assert [getattr(problem, name).tolist() for name in VECTORS] == [
        [F(3, 10), F(3, 17), -1],
        [F(-3, 10), F(-2, 3), -inf],
        [F(-1, 10), F(-2, 3), inf],
        [F(-3, 10), 0, -inf],
        [F(7, 3), F(9, 10), inf],
    ]
    assert problem.A.toarray().tolist() == [[1, F(3, 5), 0], [0, 0, F(1, 3)], [-1, 0, 0]]
    assert (problem.offset, rounded.c[1], rounded.rounded()) == (F(1, 3), 3 / 17, rounded)


def test_ratios_of_any_length():
    text = f"min\n {10**400 + 1}/{3 * 10**400} x\nst\nend"
    assert cs.read(io.StringIO(text)).c[0] == pytest.approx(1 / 3)
    assert cs.read(io.StringIO(text), exact=True).c[0] == F(10**400 + 1, 3 * 10**400)
    for number in ("1/0", "1/2.5", "1/"):
        with pytest.raises(cs.FormatError, match="line 2"):
            cs.read(io.StringIO(f"min\n {number} x\nst\nend"))
    with pytest.raises(cs.FormatError, match="more than 4000 digits"):
        cs.read(io.StringIO(f"min\n 0.{'1' * 5000} x\nst\nend"), exact=True)


@pytest.mark.filterwarnings("ignore::cysimplex.FormatWarning")
def test_exact_and_plain_reading_agree_on_other_solvers_files(shared):
    n_read = 0
    for path in sorted((shared / "formats").rglob("*.*ps")) + sorted(
        (shared / "formats").rglob("*.lp")
    ):
        try:
            plain = cs.read(path)
        except cs.FormatError:
            continue
        exact, n_read = cs.read(path, exact=True).rounded(), n_read + 1
        for name in VECTORS:
            np.testing.assert_allclose(
                getattr(exact, name), getattr(plain, name), rtol=1e-12, atol=1e-15
            )
        assert abs(exact.A.to_scipy() - plain.A.to_scipy()).sum() < 1e-12
    assert n_read > 20
