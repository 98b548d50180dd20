"""Every result here is written by hand, so that the checker is tested apart from the solver."""

from dataclasses import replace
from math import inf, nan

import pytest

import cysimplex as cs

JUICE = cs.Problem(
    [3, 2],
    [[1, 3], [2, 1]],
    row_upper=[6, 4],
    sense="max",
    offset=1,
    row_names=["lemons", "water"],
    col_names=["x", "y"],
)
OPTIMUM = cs.Result(
    problem=JUICE,
    status=cs.Status.OPTIMAL,
    objective=7.8,
    x=[1.2, 1.6],
    row_activity=[6, 4],
    duals=[0.2, 1.4],
    reduced_costs=[0, 0],
)
# The same sum must be at least 3 and at most 1.
CLASH = cs.Problem([1, 1], [[1, 1], [1, 1]], row_lower=[3, -inf], row_upper=[inf, 1])
INFEASIBLE = cs.Result(problem=CLASH, status=cs.Status.INFEASIBLE, farkas=[1, -1])
# Minimize -x with x - y <= 1.
WEDGE = cs.Problem([-1, 0], [[1, -1]], row_upper=1)
UNBOUNDED = cs.Result(problem=WEDGE, status=cs.Status.UNBOUNDED, x=[0, 0], ray=[1, 1])


def test_right_answers_pass_with_their_measures():
    verdict = cs.verify(JUICE, OPTIMUM)
    assert verdict
    assert (verdict.primal, verdict.dual, verdict.gap, verdict.margin) == (0, 0, 0, None)
    for result, margin in ((INFEASIBLE, 2), (UNBOUNDED, 1)):
        verdict = cs.verify(result.problem, result)
        assert (verdict.ok, verdict.margin) == (True, margin)


def test_duals_change_sign_with_the_objective():
    problem = replace(JUICE, c=[-3, -2], offset=-1, sense="min")
    assert cs.verify(problem, replace(OPTIMUM, objective=-7.8, duals=[-0.2, -1.4]))
    assert not cs.verify(problem, replace(OPTIMUM, objective=-7.8))


@pytest.mark.parametrize(
    ("right", "changes", "message"),
    [
        (OPTIMUM, {"x": [-0.1, 1.6]}, "column 0 ('x') is outside its bounds"),
        (OPTIMUM, {"x": [1.5, 1.5]}, "row 1 ('water') is outside its bounds"),
        (OPTIMUM, {"x": [2, 0], "objective": 7, "row_activity": None}, "the duality gap is"),
        (OPTIMUM, {"x": [1e308, 1e308]}, "outside its bounds"),
        (OPTIMUM, {"x": [1.2, nan]}, "x[1] is nan"),
        (OPTIMUM, {"x": [1.2]}, "x has shape (1,), but (2,) is needed"),
        (OPTIMUM, {"x": ["a", "b"]}, "x must hold real numbers"),
        (OPTIMUM, {"x": None}, "has no x"),
        (OPTIMUM, {"objective": 6.8}, "the stated objective is 6.8"),
        (OPTIMUM, {"objective": nan}, "objective is nan"),
        (OPTIMUM, {"objective": None}, "has no objective"),
        (OPTIMUM, {"duals": [-1, 5]}, "the multiplier of row 0 ('lemons') has the wrong sign"),
        (OPTIMUM, {"duals": [1, 0]}, "the multiplier of column 0 ('x') has the wrong sign"),
        (OPTIMUM, {"duals": [1, 2]}, "the duality gap is"),
        (OPTIMUM, {"duals": [1e308, 1e308]}, "the multiplier of"),
        (OPTIMUM, {"duals": [inf, 0]}, "duals[0] is inf"),
        (OPTIMUM, {"duals": None}, "has no duals"),
        (OPTIMUM, {"row_activity": [6, 3]}, "row_activity states 3.0 for row 1 ('water')"),
        (OPTIMUM, {"reduced_costs": [0, 1]}, "reduced_costs states 1.0 for column 1 ('y')"),
        (OPTIMUM, {"status": cs.Status.INFEASIBLE}, "has no farkas"),
        (OPTIMUM, {"status": cs.Status.UNBOUNDED}, "has no ray"),
        (OPTIMUM, {"status": cs.Status.TIME_LIMIT}, "the status time_limit proves nothing"),
        (INFEASIBLE, {"farkas": [0, 0]}, "shows no contradiction"),
        (INFEASIBLE, {"farkas": [1, -3]}, "shows no contradiction"),
        (INFEASIBLE, {"farkas": [-1, 1]}, "needs a bound that row 0 does not have"),
        (INFEASIBLE, {"farkas": [1, -0.999999]}, "needs a bound that column 0 does not have"),
        (INFEASIBLE, {"farkas": [1e-30, 0]}, "needs a bound that column 0 does not have"),
        (INFEASIBLE, {"farkas": [1, nan]}, "farkas[1] is nan"),
        (UNBOUNDED, {"x": [2, 0]}, "row 0 is outside its bounds"),
        (UNBOUNDED, {"x": None}, "has no x"),
        (UNBOUNDED, {"ray": [0, 0]}, "does not improve the objective"),
        (UNBOUNDED, {"ray": [0, 1]}, "does not improve the objective"),
        (UNBOUNDED, {"ray": [-1, 0]}, "runs into a bound of column 0"),
        (UNBOUNDED, {"ray": [1, 0.999999]}, "runs into a bound of row 0"),
        (UNBOUNDED, {"ray": [1e-30, 0]}, "runs into a bound of row 0"),
    ],
)
def test_a_wrong_answer_is_rejected_with_the_reason(right, changes, message):
    verdict = cs.verify(right.problem, replace(right, **changes))
    assert not verdict
    assert message in verdict.message


