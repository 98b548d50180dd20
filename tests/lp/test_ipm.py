"""The interior-point method, crossover, dualizing, and the choice between the engines."""

import itertools
import logging
import pickle
from math import inf

import numpy as np
import pytest
import scipy.sparse as sp

import cysimplex as cs
import everyday
from cysimplex.lp import phases
from lpcore.base import machine
from lpcore.base.constants import OPTIMAL
from lpcore.base.control import SolveControl
from lpcore.ipm.engine import InteriorPoint
from models import assert_basis_describes_the_point, assert_proved
from stress import large


def everyday_lp(name, *sizes):
    return large.built(*everyday.LPS[name](*sizes))


def planted(seed, **kind):
    return large.planted(np.random.default_rng(seed), 150, **kind)


def random_flow(nodes):
    """Its normal equations fill in, and its bases are trees."""
    return everyday_lp("min_cost_flow", nodes, 6 * nodes)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("kind", [{}, {"tight": 0.9}, {"free": 12}])
@pytest.mark.parametrize("seed", range(5))
def test_crossover_ends_at_an_optimal_basis(seed, kind, presolve):
    problem, truth, _ = planted(seed, **kind)
    result = cs.solve(problem, method="ipm", presolve=presolve)
    assert (result.method, result.objective) == ("ipm", pytest.approx(truth.objective))
    assert_proved(problem, result)
    assert_basis_describes_the_point(result)
    assert cs.solve(problem, start=result.basis).iterations == 0


@pytest.mark.parametrize("presolve", [True, False])
def test_without_crossover_the_answer_is_checked(presolve):
    problem = cs.Problem([1, 1, 3], [[1, 1, 1], [1, -1, 0]], row_lower=[2, -5], row_upper=[inf, 5])
    result = cs.solve(problem, method="ipm", crossover=False, presolve=presolve)
    assert cs.verify(problem, result, tolerance=1e-7).ok
    assert (result.basis, result.method, result.objective) == (None, "ipm", pytest.approx(2))
    assert cs.sensitivity(result).duals[0] == pytest.approx(1)
    assert pickle.loads(pickle.dumps(result)).method == "ipm"


@pytest.mark.parametrize("seed", range(8))
def test_an_interior_point_comes_back_through_presolve(seed):
    problem = large.built(*everyday.capacity_expansion(30, seed=seed))
    result = cs.solve(problem, method="ipm", crossover=False)
    assert result.basis is None
    assert cs.verify(problem, result, tolerance=1e-7).ok


@pytest.mark.parametrize("crossover", [True, False])
@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_a_model_without_an_optimum_gets_its_certificate(status, crossover):
    problem = planted(1, status=status).problem
    result = cs.solve(problem, method="ipm", crossover=crossover, presolve=False)
    assert result.status == status
    assert_proved(problem, result)


@pytest.mark.parametrize(
    "problem",
    [
        cs.Problem([], np.zeros((0, 0))),
        cs.Problem([1, -1], np.zeros((0, 2)), col_upper=3),
        cs.Problem([], np.zeros((2, 0)), row_upper=1),
        cs.Problem([1, 1], [[1, 1], [2, 2]], row_lower=[1, 2], row_upper=[1, 2], col_lower=-inf),
        cs.Problem([1], [[1]], col_lower=2, col_upper=2),
        cs.Problem([1, 1e9], [[1e-9, 1]], row_lower=1, col_upper=1e15),
    ],
)
def test_corner_cases_agree_with_the_simplex_method(problem):
    result = cs.solve(problem, method="ipm", presolve=False)
    assert result.objective == pytest.approx(cs.solve(problem).objective)
    assert_proved(problem, result)


def converged(problem):
    control = SolveControl()
    interior = InteriorPoint(problem._model, control)
    assert interior.solve(1e-8) == OPTIMAL
    return interior, control


def test_dense_columns_stay_out_of_the_normal_equations():
    interior, control = converged(everyday_lp("quantile_regression", 2000, 5))
    n_kept, n_entries, _ = interior.system
    assert n_kept == 5
    assert n_entries < 7 * 2000
    assert control.iterations < 30


