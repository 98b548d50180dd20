"""Families of 100 to 3,000 rows. Each gives a Case, whose answer is known or shared by its twins.

Planted numbers are short binary fractions, so that the planted answer is exact.
"""

import itertools
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

import cysimplex as cs
import everyday
from stress import families, judge
from stress.families import bounds_around

inf = np.inf
MIN_ROWS, MAX_ROWS = 100, 3000


class Case(NamedTuple):
    problem: cs.Problem
    truth: judge.Truth | None = None
    twin: cs.Problem | None = None  # has the same answer, with another M


def some_rows(rng):
    """Most are near the lower end, where a model costs least."""
    return int(MIN_ROWS * (MAX_ROWS / MIN_ROWS) ** rng.random() ** 2)


def some_m(rng):
    return 10.0 ** rng.integers(4, 13)


def built(c, A, row_lower, row_upper, col_lower, col_upper, integrality=None):
    has_integers = integrality is not None and np.any(integrality)
    bounds = dict(zip(BOUNDS, (row_lower, row_upper, col_lower, col_upper), strict=True))
    return cs.Problem(
        c, sp.csc_array(A), **bounds, integrality=integrality if has_integers else None
    )


BOUNDS = ("row_lower", "row_upper", "col_lower", "col_upper")


def parts_of(problem):
    """The arguments of `built`, for a minimization."""
    codes = np.zeros(len(problem.c)) if problem.integrality is None else problem.integrality
    c = problem.c if problem.sense == "min" else -problem.c
    return c, problem.A.to_scipy(), *(getattr(problem, name) for name in BOUNDS), codes


def side_by_side(*problems):
    c, A, *vectors = zip(*map(parts_of, problems), strict=True)
    return built(np.concatenate(c), sp.block_diag(A), *map(np.concatenate, vectors))