@pytest.mark.parametrize(
    ("result", "changes"),
    [
        (OPTIMUM, {"sense": "min"}),
        (OPTIMUM, {"row_upper": [6, 5]}),
        (INFEASIBLE, {"row_upper": [inf, 3]}),
        (UNBOUNDED, {"col_upper": 1e19}),
        (UNBOUNDED, {"sense": "max"}),
    ],
)
def test_the_problem_given_counts_and_not_the_one_in_the_result(result, changes):
    assert not cs.verify(replace(result.problem, **changes), result)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_length_of_a_certificate_does_not_matter(scale):
    assert cs.verify(CLASH, replace(INFEASIBLE, farkas=[scale, -scale]))
    assert cs.verify(WEDGE, replace(UNBOUNDED, ray=[scale, scale]))


def test_the_tolerance_decides_a_near_miss():
    near = replace(OPTIMUM, x=[1.2 + 1e-7, 1.6])
    assert cs.verify(JUICE, near)
    assert not cs.verify(JUICE, near, tolerance=1e-9)


def test_crossed_bounds_need_no_farkas_vector():
    verdict = cs.verify(replace(JUICE, col_upper=[1, -1]), replace(INFEASIBLE, farkas=None))
    assert verdict
    assert "column 1 ('y')" in verdict.message


@pytest.mark.parametrize(("c", "A"), [([], []), ([1], []), ([], [[]])])
def test_an_optimum_may_lack_rows_or_columns(c, A):
    problem = cs.Problem(c, A, offset=5)
    x, duals = [0] * len(c), [0] * len(A)
    answer = {"x": x, "duals": duals, "row_activity": duals, "reduced_costs": c, "objective": 5}
    assert cs.verify(problem, replace(OPTIMUM, **answer))


@pytest.mark.parametrize(
    ("code", "allowed", "forbidden"),
    [(1, [2, 3], [0, 2.5]), (2, [0, 2.5], [1, 6]), (3, [0, 3], [1, 2.5])],
)
def test_integrality_is_checked(code, allowed, forbidden):
    problem = cs.Problem([0], [], col_lower=2, col_upper=5, integrality=code)
    for value in allowed + forbidden:
        result = cs.Result(problem=problem, status=cs.Status.OPTIMAL, x=[value], objective=0)
        assert cs.verify(problem, result).ok == (value in allowed)


def test_an_objective_that_overflows_is_rejected():
    problem = cs.Problem([1e300], [], col_lower=1e19, col_upper=1e19)
    result = cs.Result(problem=problem, status=cs.Status.OPTIMAL, x=[1e19], duals=[], objective=0)
    assert not cs.verify(problem, result)


def test_bad_arguments_raise():
    with pytest.raises(cs.InputTypeError, match="problem must be a Problem, not Result"):
        cs.verify(OPTIMUM, JUICE)
    with pytest.raises(cs.InputTypeError, match="result must be a Result"):
        cs.verify(JUICE, None)
    for tolerance in (-1, nan, inf):
        with pytest.raises(cs.InputError, match="tolerance"):
            cs.verify(JUICE, OPTIMUM, tolerance=tolerance)
