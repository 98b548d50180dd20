"""The sparse LDL', its orders and its dense kernel, against dense arithmetic."""

import numpy as np
import pytest
import scipy.sparse as sp

import cysimplex as cs
from lpcore.base.control import SolveControl
from lpcore.linalg.ldl.symmetric import SymmetricFactor, dense_product, n_dense_paths


def factor_of(matrix, **orders):
    model = cs.Problem(np.zeros(matrix.shape[0]), matrix)._model
    return SymmetricFactor(model, SolveControl(), **orders)


def grid(side):
    path = sp.diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sp.csc_array(sp.kronsum(path, path))


def quasi_definite(seed):
    """With the sign that each pivot must have. Some have dense rows, and wide supernodes."""
    rng = np.random.default_rng(seed)
    n_rows, n_cols = rng.integers(1, 300, 2)
    A = rng.normal(size=(n_rows, n_cols)) * (rng.random((n_rows, n_cols)) < rng.random() ** 4)
    A[: rng.integers(3)] = 1
    signs = np.r_[np.ones(n_rows), -np.ones(n_cols)]
    matrix = np.diag(signs * rng.uniform(1, 3, len(signs)))
    matrix[:n_rows, n_rows:], matrix[n_rows:, :n_rows] = A, A.T
    return matrix, signs


def column_counts(pattern):
    pattern, counts = pattern.copy(), []
    for col in range(len(pattern)):
        below = col + 1 + np.flatnonzero(pattern[col + 1 :, col])
        pattern[np.ix_(below, below)] = True
        counts.append(1 + len(below))
    return np.array(counts)


@pytest.mark.parametrize("seed", range(24))
def test_a_quasi_definite_system_is_solved(seed):
    matrix, signs = quasi_definite(seed)
    factor = factor_of(matrix, by_min_degree=seed % 2 == 0, by_dissection=seed % 2 == 1)
    pivots = factor.factorize(1e-9 * signs, SolveControl())
    assert np.array_equal(np.sign(pivots), signs)
    x = np.random.default_rng(seed).normal(size=len(signs))
    assert factor.solve(matrix @ x) == pytest.approx(x, abs=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_the_predicted_cost_is_that_of_the_elimination(seed):
    matrix, _ = quasi_definite(seed)
    factor = factor_of(matrix, by_dissection=True)
    counts = column_counts(matrix[np.ix_(factor.order, factor.order)] != 0)
    assert factor.cost == (counts.sum(), (counts * (counts - 1) / 2).sum())
    assert factor.products_in(factor.order) == factor.cost[1]


def test_dissection_beats_minimum_degree_on_a_cube_and_both_beat_a_band():
    path = sp.diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(22, 22))
    cube = sp.csc_array(sp.kronsum(grid(22), path))
    by_degree, by_dissection = factor_of(cube), factor_of(cube, by_dissection=True)
    band = by_degree.products_in(np.arange(22**3, dtype=np.int32))
    assert by_dissection.cost[1] < by_degree.cost[1] < 0.66 * band


def test_a_dependent_row_is_dropped():
    A = np.array([[1.0, 2, 0], [0, 1, 1], [1, 3, 1]])
    factor = factor_of(A @ A.T)
    assert np.count_nonzero(factor.factorize(np.full(3, 1e-9), SolveControl())) == 2
    assert A @ A.T @ factor.solve(A @ np.ones(3)) == pytest.approx(A @ np.ones(3))


def test_a_stop_ends_an_ordering_and_a_factorization():
    model, stopped = cs.Problem(np.zeros(3600), grid(60))._model, SolveControl(0)
    assert SymmetricFactor(model, stopped, by_dissection=True).order is None
    assert factor_of(grid(60)).factorize(np.ones(3600), stopped) is None


@pytest.mark.parametrize("seed", range(40))
def test_every_form_of_the_dense_kernel_agrees(seed):
    rng = np.random.default_rng(seed)
    n_rows, n_cols, depth = rng.integers(1, 70, 3)
    left, right = rng.normal(size=(n_rows, depth)), rng.normal(size=(n_cols, depth))
    results = [np.ones((n_rows, n_cols)) for _ in range(n_dense_paths())]
    for path, target in enumerate(results):
        dense_product(left, right, target, path)
        assert target == pytest.approx(1 - left @ right.T, abs=1e-12)
    assert all(np.array_equal(fused, results[-1]) for fused in results[1:])
