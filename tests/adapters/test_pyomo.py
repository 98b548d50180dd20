import inspect
import io
import logging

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

pyo = pytest.importorskip("pyomo.environ")
pytest.importorskip("parameterized")

from pyomo.contrib.solver.common import util  # noqa: E402
from pyomo.contrib.solver.common.factory import SolverFactory  # noqa: E402
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition  # noqa: E402
from pyomo.contrib.solver.tests.solvers import test_solvers as suite  # noqa: E402
from pyomo.gdp import Disjunction  # noqa: E402

from cysimplex.adapters.pyomo import CySimplex  # noqa: E402

LENIENT = {"raise_exception_on_nonoptimal_result": False}


def host_tests():
    """Yield the bodies of the tests that Pyomo runs on HiGHS, which it expands at import."""
    for case in suite.TestDualSignConvention, suite.TestSolvers, suite.TestLegacySolverInterface:
        for name, test in vars(case).items():
            if name.endswith("_highs"):
                body = inspect.getclosurevars(test).nonlocals["func"]
                # One is quadratic, and the other passes an option that only HiGHS has.
                if body.__name__ not in ("test_mutable_quadratic_objective_qp", "test_node_limit"):
                    yield pytest.param(case, body, id=f"{case.__name__}.{body.__name__}")


HOST_TESTS = list(host_tests())


def test_the_hosts_tests_are_found():
    assert len(HOST_TESTS) >= 40


@pytest.mark.parametrize(("case", "body"), HOST_TESTS)
def test_the_hosts_own(case, body, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(suite, "dual_solvers", [("cysimplex", CySimplex)])
    classic = pyo.SolverFactory  # the tests add a suffix to the name that they look up
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: classic(name.removesuffix("_v2")))
    arguments = ("cysimplex", CySimplex, False)[: body.__code__.co_argcount - 1]
    run_case(type(case.__name__, (case,), {"runTest": lambda self: body(self, *arguments)})())


def hosted(problem):
    m, cols = pyo.ConcreteModel(), range(len(problem.c))
    m.x = pyo.Var(
        cols,
        domain=lambda _, j: pyo.Integers if is_integer(problem)[j] else pyo.Reals,
        bounds=lambda _, j: (finite(problem.col_lower[j]), finite(problem.col_upper[j])),
    )
    m.cost = pyo.Objective(
        expr=sum(float(problem.c[j]) * m.x[j] for j in cols) + problem.offset,
        sense=pyo.maximize if problem.sense == "max" else pyo.minimize,
    )
    m.rows = pyo.ConstraintList()
    for row, lower, upper in rows_of(problem):
        if (lower, upper) != (None, None):
            m.rows.add((lower, sum(row[j] * m.x[j] for j in cols), upper))
    m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return m


def test_statuses_and_objectives_are_those_of_a_direct_solve():
    seen = set()
    for problem in map(random_problem, range(60)):
        expected = cs.solve(problem)
        results = CySimplex().solve(hosted(problem), load_solutions=False, **LENIENT)
        condition = {"optimal": "convergenceCriteriaSatisfied", "infeasible": "provenInfeasible"}
        assert results.termination_condition.name == condition.get(expected.status, "unbounded")
        if expected.status == "optimal":
            assert results.incumbent_objective == pytest.approx(expected.objective)
            assert results.objective_bound == results.incumbent_objective
        seen.add(expected.status)
    assert len(seen) == 3


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("seed", range(3))
def test_duals_agree_with_highs(seed, sense):
    pytest.importorskip("highspy")
    marginals = []
    for name in "cysimplex", "highs":
        m = hosted(nondegenerate(seed, sense))
        SolverFactory(name).solve(m)
        marginals.append([m.dual[r] for r in m.rows.values()] + [m.rc[v] for v in m.x.values()])
    assert marginals[0] == pytest.approx(marginals[1], abs=1e-7)


def test_a_limit_keeps_the_incumbent_and_is_not_optimal():
    m, options = hosted(knapsack()), {"node_limit": 1, **PLAIN_SEARCH}
    with pytest.raises(util.NoOptimalSolutionError):
        CySimplex().solve(m, solver_options=options)
    results = CySimplex().solve(m, solver_options=options, **LENIENT)
    assert results.termination_condition is TerminationCondition.iterationLimit
    assert results.solution_status is SolutionStatus.feasible
    assert pyo.value(m.cost) == results.incumbent_objective < results.objective_bound
    assert not m.dual


def test_a_callback_interrupts():
    options = {"callback": lambda progress: True}
    m = hosted(nondegenerate(0, "min"))
    results = CySimplex().solve(m, solver_options=options, load_solutions=False, **LENIENT)
    assert results.termination_condition is TerminationCondition.interrupted


@pytest.mark.parametrize("gap", [{"rel_gap": 0.5}, {"abs_gap": 500}])
def test_a_gap_ends_the_search_early(gap):
    results = CySimplex().solve(hosted(knapsack()), solver_options=PLAIN_SEARCH, **gap)
    assert 1e-3 < results.extra_info.result.gap <= 1


def test_an_integer_model_starts_from_its_values():
    m, found = hosted(knapsack()), []
    m.x.set_values({j: int(j == 3) for j in m.x})
    solver = pyo.SolverFactory("cysimplex")
    assert solver.warm_start_capable()
    pyo.assert_optimal_termination(
        solver.solve(m, warmstart=True, options={"on_incumbent": found.append})
    )
    assert found[0].objective == knapsack().c[3]