def banded(rng, n_rows, n_cols):
    """Small integers, three to a column, near the diagonal as in a model over time."""
    cols = np.repeat(np.arange(n_cols), 3)
    rows = (cols * n_rows // n_cols + rng.integers(-12, 13, len(cols))) % n_rows
    return sp.csc_array((rng.integers(-4, 5, len(cols)) * 1.0, (rows, cols)), (n_rows, n_cols))


def planted(rng, n_rows=None, *, tight=0.3, free=1, n_switches=0, status="optimal"):
    """A point, and multipliers that prove it optimal, or else a Farkas vector or a ray."""
    n_rows = n_rows or some_rows(rng)
    n_cols = int(n_rows * rng.uniform(0.7, 1.6))
    A, x = banded(rng, n_rows, n_cols), rng.integers(-3, 4, n_cols) * 1.0
    col_lower, col_upper = bounds_around(rng, x, (8, 2, 5, 1, free), tight)
    if n_switches:
        rows, is_on = rng.choice(n_rows, n_switches, replace=False), rng.random(n_switches) < 0.3
        M = rng.choice([-1, 1], n_switches) * some_m(rng)
        A = sp.hstack([A, sp.csc_array((M, (rows, range(n_switches))), (n_rows, n_switches))])
        x, col_lower = np.append(x, is_on), np.append(col_lower, np.zeros(n_switches))
        col_upper = np.append(col_upper, np.ones(n_switches))
    activity = A @ x
    row_lower, row_upper = bounds_around(rng, activity, (5, 5, 2, 3, 1), tight)

    def prices(level, lower, upper):
        values = rng.integers(-3, 4, len(level)) * (rng.random(len(level)) >= 0.7 * tight)
        return values * (level == np.where(values > 0, lower, upper))

    y, reduced = prices(activity, row_lower, row_upper), prices(x, col_lower, col_upper)
    if n_switches:  # or a switch's cost would be as large as its M
        y[rows] *= rng.random() < 0.2
    c = A.T @ y + reduced
    if status == "infeasible":  # no point is as good as a last row demands
        A, miss = sp.vstack([A, c[None]]), 2.0 ** rng.integers(-8, 2)
        row_lower, row_upper = np.append(row_lower, -inf), np.append(row_upper, c @ x - miss)
    if status == "unbounded":  # a last column undoes some that may rise, for a gain
        ray = (col_upper == inf) * (rng.random(len(x)) < 0.05) * 1.0
        A, c = sp.hstack([A, -(A @ ray)[:, None]]), np.append(c, -c @ ray - 2.0**-6)
        col_lower, col_upper = np.append(col_lower, 0), np.append(col_upper, inf)
    truth = judge.Truth(status, float(c @ x) if status == "optimal" else None)
    return Case(built(c, A, row_lower, row_upper, col_lower, col_upper), truth)


def planted_big_m(rng):
    n_rows = some_rows(rng)
    return planted(rng, n_rows, n_switches=int(n_rows * rng.uniform(0.02, 0.4)))


def buried(rng, *, integer):
    """A small model that hurts solvers, beside a large planted one. Only the first is solved."""
    while True:
        family, seed = rng.choice(list(families.FAMILIES)), rng.integers(2**31)
        small = families.model(family, seed, integer=integer)
        if (exact := judge.exact_answer(small)) is not None:
            break
    large = planted(rng, min(some_rows(rng), 400 if integer else MAX_ROWS))
    objective = judge.cost(exact) + large.truth.objective if exact.status == "optimal" else None
    return Case(side_by_side(small, large.problem), judge.Truth(exact.status, objective))


def disjunctive(c, precedences, pairs, times, M, horizon):
    """Start times, then for each pair a binary that says which of the two goes first."""
    n_starts, n_pairs, n_fixed = len(c), len(pairs), len(precedences)
    A = sp.lil_array((n_fixed + 2 * n_pairs, n_starts + n_pairs))
    row_upper = np.zeros(A.shape[0])
    for row, (before, after) in enumerate(precedences):
        A[row, before], A[row, after], row_upper[row] = 1, -1, -times[before]
    for k, (one, other) in enumerate(pairs):
        row, cols = n_fixed + 2 * k, [one, other, n_starts + k]
        A[row, cols], A[row + 1, cols] = [1, -1, M], [-1, 1, -M]
        row_upper[row : row + 2] = M - times[one], -times[other]
    is_binary = np.arange(A.shape[1]) >= n_starts
    upper = np.where(is_binary, 1, horizon)
    return built(np.append(c, np.zeros(n_pairs)), A, -inf, row_upper, 0, upper, is_binary)


def job_shop(rng):
    jobs, machines = [(5, 4), (5, 5), (6, 3), (4, 7), (6, 4)][rng.integers(5)]
    n_tasks, M = jobs * machines, some_m(rng)
    unit = rng.choice([1, 8, 10 if M <= 1e9 else 4])  # a larger M has no room for tenths
    times = rng.integers(unit, 30 * unit, n_tasks) / unit
    machine = np.argsort(rng.random((jobs, machines)), axis=1).ravel()
    precedences = [(k, k + 1 if (k + 1) % machines else n_tasks) for k in range(n_tasks)]
    pairs = [
        (i, j) for i, j in itertools.combinations(range(n_tasks), 2) if machine[i] == machine[j]
    ]
    model = partial(disjunctive, np.arange(n_tasks + 1) == n_tasks, precedences, pairs, times)
    return Case(model(M, rng.choice([inf, inf, M])), twin=model(np.ceil(times.sum()), inf))


def sequencing(rng):
    """Weighted start times on one machine, where Smith's rule is optimal, beside a planted LP."""
    count = rng.integers(4, 7)
    times, weights = rng.integers(1, 10, count), rng.integers(1, 8, count)
    order = np.argsort(times / weights)
    best = weights[order] @ (times[order].cumsum() - times[order])
    pairs, M = list(itertools.combinations(range(count), 2)), some_m(rng)
    small, large = disjunctive(weights, [], pairs, times, M, inf), planted(rng, MIN_ROWS)
    truth = judge.Truth("optimal", best + large.truth.objective)
    return Case(side_by_side(small, large.problem), truth)


def fixed_charge(rng):
    """Sites that ship nothing unless they are open. The best set is found by enumeration."""
    sites, customers, M = rng.integers(5, 9), rng.integers(20, 40), some_m(rng)
    demand, rent = rng.integers(1, 40, customers), rng.integers(50, 900, sites)
    fare = rng.integers(1, 20, (sites, customers))
    choices = [np.array(s) for s in itertools.product([False, True], repeat=sites) if any(s)]
    best = min(rent[s].sum() + fare[s].min(axis=0) @ demand for s in choices)
    n_flows = sites * customers
    served = sp.hstack([sp.hstack([sp.eye(customers)] * sites), sp.csc_array((customers, sites))])
    gated = sp.hstack([sp.eye(n_flows), -M * sp.kron(sp.eye(sites), np.ones((customers, 1)))])
    lower = np.r_[demand, np.full(n_flows, -inf)]
    upper = np.r_[np.where(rng.random() < 0.5, demand, inf), np.zeros(n_flows)]
    is_site = np.arange(n_flows + sites) >= n_flows
    bound = np.where(is_site, 1, rng.choice([inf, M]))
    problem = built(
        np.r_[fare.ravel(), rent], sp.vstack([served, gated]), lower, upper, 0, bound, is_site
    )
    return Case(problem, judge.Truth("optimal", float(best)))


def implications(rng):
    """`add_implication`, on variables whose bounds only say that they are large."""
    count, draws = rng.integers(6, 13), rng.integers(2**31)

    def model(upper):
        rng, model = np.random.default_rng(draws), cs.Model()
        x, on = model.add_vars(count, upper=upper), model.add_vars(count, binary=True)
        total = 0
        for k in range(count):
            model.add_implication(on[k], x[k] >= rng.integers(20, 60))
            model.add_implication(1 - on[k], x[k] <= rng.integers(0, 10))
            model.add(
                x[k] + x[k - k % 3 + (k + 1) % 3 if k < count - 3 else 0] >= rng.integers(5, 50)
            )
            total += rng.integers(1, 6) * x[k] + rng.integers(0, 40) * on[k]
        model.minimize(total)
        return model.to_problem()

    filler = planted(rng, MIN_ROWS).problem
    problem, twin = (side_by_side(model(upper), filler) for upper in (some_m(rng), 100))
    return Case(problem, twin=twin)


def steiner_flow(rng):
    """One source, and arcs that cost only to open. Sets of nodes give the cuts that matter."""
    n_nodes = rng.integers(20, 30)
    tails = np.append(rng.integers(0, np.arange(1, n_nodes)), rng.integers(0, n_nodes, n_nodes))
    heads = np.append(np.arange(1, n_nodes), (tails[-n_nodes:] + 3) % n_nodes)
    tails, heads = np.append(tails, heads), np.append(heads, tails)
    demand = rng.integers(1, 40, n_nodes) / 4 * (rng.random(n_nodes) < 0.4)
    demand[0] -= demand.sum()
    nodes, arcs = np.eye(n_nodes), np.eye(len(tails))
    balance = nodes[:, heads] - nodes[:, tails]
    A = np.block([[balance, 0 * balance], [arcs, (demand[0] - 1) * arcs]])
    c = np.append(rng.choice([0, 0.1]) * rng.random(len(arcs)), rng.integers(1, 10, len(arcs)))
    is_gate = np.arange(len(c)) >= len(arcs)
    lower, upper = (np.append(demand, np.full(len(arcs), end)) for end in (-np.inf, 0))
    return Case(built(c, A, lower, upper, 0, np.where(is_gate, 1, np.inf), is_gate))


def everyday_model(generator, *ranges):
    """Its first arguments are drawn from these ranges."""

    def family(rng):
        sizes = [rng.integers(low, high + 1) for low, high in ranges]
        return Case(built(*generator(*sizes, seed=rng.integers(2**31))))

    return family


LPS = {
    "planted": planted,
    "planted_degenerate": partial(planted, tight=0.9),
    "planted_free": partial(planted, free=12),
    "planted_infeasible": partial(planted, status="infeasible"),
    "planted_unbounded": partial(planted, status="unbounded"),
    "planted_big_m": planted_big_m,
    "buried": partial(buried, integer=False),
    "capacity_expansion": everyday_model(everyday.capacity_expansion, (8, 60)),
    "quantile_regression": everyday_model(everyday.quantile_regression, (100, 300), (3, 12)),
    "cvar_portfolio": everyday_model(everyday.cvar_portfolio, (100, 300), (10, 30)),
    "optimal_transport": everyday_model(everyday.optimal_transport, (50, 70)),
    "min_cost_flow": everyday_model(everyday.min_cost_flow, (100, 600), (1000, 2500)),
    "flux_balance": everyday_model(everyday.flux_balance, (100, 400), (600, 700)),
}
MILPS = {
    "big_m_job_shop": job_shop,
    "big_m_sequencing": sequencing,
    "big_m_fixed_charge": fixed_charge,
    "big_m_implications": implications,
    "buried": partial(buried, integer=True),
    "unit_commitment": everyday_model(everyday.unit_commitment, (4, 6), (8, 10)),
    "nurse_rostering": everyday_model(everyday.nurse_rostering, (3, 5), (1, 1)),
    "job_shop": everyday_model(everyday.job_shop, (5, 5), (4, 5)),
    "graph_colouring": everyday_model(
        partial(everyday.graph_colouring, density=0.3, colours=5), (14, 18)
    ),
    "bin_packing": everyday_model(everyday.bin_packing, (5, 8)),
    "lot_sizing": everyday_model(everyday.lot_sizing, (3, 4), (5, 7)),
    "facility_location": everyday_model(everyday.facility_location, (5, 8), (20, 30)),
    "network_design": everyday_model(everyday.network_design, (8, 10), (24, 30), (10, 12)),
    "set_covering": everyday_model(
        partial(everyday.set_covering, density=0.04), (100, 150), (150, 300)
    ),
    "set_partitioning": everyday_model(everyday.set_partitioning, (15, 30), (40, 120)),
    "vehicle_routing": everyday_model(everyday.vehicle_routing, (7, 7)),
    "steiner_flow": steiner_flow,
}


def case(family, seed, *, integer):
    """The case of this family and seed. One with too few rows gets a planted LP beside it."""
    known = MILPS if integer else LPS
    rng = np.random.default_rng([seed, list(known).index(family), integer, 1])
    made = known[family](rng)
    if made.problem.A.shape[0] < MIN_ROWS:
        assert made.truth is made.twin is None
        return Case(side_by_side(made.problem, planted(rng, MIN_ROWS).problem))
    return made
