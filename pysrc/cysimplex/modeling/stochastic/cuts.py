"""Solve a group of scenarios for one proposal of the master, and sum them up in one cut.

Any duals `y` of a scenario that point only at finite bounds give `cost >= k(y) - (T.T @ y) @ x` for
every x, where `k(y)` adds up the duals and the reduced costs, each times the bound that it points
at. A Farkas vector gives the same with no costs, and so with zero on the left.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cysimplex.lp.phases import TOLERANCE, new_engine
from cysimplex.lp.results import STATUSES, basis_of
from cysimplex.matrix import entry_columns, sums_by, times, transposed_times
from cysimplex.modeling.stochastic.family import BOUNDS, weighted_sum
from cysimplex.options import METHODS, Options
from cysimplex.result import Status
from lpcore.model import Model

if TYPE_CHECKING:
    from cysimplex.modeling.stochastic.family import Floats, Indices
    from cysimplex.modeling.stochastic.stages import Recourse
    from cysimplex.result import Basis
    from lpcore.pulse import Watch
    from lpcore.vertex import Vertex

CANCELLATION = 1e-12  # a sum that is this small beside its terms is zero


class Proposal(NamedTuple):
    """A first-stage point, or a ray along which the master is unbounded."""

    x: Floats
    is_ray: bool = False


class Cut(NamedTuple):
    """`slope @ x >= side`, with the group's cost added on the left if it is an optimality cut."""

    slope: Floats
    side: float


class Start(NamedTuple):
    """The order in which to solve a group's scenarios, and the basis for the first."""

    order: Indices
    basis: Basis


class Reply(NamedTuple):
    """What a group says to a proposal.

    Attributes:
        status: Infeasible if any scenario is; else optimal or unbounded, unless the solves failed.
        start: For the group's next round.
        cut: For optimality or for feasibility, by the status.
        cost: The expected optimum at a point, or the rate at which it changes far along a ray.
    """

    status: Status
    start: Start | None = None
    cut: Cut | None = None
    cost: float = inf


def reply_to(proposal: Proposal, group: Recourse, start: Start | None, watch: Watch) -> Reply:
    """Solve each scenario from the basis of the one before. The arguments alone fix the pivots."""
    order, basis = start or (np.arange(len(group.family)), None)
    group = group.some(order)
    family = group.family
    own = [family.vectors(name) for name in BOUNDS]
    bounds = _bounds_at(proposal, group, own)
    vertices = _solve_each(group, bounds, basis, watch)
    if len(vertices) < len(family):
        return Reply(Status.INTERRUPTED)
    outcomes = [vertex.outcome for vertex in vertices]
    statuses, start = {STATUSES[outcome] for outcome in set(outcomes)}, _next_start(order, vertices)
    if Status.INFEASIBLE in statuses:
        failed = [k for k, outcome in enumerate(outcomes) if STATUSES[outcome] == "infeasible"]
        return Reply(Status.INFEASIBLE, start, _deepest_cut(group, vertices, failed, bounds, own))
    if failures := statuses - {Status.OPTIMAL, Status.UNBOUNDED}:
        return Reply(min(failures))
    if Status.UNBOUNDED in statuses:
        return Reply(Status.UNBOUNDED, start)
    weights, duals = family.probabilities, np.array([vertex.duals for vertex in vertices])
    cost = float((weights * [vertex.objective for vertex in vertices]).sum())
    slope = _slope(group, weights, duals)
    if proposal.is_ray:
        reduced_costs = np.array([vertex.reduced_costs for vertex in vertices])
        side = (weights * _dual_values(duals, reduced_costs, own)).sum()
    else:  # the same by duality, and it makes the cut tight at the point
        side = cost + (slope * proposal.x).sum()
    return Reply(Status.OPTIMAL, start, Cut(slope, side), cost)


def _bounds_at(proposal: Proposal, group: Recourse, own: list[Floats]) -> list[Floats]:
    """Move `T @ x` to the sides. Seen from far along a ray, every finite bound is zero."""
    if proposal.is_ray:
        own = [np.where(np.isfinite(bound), 0.0, bound) for bound in own]
    values, rows, cols = group.varying
    shift = np.tile(times(group.steady, proposal.x), (len(group.family), 1))
    np.add.at(shift.T, rows, (values * proposal.x[cols]).T)
    return [own[0], own[1], own[2] - shift, own[3] - shift]


def _solve_each(
    group: Recourse, bounds: list[Floats], start: Basis | None, watch: Watch
) -> list[Vertex]:
    """Do as `Solver.solve_scenarios`, without its Problems and Results, which take longer."""
    A = group.family.template.A
    vectors = map(np.ascontiguousarray, (group.family.vectors("c"), *bounds))
    models = [
        Model(A.data, A.indices, A.indptr, c, col_lower, col_upper, row_lower, row_upper, 1.0, 0.0)
        for c, col_lower, col_upper, row_lower, row_upper in zip(*vectors, strict=True)
    ]
    engine = new_engine(models[0], Options(), start)
    answers = engine.solve_each(models, watch, METHODS.index("auto"), TOLERANCE)
    watch.raise_error()
    return [vertex for vertex, *_ in answers]


def _next_start(order: Indices, vertices: list[Vertex]) -> Start:
    """Scenarios that share a basis are likely to do so again, and in a row they need no pivots."""
    keys = [vertex.col_status.tobytes() + vertex.row_status.tobytes() for vertex in vertices]
    ranking = sorted(range(len(keys)), key=keys.__getitem__)
    return Start(order[ranking], basis_of(vertices[ranking[0]]))


def _deepest_cut(
    group: Recourse,
    vertices: list[Vertex],
    failed: list[int],
    bounds: list[Floats],
    own: list[Floats],
) -> Cut:
    """Return the feasibility cut of the scenario that the proposal misses by most."""
    farkas = np.array([vertices[k].duals for k in failed])
    farkas /= abs(farkas).max(axis=1, keepdims=True)
    reduced = -np.array([transposed_times(group.family.template.A, y) for y in farkas])
    worst = _dual_values(farkas, reduced, [bound[failed] for bound in bounds]).argmax()
    scenario, y = slice(failed[worst], failed[worst] + 1), farkas[[worst]]
    side = _dual_values(y, reduced[[worst]], [bound[scenario] for bound in own]).item()
    return Cut(_slope(group.some(scenario), np.ones(1), y), side)


def _slope(group: Recourse, weights: Floats, duals: Floats) -> Floats:
    """Return the weighted sum of `T.T @ duals` over the scenarios."""
    T, (values, rows, cols) = group.steady, group.varying
    owners = np.append(entry_columns(T), cols)

    def total(steady: Floats, varying: Floats, y: Floats) -> Floats:
        terms = steady * weighted_sum(weights, y)[T.indices]
        terms = np.append(terms, weighted_sum(weights, varying * y[:, rows]))
        return sums_by(owners, terms, T.shape[1])

    slope, size = total(T.data, values, duals), total(abs(T.data), abs(values), abs(duals))
    return np.where(abs(slope) > CANCELLATION * size, slope, 0.0)


def _dual_values(duals: Floats, reduced_costs: Floats, bounds: list[Floats]) -> Floats:
    """Return `k(y)` for each scenario. What points at infinity has been checked to be noise."""
    totals = np.zeros(len(duals))
    for multipliers, (lower, upper) in ((reduced_costs, bounds[:2]), (duals, bounds[2:])):
        pointed_at = np.where(multipliers > 0, lower, upper)
        totals += (multipliers * np.where(np.isfinite(pointed_at), pointed_at, 0)).sum(axis=1)
    return totals
