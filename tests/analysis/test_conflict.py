"""Conflicts, confirmed by an oracle, and the cheapest repairs."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import cysimplex as cs
from integer_models import small_milp
from models import altered, oracle_objective, public_models, random_problem, textbook

inf = np.inf
BOUNDS = ("row_lower", "row_upper", "col_lower", "col_upper")


def oracle_finds_a_point(problem):
    if len(problem.c) == 0:
        return bool((problem.row_lower <= 0).all() and (problem.row_upper >= 0).all())
    answer = milp(
        np.zeros(len(problem.c)),
        integrality=problem.integrality,
        bounds=Bounds(problem.col_lower, problem.col_upper),
        constraints=LinearConstraint(problem.A.to_scipy(), problem.row_lower, problem.row_upper),
        options={"presolve": problem.integrality is not None, "time_limit": 2},
    )
    return {0: True, 2: False}.get(answer.status)


def restricted(problem, conflict):
    """The model with only the conflict's sides and bounds, built from its indices."""
    parts = {}
    for name in BOUNDS:
        kind, side = name.split("_")
        named = zip(getattr(conflict, f"{kind}s"), getattr(conflict, f"{kind}_sides"), strict=True)
        kept = [index for index, sides in named if sides in (side, "both")]
        parts[name] = np.full(len(getattr(problem, name)), -inf if side == "lower" else inf)
        parts[name][kept] = getattr(problem, name)[kept]
    return altered(problem, **parts)


def assert_irreducible(problem, conflict):
    verdict = oracle_finds_a_point(restricted(problem, conflict))
    assert verdict is False or (verdict is None and problem.integrality is not None)
    part = conflict.problem
    for name in BOUNDS:
        for index in np.flatnonzero(np.isfinite(getattr(part, name))):
            without = altered(part, **{name: {index: -inf if "lower" in name else inf}})
            assert oracle_finds_a_point(without) is not False


def infeasible(problems):
    return [problem for problem in problems if cs.solve(problem).status == "infeasible"]


def test_a_conflict_reads_as_constraints():
    names = {"row_names": ["demand", "spare"], "col_names": ["a", "b", "c"]}
    problem = cs.Problem(1, [[1, 2, 0], [1, 1, 1]], row_lower=[7, 0], col_upper=[2, 2, 9], **names)
    conflict = cs.find_conflict(problem)
    assert str(conflict).splitlines()[1:] == ["  demand: a + 2 b >= 7", "  a <= 2", "  b <= 2"]
    assert (conflict.row_sides, conflict.col_sides) == (("lower",), ("upper", "upper"))
    assert "a &lt;= 2" in conflict._repr_html_()
    assert cs.find_conflict(textbook("farkas")).rows.tolist() == [0, 1, 2, 3]


def test_random_linear_programs():
    problems = infeasible(map(random_problem, range(500)))
    assert len(problems) > 40
    for problem in problems:
        conflict = cs.find_conflict(problem)
        assert conflict.is_irreducible
        assert_irreducible(problem, conflict)


def test_random_integer_programs():
    problems = infeasible(map(small_milp, range(300)))
    assert len(problems) > 20
    for problem in problems:
        conflict = cs.find_conflict(problem)
        assert conflict.is_irreducible
        assert_irreducible(problem, conflict)


def test_public_models(shared):
    for name, problem, _ in public_models(shared, "infeasible", 0.01):
        conflict = cs.find_conflict(problem)
        assert conflict.is_irreducible, name
        assert cs.solve(restricted(problem, conflict)).status == "infeasible"
        if len(conflict.rows) + len(conflict.cols) < 60:
            assert_irreducible(problem, conflict)


def test_integrality_alone_can_conflict():
    problem = cs.Problem(0, [[2, 2], [1, 0]], row_lower=[3, 0], row_upper=[3, 5], integrality=1)
    conflict = cs.find_conflict(problem)
    assert (conflict.rows.tolist(), conflict.row_sides, len(conflict.cols)) == ([0], ("both",), 0)
    assert "x0 free, integer" in str(conflict)


@pytest.mark.parametrize("integrality", [None, 1])
def test_crossed_bounds_are_a_conflict(integrality):
    problem = cs.Problem(0, [[1, 1]], col_lower=[0, 2], col_upper=1, integrality=integrality)
    conflict = cs.find_conflict(problem)
    assert (len(conflict.rows), conflict.cols.tolist(), conflict.col_sides) == (0, [1], ("both",))
    assert cs.find_conflict(altered(problem, col_lower=[0, inf])).col_sides == ("lower",)


def test_a_time_limit_leaves_a_set_that_is_not_proved_irreducible():
    conflict = cs.find_conflict(cs.Problem(0, [[1]], row_lower=2, row_upper=1), time_limit=0)
    assert (conflict.rows.tolist(), conflict.is_irreducible) == ([0], False)
    assert "not proved" in str(conflict)
    with pytest.raises(cs.InputError, match="not proved infeasible before the time limit"):
        cs.find_conflict(textbook("farkas"), time_limit=0)
    with pytest.raises(cs.InputError, match="is feasible"):
        cs.find_conflict(textbook("ray"))


def test_repairs_are_feasible_and_cheapest():
    for seed, problem in enumerate(infeasible(map(random_problem, range(300)))):
        (n_rows, n_cols), A = problem.A.shape, problem.A.toarray()
        weights = np.random.default_rng(seed).uniform(0.5, 2, n_rows + n_cols)
        found = cs.find_repair(problem, row_weights=weights[:n_rows], col_weights=weights[n_rows:])
        assert cs.check_optimality(altered(found.problem, c=0), found.x)
        stretch = np.eye(n_rows + n_cols)
        elastic = cs.Problem(
            np.concatenate([np.zeros(n_cols), weights, weights]),
            np.hstack([np.vstack([A, np.eye(n_cols)]), stretch, -stretch]),
            row_lower=np.append(problem.row_lower, problem.col_lower),
            row_upper=np.append(problem.row_upper, problem.col_upper),
            col_lower=np.repeat([-inf, 0], [n_cols, 2 * len(weights)]),
        )
        assert found.cost == pytest.approx(oracle_objective(elastic))
        assert found.problem.row_lower == pytest.approx(problem.row_lower - found.row_changes[:, 0])


def test_repairs_respect_weights_and_integrality():
    problem = cs.Problem(
        0, [[2], [1]], row_lower=[3, 0], row_upper=[3, 1], integrality=1, row_names=["odd", "cap"]
    )
    assert cs.find_repair(problem).row_changes.tolist() == [[1, 0], [0, 0]]
    assert "odd" in str(cs.find_repair(problem))
    with pytest.raises(cs.InputError, match="infeasible even without"):
        cs.find_repair(problem, row_weights={"cap": 1})
    with pytest.raises(cs.InputError, match=r"row_weights\[1\] is -1"):
        cs.find_repair(problem, row_weights=[1, -1])
    assert cs.find_repair(cs.Problem(0, [[1]], row_lower=5, row_upper=2)).cost == 3
    assert cs.find_repair(textbook("juice")).cost == 0
