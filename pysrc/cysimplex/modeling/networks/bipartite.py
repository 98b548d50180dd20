"""Problems from one side to another: transportation and assignment.

The two sides may use the same labels, so their nodes are ("from", label) and ("to", label).
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.core.problem import _checked_sense
from cysimplex.errors import InputError, InputTypeError, restated_refusals
from cysimplex.modeling.networks.answer import solve_network
from cysimplex.modeling.networks.edges import Attribute, Edges, is_networkx, read_edges
from cysimplex.modeling.networks.network import Network
from cysimplex.modeling.networks.quantities import AMOUNT, LIMIT, WEIGHT, checked, filled
from lpcore.base.arrays import as_reals

if TYPE_CHECKING:
    from collections.abc import Sequence

    from cysimplex.modeling.networks.answer import NetworkResult
    from cysimplex.modeling.networks.edges import Indices
    from cysimplex.modeling.networks.quantities import Rule
    from cysimplex.modeling.numeric import Numbers


class Routes(NamedTuple):
    """The pairs that are allowed. Each side has its own indices."""

    origins: list[Any]
    destinations: list[Any]
    tails: Indices
    heads: Indices
    values: list[Numbers]  # the weights, and the capacities if there can be any


def transportation(
    costs: Any,
    *,
    supply: Any,
    demand: Any,
    weight: str = "weight",
    capacity: str = "capacity",
    **options: object,
) -> NetworkResult:
    """Meet each demand at the least cost, from supplies that need not be used up.

    Args:
        costs: A matrix with a row for each supply and `inf` where there is no route; or a graph,
            with edges as (origin, destination, weight=0, capacity=inf).
        supply: The most that each origin can send: a mapping, or for a matrix also a list.
        demand: What each destination must get, likewise.
        weight: The name of the edge attribute that is the cost of a unit.
        capacity: Of the one that is the greatest flow.
        **options: Those of `solve`.

    >>> import cysimplex as cs
    >>> cs.transportation([[1, 4], [3, 2]], supply=[5, 9], demand=[6, 4]).flows
    {(0, 0): 5, (1, 0): 1, (1, 1): 4}
    """
    routes = _read(costs, [Attribute(weight, 0, WEIGHT), Attribute(capacity, inf, LIMIT)], inf)
    origins, supplies = _amounts("supply", supply, routes.origins, _is_matrix(costs), LIMIT)
    destinations, demands = _amounts(
        "demand", demand, routes.destinations, _is_matrix(costs), AMOUNT
    )
    network = _network(
        routes._replace(origins=origins, destinations=destinations),
        least=_joined(-supplies, demands),
        most=_joined(filled(len(origins), inf), demands),
    )
    return _in_labels(solve_network(network, options))


def assignment(
    costs: Any, *, sense: str = "min", weight: str = "weight", **options: object
) -> NetworkResult:
    """Pair each member of the smaller side with its own member of the other, at the least cost.

    Args:
        costs: A matrix, in which `inf` forbids a pair (`-inf` when maximizing); or a graph, with
            the allowed pairs as (row, column, weight=0).
        sense: "min" or "max".
        weight: The name of the edge attribute that is the cost.
        **options: Those of `solve`.

    >>> import cysimplex as cs
    >>> cs.assignment([[4, 1, 3], [2, 0, 5]]).pairs
    {0: 1, 1: 0}
    """
    forbidden = inf if _checked_sense(sense) == "min" else -inf
    routes = _read(costs, [Attribute(weight, 0, WEIGHT)], forbidden)
    n_rows, n_cols = len(routes.origins), len(routes.destinations)
    network = _network(
        routes,
        least=_joined(filled(n_rows, -1), filled(n_cols, 1 if n_cols <= n_rows else -inf)),
        most=_joined(filled(n_rows, -1 if n_rows <= n_cols else inf), filled(n_cols, 1)),
    )
    answer = _in_labels(solve_network(replace(network, sense=sense), options))
    return answer if answer.flows is None else replace(answer, pairs=dict(answer.flows.keys()))


def _is_matrix(costs: Any) -> bool:
    """An array or a list of lists is a matrix, whereas a list of tuples holds edges."""
    if isinstance(costs, list | tuple):
        return len(costs) > 0 and not isinstance(costs[0], tuple)
    return hasattr(costs, "__array__")


def _read(costs: Any, attributes: Sequence[Attribute], forbidden: float) -> Routes:
    if _is_matrix(costs):
        return _from_matrix(costs, forbidden)
    edges = read_edges(costs, attributes)
    labels, tails, heads = list(edges.nodes), edges.tails, edges.heads
    sides = np.full(len(labels), -1)
    if is_networkx(costs):
        marks = costs.nodes(data="bipartite")
        sides[:] = [mark if mark in (0, 1) else -1 for _, mark in marks]
    if not edges.is_directed:
        if (is_unclear := (sides[tails] < 0) | (sides[heads] != 1 - sides[tails])).any():
            raise InputError(
                f"{edges.describe(int(is_unclear.argmax()))} is undirected, so the node "
                "attribute 'bipartite' must be 0 at one of its ends and 1 at the other"
            )
        tails, heads = np.where(sides[tails] == 0, [tails, heads], [heads, tails])

    # A marked node counts on its side even if it is on no edge.
    is_alone = np.bincount(np.append(tails, heads), minlength=len(labels)) == 0
    origins = np.union1d(tails, np.flatnonzero(is_alone & (sides == 0)))
    destinations = np.union1d(heads, np.flatnonzero(is_alone & (sides == 1)))
    return Routes(
        [labels[node] for node in origins],
        [labels[node] for node in destinations],
        origins.searchsorted(tails),
        destinations.searchsorted(heads),
        edges.values,
    )


def _from_matrix(costs: Any, forbidden: float) -> Routes:
    with restated_refusals():
        floats = as_reals("costs", costs)
    if floats.ndim != 2:
        raise InputError(f"costs has shape {floats.shape}, but must be two-dimensional")
    rows, cols = np.nonzero(floats != forbidden)
    weights = checked(
        np.asarray(costs, dtype=object)[rows, cols].tolist(),
        WEIGHT._replace(wording=f"finite, or {forbidden} to forbid the pair"),
        lambda k: f"costs[{rows[k]}, {cols[k]}]",
    )
    origins, destinations = map(list, getattr(costs, "axes", map(range, floats.shape)))  # pandas
    if (len(set(origins)), len(set(destinations))) != floats.shape:
        raise InputError("costs repeats a label among its rows or among its columns")
    return Routes(origins, destinations, rows, cols, [weights])


def _amounts(
    argument: str, given: Any, labels: list[Any], is_matrix: bool, rule: Rule
) -> tuple[list[Any], Numbers]:
    """Return the labels of a side, with any that only the amounts name, and an amount for each."""
    if hasattr(given, "to_dict"):  # a pandas Series goes by its labels
        given = given.to_dict()
    if isinstance(given, Mapping):
        for label in labels:
            if label not in given:
                raise InputError(f"{argument} has no amount for {label!r}")
        labels = list(dict.fromkeys([*labels, *given]))
        amounts = [given[label] for label in labels]
    elif is_matrix and isinstance(given, list | tuple | range | np.ndarray) and np.iterable(given):
        amounts = list(given)
        if len(amounts) != len(labels):
            raise InputError(f"{argument} has {len(amounts)} items, but {len(labels)} are needed")
    else:
        needed = "a list or a mapping" if is_matrix else "a mapping, since costs holds edges"
        raise InputTypeError(f"{argument} is a {type(given).__name__}, but must be {needed}")
    return labels, checked(amounts, rule, lambda k: f"the {argument} of {labels[k]!r}")


def _joined(by_origin: Numbers, by_destination: Numbers) -> Numbers:
    """Return a vector by node, which is exact only if both sides are."""
    kind = by_origin.dtype if by_origin.dtype == by_destination.dtype else float
    return np.concatenate([by_origin, by_destination]).astype(kind)


def _network(routes: Routes, *, least: Numbers, most: Numbers) -> Network:
    labels = [("from", label) for label in routes.origins]
    labels += [("to", label) for label in routes.destinations]
    nodes = {label: index for index, label in enumerate(labels)}
    edges = Edges(nodes, routes.tails, routes.heads + len(routes.origins), routes.values, True)
    weights, *capacities = routes.values
    return Network.over(
        edges,
        weights=weights,
        lowers=filled(len(weights), 0),
        capacities=capacities[0] if capacities else filled(len(weights), inf),
        least=least,
        most=most,
    )


def _in_labels(answer: NetworkResult) -> NetworkResult:
    """Drop the sides from the keys of the flows, whose order tells them."""
    if answer.flows is None:
        return answer
    flows = {(tail, head): flow for ((_, tail), (_, head)), flow in answer.flows.items()}
    return replace(answer, flows=flows)
