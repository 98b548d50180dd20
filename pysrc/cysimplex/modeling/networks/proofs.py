"""Restate a linear program's proof in nodes and arcs, and check it on the network's numbers."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.modeling.networks.network import Network
    from cysimplex.modeling.numeric import Numbers

    Mask = NDArray[np.bool_]

NOISE_DIGITS = 9  # a Farkas vector or a ray of floats is trusted to so many


class Bottleneck(NamedTuple):
    """Nodes that must take in, or else send out, more than their arcs allow."""

    is_inside: Mask
    is_short: bool  # whether they must take in
    needed: Any
    possible: Any


def is_feasible(network: Network, flows: Numbers) -> bool:
    """Return whether exact flows keep every bound."""
    inflows = network.net_inflows(flows)
    arcs_hold = (network.lowers <= flows) & (flows <= network.capacities)
    return bool(arcs_hold.all() and ((network.least <= inflows) & (inflows <= network.most)).all())


def are_complementary(network: Network, flows: Numbers, prices: Numbers) -> bool:
    """Return whether exact prices prove feasible flows optimal."""

    def points_at_bounds(rates: Numbers, levels: Numbers, lower: Numbers, upper: Numbers) -> bool:
        if network.sense == "max":
            lower, upper = upper, lower
        return not (((rates > 0) & (levels != lower)) | ((rates < 0) & (levels != upper))).any()

    reduced = network.weights - (prices[network.heads] - prices[network.tails])
    return points_at_bounds(
        reduced, flows, network.lowers, network.capacities
    ) and points_at_bounds(prices, network.net_inflows(flows), network.least, network.most)


def find_bottleneck(network: Network, farkas: Numbers) -> Bottleneck | None:
    """Return a level set of a Farkas vector that is a contradiction by itself.

    The vector's margin is a weighted sum of its level sets' margins, so one of those is positive.
    """
    levels = _without_noise(farkas)
    for level in np.unique(levels[levels != 0]):
        is_inside = levels >= level if level > 0 else levels <= level
        # Where all must balance, a glut here is a shortage elsewhere, which is the plainer reason.
        for nodes, is_short in (is_inside, True), (~is_inside, True), (is_inside, False):
            found = _measured(network, nodes, is_short)
            if found.needed > found.possible:
                return found
    return None


def _measured(network: Network, is_inside: Mask, is_short: bool) -> Bottleneck:
    has_tail, has_head = is_inside[network.tails], is_inside[network.heads]
    enters, leaves = has_head & ~has_tail, has_tail & ~has_head
    helps, hinders = (enters, leaves) if is_short else (leaves, enters)
    own = network.least[is_inside] if is_short else -network.most[is_inside]
    needed = own.sum() + network.lowers[hinders].sum()
    return Bottleneck(is_inside, is_short, needed, network.capacities[helps].sum())


def find_cycle(network: Network, ray: Numbers) -> list[int] | None:
    """Return the arcs of a cycle that improves the objective, by peeling cycles off a ray."""
    amounts, sign = _without_noise(ray), 1 if network.sense == "min" else -1
    leaving = defaultdict(list)
    for arc in np.flatnonzero(amounts > 0).tolist():
        leaving[network.tails[arc]].append(arc)
    for start in list(leaving):
        while cycle := _walk_to_cycle(network, leaving, start):
            if sign * sum(network.weights[cycle].tolist()) < 0:
                return cycle
            amounts[cycle] -= amounts[cycle].min()
            for arc in cycle:
                if amounts[arc] == 0:
                    leaving[network.tails[arc]].pop()
    return None


def _walk_to_cycle(network: Network, leaving: dict[int, list[int]], node: int) -> list[int]:
    """Follow each node's last arc until a node repeats. At a dead end there is no cycle."""
    walk: list[int] = []
    steps_to: dict[int, int] = {}
    while node not in steps_to:
        if not leaving[node]:
            return []
        steps_to[node] = len(walk)
        walk.append(leaving[node][-1])
        node = network.heads[walk[-1]]
    return walk[steps_to[node] :]


def _without_noise(vector: Numbers) -> Numbers:
    """Return a multiple of a nonzero vector, in which what should be equal is."""
    if vector.dtype == object:
        return vector.copy()
    cleaned: Numbers = (vector / abs(vector).max()).round(NOISE_DIGITS)
    return cleaned
