"""Branch-and-cut: presolve, the root and the tree, again after each restart."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from cysimplex.mip.alns import Neighbourhoods
from cysimplex.mip.root import process_root
from lpcore.base.constants import (
    CUT_OFF,
    INFEASIBLE,
    NODE_LIMIT,
    OPTIMAL,
    PAUSED,
    RESTART,
    RUNNING,
    TROUBLE,
)

if TYPE_CHECKING:
    from cysimplex.mip.context import Context
    from lpcore.mip.tree.search import Search


RESTART_IN_THE_TREE = 0.2  # the share of the integers that must be fixed at the root
MIN_FOR_REVIEW = 3e8
REVIEW_FACTOR = 3  # on the work at the root


def branch_and_cut(context: Context) -> int:
    """Return OPTIMAL if the gap is closed or no better solution exists, or else why not.

    Called again after a limit, it goes on with the same search.
    """
    if context.options.heuristics and not context.is_sub_mip and context.improver is None:
        context.improver = Neighbourhoods(branch_and_cut)
    search, outcome = context.search, RESTART
    while outcome == RESTART:
        if (search := search or context.begin()) is None:
            outcome = context.control.outcome() or INFEASIBLE
        elif context.phase == "tree" or (
            (outcome := process_root(context, search)) in (RUNNING, TROUBLE)
        ):
            outcome = _search_tree(context, search)
        search = None
    if outcome not in (INFEASIBLE, CUT_OFF) or context.is_abandoned:
        return outcome
    incumbents, lost = context.incumbents, context.search.lost_bound if context.search else inf
    context.bounds.bound = min(incumbents.objective, incumbents.ceiling, lost)
    return OPTIMAL if lost >= min(incumbents.wanted_bound, incumbents.ceiling) else TROUBLE


def _search_tree(context: Context, search: Search) -> int:
    """The kernel's node loop comes back when a heuristic or a restart may be due."""
    if context.phase == "root":
        context.root_work = context.own_work
    context.phase, outcome = "tree", context.control.outcome()
    limits, improver = context.limits, context.improver
    context.find_symmetry(search)
    while True:
        work = min(
            limits.work, improver.due_work(context) if improver else inf, _review_work(context)
        )
        may_restart = context.has_restarts_left
        outcome = search.search_tree(
            outcome,
            max_nodes=limits.nodes - context.n_earlier_nodes,
            work=context.first_work + work,
            restart_share=RESTART_IN_THE_TREE if may_restart else inf,
            root_cutoff=context.tightened_cutoff if may_restart else -inf,
        )
        if outcome != PAUSED:
            return outcome
        if improver and search.n_open and context.work >= improver.due_work(context):
            improver.search_next(context, search)
        if context.work >= limits.work:
            outcome = NODE_LIMIT
        elif not search.is_nearly_done and context.should_restart(search, RESTART_IN_THE_TREE):
            outcome = RESTART
        elif context.work >= _review_work(context):
            context.is_thorough = True
            outcome = RESTART if _has_far_to_go(context, search) else context.control.outcome()
        else:
            outcome = context.control.outcome()


def _review_work(context: Context) -> float:
    """When a tree has cost so much that the root should have had more."""
    if (
        context.is_thorough
        or context.is_sub_mip
        or not (context.has_restarts_left and context.may_gain_by_cuts)
    ):
        return inf
    own_work = max(MIN_FOR_REVIEW, REVIEW_FACTOR * context.root_work)
    return own_work + context.work - context.own_work


def _has_far_to_go(context: Context, search: Search) -> bool:
    closed = context.bounds.bound - search.root_bound
    gap = context.incumbents.objective - search.root_bound
    return not search.is_nearly_done and context.has_solved_root and closed < gap / 2
