"""Branch-and-cut: presolve, the root and the tree, again after each restart."""

from __future__ import annotations

from math import inf

from cysimplex.mip.neighbourhoods import Neighbourhoods
from cysimplex.mip.outcomes import EXHAUSTED, INFEASIBLE, OPTIMAL, RESTART, RUNNING, TROUBLE
from cysimplex.mip.root import work_root
from cysimplex.mip.run import Run
from cysimplex.mip.tree import TreeSearch


def branch_and_cut(run: Run) -> int:
    """Return OPTIMAL if the gap is closed or no better solution exists, or else why not."""
    has_parts = run.options.heuristics and not run.limits.is_part
    parts = Neighbourhoods(run, branch_and_cut) if has_parts else None
    outcome = RESTART
    while outcome == RESTART:
        search = run.begin()
        if search is None:
            outcome = run.watch.outcome() or INFEASIBLE
        elif (outcome := work_root(run, search, parts)) in (RUNNING, TROUBLE):
            outcome = TreeSearch(run, search, parts).solve()
    if outcome not in EXHAUSTED or run.is_abandoned:
        return outcome
    run.bound = min(run.ledger.objective, run.search.lost_bound if run.search else inf)
    return OPTIMAL if run.bound >= run.wanted_bound() else TROUBLE
