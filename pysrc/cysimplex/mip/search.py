"""Branch-and-cut: presolve, the root and the tree, again after each restart."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from cysimplex.mip.root import process_root
from cysimplex.mip.sub_mips import SubMips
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


def branch_and_cut(context: Context) -> int:
    """Return OPTIMAL if the gap is closed or no better solution exists, or else why not."""
    has_sub_mips = context.options.heuristics and not context.is_sub_mip
    sub_mips = SubMips(context, branch_and_cut) if has_sub_mips else None
    outcome = RESTART
    while outcome == RESTART:
        search = context.begin()
        if search is None:
            outcome = context.control.outcome() or INFEASIBLE
        elif (outcome := process_root(context, search, sub_mips)) in (RUNNING, TROUBLE):
            outcome = _search_tree(context, search, sub_mips)
    if outcome not in (INFEASIBLE, CUT_OFF) or context.is_abandoned:
        return outcome
    incumbents, bounds = context.incumbents, context.bounds
    bounds.bound = min(incumbents.objective, context.search.lost_bound if context.search else inf)
    return OPTIMAL if bounds.bound >= incumbents.wanted_bound else TROUBLE


def _search_tree(context: Context, search: Search, sub_mips: SubMips | None) -> int:
    """The kernel's node loop comes back when a sub-MIP or a restart may be due."""
    context.phase, outcome = "tree", RUNNING
    limits = context.limits
    while True:
        work = min(limits.work, sub_mips.due_work if sub_mips else inf)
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
        if sub_mips and search.n_open and context.work > sub_mips.due_work:
            sub_mips.search_next(search)
        if context.work > limits.work:
            outcome = NODE_LIMIT
        elif not search.is_nearly_done and context.should_restart(search, RESTART_IN_THE_TREE):
            outcome = RESTART
        else:
            outcome = RUNNING
