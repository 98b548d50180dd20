"""The work at the root: probing, the relaxation, rounds of cuts, and the first solutions."""

from __future__ import annotations

from math import inf, sqrt
from typing import TYPE_CHECKING

from cysimplex.core.options import METHOD_NAMES, parse_options, tolerances_of
from cysimplex.lp.phases import solve_cold
from cysimplex.mip.without_lp import find_first_solution, try_harder
from lpcore.base.constants import (
    BY_FRACTION,
    BY_LENGTH,
    BY_LOCKS,
    BY_PSEUDOCOST,
    CUT_OFF,
    ITERATION_LIMIT,
    NODE_LIMIT,
    OPTIMAL,
    RESTART,
    RUNNING,
)

if TYPE_CHECKING:
    from cysimplex.mip.context import Context
    from lpcore.mip.tree.search import Search

# The shares of the integers that must be fixed for a restart.
RESTART_AFTER_PROBING = 0.05
RESTART_AT_ONCE = 0.5
RESTART_AT_THE_END = 0.1

MIN_FOR_EARLY_SOLUTION = 4000  # entries: with fewer, the root's own heuristics come soon enough
MIN_FOR_ANY_ENGINE = 15_000
TRIAL_PIVOTS = 600  # a relaxation that takes more is worth a solution before it, and a presolve
LONG_ROOT = 3e8  # work, from which heuristics run between the rounds of cuts

MAX_CUT_ROUNDS = 100
MAX_SUB_MIP_CUT_ROUNDS = 5
STALLED_GAIN = 0.01  # of a round of cuts, against all the rounds so far
LEAST_RETURN = 0.3  # the share of the gap that cuts as large as the model must close
STALLED_ROUNDS = 3
RICH_ROUND = 0.2  # of the cuts that a round may add
CUT_ALLOWANCE = 2e8  # work beyond that of the root so far, from which rounds count as dear

FIRST_DIVE = BY_LENGTH
USUAL_DIVES = (BY_LOCKS, BY_PSEUDOCOST)
SPARE_DIVES = (BY_FRACTION, BY_LENGTH)  # while the gap is wide
WIDE_GAP = 0.5
MIN_FOR_LONG_DIVES = 5e7  # work at the root


def process_root(context: Context, search: Search) -> int:
    """Return RUNNING if the tree has to be searched, or TROUBLE if it has to do without a root."""
    options = context.options
    if context.limits.nodes == 0:
        return NODE_LIMIT
    if options.presolve:
        if (outcome := search.probe()) != RUNNING:
            return outcome
        if context.should_restart(search, RESTART_AFTER_PROBING):
            return RESTART
    outcome = (_solve_again if context.has_solved_root else _solve_first)(context, search)
    if outcome == RUNNING and options.heuristics:
        outcome = _run_first_heuristics(context, search)
    if outcome == RUNNING and options.cuts:
        outcome = _separate(context, search)
    if outcome == RUNNING and options.heuristics:
        outcome = _run_heuristics(context, search)
    if outcome == RUNNING and options.cuts:
        search.judge_cuts(LEAST_RETURN / context.thoroughness)
        outcome = _solve_again(context, search)
    if context.log and options.cuts and context.has_solved_root:
        context.log.cuts(search)
    if outcome == RUNNING and context.should_restart(search, RESTART_AT_THE_END):
        return RESTART
    return outcome


def _solve_first(context: Context, search: Search) -> int:
    """A relaxation that is not solved at once waits for a solution, and may get any engine."""
    options, method = context.options, "dual"
    is_asked = options.method != "auto" and not context.is_sub_mip
    is_quick = context.n_entries < MIN_FOR_EARLY_SOLUTION or (
        not is_asked and search.solve_root(TRIAL_PIVOTS) != ITERATION_LIMIT
    )
    if not is_quick and context.improver:
        find_first_solution(context, search)
        if context.incumbents.count and context.candidates.is_any_solution_best:
            context.has_solved_root = True
            return CUT_OFF
    if is_asked or (not is_quick and context.n_entries >= MIN_FOR_ANY_ENGINE):
        asked = {"method": options.method, "seed": options.seed, "presolve": options.presolve}
        settings = parse_options({} if context.is_sub_mip else asked, tolerances_of(options))
        vertex = solve_cold(search.root_model(as_relaxed=True), settings, context.control)
        if vertex is not None:
            search.start_from(vertex.col_status, vertex.row_status)
            method = METHOD_NAMES[vertex.method]
    outcome = _solve_again(context, search)
    if context.has_solved_root:
        context.root_method = method
        if context.log:
            context.log.root(search.root_objective, method)
    return outcome


