"""Seeded small integer models, and their optima by enumeration."""

import itertools

import numpy as np

import cysimplex as cs
from models import random_problem

inf = np.inf


def small_milp(seed):
    """Up to nine bounded integers, with rows of the kinds that presolve and the cuts look for."""
    rng = np.random.default_rng(seed)
    n_integers, n_reals = rng.integers(2, 10), rng.choice([0, 0, 1, 3])
    n_integers = min(n_integers, 5) if n_reals else n_integers
    n_cols, n_rows = n_integers + n_reals, rng.integers(1, 7)
    lower = rng.choice([0, 0, 0, -1, 2], n_cols)
    widths = rng.choice([1, 1, 1, 2, 3] if n_integers < 7 else [1, 1, 1, 1, 2], n_cols)
    upper = lower + np.where(np.arange(n_cols) < n_integers, widths, 7.5)
    point = lower + np.floor(rng.random(n_cols) * (upper - lower + 1) * 0.9)
    sizes = rng.choice([1, 3, 20], (n_rows, 1))
    A = rng.integers(1, sizes + 1, (n_rows, n_cols)) * rng.choice([1, 1, 0.5, 0.37], (n_rows, 1))
    A *= rng.choice([1, 1, -1], A.shape) * (rng.random(A.shape) < rng.choice([0.4, 0.7, 1]))
    middle = A @ point + rng.choice([0, 0, 0, 0, 0, 0, 0.3, 1], n_rows)
    kind, room = rng.choice(4, n_rows, p=[0.4, 0.3, 0.15, 0.15]), rng.random(n_rows) * sizes[:, 0]
    return cs.Problem(
        rng.integers(-9, 10, n_cols) * rng.choice([1, 1, 0.1, np.pi]),
        A,
        row_lower=np.choose(kind, [-inf, middle - room, middle, middle - room]),
        row_upper=np.choose(kind, [middle + room, inf, middle, middle + room]),
        col_lower=lower,
        col_upper=upper,
        integrality=np.arange(n_cols) < n_integers,
        sense=rng.choice(["min", "max"]),
        offset=float(rng.integers(-3, 4)),
    )


def enumerated_optimum(problem):
    """The best objective and its point, or two Nones."""
    is_integer, A = problem.integrality != 0, problem.A.toarray()
    ends = zip(problem.col_lower[is_integer], problem.col_upper[is_integer], strict=True)
    grid = np.array(list(itertools.product(*(np.arange(low, high + 1) for low, high in ends))))
    if is_integer.all():
        rows = grid @ A.T
        fits = ((rows >= problem.row_lower - 1e-9) & (rows <= problem.row_upper + 1e-9)).all(axis=1)
        points = grid[fits]
    else:
        lower, upper = (
            np.tile(end, (len(grid), 1)) for end in (problem.col_lower, problem.col_upper)
        )
        lower[:, is_integer] = upper[:, is_integer] = grid
        results = cs.Solver(problem.relaxed()).solve_scenarios(col_lower=lower, col_upper=upper)
        points = np.array([result.x for result in results if result.status == "optimal"])
    if len(points) == 0:
        return None, None
    values = points @ problem.c + problem.offset
    best = values.argmin() if problem.sense == "min" else values.argmax()
    return values[best], points[best]


def loose_milp(seed):
    """Rows of many scales, on columns that are often free or have one bound."""
    base, rng = random_problem(seed, largest=12), np.random.default_rng(seed)
    n_rows, n_cols = base.A.shape
    scale = 10 ** rng.uniform(-2, 3, n_rows)
    room = rng.random(n_rows) * (rng.random(n_rows) < 0.5)
    return cs.Problem(
        base.c,
        base.A.toarray() * scale[:, np.newaxis],
        row_lower=(base.row_lower - room) * scale,
        row_upper=(base.row_upper + room) * scale,
        col_lower=base.col_lower,
        col_upper=base.col_upper,
        integrality=np.append(rng.random(n_cols - 1) < 0.7, True),
        sense=base.sense,
    )


def structured_milp(seed):
    """A model of some dozens of columns, on which the search has real work to do."""
    rng = np.random.default_rng(seed)
    return [knapsacks, fixed_charges, stable_set, general_integers][seed % 4](rng)


def knapsacks(rng, n_rows=4, n_cols=24):
    A = rng.integers(1, 60, (n_rows, n_cols))
    c = A.mean(axis=0).round() + rng.integers(0, 20, n_cols)
    return cs.Problem(c, A, row_upper=A.sum(axis=1) // 2, col_upper=1, integrality=1, sense="max")


def fixed_charges(rng, n_nodes=7, n_arcs=26):
    tails = rng.integers(0, n_nodes, n_arcs)
    heads = (tails + rng.integers(1, n_nodes, n_arcs)) % n_nodes
    incidence = np.eye(n_nodes)[:, heads] - np.eye(n_nodes)[:, tails]
    capacity = rng.integers(5, 40, n_arcs)
    demand = incidence @ (capacity * rng.random(n_arcs) * (rng.random(n_arcs) < 0.6)).round(1)
    return cs.Problem(
        np.concatenate([rng.random(n_arcs), rng.integers(5, 30, n_arcs)]),
        np.block([[incidence, 0 * incidence], [np.eye(n_arcs), -np.diag(capacity)]]),
        row_lower=np.append(demand, np.full(n_arcs, -inf)),
        row_upper=np.append(demand, np.zeros(n_arcs)),
        col_upper=np.repeat([inf, 1], n_arcs),
        integrality=np.repeat([0, 1], n_arcs),
    )


def stable_set(rng, n_nodes=30):
    edges = np.argwhere(np.triu(rng.random((n_nodes, n_nodes)) < 0.25, 1))
    A = np.eye(n_nodes)[edges].sum(axis=1)
    c = rng.integers(10, 14, n_nodes)
    return cs.Problem(c, A, row_upper=1, col_upper=1, integrality=1, sense="max")


def general_integers(rng, n_rows=8, n_cols=14):
    A = rng.integers(-3, 12, (n_rows, n_cols)) * (rng.random((n_rows, n_cols)) < 0.6)
    return cs.Problem(
        rng.integers(5, 30, n_cols) + rng.random(n_cols),
        A,
        row_lower=A @ (3 * rng.random(n_cols)),
        integrality=np.arange(n_cols) > 1,
    )