def test_a_linear_program_starts_from_the_last_basis():
    m, solver = hosted(nondegenerate(0, "min")), CySimplex(warmstart=True)
    first, second = (solver.solve(m).extra_info.result.iterations for _ in range(2))
    assert first > second == 0


def test_classic_settings_last_as_long_as_they_should():
    m, solver = hosted(nondegenerate(0, "min")), pyo.SolverFactory("cysimplex")
    stopped = solver.solve(m, timelimit=0, load_solutions=False)
    assert stopped.solver.termination_condition == "maxTimeLimit"
    assert pyo.check_optimal_termination(solver.solve(m))
    solver.options["iteration_limit"] = 0
    assert pyo.check_optimal_termination(solver.solve(m, options={"iteration_limit": 99}))
    assert solver.solve(m, load_solutions=False).solver.termination_condition == "maxIterations"


def test_options_pass_through():
    m = hosted(knapsack())
    options = {"priorities": {"x[3]": 1}}
    CySimplex().solve(m, solver_options=options, symbolic_solver_labels=True)
    assert pyo.value(m.cost) == cs.solve(knapsack()).objective
    with pytest.raises(cs.InputTypeError, match="did you mean 'presolve'"):
        CySimplex().solve(m, solver_options={"presolv": False})


def test_the_log_goes_to_tee():
    stream = io.StringIO()
    results = CySimplex().solve(hosted(knapsack()), tee=stream)
    assert "optimal" in stream.getvalue() == results.solver_log
    assert not logging.getLogger("cysimplex").handlers


def test_a_variable_with_a_zero_coefficient_gets_a_value():
    m = pyo.ConcreteModel()
    m.x, m.price = pyo.Var(bounds=(1, 2)), pyo.Param(initialize=0, mutable=True)
    m.cost = pyo.Objective(expr=m.price * m.x)
    CySimplex().solve(m)
    assert 1 <= m.x.value <= 2


def test_an_empty_model_is_optimal():
    assert CySimplex().solve(pyo.ConcreteModel()).solution_status is SolutionStatus.optimal


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.x[0] * m.x[1] <= 1), "constraint 'extra' is quadratic"),
        (lambda m: pyo.Constraint(expr=pyo.exp(m.x[0]) <= 2), "constraint 'extra' is nonlinear"),
        (lambda m: pyo.SOSConstraint(var=m.x, sos=1), "'extra' is an active SOSConstraint"),
        (lambda m: Disjunction(expr=[[m.x[0] == 0], [m.x[1] == 0]]), "is an active Disjunct"),
        (lambda m: pyo.Objective(expr=m.x[0]), "'cost' and 'extra' are both active"),
    ],
)
def test_what_is_not_linear_is_refused_unless_inactive(component, message):
    m = hosted(knapsack())
    m.extra = component(m)
    with pytest.raises(cs.InputError, match=message) as refusal:
        CySimplex().solve(m)
    assert isinstance(refusal.value, util.IncompatibleModelError)
    m.extra.deactivate()
    if hasattr(m, "extra_disjuncts"):
        m.extra_disjuncts.deactivate()
    assert CySimplex().solve(m).solution_status is SolutionStatus.optimal


def test_missing_data_is_named():
    m = hosted(knapsack())
    m.gap = pyo.Constraint(expr=float("nan") * m.x[0] <= 1)
    with pytest.raises(cs.InputError, match="constraint 'gap' has a coefficient that is not"):
        CySimplex().solve(m)
    m.x[2].fix()
    with pytest.raises(cs.InputError, match=r"'x\[2\]' is fixed, but has no value"):
        CySimplex().solve(m)


def test_other_refusals():
    m = hosted(knapsack())
    m.x[0].domain = pyo.Set(initialize=[0, 2, 7])
    with pytest.raises(cs.InputError, match=r"variable 'x\[0\]' has the domain"):
        CySimplex().solve(m)
    m.cost.expr = m.x[1] ** 2
    with pytest.raises(cs.InputError, match="objective 'cost' is quadratic"):
        CySimplex().solve(m)
    m.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.sosno[m.x[1]] = 1
    with pytest.raises(cs.InputError, match="'sosno' declares SOS"):
        CySimplex().solve(m)
    with pytest.raises(cs.InputError, match="is abstract"):
        CySimplex().solve(pyo.AbstractModel())
    with pytest.raises(cs.InputTypeError, match="must be a ConcreteModel"):
        CySimplex().solve("model.lp")


@pytest.mark.parametrize("keeps_point", [False, True])
def test_numerical_trouble_is_an_error(keeps_point, monkeypatch):
    model = hosted(nondegenerate(0, "min"))
    monkeypatch.setattr("cysimplex.adapters.hosts.solve", troubled_solve(keeps_point=keeps_point))
    with pytest.raises(util.NoOptimalSolutionError):
        CySimplex().solve(model)
    results = CySimplex().solve(model, load_solutions=keeps_point, **LENIENT)
    assert results.termination_condition is TerminationCondition.error
    assert results.solution_status.name == ("feasible" if keeps_point else "noSolution")
    assert (model.x[0].value is not None, len(model.dual)) == (keeps_point, 0)
    classic = pyo.SolverFactory("cysimplex").solve(model, load_solutions=False).solver
    assert (classic.termination_condition, classic.status) == ("error", "error")


def test_suffixes_do_not_cost_an_integer_model_a_solution_that_is_loaded_later():
    model = hosted(knapsack())
    model.solutions.load_from(pyo.SolverFactory("cysimplex").solve(model, load_solutions=False))
    assert pyo.value(model.cost) == pytest.approx(cs.solve(knapsack()).objective)
    assert (len(model.dual), len(model.rc)) == (0, 0)
