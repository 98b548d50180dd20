"""Complementary slackness, weak duality and implied inequalities."""

import numpy as np
import pytest

import cysimplex as cs
from models import altered, assert_proved, optimal_results, random_problem, textbook

inf = np.inf


def is_feasible(problem, x):
    return cs.check_optimality(altered(problem, c=0), x).ok


def test_textbook_slackness():
    problem = textbook("slackness")
    verdict = cs.check_optimality(problem, [0, 2 / 5, 1 / 5])
    assert verdict
    assert verdict.duals == pytest.approx([0, 2, 0])
    verdict = cs.check_optimality(problem, [0, 0, 0])
    assert not verdict
    assert "'c2'" in verdict.message


def test_any_point_is_judged_with_a_proof():
    n_worse = n_inside = 0
    for result in optimal_results(range(300)):
        problem, sign = result.problem, 1 if result.problem.sense == "min" else -1
        other = cs.solve(altered(problem, c=np.cos(np.arange(len(result.x))))).x
        centre = np.mean(list(cs.optima(result).vertices(4)), axis=0)
        n_inside += not np.allclose(centre, result.x)
        for x in (centre, other, (other + centre) / 2):
            verdict, objective = cs.check_optimality(problem, x), problem.c @ x + problem.offset
            assert verdict.ok == (abs(objective - result.objective) < 1e-7)
            if verdict:
                claim = {"status": result.status, "objective": objective, "duals": verdict.duals}
                assert_proved(problem, cs.Result(problem=problem, x=x, **claim))
            else:
                n_worse += 1
                assert sign * problem.c @ verdict.direction < 0
                assert is_feasible(problem, x + 1e-4 * verdict.direction)
            gap = cs.duality_gap(problem, x, duals=result.duals)
            assert gap == pytest.approx(
                (objective, result.objective, abs(objective - result.objective)), abs=1e-7
            )
    assert min(n_worse, n_inside) > 50


def test_a_gap_needs_a_feasible_pair():
    problem = textbook("servers")
    assert cs.duality_gap(problem, [0, 0], duals={"c1": 4}) == (0, 4000, 4000)
    with pytest.raises(cs.InputError, match=r"x is not feasible: row 2 \('c3'\)"):
        cs.duality_gap(problem, [401, 0], duals=[4, 0, 0])
    with pytest.raises(cs.InputError, match=r"duals are not feasible.*'x2'"):
        cs.duality_gap(problem, [0, 0], duals=[0, 0, 3])


def test_textbook_implication():
    verdict = cs.implies(textbook("elimination"), {"x": 1}, lower=1)
    assert verdict.row_multipliers == pytest.approx([3 / 5, 2 / 5, 1 / 5])
    assert cs.implies(textbook("elimination"), {"x": 1}, lower=1.001).x[0] < 1.001


@pytest.mark.parametrize(("name", "sign"), [("lower", 1), ("upper", -1)])
def test_implications_come_with_multipliers_or_a_point(name, sign):
    n_implied = 0
    for seed in range(300):
        problem, rng = random_problem(seed), np.random.default_rng(seed)
        a, side = rng.integers(-2, 3, len(problem.c)), rng.integers(-9, 9)
        verdict = cs.implies(problem, a, **{name: side})
        n_implied += verdict.ok
        if not verdict:
            assert is_feasible(problem, verdict.x)
            assert sign * (a @ verdict.x - side) < 0
            continue
        y, z = sign * verdict.row_multipliers, sign * verdict.col_multipliers
        multipliers = np.where(abs(np.append(y, z)) < 1e-9, 0, np.append(y, z))
        used = np.where(
            multipliers > 0,
            np.append(problem.row_lower, problem.col_lower),
            np.append(problem.row_upper, problem.col_upper),
        )
        total, combined = (
            multipliers[multipliers != 0] @ used[multipliers != 0],
            problem.A.toarray().T @ y + z,
        )
        if "infeasible" in verdict.message:
            assert (np.allclose(combined, 0), total > 0) == (True, True)
        else:
            assert (np.allclose(combined, sign * a), total >= sign * side - 1e-8) == (True, True)
    assert 50 < n_implied < 250


def test_implications_of_integer_models():
    problem = cs.Problem(0, [[2, 2, 0]], row_upper=3, integrality=1)
    assert cs.implies(problem, [1, 1, 0], upper=2).row_multipliers.tolist() == [0.5]
    verdict = cs.implies(problem, [1, 1, 0], upper=1)
    assert (verdict.ok, verdict.row_multipliers) == (True, None)
    x = cs.implies(problem, [0, 0, 1], upper=7.5).x
    assert x[2] == round(x[2]) > 7.5
    with pytest.raises(cs.InputTypeError, match="either lower or upper"):
        cs.implies(problem, [1, 1, 0])
