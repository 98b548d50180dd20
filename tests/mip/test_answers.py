"""Integer optima against enumeration, an oracle and published values, with a debug solution."""

import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import cysimplex as cs
from cysimplex.core.options import BRANCHING_RULES, NODE_SELECTIONS
from cysimplex.mip import context
from integer_models import enumerated_optimum, knapsacks, loose_milp, small_milp, structured_milp
from lpcore.mip.tree.search import CUT_KINDS
from models import public_models
from stress.large_trial import solve_with_debug_solution

inf = np.inf
PLAIN = {"presolve": False, "cuts": False, "heuristics": False}
AIDS = [{}, PLAIN, {"presolve": False, "heuristics": False}, {"cuts": False, "heuristics": False}]


def assert_optimal(problem, result, objective, rel=1e-7):
    if objective is None:
        assert (result.status, result.x) == ("infeasible", None)
        return
    assert result.status == "optimal"
    assert result.objective == pytest.approx(objective, rel=rel, abs=2e-6)
    assert cs.verify(problem, result).ok
    integers = result.x[problem.integrality % 2 == 1]
    assert np.array_equal(integers, np.rint(integers))


def oracle(problem):
    sign = 1 if problem.sense == "min" else -1
    answer = milp(
        sign * problem.c,
        integrality=problem.integrality,
        bounds=Bounds(problem.col_lower, problem.col_upper),
        constraints=LinearConstraint(problem.A.to_scipy(), problem.row_lower, problem.row_upper),
        options={"mip_rel_gap": 0},
    )
    return (sign * answer.fun + problem.offset, answer.x) if answer.success else (None, None)


@pytest.mark.parametrize("first_seed", range(0, 2000, 200))
def test_small_models_agree_with_enumeration(first_seed):
    n_infeasible = 0
    for seed in range(first_seed, first_seed + 200):
        problem = small_milp(seed)
        objective, witness = enumerated_optimum(problem)
        n_infeasible += objective is None
        for aids in AIDS:
            assert_optimal(problem, solve_with_debug_solution(problem, witness, **aids), objective)
        for branching, selection in itertools.product(BRANCHING_RULES, NODE_SELECTIONS):
            rules = {"branching": branching, "node_selection": selection}
            assert_optimal(
                problem, solve_with_debug_solution(problem, witness, **PLAIN, **rules), objective
            )
    assert 5 < n_infeasible < 100


@pytest.mark.parametrize("seed", range(48))
def test_structured_models_agree_with_an_oracle(seed):
    problem = structured_milp(seed)
    objective, witness = oracle(problem)
    rules = {
        "branching": list(BRANCHING_RULES)[seed % 3],
        "node_selection": list(NODE_SELECTIONS)[seed // 12],
    }
    for options in ({}, *(aids | rules for aids in AIDS)):
        assert_optimal(
            problem, solve_with_debug_solution(problem, witness, **options), objective, rel=1e-6
        )


@pytest.mark.parametrize("first_seed", [2000, 5000, 14000])
def test_presolve_changes_no_answer(first_seed):
    n_optima = 0
    for seed in range(first_seed, first_seed + 1000):
        problem = loose_milp(seed)
        plain = cs.solve(problem, gap=0, node_limit=300, presolve=False)
        presolved = cs.solve(problem, gap=0, node_limit=300)
        if "node_limit" not in (plain.status, presolved.status):
            assert presolved.status == plain.status, seed
            if plain.status == "optimal":
                assert_optimal(problem, presolved, plain.objective, rel=1e-6)
                n_optima += 1
    assert n_optima > 400


def test_every_kind_of_cut_is_found(monkeypatch):
    searches, original = [], context.Search
    monkeypatch.setattr(
        context, "Search", lambda *parts: searches.append(original(*parts)) or searches[-1]
    )
    for seed in range(12):
        cs.solve(structured_milp(seed), heuristics=False)
    assert {kind for s in searches for kind, n in s.cuts_found.items() if n} == set(CUT_KINDS)


@pytest.mark.parametrize("aids", AIDS)
def test_the_audit_catches_a_point_that_is_no_solution(aids):
    problem = knapsacks(np.random.default_rng(0))
    with pytest.raises(AssertionError, match="known optimum was removed"):
        solve_with_debug_solution(problem, np.ones(24), **aids)


def test_miplib_with_a_debug_solution(shared):
    n_models = 0
    for name, problem, row in public_models(shared, "miplib", 3):
        witness = cs.solve(problem, gap=0, seed=1).x
        result = solve_with_debug_solution(problem, witness)
        assert result.objective == pytest.approx(float(row["objective"]), rel=2e-6, abs=1e-6), name
        assert_optimal(problem, result, result.objective)
        n_models += 1
    assert n_models > 30


@pytest.mark.parametrize("seed", range(150))
def test_semi_continuous_columns_agree_with_their_two_cases(seed):
    rng, base = np.random.default_rng(seed), small_milp(seed)
    col = len(base.c) - 1
    lower, upper, codes = base.col_lower.copy(), base.col_upper.copy(), base.integrality.copy()
    lower[col], upper[col] = [(1.5, 4), (-4, -1.5), (2, inf), (-inf, -2), (-1, 3), (3, 2)][seed % 6]
    codes[col] += 2
    parts = {"row_lower": base.row_lower, "row_upper": base.row_upper}
    c = base.c * (1 if base.sense == "min" else -1)
    if np.isinf(upper[col] - lower[col]):
        c[col] = np.sign(upper[col]) * rng.random()
    problem = cs.Problem(c, base.A, col_lower=lower, col_upper=upper, integrality=codes, **parts)
    parts["integrality"] = base.integrality
    on = cs.solve(cs.Problem(c, base.A, col_lower=lower, col_upper=upper, **parts), gap=0)
    lower[col] = upper[col] = 0
    off = cs.solve(cs.Problem(c, base.A, col_lower=lower, col_upper=upper, **parts), gap=0)
    best = min((case.objective for case in (on, off) if case.status == "optimal"), default=None)
    assert_optimal(problem, cs.solve(problem, gap=0, presolve=seed % 4 > 0), best)


@pytest.mark.parametrize("aids", AIDS)
@pytest.mark.parametrize("big", [1e5, 1e7, 1e9, 1e12])
def test_a_big_m_does_not_leak(aids, big):
    problem = cs.Problem([-1, 3], [[1, -big]], row_upper=0, col_upper=[10, 1], integrality=[0, 1])
    assert cs.solve(problem, **aids).x.tolist() == [10, 1]


@pytest.mark.parametrize("presolve", [True, False])
def test_an_unbounded_relaxation_gets_a_definite_answer(presolve):
    def solved(side):
        rows = {"row_lower": side, "row_upper": side}
        problem = cs.Problem([0, 0, -1], [[2, -2, 0]], integrality=1, **rows)
        return problem, cs.solve(problem, presolve=presolve, time_limit=20)

    problem, result = solved(4)
    assert (result.status, result.objective) == ("unbounded", None)
    assert cs.verify(problem, result).ok
    assert solved(3)[1].status == "infeasible"


def test_only_an_infeasible_relaxation_has_a_farkas_vector():
    problem = cs.Problem([1, 1], [[1, 1]], row_lower=3, col_upper=1, integrality=1)
    assert cs.verify(problem, cs.solve(problem)).ok
    result = cs.solve(cs.Problem([1], [[1]], col_lower=0.2, col_upper=0.8, integrality=1))
    assert (result.status, result.farkas) == ("infeasible", None)
