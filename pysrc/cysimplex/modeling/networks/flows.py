"""Problems on any graph: the cheapest flow, the shortest path and the largest flow."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.options import switch
from cysimplex.core.result import Basis, BasisStatus
from cysimplex.errors import InputError, InputTypeError
from cysimplex.modeling.networks.answer import solve_network
from cysimplex.modeling.networks.edges import Attribute, is_networkx, read_edges
from cysimplex.modeling.networks.network import Network
from cysimplex.modeling.networks.quantities import AMOUNT, BALANCE, LIMIT, WEIGHT, checked, filled
from cysimplex.modeling.networks.search import nearest_first_tree, path_along, reachable

if TYPE_CHECKING:
    from cysimplex.modeling.networks.answer import NetworkResult
    from cysimplex.modeling.networks.edges import Edges, Indices
    from cysimplex.modeling.networks.proofs import Mask


def min_cost_flow(
    graph: Any,
    demand: Mapping[Any, Any] | str = "demand",
    *,
    surplus: bool = False,
    directed: bool = True,
    weight: str = "weight",
    capacity: str = "capacity",
    lower: str = "lower",
    **options: object,
) -> NetworkResult:
    """Find the cheapest flow that brings each node its demand. A supply is a negative demand.

    Args:
        graph: A NetworkX graph, or edges as (tail, head, weight=0, capacity=inf, lower=0).
        demand: A mapping from nodes, with zero for the rest; or the name of a node attribute.
        surplus: Whether a node may keep some of its supply.
        directed: If false, each edge may be used either way.
        weight: The name of the edge attribute that is the cost of a unit.
        capacity: Of the one that is the greatest flow.
        lower: Of the one that is the least flow.
        **options: Those of `solve`.

    >>> import cysimplex as cs
    >>> edges = [("a", "b", 1, 3), ("b", "c", 1), ("a", "c", 5)]
    >>> cs.min_cost_flow(edges, {"a": -4, "c": 4}).flows
    {('a', 'b'): 3, ('b', 'c'): 3, ('a', 'c'): 1}
    """
    attributes = (
        Attribute(weight, 0, WEIGHT),
        Attribute(capacity, inf, LIMIT),
        Attribute(lower, 0, AMOUNT),
    )
    edges = read_edges(graph, attributes, directed=directed)
    weights, capacities, lowers = edges.values
    if not edges.is_directed and (is_odd := (weights < 0) | (lowers > 0)).any():
        raise InputError(
            f"{edges.describe(int(is_odd.argmax()))} is undirected, so it can have neither a "
            "negative weight nor a lower bound; give it a direction"
        )
    demands = _demands(graph, edges, demand)
    labels = list(dict.fromkeys([*edges.nodes, *demands]))
    edges = replace(edges, nodes={label: index for index, label in enumerate(labels)})
    least = checked(
        [demands.get(label, 0) for label in labels],
        BALANCE,
        lambda k: f"the demand of {labels[k]!r}",
    )
    most = np.maximum(least, 0) if switch("surplus", surplus) else least
    network = Network.over(
        edges, weights=weights, capacities=capacities, lowers=lowers, least=least, most=most
    )
    return solve_network(network, options)


def _demands(graph: Any, edges: Edges, demand: object) -> Mapping[Any, Any]:
    """Return the demands by label. Those of an edge list may name nodes that are on no edge."""
    if isinstance(demand, str) and is_networkx(graph):
        return dict(graph.nodes(data=demand, default=0))
    if not isinstance(demand, Mapping):
        raise InputTypeError(
            "demand must map nodes to numbers, or name a node attribute of a NetworkX graph"
        )
    for label in demand if is_networkx(graph) else ():
        edges.node("a key of demand", label)
    return demand


def shortest_path(
    graph: Any,
    source: Any,
    *,
    target: Any,
    directed: bool = True,
    weight: str = "weight",
    **options: object,
) -> NetworkResult:
    """Find a path of least total weight. Weights may be negative.

    The status is `infeasible` if there is no path, and `unbounded` if the way from the source to
    the target can take in a negative cycle. Other negative cycles do not matter.

    Args:
        graph: A NetworkX graph, or edges as (tail, head, weight=1).
        source: The first node.
        target: The last node.
        directed: If false, each edge may be used either way.
        weight: The name of the edge attribute that is the length.
        **options: Those of `solve`.

    >>> import cysimplex as cs
    >>> cs.shortest_path([("a", "b", 4), ("b", "c", -2), ("a", "c", 3)], "a", target="c").path
    ['a', 'b', 'c']
    """
    edges = read_edges(graph, [Attribute(weight, 1, WEIGHT)], directed=directed)
    start, end = edges.node("source", source), edges.node("target", target)
    n_nodes, n_edges = len(edges.nodes), len(edges.tails)
    demands = filled(n_nodes, 0)
    demands[start] -= 1
    demands[end] += 1
    network = Network.over(
        edges,
        weights=edges.values[0],
        lowers=filled(n_edges, 0),
        capacities=filled(n_edges, inf),
        least=demands,
        most=demands,
    )
    tails, heads = network.tails, network.heads
    entering = nearest_first_tree(network, start)
    is_reached = (entering >= 0) | (np.arange(n_nodes) == start)
    is_on_way = is_reached & reachable(heads, tails, end, n_nodes)
    if is_reached[end]:  # a flow could go round cycles that the path cannot
        network = _closed(network, ~(is_on_way[tails] & is_on_way[heads]))

    # The tree is feasible, but so degenerate that the primal method would stall on it.
    defaults = {"start": _tree_basis(entering, len(tails)), "method": "dual"}
    answer = solve_network(network, defaults | options)
    if answer.bottleneck is not None:
        message = f"infeasible: no path leads from {source!r} to {target!r}"
        return replace(answer, message=message, bottleneck=_labels(edges, ~is_reached))
    if answer.flows is None or answer.prices is None:
        return answer
    origin = answer.prices[source]
    prices = {node: price - origin for node, price in compress(answer.prices.items(), is_on_way)}
    return replace(answer, path=path_along(answer.flows, source, target), prices=prices)


def _tree_basis(entering: Indices, n_arcs: int) -> Basis:
    """Return the basis of a forest. Growing one by pivots takes time quadratic in its size."""
    arcs = np.full(n_arcs, BasisStatus.AT_LOWER)
    arcs[entering[entering >= 0]] = BasisStatus.BASIC
    return Basis(arcs, np.where(entering < 0, BasisStatus.BASIC, BasisStatus.AT_LOWER))


def max_flow(
    graph: Any,
    source: Any,
    *,
    target: Any,
    directed: bool = True,
    capacity: str = "capacity",
    **options: object,
) -> NetworkResult:
    """Find the largest flow from the source to the target, and a cut of the same capacity.

    Args:
        graph: A NetworkX graph, or edges as (tail, head, capacity=inf).
        source: The node that the flow leaves.
        target: The node that it reaches.
        directed: If false, each edge may be used either way.
        capacity: The name of the edge attribute that is the greatest flow.
        **options: Those of `solve`.

    >>> import cysimplex as cs
    >>> answer = cs.max_flow([("s", "a", 5), ("a", "t", 3), ("s", "t", 1)], "s", target="t")
    >>> answer.objective, sorted(answer.cut)
    (4, ['a', 's'])
    """
    edges = read_edges(graph, [Attribute(capacity, inf, LIMIT)], directed=directed)
    start, end = edges.node("source", source), edges.node("target", target)
    if start == end:
        raise InputError(f"source and target are both {source!r}, but must differ")
    network = _circulation(edges, start, end)
    answer = solve_network(network, options)
    if answer.cycle is not None:
        cycle = answer.cycle[:-1]
        first = cycle.index(source)
        message = f"unbounded: no edge of a path from {source!r} to {target!r} has a capacity"
        return replace(answer, message=message, path=cycle[first:] + cycle[:first], cycle=None)
    if answer.edge_flows is None or answer.prices is None:
        return answer
    is_inside = _source_side(edges, answer.edge_flows, list(answer.prices.values()), start)
    return replace(
        answer,
        message="optimal: the flow fills every edge that leaves the cut",
        cut=_labels(edges, is_inside),
        prices=dict(zip(edges.nodes, is_inside.astype(int).tolist(), strict=True)),
    )


def _circulation(edges: Edges, start: int, end: int) -> Network:
    """Return the network that maximizes the flow on a made-up arc from the end to the start."""
    zeros, balanced = filled(len(edges.tails), 0), filled(len(edges.nodes), 0)
    network = Network.over(
        edges,
        weights=zeros,
        lowers=zeros,
        capacities=edges.values[0],
        least=balanced,
        most=balanced,
    )
    tails, heads = network.tails, network.heads
    network = _closed(network, (heads == start) | (tails == end) | (tails == heads))
    arc = {"tails": end, "heads": start, "weights": 1, "lowers": 0, "capacities": inf}
    parts: dict[str, Any] = {name: np.append(getattr(network, name), arc[name]) for name in arc}
    return replace(network, sense="max", **parts)


def _source_side(edges: Edges, edge_flows: list[Any], prices: list[Any], start: int) -> Mask:
    """Mark the nodes to which more could be sent, which are the smallest side of a minimum cut."""
    flows, capacities = np.array(edge_flows, dtype=object), edges.values[0]
    tails, heads = np.append(edges.tails, edges.heads), np.append(edges.heads, edges.tails)
    has_room = np.append(flows < capacities, flows > (0 if edges.is_directed else -capacities))
    # Prices are whole, and only full arcs lead to lower ones, whatever rounding makes it seem.
    has_room &= (np.array(prices) > prices[start] - 0.5)[heads]
    return reachable(tails[has_room], heads[has_room], start, len(prices))


def _closed(network: Network, is_closed: Mask) -> Network:
    return replace(network, capacities=np.where(is_closed, 0, network.capacities))


def _labels(edges: Edges, is_chosen: Mask) -> frozenset[Any]:
    return frozenset(compress(edges.nodes, is_chosen))
