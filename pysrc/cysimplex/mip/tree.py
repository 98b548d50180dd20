"""Steer the tree: choose a node, plunge from it, and stop when the gap or a limit says so."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from cysimplex.mip.open_nodes import OpenNodes
from cysimplex.mip.outcomes import INFEASIBLE, NODE_LIMIT, OPTIMAL, RESTART, RUNNING, TROUBLE
from cysimplex.options import BRANCHING_RULES

if TYPE_CHECKING:
    from cysimplex.mip.neighbourhoods import Neighbourhoods
    from cysimplex.mip.run import Run
    from lpcore.mip.search import Search

PLUNGE_NODES = {"hybrid": 100, "depth": 1000, "bound": 1, "estimate": 1}
PLUNGE_DEPTH = 0.25  # how far into the gap the hybrid rule's plunges go
DIVING_SHARE = 0.05  # of the tree's work
RESTART_SHARE = 0.2  # of the integers, fixed at the root
CHORE_INTERVAL = 8  # plunges


class TreeSearch:
    """The tree of one Search."""

    def __init__(self, run: Run, search: Search, parts: Neighbourhoods | None) -> None:
        self.run, self.search, self.parts = run, search, parts
        options, run.phase = run.options, "tree"
        self.nodes = OpenNodes(options.node_selection)
        self.cutoff, self.first_work, self.n_dives = inf, run.work, 0
        priorities = None if run.priorities is None else run.priorities[run.stage.cols]
        rule = BRANCHING_RULES.index(options.branching)
        root = search.plant(rule, priorities, options.heuristics, options.record_tree)
        self.nodes.push([(search.root_bound, search.root_bound, root)])

    def solve(self) -> int:
        """Return how the search ended. INFEASIBLE means that no better solution is left."""
        run, search, nodes = self.run, self.search, self.nodes
        outcome = RUNNING
        while True:
            if search.cutoff < self.cutoff:
                self._use_new_incumbent()
            if nodes.n_open == 0:
                return INFEASIBLE
            least, wanted = nodes.least_bound(), run.wanted_bound()
            run.raise_bound(min(least, search.lost_bound))
            if least >= wanted:
                return OPTIMAL if run.bound >= wanted else TROUBLE
            if outcome != RUNNING:
                return outcome
            room = run.limits.nodes - run.n_nodes
            if room <= 0:
                return NODE_LIMIT
            outcome = self._plunge(least, wanted, room)
            if outcome == RUNNING and nodes.n_popped % CHORE_INTERVAL == 1:
                outcome = self._do_chores()

    def _use_new_incumbent(self) -> None:
        if self.run.options.heuristics:
            self.run.shift_incumbent(self.search)
        self.cutoff = self.search.cutoff
        for node in self.nodes.remove_above(self.cutoff):
            self.search.discard(node)

    def _plunge(self, least: float, wanted: float, room: float) -> int:
        run, selection = self.run, self.nodes.selection
        worst = wanted
        if selection == "hybrid" and self.cutoff < inf:
            worst = min(worst, least + PLUNGE_DEPTH * (self.cutoff - least))
        diving_budget = 0
        if run.options.heuristics:
            credit = int(DIVING_SHARE * (run.work - self.first_work)) - self.search.diving_work
            if credit > 50 * run.n_entries:
                diving_budget = 4 * credit
                self.n_dives += 1
        node, most_nodes = self.nodes.pop(wanted), int(min(PLUNGE_NODES[selection], room))
        outcome, opened = self.search.plunge(node, worst, most_nodes, self.n_dives, diving_budget)
        self.nodes.push(opened)
        return outcome

    def _do_chores(self) -> int:
        run, search = self.run, self.search
        if self.parts is not None and self.nodes.n_open and self.parts.is_due():
            self.parts.search_next(search)
        if run.work > run.limits.work:
            return NODE_LIMIT
        is_nearly_done = search.n_nodes > 1000 * self.nodes.n_open
        return RESTART if not is_nearly_done and run.may_restart(search, RESTART_SHARE) else RUNNING
