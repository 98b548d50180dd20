"""The checker on random models that are built around a known proof."""

from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

import cysimplex as cs
from lpcore.check import checker

TOLERANCE = checker.VERIFY_TOLERANCE
N_ROWS, N_COLS = 6, 9


@pytest.fixture(params=range(20))
def rng(request):
    return np.random.default_rng(request.param)


def random_matrix(rng):
    return rng.normal(size=(N_ROWS, N_COLS)) * (rng.random((N_ROWS, N_COLS)) < 0.6)


def bounds_held_by(multipliers, values):
    """Bounds that are tight where a minimizer's multipliers point, and absent elsewhere."""
    return np.where(multipliers > 0, values, -inf), np.where(multipliers < 0, values, inf)


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_a_planted_optimum_has_no_residual_until_it_is_spoilt(rng, sense, sign):
    A, x = random_matrix(rng), rng.normal(size=N_COLS)
    duals, reduced_costs = rng.choice([-2.0, 3.0], N_ROWS), rng.choice([-1.0, 0, 1], N_COLS)
    row_lower, row_upper = bounds_held_by(sign * duals, A @ x)
    col_lower, col_upper = bounds_held_by(sign * reduced_costs, x)
    problem = cs.Problem(
        A.T @ duals + reduced_costs,
        A,
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=col_lower,
        col_upper=col_upper,
        sense=sense,
        offset=2,
    )

    def measure(duals=duals, **changes):
        return checker.optimum_residuals(replace(problem, **changes)._model, x, duals)

    residuals, activity, computed_costs = measure()
    assert max(residuals["primal"], residuals["dual"], residuals["gap"]) < 1e-13
    assert residuals["objective"] == pytest.approx(problem.c @ x + 2)
    assert activity == pytest.approx(A @ x)
    assert computed_costs == pytest.approx(reduced_costs)

    row = rng.integers(N_ROWS)
    step = 0.5 * (np.arange(N_ROWS) == row)
    tight, *_ = measure(row_lower=row_lower + step, row_upper=row_upper - step)
    side = activity[row] + 0.5 * np.sign(sign * duals[row])
    assert tight["primal"] == pytest.approx(0.5 / max(1, min(abs(side), abs(A[row]) @ abs(x))))
    slack, *_ = measure(row_lower=row_lower - step, row_upper=row_upper + step)
    unit = max(1, min(abs(slack["objective"]), abs(slack["objective"] - 2)))
    assert slack["gap"] == pytest.approx(0.5 * abs(duals[row]) / unit)
    assert tight["worst_primal"] == slack["worst_gap"] == N_COLS + row
    assert measure(duals=-duals)[0]["dual"] >= abs(duals).max()


@pytest.mark.parametrize("excess", [0.5, 0, -0.5])
def test_a_farkas_vector_holds_only_with_a_margin(rng, excess):
    A, x, y = random_matrix(rng), rng.normal(size=N_COLS), rng.normal(size=N_ROWS)
    row_lower, row_upper = bounds_held_by(y, A @ x + excess * np.sign(y))
    col_lower, col_upper = bounds_held_by(-A.T @ y, x)
    problem = cs.Problem(
        0, A, row_lower=row_lower, row_upper=row_upper, col_lower=col_lower, col_upper=col_upper
    )
    holds, certificate = checker.farkas_certificate(problem._model, y, TOLERANCE)
    assert holds == (excess > 0)
    assert certificate["margin"] == pytest.approx(excess * abs(y).sum() / abs(y).max())


@pytest.mark.parametrize(("sense", "sign"), [("min", -1), ("max", 1)])
def test_a_ray_holds_until_a_bound_is_put_in_its_way(rng, sense, sign):
    A, ray = random_matrix(rng), rng.normal(size=N_COLS)
    row_lower, row_upper = bounds_held_by(A @ ray, 0)
    problem = cs.Problem(
        sign * ray, A, row_lower=row_lower, row_upper=row_upper, col_lower=-inf, sense=sense
    )
    holds, certificate = checker.ray_certificate(problem._model, ray, TOLERANCE)
    assert holds
    assert certificate["margin"] == pytest.approx(ray @ ray / abs(ray).max())
    for changes in ({"row_lower": -1e9, "row_upper": 1e9}, {"col_lower": -1e9, "col_upper": 1e9}):
        assert not checker.ray_certificate(replace(problem, **changes)._model, ray, TOLERANCE)[0]


def test_rounding_in_a_sum_of_huge_terms_is_forgiven_and_no_more():
    model = cs.Problem(0, [[1e12, -1e12]], row_lower=0, row_upper=0)._model
    assert checker.point_residuals(model, [1, 1 + 2**-52])[0]["primal"] == 0
    assert checker.point_residuals(model, [1, 1 + 1e-12])[0]["primal"] > 0.9


@pytest.mark.parametrize("bad", [nan, inf, -inf])
def test_what_is_not_finite_always_fails(bad):
    model = cs.Problem([1], [[1]], col_lower=-inf)._model
    assert checker.point_residuals(model, [bad])[0]["primal"] == inf
    assert checker.optimum_residuals(model, [0], [bad])[0]["dual"] == inf
    assert not checker.farkas_certificate(model, [bad], TOLERANCE)[0]
    assert not checker.ray_certificate(model, [bad], TOLERANCE)[0]


def test_a_vector_of_the_wrong_length_is_never_read():
    model = cs.Problem([1, 1], [[1, 1]])._model
    with pytest.raises(ValueError, match="x has shape"):
        checker.point_residuals(model, [0])
    with pytest.raises(ValueError, match="duals has shape"):
        checker.optimum_residuals(model, [0, 0], [])
    with pytest.raises(ValueError, match="farkas has shape"):
        checker.farkas_certificate(model, [], TOLERANCE)
    with pytest.raises(ValueError, match="ray has shape"):
        checker.ray_certificate(model, 1, TOLERANCE)


def test_a_tiny_dual_of_the_wrong_sign_cannot_cancel_a_cost():
    problem = cs.Problem([-1], [[1e7]], row_lower=0, col_upper=5)
    residuals, _, reduced_costs = checker.optimum_residuals(problem._model, [0], [-1e-7])
    assert reduced_costs == pytest.approx([0])
    assert residuals["dual"] == pytest.approx(1)
    assert residuals["worst_dual"] == 1
