"""The families. Most plant a point and multipliers, so that most of their models have an optimum.

Numbers are short binary fractions wherever a family allows it. Then a planted equation holds
exactly, and the exact answer does not hang on the last bit of the data.
"""

from dataclasses import dataclass

import numpy as np

import cysimplex as cs

inf = np.inf
LOWER, UPPER, BOXED, FIXED, FREE = range(5)


@dataclass
class Plan:
    """A matrix, and how to put bounds and costs around it."""

    A: np.ndarray
    col_odds: tuple = (8, 2, 5, 1, 1)  # by kind of bounds
    row_odds: tuple = (5, 5, 2, 4, 1)
    tight: float = 0.3  # the share of bounds that the planted point touches, and of zero prices
    x: np.ndarray | None = None
    gap: float = 0.0  # if not 0, a last row opposes a sum of the others, and misses it by this
    row_units: np.ndarray | float = 1.0
    col_units: np.ndarray | float = 1.0


def small_integers(rng, shape, largest=5):
    density = rng.choice([2.5, 4, 8]) / max(shape)
    return rng.integers(-largest, largest + 1, shape) * (rng.random(shape) < density) * 1.0


def degenerate(rng, shape):
    return Plan(small_integers(rng, shape, rng.choice([1, 2])), tight=rng.choice([0.8, 1]))


def rank_deficient(rng, shape):
    rank = rng.integers(1, max(2, min(shape)))
    A = small_integers(rng, (shape[0], rank), 3) @ small_integers(rng, (rank, shape[1]), 3)
    return Plan(A, row_odds=(1, 1, 1, 8, 0))


def badly_scaled(rng, shape):
    """Coefficients from 1e-8 to 1e8 that come of the units, so that scaling can undo them."""
    row_units, col_units = (2.0 ** rng.integers(-13, 14, count) for count in shape)
    return Plan(small_integers(rng, shape), row_units=row_units, col_units=col_units)


def wide_range(rng, shape):
    """Coefficients from 1e-8 to 1e8 at random, which no scaling evens out."""
    is_wild = rng.random(shape) < rng.choice([0.1, 0.3, 1])
    A = small_integers(rng, shape) * 2.0 ** (rng.integers(-26, 25, shape) * is_wild)
    return Plan(A, tight=0.1, row_odds=(5, 5, 2, 1, 1))


def nearly_parallel(rng, shape):
    A = small_integers(rng, shape)
    for row in rng.integers(0, shape[0], 1 + shape[0] // 3):
        twin = A[rng.integers(shape[0])].round() * rng.choice([1, -1, 2, 3])
        A[row] = twin + small_integers(rng, shape, 2)[0] * 2.0 ** -rng.integers(10, 31)
    return Plan(A)


def nearly_infeasible(rng, shape):
    gap = rng.choice([-1, 1]) * 2.0 ** -rng.integers(7, 34)
    return Plan(small_integers(rng, shape), tight=0.6, gap=gap)


def big_m(rng, shape):
    """Each of some rows is switched by a column that has an M of up to 1e8 in it."""
    A = small_integers(rng, shape)
    rows = rng.integers(0, shape[0], 1 + shape[0] // 2)
    switches = rng.integers(0, 1 + shape[1] // 3, len(rows))
    A[rows, switches] = rng.choice([-1, 1], len(rows)) * 10.0 ** rng.integers(3, 9, len(rows))
    x = rng.integers(-3, 4, shape[1]) * 1.0
    x[switches] = rng.random(len(rows)) < 0.3
    return Plan(A, x=x, col_odds=(4, 0, 8, 0, 1), row_odds=(5, 5, 1, 1, 0))


def free_columns(rng, shape):
    return Plan(small_integers(rng, shape), col_odds=(1, 1, 1, 0, 12))


def empty_rows(rng, shape):
    """And empty columns, and singletons."""
    A = small_integers(rng, shape) * (rng.random(shape) < rng.choice([0.3, 1]))
    A[rng.random(shape[0]) < 0.3] = 0
    A[:, rng.random(shape[1]) < 0.2] = 0
    return Plan(A)


FAMILIES = {
    family.__name__: family
    for family in (
        degenerate,
        rank_deficient,
        badly_scaled,
        wide_range,
        nearly_parallel,
        nearly_infeasible,
        big_m,
        free_columns,
        empty_rows,
    )
}


def bounds_around(rng, centre, odds, tight):
    kind = rng.choice(5, len(centre), p=np.divide(odds, sum(odds)))
    is_loose = (rng.random((2, len(centre))) >= tight) & (kind != FIXED)
    below, above = rng.integers(1, 5, is_loose.shape) * is_loose
    lower = np.where((kind == UPPER) | (kind == FREE), -inf, centre - below)
    upper = np.where((kind == LOWER) | (kind == FREE), inf, centre + above)
    return lower, upper


def multipliers(rng, lower, upper, tight):
    """Prices that point at finite bounds only."""
    values = rng.integers(-3, 4, len(lower)) * (rng.random(len(lower)) >= 0.7 * tight)
    return values * np.isfinite(np.where(values > 0, lower, upper))


def model(family, seed, *, integer=False):
    """The model of this family and seed. An integer one has at most 12 integers, all bounded."""
    rng = np.random.default_rng([seed, list(FAMILIES).index(family), integer])
    largest = rng.choice([6, 12, 20] if integer else [6, 12, 25, 50])
    plan = FAMILIES[family](rng, tuple(rng.integers(largest // 3, largest + 1, 2)))
    A, (n_rows, n_cols) = plan.A, plan.A.shape
    x = rng.integers(-3, 4, n_cols) * 1.0 if plan.x is None else plan.x
    is_integer = (rng.random(n_cols) < rng.choice([0.5, 1])) & (np.arange(n_cols) < 12) & integer
    is_integer[0] = integer

    col_lower, col_upper = bounds_around(rng, x, plan.col_odds, plan.tight * (not integer))
    col_lower = np.where(is_integer, np.maximum(col_lower, x - rng.integers(0, 3)), col_lower)
    col_upper = np.where(is_integer, np.minimum(col_upper, x + rng.integers(1, 3)), col_upper)
    shift = rng.integers(-8, 9, n_rows) / 4 * (rng.random(n_rows) < rng.choice([0, 0, 0, 0.3]))
    row_lower, row_upper = bounds_around(rng, A @ x + shift, plan.row_odds, plan.tight)
    if plan.gap:
        y = multipliers(rng, row_lower, row_upper, 0.5)
        side = y[y != 0] @ np.where(y > 0, row_lower, row_upper)[y != 0]
        A = np.vstack([A, y @ A])
        row_lower, row_upper = np.append(row_lower, -inf), np.append(row_upper, side - plan.gap)

    c = A.T @ multipliers(rng, row_lower, row_upper, plan.tight)
    c += multipliers(rng, col_lower, col_upper, plan.tight)
    if rng.random() < 0.3:
        c = rng.integers(-5, 6, n_cols) * 1.0
    sign = rng.choice([1, -1])
    row_units, col_units = plan.row_units, np.where(is_integer, 1, plan.col_units)
    return cs.Problem(
        sign * c * col_units,
        np.reshape(row_units, (-1, 1)) * A * col_units,
        row_lower=row_lower * row_units,
        row_upper=row_upper * row_units,
        col_lower=col_lower / col_units,
        col_upper=col_upper / col_units,
        integrality=is_integer if integer else None,
        sense="min" if sign > 0 else "max",
    )
