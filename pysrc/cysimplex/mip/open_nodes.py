"""The nodes that wait, and the rules for which goes next."""

from __future__ import annotations

from heapq import heapify, heappop, heappush
from math import inf
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Iterable

    from cysimplex.options import NodeSelection

# An entry is a list: bound, estimate, minus its serial number, and the node, or 0 once taken.
Entry = list[Any]

BOUND_INTERVAL = 3  # the hybrid rule takes the best bound once in so many turns


class OpenNodes:
    """Two heaps of the same entries: by bound, and by the rule's own key."""

    def __init__(self, selection: NodeSelection) -> None:
        self.selection = selection
        self.by_bound: list[Entry] = []
        self.by_rule: list[tuple[float, int, Entry]] = []
        self.n_open = self.n_pushed = self.n_popped = 0

    def push(self, nodes: Iterable[tuple[float, float, int]]) -> None:
        """Add nodes, each with its bound and estimate. Of equals, the last comes out first."""
        for bound, estimate, node in nodes:
            self.n_open += 1
            self.n_pushed += 1
            entry: Entry = [bound, estimate, -self.n_pushed, node]
            heappush(self.by_bound, entry)
            if self.selection != "bound":
                heappush(
                    self.by_rule, (0 if self.selection == "depth" else estimate, entry[2], entry)
                )

    def least_bound(self) -> float:
        """Return the least bound of an open node."""
        by_bound = self.by_bound
        while by_bound and not by_bound[0][3]:
            heappop(by_bound)
        return float(by_bound[0][0]) if by_bound else inf

    def pop(self, wanted_bound: float) -> int:
        """Remove and return the next node.

        The rule passes over nodes from `wanted_bound` on, of which there must be fewer than all.
        """
        self.n_popped += 1
        if self.selection == "bound" or (
            self.selection == "hybrid" and self.n_popped % BOUND_INTERVAL == 0
        ):
            self.least_bound()
            entry = heappop(self.by_bound)
        else:
            while not (entry := heappop(self.by_rule)[2])[3] or entry[0] >= wanted_bound:
                pass
        node, entry[3] = entry[3], 0
        self.n_open -= 1
        if len(self.by_bound) + len(self.by_rule) > 3 * self.n_open + 1000:
            self._compact()
        return int(node)

    def remove_above(self, cutoff: float) -> list[int]:
        """Remove and return the nodes whose bound exceeds the cutoff."""
        removed = []
        for entry in self.by_bound:
            if entry[3] and entry[0] > cutoff:
                removed.append(entry[3])
                entry[3] = 0
        self.n_open -= len(removed)
        self._compact()
        return removed

    def _compact(self) -> None:
        self.by_bound = [entry for entry in self.by_bound if entry[3]]
        self.by_rule = [item for item in self.by_rule if item[2][3]]
        heapify(self.by_bound)
        heapify(self.by_rule)
