"""Solutions that need no relaxation: by propagation, by conflicts, and by feasibility jump."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy.typing import NDArray

    from cysimplex.mip.context import Context
    from lpcore.mip.tree.search import Search

    Vector = NDArray[np.float64]

# Work for each entry, before the root's relaxation.
JUMPING_BUDGET = 60
CONFLICT_BUDGET = 500
PURE_CONFLICT_BUDGET = 3000  # with no continuous column, where propagation sees everything
MAX_CONFLICT_BUDGET = 300_000_000


def _seed(context: Context) -> int:
    return hash((context.options.seed, context.work)) % 2**63


def jump_from(context: Context, search: Search, x: Vector, budget: float) -> None:
    """Feasibility jump, which goes on as a local search."""
    search.search_locally(x, int(budget), _seed(context))


def search_by_conflicts(context: Context, search: Search, x: Vector, budget: float) -> None:
    """Prefer these values, and any where they are NaN."""
    is_complete, x = search.search_by_conflicts(x, int(budget), _seed(context))
    if is_complete:
        search.offer(x, is_by_conflicts=True)
    jump_from(context, search, x, JUMPING_BUDGET * context.n_entries)


def fix_and_jump(
    context: Context, search: Search, order: NDArray[np.intp], target: Vector, budget: float
) -> None:
    """Fix the columns in order as near their targets as may be, and repair what fails."""
    if fixed := search.fix_in_order(order, target, 1):
        if fixed[0] == 0:
            search.offer(fixed[1])
        jump_from(context, search, fixed[1], budget)


def find_first_solution(context: Context, search: Search) -> None:
    """Try one way after another, until one succeeds."""
    costs, is_integer = context.presolved.model.arrays[3], context.presolved.codes != 0
    lower, upper = context.presolved.bounds
    integers, anything = np.flatnonzero(is_integer), np.full(len(costs), np.nan)
    shuffled = np.random.default_rng(_seed(context)).permutation(integers)
    cheapest = shuffled[np.argsort(costs[shuffled], kind="stable")]
    eager = np.where(is_integer & (upper - lower == 1), upper, 0)
    budget = JUMPING_BUDGET * context.n_entries
    conflict_budget = PURE_CONFLICT_BUDGET if is_integer.all() else CONFLICT_BUDGET
    conflict_budget = min(conflict_budget * context.n_entries, MAX_CONFLICT_BUDGET)
    attempts: list[Callable[[], None]] = [
        lambda: fix_and_jump(context, search, integers, anything, budget),
        lambda: fix_and_jump(context, search, cheapest, eager, budget),
        lambda: jump_from(context, search, np.zeros(len(costs)), budget),
    ]
    attempts.insert(
        1 if is_integer.all() else 3,
        lambda: search_by_conflicts(context, search, anything, conflict_budget),
    )
    for attempt in attempts:
        if not (context.incumbents.count or context.control.outcome()):
            attempt()


def try_harder(context: Context, search: Search) -> None:
    """A slow relaxation makes dives dear, so with no solution yet, spend about as much again."""
    budget, point = context.work / 3, search.point()
    if not context.incumbents.count:
        search_by_conflicts(context, search, np.floor(point + 0.7), budget)
    if not context.incumbents.count:
        jump_from(context, search, 0 * point, budget)
