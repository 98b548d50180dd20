"""Which nodes can be reached from which."""

from __future__ import annotations

from collections import defaultdict
from heapq import heappop, heappush
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Iterable

    from cysimplex.modeling.networks.edges import Indices
    from cysimplex.modeling.networks.network import Network
    from cysimplex.modeling.networks.proofs import Mask


def predecessors(arcs: Iterable[tuple[Any, Any]], start: Any) -> dict[Any, Any]:
    """Map each node that can be reached to the one before it, and the start to itself."""
    heads_of = defaultdict(list)
    for tail, head in arcs:
        heads_of[tail].append(head)
    before, queue = {start: start}, [start]
    for tail in queue:
        for head in heads_of[tail]:
            if head not in before:
                before[head] = tail
                queue.append(head)
    return before


def reachable(tails: Indices, heads: Indices, start: int, n_nodes: int) -> Mask:
    """Mark the nodes that these arcs lead to from the start."""
    is_reached = np.zeros(n_nodes, dtype=bool)
    is_reached[list(predecessors(zip(tails.tolist(), heads.tolist(), strict=True), start))] = True
    return is_reached


def nearest_first_tree(network: Network, start: int) -> Indices:
    """Return the arc by which Dijkstra's method enters each node, or -1.

    They always span what the start reaches. With no negative weight, they form shortest paths.
    """
    n_nodes, order = len(network.least), network.tails.argsort()
    firsts = network.tails[order].searchsorted(np.arange(n_nodes + 1)).tolist()
    arcs, heads, weights = order.tolist(), network.heads.tolist(), network.weights.tolist()
    entering, nearest, is_settled = [-1] * n_nodes, [inf] * n_nodes, [False] * n_nodes
    queue = [(0, start)]
    while queue:
        distance, tail = heappop(queue)
        if is_settled[tail]:
            continue
        is_settled[tail] = True
        for arc in arcs[firsts[tail] : firsts[tail + 1]]:
            head, further = heads[arc], distance + weights[arc]
            if not is_settled[head] and (further < nearest[head] or entering[head] < 0):
                entering[head], nearest[head] = arc, further
                heappush(queue, (further, head))
    return np.array(entering, dtype=np.intp)


def path_along(arcs: Iterable[tuple[Any, Any]], start: Any, end: Any) -> list[Any]:
    """Return the nodes of a path that is known to exist."""
    before, path = predecessors(arcs, start), [end]
    del before[start]
    while path[-1] in before:
        path.append(before[path[-1]])
    return path[::-1]
