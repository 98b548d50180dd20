"""The work at the root: probing, the relaxation, rounds of cuts, and the first solutions."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from cysimplex.mip.outcomes import NODE_LIMIT, OPTIMAL, RESTART, RUNNING

if TYPE_CHECKING:
    from cysimplex.mip.neighbourhoods import Neighbourhoods
    from cysimplex.mip.run import Run
    from lpcore.mip.search import Search

# The shares of the integers that must be fixed for a restart.
RESTART_AFTER_PROBING = 0.05
RESTART_AT_ONCE = 0.5
RESTART_AT_THE_END = 0.1

MOST_CUT_ROUNDS = 50
MOST_CUT_ROUNDS_OF_A_PART = 5
STALLED_GAIN = 0.01  # of a round of cuts, against all the rounds so far
WORTHWHILE_GAIN = 0.15  # of the gap: cuts that close less cost the tree more than they save it

# Diving rules, as lpcore/mip/heuristics.pxd numbers them.
FIRST_DIVE = 4
USUAL_DIVES = (0, 1)
SPARE_DIVES = (3, 4)


def work_root(run: Run, search: Search, parts: Neighbourhoods | None) -> int:
    """Return RUNNING if the tree has to be searched, or TROUBLE if it has to do without a root."""
    options, run.phase = run.options, "root"
    if run.limits.nodes == 0:
        return NODE_LIMIT
    if options.presolve:
        if (outcome := search.probe()) != RUNNING:
            return outcome
        if run.may_restart(search, RESTART_AFTER_PROBING):
            return RESTART
    outcome = _review(run, search, search.solve_root())
    uncut = search.root_objective
    if outcome == RUNNING and options.heuristics:
        outcome = _look_quickly(run, search)
    if outcome == RUNNING and options.cuts:
        outcome = _cut(run, search)
    if outcome == RUNNING and options.heuristics:
        outcome = _look_closely(run, search, parts)
    gain, gap = search.root_objective - uncut, run.ledger.objective - uncut
    if outcome == RUNNING and options.cuts and gain < WORTHWHILE_GAIN * gap < inf:
        outcome = _review(run, search, search.drop_cuts(even_tight=True))
    if outcome == RUNNING and run.may_restart(search, RESTART_AT_THE_END):
        return RESTART
    return outcome


def _review(run: Run, search: Search, outcome: int) -> int:
    """Say what should follow a solve of the root."""
    if outcome != OPTIMAL:
        return outcome
    run.has_solved_root = True
    run.raise_bound(search.root_bound)
    if run.bound >= run.wanted_bound():
        return OPTIMAL
    if run.work > run.limits.work:
        return NODE_LIMIT
    return run.watch.outcome() or (RESTART if run.may_restart(search, RESTART_AT_ONCE) else RUNNING)


def _look_quickly(run: Run, search: Search) -> int:
    """An early solution lets reduced costs shrink the model before the cuts have to look at it."""
    search.round()
    if not run.limits.is_part and run.n_restarts < 2:
        search.dive(FIRST_DIVE, run.work // 4 + 20 * run.n_entries)
        run.shift_incumbent(search)
    return _review(run, search, search.solve_root())


def _cut(run: Run, search: Search) -> int:
    n_rows, n_cols, n_entries = run.stage.model.size
    most_cuts, budget = min(500, 20 + min(n_rows, n_cols) // 2), 100 * n_entries + 100_000
    first = last = search.root_objective
    n_stalled = 0
    for _ in range(MOST_CUT_ROUNDS_OF_A_PART if run.limits.is_part else MOST_CUT_ROUNDS):
        outcome, n_added = search.add_cuts(most_cuts, budget)
        if (outcome := _review(run, search, outcome)) != RUNNING:
            return outcome
        gain, last = search.root_objective - last, search.root_objective
        is_slow = gain <= STALLED_GAIN * (last - first) + 1e-7 * abs(last)
        n_stalled = n_stalled + 1 if is_slow else 0
        if n_added == 0 or n_stalled >= 3:
            break
    return _review(run, search, search.drop_cuts(even_tight=False))


def _look_closely(run: Run, search: Search, parts: Neighbourhoods | None) -> int:
    budget = run.work // 10 + 100 * run.n_entries
    search.round()
    for rule in USUAL_DIVES:
        search.dive(rule, budget)
    for rule in SPARE_DIVES:
        if run.ledger.x is None and not run.limits.is_part:
            search.dive(rule, budget)
    if run.ledger.x is None:
        search.pump(2 * budget)
    run.shift_incumbent(search)
    outcome = _review(run, search, search.solve_root())
    while outcome == RUNNING and parts is not None and parts.is_due():
        parts.search_next(search)
        outcome = _review(run, search, search.solve_root())
    return outcome
