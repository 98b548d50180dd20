"""Solve a group of scenarios for one proposal of the master, and sum them up in one cut.

Any duals `y` of a scenario that point only at finite bounds give `cost >= k(y) - (T.T @ y) @ x` for
every x, where `k(y)` adds up the duals and the reduced costs, each times the bound that it points
at. A Farkas vector gives the same with no costs, and so with zero on the left.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cysimplex.core.matrix import entry_columns, sums_by, times, transposed_times
from cysimplex.core.options import METHODS, Options
from cysimplex.core.result import Basis, Status
from cysimplex.lp.engines import new_engine
from cysimplex.lp.results import STATUSES
from cysimplex.modeling.stochastic.family import BOUNDS, weighted_sum
from lpcore.model.handle import LpModel
from lpcore.model.scenario_batch import StackedScenarios

if TYPE_CHECKING:
    from cysimplex.modeling.stochastic.family import Floats, Indices
    from cysimplex.modeling.stochastic.stages import Recourse
    from lpcore.base.control import SolveControl

CANCELLATION = 1e-12  # a sum that is this small beside its terms is zero


class Proposal(NamedTuple):
    """A first-stage point, or a ray along which the master is unbounded."""

    x: Floats
    is_ray: bool = False


class BendersCut(NamedTuple):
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
    cut: BendersCut | None = None
    cost: float = inf


def reply_to(
    proposal: Proposal, group: Recourse, start: Start | None, control: SolveControl
) -> Reply:
    """Solve each scenario from the basis of the one before. The arguments alone fix the pivots."""
    order, basis = start or (np.arange(len(group.family)), None)
    group = group.some(order)
    family = group.family
    own = [family.vectors(name) for name in BOUNDS]
    bounds = _bounds_at(proposal, group, own)
    if (solved := _solve_each(group, bounds, basis, control)) is None:
        return Reply(Status.INTERRUPTED)
    outcomes = {STATUSES[outcome]: outcome for outcome in set(solved.outcomes.tolist())}
    statuses, start = set(outcomes), _next_start(order, solved)
    if Status.INFEASIBLE in statuses:
        failed = np.flatnonzero(solved.outcomes == outcomes[Status.INFEASIBLE])
        return Reply(Status.INFEASIBLE, start, _deepest_cut(group, solved, failed, bounds, own))
    if failures := statuses - {Status.OPTIMAL, Status.UNBOUNDED}:
        return Reply(min(failures))
    if Status.UNBOUNDED in statuses:
        return Reply(Status.UNBOUNDED, start)
    weights = family.probabilities
    cost, slope = float((weights * solved.objectives).sum()), _slope(group, weights, solved.duals)
    if proposal.is_ray:
        side = (weights * _dual_values(solved.duals, solved.reduced_costs, own)).sum()
    else:  # the same by duality, and it makes the cut tight at the point
        side = cost + (slope * proposal.x).sum()
    return Reply(Status.OPTIMAL, start, BendersCut(slope, side), cost)


def _bounds_at(proposal: Proposal, group: Recourse, own: list[Floats]) -> list[Floats]:
    """Move `T @ x` to the sides. Seen from far along a ray, every finite bound is zero."""
    if proposal.is_ray:
        own = [np.where(np.isfinite(bound), 0.0, bound) for bound in own]
    values, rows, cols = group.varying
    shift = np.tile(times(group.steady, proposal.x), (len(group.family), 1))
    np.add.at(shift.T, rows, (values * proposal.x[cols]).T)
    return [own[0], own[1], own[2] - shift, own[3] - shift]


def _solve_each(
    group: Recourse, bounds: list[Floats], start: Basis | None, control: SolveControl
) -> StackedScenarios | None:
    """Do as `Solver.solve_scenarios`, but with no object for each. None after an interrupt."""
    A, stacks = group.family.template.A, (group.family.vectors("c"), *bounds)
    c, col_lower, col_upper, row_lower, row_upper = (stack[0].copy() for stack in stacks)
    first = LpModel(
        A.data, A.indices, A.indptr, c, col_lower, col_upper, row_lower, row_upper, 1, 0
    )
    scenarios, engine = StackedScenarios(first, *stacks), new_engine(first, Options(), start)
    n_begun = engine.solve_batch(scenarios, control, METHODS["auto"])
    control.raise_error()
    return scenarios if n_begun == len(group.family) else None


def _next_start(order: Indices, solved: StackedScenarios) -> Start:
    """Scenarios that share a basis are likely to do so again, and in a row they need no pivots."""
    statuses, (n_rows, n_cols, _) = solved.statuses, solved.template.size
    keys = statuses.view(f"S{n_cols + n_rows}").ravel() if statuses.size else order
    ranking = keys.argsort(kind="stable")
    return Start(order[ranking], Basis(*np.split(statuses[ranking[0]], [n_cols])))


def _deepest_cut(
    group: Recourse,
    solved: StackedScenarios,
    failed: Indices,
    bounds: list[Floats],
    own: list[Floats],
) -> BendersCut:
    """Return the feasibility cut of the scenario that the proposal misses by most."""
    farkas = solved.duals[failed]
    farkas /= abs(farkas).max(axis=1, keepdims=True)
    reduced = -np.array([transposed_times(group.family.template.A, y) for y in farkas])
    worst = _dual_values(farkas, reduced, [bound[failed] for bound in bounds]).argmax()
    scenario, y = slice(failed[worst], failed[worst] + 1), farkas[[worst]]
    side = _dual_values(y, reduced[[worst]], [bound[scenario] for bound in own]).item()
    return BendersCut(_slope(group.some(scenario), np.ones(1), y), side)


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
