"""Wide models. Naming a method turns sifting off, which gives the answer to compare with."""

from collections import Counter
from math import inf

import numpy as np
import pytest

import cysimplex as cs
from cysimplex.lp import sifting
from generators import transportation
from lpcore.simplex.sifting import restricted, widened
from models import assert_basis_describes_the_point, assert_proved, random_bounds, random_matrix


@pytest.fixture
def widths(monkeypatch):
    """The number of columns in each round."""
    found = []

    def noting(model, is_working):
        found.append(np.count_nonzero(is_working))
        return restricted(model, is_working)

    monkeypatch.setattr(sifting, "restricted", noting)
    return found


def wide_problem(seed):
    """It may end in any way, and a few of its columns have other lower bounds than zero."""
    rng = np.random.default_rng(seed)
    n_rows, n_cols, sign = rng.integers(1, 12), 2000, rng.choice([1, -1])
    A = random_matrix(rng, n_rows, n_cols, rng.choice([0.1, 0.3, 1]))
    A = abs(A) if rng.random() < 0.5 else A
    row_lower, row_upper = random_bounds(rng, rng.integers(-2, 30, n_rows), (5, 5, 2, 2, 1))
    c = rng.integers(1, 20, n_cols) - (rng.random() < 0.4) * rng.integers(0, 5, n_cols)
    return cs.Problem(
        sign * c,
        A,
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=rng.choice([0, -1, -inf], n_cols, p=[0.9977, 0.002, 0.0003]),
        col_upper=rng.choice([inf, 50, 0], n_cols, p=rng.dirichlet([0.2, 0.2, 0.1])),
        sense="min" if sign > 0 else "max",
    )


def test_random_wide_models_get_the_answer_of_the_dual_method(widths):
    sifted = Counter()
    for seed in range(200):
        problem = wide_problem(seed)
        expected = cs.solve(problem, method="dual")
        assert not widths
        result = cs.solve(problem, presolve=seed % 4 == 0)
        assert_proved(problem, result, expected.status)
        if result.status == "optimal":
            assert result.objective == pytest.approx(expected.objective, rel=1e-7, abs=1e-7)
            assert_basis_describes_the_point(result)
        sifted[result.status] += bool(widths)
        widths.clear()
    assert min(sifted[status] for status in ("optimal", "infeasible", "unbounded")) >= 5


@pytest.mark.parametrize("presolve", [False, True])
def test_a_transport_is_solved_on_few_columns_and_leaves_a_solver_warm(widths, presolve):
    problem = transportation(100)
    solver = cs.Solver(problem, presolve=presolve)
    assert_proved(problem, solver.solve(), "optimal", cs.solve(problem, method="dual").objective)
    assert 0 < max(widths) < len(problem.c) / 3
    assert solver.solve().iterations == 0


def test_limits_count_every_round():
    problem = transportation(100)
    needed = cs.solve(problem).iterations
    for limit in (0, 1, needed // 2, needed - 1):
        result = cs.solve(problem, iteration_limit=limit)
        assert (result.status, result.iterations) == ("iteration_limit", limit)
    assert cs.solve(problem, iteration_limit=needed).status == "optimal"
    assert cs.solve(problem, time_limit=0).status == "time_limit"
    assert cs.solve(problem, callback=lambda progress: True).status == "interrupted"


def test_a_knapsack_is_left_to_the_dual_method(widths):
    rng = np.random.default_rng(0)
    A = rng.random((3, 5000))
    result = cs.solve(cs.Problem(-rng.random(5000), A, row_upper=600, col_upper=1))
    assert len(widths) == 1
    assert result.iterations < 200 < np.count_nonzero(result.x == 1)


def test_set_partitioning_is_not_sifted(widths):
    A = np.random.default_rng(0).random((20, 3000)) < 0.3
    assert cs.solve(cs.Problem(np.ones(3000), A, row_lower=1, row_upper=1)).status == "optimal"
    assert not widths


@pytest.mark.parametrize("n_rows", [0, 2])
def test_a_wide_model_without_entries(n_rows):
    problem = cs.Problem(np.linspace(-1, 1, 2001), np.zeros((n_rows, 2001)), col_upper=1)
    assert_proved(problem, cs.solve(problem, presolve=False), "optimal", -500.5)


@pytest.mark.parametrize("sense", ["min", "max"])
def test_each_row_gets_its_ten_best_columns(sense):
    rng = np.random.default_rng(0)
    A, c, duals = random_matrix(rng, 6, 300, 0.4), rng.normal(size=300), rng.normal(size=6)
    before = (rng.random(300) < 0.2).astype(np.int8)
    after, n_attractive = widened(cs.Problem(c, A, sense=sense)._model, before, duals, 1e-7)
    gains = (c - duals @ A) * (1 if sense == "min" else -1)
    expected = before.copy()
    for row in A:
        cols = np.flatnonzero((row != 0) & (before == 0))
        expected[cols[np.argsort(gains[cols] / abs(A[:, cols]).sum(axis=0))[:10]]] = 1
    assert after.tolist() == expected.tolist()
    assert n_attractive == np.count_nonzero((gains < 0) & A.any(axis=0) & (before == 0))
