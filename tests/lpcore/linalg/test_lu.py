import numpy as np
import pytest
import scipy.sparse as sp

SHAPES = [(1, 1), (2, 2), (9, 3), (40, 3), (70, 70), (150, 12), (700, 2), (1300, 1.5)]


def with_identity(A):
    return sp.hstack([sp.csc_array(A), sp.identity(A.shape[0])], format="csc")


def random_columns(rng, size, per_column):
    """2 * size columns, of which the first size are nonsingular."""
    A = sp.random(size, 2 * size, min(1, per_column / size), random_state=rng).toarray()
    A *= rng.choice([-1, 1], A.shape)
    for half in (0, size):
        A[rng.permutation(size), half + np.arange(size)] += 2 + np.sqrt(per_column)
    return with_identity(A)


def assert_solves(factors, matrix, rng):
    size = matrix.shape[0]
    B = matrix[:, factors.vars]
    sparse = np.zeros(size)
    sparse[rng.integers(size, size=2)] = 1.5
    for rhs in (sparse, rng.normal(size=size), np.zeros(size)):
        assert B @ factors.ftran(rhs) == pytest.approx(rhs, abs=1e-8)
        assert B.T @ factors.btran(rhs) == pytest.approx(rhs, abs=1e-8)
        var = rng.integers(matrix.shape[1])
        first, second = factors.ftran_pair(var, rhs)
        assert B @ first == pytest.approx(matrix[:, [var]].toarray().ravel(), abs=1e-8)
        assert second == pytest.approx(factors.ftran(rhs) * (first != 0), abs=1e-8)


@pytest.mark.parametrize(("size", "per_column"), SHAPES)
def test_fresh_factors_solve(probe, size, per_column):
    rng = np.random.default_rng(size)
    matrix = random_columns(rng, size, per_column)
    factors = probe.Factors(matrix, range(size))
    assert factors.n_replaced == 0
    assert sorted(factors.vars) == list(range(size))
    assert_solves(factors, matrix, rng)


@pytest.mark.parametrize(("size", "per_column"), SHAPES)
def test_updated_factors_solve_as_fresh_ones_would(probe, size, per_column):
    rng = np.random.default_rng(size)
    matrix = random_columns(rng, size, per_column)
    factors = probe.Factors(matrix, 2 * size + np.arange(size))
    for step in range(450):
        var = rng.choice(np.setdiff1d(np.arange(3 * size), factors.vars))
        factors.replace(abs(factors.ftran(matrix[:, [var]].toarray().ravel())).argmax(), var)
        if factors.is_full or step == 300:
            factors.factorize()
        if step % 50 == 1:
            assert_solves(factors, matrix, rng)


def test_a_huge_sparse_basis_takes_thousands_of_updates(probe):
    size, n_updates = 80_000, 4500
    rng = np.random.default_rng(0)
    matrix = with_identity(2 * sp.identity(size) + sp.identity(size, format="csc")[:, ::-1])
    factors = probe.Factors(matrix, size + np.arange(size))
    for var in rng.permutation(size)[:n_updates]:
        factors.replace(var, var)
        assert not factors.is_full
    B = matrix[:, factors.vars]
    for _ in range(50):  # a few entries, with long stretches of empty slots between them
        rhs = np.zeros(size)
        rhs[rng.integers(size, size=12)] = 1
        assert abs(B @ factors.ftran(rhs) - rhs).max() < 1e-12
        assert abs(B.T @ factors.btran(rhs) - rhs).max() < 1e-12


@pytest.mark.parametrize(("size", "per_column"), [(6, 2), (60, 3), (60, 60)])
def test_dependent_columns_give_way_to_slacks(probe, size, per_column):
    rng = np.random.default_rng(size)
    A = random_columns(rng, size, per_column)[:, :size].toarray()
    A[:, 0] = 0
    A[:, 1] = A[:, 2]
    A[:, 3] = A[:, 4] - 0.5 * A[:, 5]
    matrix = with_identity(A)
    factors = probe.Factors(matrix, range(size))
    assert factors.n_replaced == (factors.vars >= size).sum() == 3
    assert_solves(factors, matrix, rng)
