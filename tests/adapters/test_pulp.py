import pickle
import unittest

import numpy as np
import pytest

import cysimplex as cs
from hosted import (
    PLAIN_SEARCH,
    finite,
    is_integer,
    knapsack,
    nondegenerate,
    rows_of,
    run_case,
    troubled_solve,
)
from models import random_problem

pulp = pytest.importorskip("pulp")

from pulp.tests import test_pulp as suite  # noqa: E402

from cysimplex.adapters.pulp import CySimplex  # noqa: E402

# These return at once unless the solver's name is on a list of PuLP's own.
FOR_NAMED_SOLVERS = {
    "test_logPath",
    "test_measuring_solving_time",
    "test_options_parsing_SCIP_HIGHS",
    "test_time_limit_no_solution",
}
# PuLP 3 can look up only its own solvers by name.
BY_NAME = {"test_export_solver_dict_LP", "test_export_solver_json"}
# These make their checks only for the named solvers, so ours borrows a name.
BORROWED_NAMES = {
    "test_dual_variables_reduced_costs": "PULP_CBC_CMD",
    "test_initial_value": "CPLEX_PY",
    "test_colum_based_empty_constraints": "COINMP_DLL",
    "test_column_based_modelling_resolve": "COINMP_DLL",
    "test_sequential_solve": "COINMP_DLL",
}
HOST_TESTS = unittest.TestLoader().getTestCaseNames(suite.BaseSolverTest.PuLPTest)


