"""The work at the root: probing, the relaxation, rounds of cuts, and the first solutions."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from lpcore.base.constants import (
    BY_FRACTION,
    BY_LENGTH,
    BY_LOCKS,
    BY_PSEUDOCOST,
    NODE_LIMIT,
    OPTIMAL,
    RESTART,
    RUNNING,
)

if TYPE_CHECKING:
    from cysimplex.mip.context import Context
    from cysimplex.mip.sub_mips import SubMips
    from lpcore.mip.tree.search import Search

# The shares of the integers that must be fixed for a restart.
RESTART_AFTER_PROBING = 0.05
RESTART_AT_ONCE = 0.5
RESTART_AT_THE_END = 0.1

MAX_CUT_ROUNDS = 50
MAX_SUB_MIP_CUT_ROUNDS = 5
STALLED_GAIN = 0.01  # of a round of cuts, against all the rounds so far
WORTHWHILE_GAIN = 0.15  # of the gap: cuts that close less cost the tree more than they save it

FIRST_DIVE = BY_LENGTH
USUAL_DIVES = (BY_LOCKS, BY_PSEUDOCOST)
SPARE_DIVES = (BY_FRACTION, BY_LENGTH)  # while there is no solution


def process_root(context: Context, search: Search, sub_mips: SubMips | None) -> int:
    """Return RUNNING if the tree has to be searched, or TROUBLE if it has to do without a root."""
    options, context.phase = context.options, "root"
    if context.limits.nodes == 0:
        return NODE_LIMIT
    if options.presolve:
        if (outcome := search.probe()) != RUNNING:
            return outcome
        if context.should_restart(search, RESTART_AFTER_PROBING):
            return RESTART
    outcome = _next_step(context, search, search.solve_root())
    uncut = search.root_objective
    if outcome == RUNNING and options.heuristics:
        outcome = _run_first_heuristics(context, search)
    if outcome == RUNNING and options.cuts:
        outcome = _separate(context, search)
    if outcome == RUNNING and options.heuristics:
        outcome = _run_heuristics(context, search, sub_mips)
    gain, gap = search.root_objective - uncut, context.incumbents.objective - uncut
    if outcome == RUNNING and options.cuts and gain < WORTHWHILE_GAIN * gap < inf:
        outcome = _next_step(context, search, search.drop_cuts(even_tight=True))
    if outcome == RUNNING and context.should_restart(search, RESTART_AT_THE_END):
        return RESTART
    return outcome


def _next_step(context: Context, search: Search, outcome: int) -> int:
    """Say what should follow a solve of the root."""
    if outcome != OPTIMAL:
        return outcome
    context.has_solved_root = True
    context.raise_bound(search.root_bound)
    if context.bounds.bound >= context.incumbents.wanted_bound:
        return OPTIMAL
    if context.work > context.limits.work:
        return NODE_LIMIT
    return context.control.outcome() or (
        RESTART if context.should_restart(search, RESTART_AT_ONCE) else RUNNING
    )


def _run_first_heuristics(context: Context, search: Search) -> int:
    """An early solution lets reduced costs shrink the model before the cuts have to look at it."""
    search.round()
    if not context.is_sub_mip and context.n_restarts < 2:
        search.dive(FIRST_DIVE, context.work // 4 + 20 * context.n_entries)
        search.improve_incumbent()
    return _next_step(context, search, search.solve_root())


def _separate(context: Context, search: Search) -> int:
    n_rows, n_cols, n_entries = context.presolved.model.size
    max_cuts, budget = min(500, 20 + min(n_rows, n_cols) // 2), 100 * n_entries + 100_000
    first = last = search.root_objective
    n_stalled = 0
    for _ in range(MAX_SUB_MIP_CUT_ROUNDS if context.is_sub_mip else MAX_CUT_ROUNDS):
        outcome, n_added = search.add_cuts(max_cuts, budget)
        if (outcome := _next_step(context, search, outcome)) != RUNNING:
            return outcome
        gain, last = search.root_objective - last, search.root_objective
        is_slow = gain <= STALLED_GAIN * (last - first) + 1e-7 * abs(last)
        n_stalled = n_stalled + 1 if is_slow else 0
        if n_added == 0 or n_stalled >= 3:
            break
    return _next_step(context, search, search.drop_cuts(even_tight=False))


def _run_heuristics(context: Context, search: Search, sub_mips: SubMips | None) -> int:
    budget = context.work // 10 + 100 * context.n_entries
    search.round()
    for rule in USUAL_DIVES:
        search.dive(rule, budget)
    for rule in SPARE_DIVES:
        if context.incumbents.count == 0 and not context.is_sub_mip:
            search.dive(rule, budget)
    if context.incumbents.count == 0:
        search.pump(2 * budget)
    search.improve_incumbent()
    outcome = _next_step(context, search, search.solve_root())
    while outcome == RUNNING and sub_mips is not None and context.work > sub_mips.due_work:
        sub_mips.search_next(search)
        outcome = _next_step(context, search, search.solve_root())
    return outcome