def test_a_dense_factor_gives_way_to_conjugate_gradients():
    problem = random_flow(4000)
    interior, control = converged(problem)
    _, n_entries, n_products = interior.system
    assert control.work < 0.7 * control.iterations * (n_products / 24 + 2.5 * n_entries)
    assert problem.c @ interior.vertex().x == pytest.approx(cs.solve(problem).objective)


def test_auto_hands_over_only_where_pivots_are_slow():
    slow, quick = everyday_lp("capacity_expansion", 400), random_flow(2000)
    result = cs.solve(slow)
    assert result.method == "ipm"
    assert_proved(slow, result)
    assert np.array_equal(cs.solve(slow).x, result.x)
    assert cs.solve(quick).method == "dual"
    assert cs.solve(slow, pricing="steepest").method in ("dual", "primal")


def test_a_factor_that_would_not_fit_is_seen_beforehand(monkeypatch):
    monkeypatch.setattr(machine, "memory_limit", lambda: 2**16)
    with pytest.raises(MemoryError, match="GiB for its factor"):
        cs.solve(random_flow(5000), method="ipm")
    problem = everyday_lp("capacity_expansion", 200)
    assert cs.solve(problem).method in ("dual", "primal")
    monkeypatch.undo()
    assert cs.solve(problem).method == "ipm"


@pytest.mark.parametrize("method", ["dual", "primal"])
def test_the_result_names_its_engine(method):
    assert cs.solve(planted(0).problem, method=method).method == method


def test_the_log_shows_residuals_and_crossover(caplog):
    seen = []
    with caplog.at_level(logging.INFO, "cysimplex"):
        cs.solve(planted(0).problem, method="ipm", log=True, callback=seen.append)
    assert "dual residual" in caplog.text
    assert "crossover" in caplog.text
    iterates = [progress for progress in seen if progress.phase == "ipm"]
    assert iterates[-1].gap < 1e-3 * iterates[0].gap
    assert iterates[-1].dual_infeasibility < 1e-4


@pytest.mark.parametrize("phase", ["ipm", "crossover"])
def test_a_callback_stops_each_phase(phase):
    result = cs.solve(planted(0).problem, method="ipm", callback=lambda now: now.phase == phase)
    assert result.status == "interrupted"


@pytest.mark.parametrize("limit", range(0, 40, 3))
def test_a_stopped_solve_can_go_on(limit):
    problem, truth, _ = planted(2, tight=0.9)
    solver = cs.Solver(problem, method="ipm")
    assert solver.solve(iteration_limit=limit).iterations <= limit
    assert solver.solve().objective == pytest.approx(truth.objective)


def test_a_solver_goes_on_from_the_crossed_over_basis():
    solver = cs.Solver(planted(3).problem, method="ipm")
    assert solver.solve().method == "ipm"
    assert solver.solve().iterations == 0
    assert solver.solve(method="ipm").method == "ipm"


def test_trace_refuses_the_interior_point_method():
    with pytest.raises(cs.InputError, match="ipm"):
        cs.trace(planted(0).problem, method="ipm")


@pytest.mark.parametrize(("method", "crossover"), [("dual", True), ("ipm", True), ("ipm", False)])
def test_a_tall_model_is_solved_by_its_dual(method, crossover):
    problem = everyday_lp("quantile_regression", 1500, 6)
    result = cs.solve(problem, method=method, crossover=crossover)
    assert_proved(problem, result)
    assert result.iterations < 200 < cs.solve(problem, method="primal").iterations


@pytest.mark.parametrize(
    ("seed", "status"), [*itertools.product(range(6), ["optimal", "infeasible", "unbounded"])]
)
def test_any_model_can_go_by_its_dual(seed, status, monkeypatch):
    monkeypatch.setattr(phases, "MIN_TO_DUALIZE", 0)
    monkeypatch.setattr(phases, "DUALIZING_GAIN", 0)
    problem = planted(seed, status=status, free=4).problem
    result = cs.solve(problem)
    assert result.status == status
    assert_proved(problem, result)


def test_duals_that_forced_columns_multiply_still_prove_the_optimum():
    """Each x is at most 2.9 times the one before, and the first is zero."""
    size = 120
    A = sp.eye_array(size) - 2.9 * sp.eye_array(size, k=-1)
    problem = cs.Problem(np.full(size, -1 / 3), A, row_upper=0)
    result = cs.solve(problem)
    assert (result.status, result.objective) == ("optimal", 0)
    assert_proved(problem, result)