@pytest.mark.filterwarnings("ignore:.*PuLP 4:DeprecationWarning")
@pytest.mark.parametrize("name", sorted(set(HOST_TESTS) - FOR_NAMED_SOLVERS - BY_NAME))
def test_the_hosts_own(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(CySimplex, "name", BORROWED_NAMES.get(name, CySimplex.name))
    case = suite.BaseSolverTest.PuLPTest(name)
    case.solveInst = CySimplex
    run_case(case)


def hosted(problem):
    prob = pulp.LpProblem("m", pulp.LpMaximize if problem.sense == "max" else pulp.LpMinimize)
    kinds = np.where(is_integer(problem), "Integer", "Continuous").tolist()
    x = [
        prob.add_variable(f"x{j:02}", finite(problem.col_lower[j]), finite(problem.col_upper[j]), k)
        for j, k in enumerate(kinds)
    ]
    prob += pulp.LpAffineExpression(list(zip(x, problem.c.tolist(), strict=True)), problem.offset)
    for row, lower, upper in rows_of(problem):
        body = pulp.lpDot(row, x)
        if lower is not None:
            prob += body == lower if lower == upper else body >= lower
        if upper is not None and upper != lower:
            prob += body <= upper
    return prob, x


def solve(prob, **options):
    return prob.solve(CySimplex(msg=False, **options))


def marginals(prob):
    return np.array([row.pi for row in prob.constraints()] + [v.dj for v in prob.variables()])


def test_statuses_and_objectives_are_those_of_a_direct_solve():
    seen = set()
    for problem in map(random_problem, range(60)):
        prob, expected = hosted(problem)[0], cs.solve(problem)
        assert pulp.LpStatus[solve(prob)].lower() == expected.status
        assert prob.sol_status == prob.status
        if expected.status == "optimal":
            assert prob.objective.value() == pytest.approx(expected.objective)
        seen.add(expected.status)
    assert len(seen) == 3


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("seed", range(3))
def test_duals_agree_with_highs(seed, sense):
    pytest.importorskip("highspy")
    ours, theirs = (hosted(nondegenerate(seed, sense))[0] for _ in range(2))
    solve(ours)
    theirs.solve(pulp.HiGHS(msg=False))
    sign = 1 if sense == "min" else -1  # that link negates the objective, and not the duals
    assert marginals(ours) == pytest.approx(sign * marginals(theirs), abs=1e-7)


@pytest.mark.filterwarnings("ignore:.*PULP_CBC_CMD:DeprecationWarning")
@pytest.mark.parametrize("sense", ["min", "max"])
def test_duals_and_slacks_agree_with_the_default_solver(sense):
    cbc = pulp.PULP_CBC_CMD(msg=False)
    if not cbc.available():
        pytest.skip("PuLP has no Cbc for this platform")
    ours, theirs = (hosted(nondegenerate(0, sense))[0] for _ in range(2))
    solve(ours)
    theirs.solve(cbc)
    assert marginals(ours) == pytest.approx(marginals(theirs), abs=1e-5)
    slacks = [[row.slack for row in prob.constraints()] for prob in (ours, theirs)]
    assert slacks[0] == pytest.approx(slacks[1], abs=1e-5)


def test_a_limit_keeps_the_incumbent_and_is_not_optimal():
    prob, _ = hosted(knapsack())
    assert solve(prob, maxNodes=1, **PLAIN_SEARCH) == pulp.LpStatusNotSolved
    assert prob.sol_status == pulp.LpSolutionIntegerFeasible
    assert prob.valid(1e-6)
    assert prob.objective.value() == pytest.approx(prob.solverModel.objective)


def test_a_limit_with_no_solution_leaves_no_old_values():
    prob, x = hosted(nondegenerate(0, "min"))
    solve(prob)
    assert solve(prob, timeLimit=0) == pulp.LpStatusNotSolved
    assert prob.sol_status == pulp.LpSolutionNoSolutionFound
    assert {*marginals(prob), *(v.value() for v in x)} == {None}


@pytest.mark.parametrize("gap", [{"gapRel": 0.5}, {"gapAbs": 500}, {"gap": 0.5}])
def test_a_gap_ends_the_search_early(gap):
    prob, _ = hosted(knapsack())
    assert solve(prob, **gap, **PLAIN_SEARCH) == pulp.LpStatusOptimal
    assert 1e-3 < prob.solverModel.gap <= 1


def test_an_integer_model_starts_from_initial_values():
    prob, x = hosted(knapsack())
    for j, variable in enumerate(x):
        variable.setInitialValue(int(j == 3))
    solve(prob, warmStart=True)
    assert prob.solverModel.incumbents[0].objective == knapsack().c[3]


def test_a_linear_program_starts_from_its_last_basis():
    prob, x = hosted(nondegenerate(0, "min"))
    solve(prob)
    assert prob.solverModel.iterations > 0
    assert solve(prob, warmStart=True) == pulp.LpStatusOptimal
    assert prob.solverModel.iterations == 0
    prob += pulp.lpSum(x) <= 100  # the basis is of another shape
    assert solve(prob, warmStart=True) == pulp.LpStatusOptimal


def test_options_pass_through():
    prob, x = hosted(nondegenerate(0, "min"))
    solve(prob, exact=True)
    assert type(x[0].value()) is float
    prob.solve(CySimplex(msg=False, iteration_limit=0).copy())
    assert prob.solverModel.status == "iteration_limit"
    assert solve(hosted(knapsack())[0], priorities={"x03": 1}) == pulp.LpStatusOptimal
    with pytest.raises(cs.InputTypeError, match="did you mean 'presolve'"):
        solve(prob, presolv=False)
    with pytest.raises(cs.InputTypeError, match="as a keyword"):
        solve(prob, options=["presolve off"])


def test_a_solved_problem_pickles():
    prob, _ = hosted(knapsack())
    solve(prob)
    assert pickle.loads(pickle.dumps(prob.solverModel)).objective == prob.objective.value()
    assert pickle.loads(pickle.dumps(prob.solver)).msg is False


@pytest.mark.parametrize("kind", ["sos1", "sos2"])
def test_ordered_sets_are_refused(kind):
    prob, x = hosted(knapsack())
    getattr(prob, kind)["pick"] = {x[0]: 1, x[1]: 2}
    with pytest.raises(cs.InputError, match=f"{kind.upper()} constraint 'pick'") as refusal:
        solve(prob)
    assert isinstance(refusal.value, pulp.PulpSolverError)


@pytest.mark.parametrize("keeps_point", [False, True])
def test_numerical_trouble_is_undefined(keeps_point, monkeypatch):
    prob, x = hosted(nondegenerate(0, "min"))
    solve(prob)
    monkeypatch.setattr("cysimplex.adapters.hosts.solve", troubled_solve(keeps_point=keeps_point))
    assert solve(prob) == prob.status == pulp.LpStatusUndefined
    found = pulp.LpSolutionIntegerFeasible if keeps_point else pulp.LpSolutionNoSolutionFound
    assert prob.sol_status == found
    assert {v.varValue is not None for v in x} == {keeps_point}
    assert set(marginals(prob)) == {None}
