import numpy as np
import pytest

import cysimplex as cs
from hosted import PLAIN_SEARCH, knapsack, nondegenerate, troubled_solve
from models import random_problem

cp = pytest.importorskip("cvxpy")

from cvxpy.tests import solver_test_helpers as suite  # noqa: E402

from cysimplex.adapters.cvxpy import CySimplex  # noqa: E402

HOST_TESTS = [
    getattr(case, name)
    for case in (suite.StandardTestLPs, suite.StandardTestInfeasibleProblems)
    for name in vars(case)
    if name.startswith(("test_lp_", "test_mi_lp_")) and name != "test_lp_7"  # it imports sdpap
]


@pytest.mark.parametrize("test", HOST_TESTS, ids=lambda test: test.__name__)
def test_the_hosts_own(test):
    test(solver=CySimplex())


def hosted(problem):
    if problem.integrality is None:
        x = cp.Variable(len(problem.c), bounds=[problem.col_lower, problem.col_upper])
    else:
        x = cp.Variable(len(problem.c), boolean=True)
    A, lower, upper = problem.A.toarray(), problem.row_lower, problem.row_upper
    equal = lower == upper
    above, below = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    constraints = [A[above] @ x >= lower[above]] if above.any() else []
    constraints += [A[equal] @ x == upper[equal]] if equal.any() else []
    constraints += [A[below] @ x <= upper[below]] if below.any() else []
    goal = cp.Maximize if problem.sense == "max" else cp.Minimize
    return cp.Problem(goal(problem.c @ x + problem.offset), constraints), x


def solve(prob, **options):
    prob.solve(solver=CySimplex(), **options)
    return prob.solver_stats.extra_stats


def test_statuses_and_objectives_are_those_of_a_direct_solve():
    seen = set()
    for problem in map(random_problem, range(60)):
        prob, expected = hosted(problem)[0], cs.solve(problem)
        solve(prob)
        assert prob.status == expected.status
        if expected.status == "optimal":
            assert prob.value == pytest.approx(expected.objective)
            assert prob.solution.opt_val == pytest.approx(expected.objective)
        seen.add(expected.status)
    assert len(seen) == 3


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("seed", range(3))
def test_duals_agree_with_highs(seed, sense):
    pytest.importorskip("highspy")
    duals = []
    for solver in CySimplex(), "HIGHS":
        prob, _ = hosted(nondegenerate(seed, sense))
        prob.solve(solver=solver)
        duals.append(np.concatenate([row.dual_value for row in prob.constraints]))
    assert duals[0] == pytest.approx(duals[1], abs=1e-7)


def test_a_limit_keeps_the_incumbent_and_is_not_optimal():
    prob, _ = hosted(knapsack())
    with pytest.warns(UserWarning, match="may be inaccurate"):
        result = solve(prob, node_limit=1, **PLAIN_SEARCH)
    assert (prob.status, result.status) == ("user_limit", "node_limit")
    assert prob.value == -result.objective
    assert prob.constraints[0].value()


@pytest.mark.parametrize("problem", [nondegenerate(0, "min"), knapsack()], ids=["lp", "milp"])
def test_a_limit_with_no_solution_leaves_no_old_values(problem):
    prob, x = hosted(problem)
    prob = cp.Problem(prob.objective, [*prob.constraints, cp.sum(x) == 5])
    solve(prob)
    with pytest.warns(UserWarning, match="may be inaccurate"):
        solve(prob, time_limit=0, warm_start=False)
    assert prob.status == "user_limit"
    assert np.isnan([prob.value, *x.value]).all()
    assert all(row.dual_value is None or np.isnan(row.dual_value).all() for row in prob.constraints)
    assert solve(prob).status == "optimal"


def test_a_gap_ends_the_search_early():
    assert 1e-3 < solve(hosted(knapsack())[0], gap=0.5, **PLAIN_SEARCH).gap <= 0.5


def test_an_integer_model_starts_from_its_values():
    prob, x = hosted(knapsack())
    for j in 3, 5:  # the second solve uses the compiled problem
        x.value = np.eye(x.size)[j]
        assert solve(prob).incumbents[0].objective == -knapsack().c[j]


def test_a_linear_program_starts_from_its_last_basis():
    prob, x = hosted(nondegenerate(0, "min"))
    cap = cp.Parameter(value=100)
    prob = cp.Problem(prob.objective, [*prob.constraints, cp.sum(x) <= cap])
    assert solve(prob).iterations > 0
    cap.value = 99
    assert solve(prob).iterations == 0
    assert solve(prob, warm_start=False).iterations > 0


def test_options_pass_through():
    prob, x = hosted(nondegenerate(0, "min"))
    prob.solve(solver=CySimplex(method="primal", iteration_limit=0), iteration_limit=99)
    assert prob.status == "optimal"
    assert solve(prob, exact=True, use_quad_obj=False).x.dtype == x.value.dtype == float
    assert CySimplex(seed=1) == CySimplex(seed=1) != CySimplex(seed=2)
    with pytest.raises(cs.InputTypeError, match="did you mean 'presolve'"):
        CySimplex(presolv=False)


def test_piecewise_linear_atoms_are_solved():
    x = cp.Variable(3)
    prob = cp.Problem(cp.Minimize(cp.norm1(x - [1, 2, 6]) + 2 * cp.max(x)), [x[0] == x[1]])
    assert prob.solve(solver=CySimplex()) == pytest.approx(prob.solve(solver="SCIPY"))


@pytest.mark.parametrize(
    ("cost", "constraint", "message"),
    [
        (cp.sum_squares, lambda x: x >= 1, "a quadratic objective"),
        (cp.sum, lambda x: cp.norm(x) <= 1, "SOC constraints"),
        (cp.sum, lambda x: cp.log(x) >= 1, "ExpCone constraints"),
        (cp.sum, lambda x: cp.diag(x) >> 0, "PSD constraints"),
    ],
)
def test_what_is_not_linear_is_refused(cost, constraint, message):
    x = cp.Variable(2)
    with pytest.raises(cs.InputError, match=message) as refusal:
        solve(cp.Problem(cp.Minimize(cost(x)), [constraint(x)]))
    assert isinstance(refusal.value, cp.SolverError)


@pytest.mark.parametrize("keeps_point", [False, True])
def test_numerical_trouble_is_a_solver_error(keeps_point, monkeypatch):
    prob, x = hosted(nondegenerate(0, "min"))
    monkeypatch.setattr("cysimplex.adapters.hosts.solve", troubled_solve(keeps_point=keeps_point))
    with pytest.raises(cp.SolverError, match="CYSIMPLEX"):
        prob.solve(solver=CySimplex())
    assert x.value is None
