"""Seeded families of linear programs. Each model is feasible and bounded by construction."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

import cysimplex as cs

if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy.typing import ArrayLike, NDArray


def transportation(size: int, seed: int = 0) -> cs.Problem:
    """Ship from `size` plants to twice as many markets in a square: wide and hyper-sparse."""
    rng = np.random.default_rng(seed)
    n_markets = 2 * size
    plant, market = np.divmod(np.arange(size * n_markets), n_markets)
    distance = np.hypot(*(rng.random((2, size))[:, plant] - rng.random((2, n_markets))[:, market]))
    demand = rng.integers(10, 100, n_markets)
    supply = rng.multinomial(int(1.1 * demand.sum()), np.full(size, 1 / size))
    return cs.Problem(
        np.ceil(100 * distance),
        _matrix(np.column_stack([plant, size + market]), 1.0, size + n_markets),
        row_lower=np.concatenate([np.full(size, -inf), demand]),
        row_upper=np.concatenate([supply, demand]),
    )


def staircase(size: int, seed: int = 0) -> cs.Problem:
    """Make and store ten products on four machines for `size` periods, which stock links."""
    rng = np.random.default_rng(seed)
    n_products, n_machines = 10, 4
    n_balances = size * n_products
    balance = np.arange(n_balances)
    period, product = np.divmod(balance, n_products)
    hours = rng.uniform(0.5, 2, (n_products, n_machines))
    demand = rng.uniform(0, 20, (size, n_products))
    capacity = (demand @ hours) * rng.uniform(1, 1.5, (size, n_machines))

    machine_rows = n_balances + n_machines * period[:, np.newaxis] + np.arange(n_machines)
    make_rows = np.column_stack([balance, machine_rows])
    make_values = np.column_stack([np.ones(n_balances), hours[product]])
    # Stock leaves one period's balance for the next. Zeros pad its columns, and are dropped.
    store_rows, store_values = np.zeros_like(make_rows), np.zeros_like(make_values)
    store_rows[:, 0], store_values[:, 0] = balance, -1
    store_rows[:-n_products, 1], store_values[:-n_products, 1] = balance[n_products:], 1
    n_rows = n_balances + capacity.size
    return cs.Problem(
        np.concatenate([rng.uniform(5, 15, n_balances), rng.uniform(0.2, 1, n_balances)]),
        _matrix(np.vstack([make_rows, store_rows]), np.vstack([make_values, store_values]), n_rows),
        row_lower=np.concatenate([demand.ravel(), np.full(capacity.size, -inf)]),
        row_upper=np.concatenate([demand.ravel(), capacity.ravel()]),
    )


def random_sparse(size: int, seed: int = 0) -> cs.Problem:
    """Equations and ranges over boxed columns, with no structure: the factors fill in."""
    rng = np.random.default_rng(seed)
    n_cols = 2 * size
    rows, values = rng.integers(0, size, (n_cols, 4)), rng.normal(size=(n_cols, 4))
    activity = np.bincount(rows.ravel(), (values * rng.random((n_cols, 1))).ravel(), size)
    width = rng.random(size) * (rng.random(size) < 0.7)
    return cs.Problem(
        rng.normal(size=n_cols),
        _matrix(rows, values, size),
        row_lower=activity - width,
        row_upper=activity + width,
        col_upper=rng.uniform(1, 5, n_cols),
    )


def set_covering(size: int, seed: int = 0) -> cs.Problem:
    """Cover `size` elements by fractions of five times as many sets: heavily degenerate."""
    rng = np.random.default_rng(seed)
    n_sets = 5 * size
    members = np.sort(rng.integers(0, size, (n_sets, 6)))
    members[:size] = np.arange(size)[:, np.newaxis]  # singletons make a cover certain
    is_new = np.diff(members, prepend=-1) > 0
    return cs.Problem(
        rng.integers(1, 6, n_sets), _matrix(members, is_new, size), row_lower=1, col_upper=1
    )


def dense(size: int, seed: int = 0) -> cs.Problem:
    """A product mix in which every product uses every resource."""
    rng = np.random.default_rng(seed)
    A = rng.uniform(0.1, 1, (size, 2 * size))
    profit = A.mean(axis=0) * rng.uniform(0.98, 1.02, 2 * size)
    return cs.Problem(profit, A, row_upper=A.sum(axis=1), sense="max")


FAMILIES: dict[str, Callable[[int, int], cs.Problem]] = {
    family.__name__: family
    for family in (transportation, staircase, random_sparse, set_covering, dense)
}


def _matrix(rows: NDArray[np.int64], values: ArrayLike, n_rows: int) -> cs.SparseMatrix:
    """The matrix whose column j has `values[j]` in the rows `rows[j]`."""
    n_cols, height = rows.shape
    data = np.broadcast_to(values, rows.shape).ravel()
    return cs.SparseMatrix(data, rows.ravel(), height * np.arange(n_cols + 1), (n_rows, n_cols))