def _solve_again(context: Context, search: Search) -> int:
    """Solve the root, and say what should follow."""
    if (outcome := search.solve_root()) != OPTIMAL:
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
    if context.improver and context.work > LONG_ROOT and not context.n_restarts:
        try_harder(context, search)
    if not context.is_sub_mip and context.n_restarts < 2:
        search.dive(FIRST_DIVE, context.work // 4 + 20 * context.n_entries)
        search.improve_incumbent()
    return _solve_again(context, search)


def _separate(context: Context, search: Search) -> int:
    """Rounds go on while they gain. Dear ones must gain more, and rich ones may stall longer."""
    n_rows, n_cols, n_entries = context.presolved.model.size
    max_cuts, budget = min(1000, 20 + min(n_rows, n_cols) // 2), 100 * n_entries + 100_000
    first = last = search.root_objective
    first_work, n_stalled = context.own_work, 0.0
    allowance = (CUT_ALLOWANCE + first_work) / context.eagerness
    for _ in range(MAX_SUB_MIP_CUT_ROUNDS if context.is_sub_mip else MAX_CUT_ROUNDS):
        outcome, n_added = search.add_cuts(max_cuts, budget)
        if (outcome := outcome or _solve_again(context, search)) != RUNNING:
            return outcome
        gain, last = search.root_objective - last, search.root_objective
        gained, left = last - first, max(context.incumbents.objective - last, 1e-9)
        dearness = max(1.0, (context.own_work - first_work) / allowance)
        is_rich = n_added >= RICH_ROUND * max_cuts
        context.may_gain_by_cuts = is_rich or gained > 0.2 * left
        if gain > 1e-7 * abs(last) + dearness**2 * _least_gain(context, gained, left):
            n_stalled = 0
        else:
            n_stalled += dearness / (context.thoroughness if is_rich else 1)
        is_too_dear = dearness > 2 + 20 * max(gained, 0) / (abs(gained) + left)
        if n_added == 0 or n_stalled >= STALLED_ROUNDS or is_too_dear:
            break
        if context.work > LONG_ROOT and (outcome := _improve(context, search)) != RUNNING:
            return outcome
    search.drop_cuts(even_tight=False)
    return _solve_again(context, search)


def _least_gain(context: Context, gained: float, left: float) -> float:
    if left == inf:
        return STALLED_GAIN * gained / context.thoroughness
    scale = max(min(gained, 2 * left), 0.2 * left if context.is_thorough else 0)
    return STALLED_GAIN * scale / sqrt(context.thoroughness)


def _run_heuristics(context: Context, search: Search) -> int:
    budget = int(context.eagerness * (context.work // 10 + 100 * context.n_entries))
    search.round()
    for rule in USUAL_DIVES:
        search.dive(rule, budget)
    if context.work > MIN_FOR_LONG_DIVES and context.gap > WIDE_GAP and not context.is_sub_mip:
        budget = int(context.eagerness * context.work / 2)
    for rule in SPARE_DIVES:
        if context.gap > WIDE_GAP and not context.is_sub_mip:
            search.dive(rule, budget)
    if context.incumbents.count == 0:
        search.pump(2 * budget)
    search.improve_incumbent()
    return _solve_again(context, search) or _improve(context, search)


def _improve(context: Context, search: Search) -> int:
    outcome, improver = RUNNING, context.improver
    while outcome == RUNNING and improver and context.work > improver.due_work(context):
        improver.search_next(context, search)
        outcome = _solve_again(context, search)
    return outcome
