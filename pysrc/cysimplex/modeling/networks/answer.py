"""Solve a network, and give the answer in its own labels and numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.options import parse_options
from cysimplex.core.result import Status
from cysimplex.core.text import number_text
from cysimplex.errors import NumericalError
from cysimplex.modeling.networks import proofs
from cysimplex.modeling.networks.quantities import is_exact, made_exact, nearest_ints, simplest
from cysimplex.pickling import storable
from cysimplex.solver.dispatch import solve

if TYPE_CHECKING:
    from cysimplex.core.result import Result
    from cysimplex.modeling.networks.network import Network
    from cysimplex.modeling.numeric import Numbers

MAX_NAMED = 6  # nodes in a message


@storable()
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class NetworkResult:
    """The outcome of a network problem, with its proof. What does not exist is None.

    Attributes:
        status: How the solve ended.
        message: The same in words, with the reason where there is one.
        result: The linear program's own, with a row for each node and a column for each arc.
        objective: The total cost, the length of the path, or the value of the flow.
        flows: The amount sent, by (from, to), wherever that is not zero. Parallel edges add up.
        edge_flows: The flow on each edge in order, negative if it runs from head to tail.
        prices: By node, the rate of change of the objective with its net inflow.
        pairs: The column that each row is assigned to.
        path: The nodes of the shortest path, or of one on which a maximum flow has no limit.
        cut: The source's side of a minimum cut.
        bottleneck: If infeasible, nodes that must take in or send out more than their edges allow.
        cycle: If unbounded, the nodes of a negative cycle, with the first repeated at the end.

    >>> import cysimplex as cs
    >>> answer = cs.max_flow([("a", "b", 3), ("b", "c", 2)], "a", target="c")
    >>> answer.objective, answer.flows
    (2, {('a', 'b'): 2, ('b', 'c'): 2})
    """

    status: Status
    message: str
    result: Result
    objective: float | None = None  # or an int or a Fraction, like the other numbers
    flows: dict[tuple[Any, Any], Any] | None = None
    edge_flows: list[Any] | None = None
    prices: dict[Any, Any] | None = None
    pairs: dict[Any, Any] | None = None
    path: list[Any] | None = None
    cut: frozenset[Any] | None = None
    bottleneck: frozenset[Any] | None = None
    cycle: list[Any] | None = None

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f": objective {self.objective}"
        return f"<NetworkResult {self.status}{objective}>"


def solve_network(network: Network, options: dict[str, object]) -> NetworkResult:
    """Solve in floats if the answer then holds in the network's own numbers, or else exactly."""
    settings = parse_options(options)
    if settings.exact:
        network = network.in_fractions()
    elif not network.has_exact_amounts:
        network = network.in_floats()
    if not settings.exact and not network.needs_fractions:
        result = solve(network.in_floats().problem(), **options)
        if (answer := _restated(network, result)) is not None:
            return answer
        options = options | {"start": result.basis}
        if settings.time_limit is not None:
            options["time_limit"] = max(0.0, settings.time_limit - result.seconds)
    result = solve(network.problem(), **options | {"exact": True})
    # Sums of floats may not show what the exact proof does.
    answer = _restated(network, result) or _restated(network.in_fractions(), result)
    if answer is None:
        raise NumericalError(f"the exact proof does not fit the network: {result.message}")
    return answer


def _restated(network: Network, result: Result) -> NetworkResult | None:
    """Return the answer, or None if rounding has spoilt its proof."""
    if result.status is Status.NUMERICAL_TROUBLE:
        return None
    found: dict[str, Any] | None = {"message": result.message}
    if result.x is not None and result.duals is not None:
        found = _optimum(network, result.x, result.duals)
    elif result.ray is not None:
        found = _cycle(network, result.ray)
    elif result.farkas is not None:
        found = _bottleneck(network, result.farkas)
    elif result.status is Status.INFEASIBLE:
        edge = network.edges.describe(int((network.lowers > network.capacities).argmax()))
        found = {"message": f"infeasible: the lower bound of {edge} is above its capacity"}
    return None if found is None else NetworkResult(status=result.status, result=result, **found)


def _optimum(network: Network, x: Numbers, duals: Numbers) -> dict[str, Any] | None:
    # At a vertex, whole bounds give whole flows and whole weights give whole prices.
    exactly = made_exact if is_exact(x) else nearest_ints
    if network.has_exact_amounts:
        flows = exactly(x)
        if not proofs.is_feasible(network, flows):
            return None
    else:
        flows = x.astype(float).clip(network.lowers, network.capacities) + 0.0
    if is_exact(network.weights):
        prices = exactly(duals)
        if not proofs.are_complementary(network, flows, prices):
            return None
    else:
        prices = duals.astype(float) + 0.0

    used = np.flatnonzero(flows)
    terms = zip(network.weights[used].tolist(), flows[used].tolist(), strict=True)
    zero = 0 if is_exact(prices) else 0.0
    edge_flows = network.edge_flows(flows)
    return {
        "message": "optimal: the flows are feasible, and the prices show that none are better",
        "objective": simplest(sum((weight * flow for weight, flow in terms), zero)),
        "flows": _by_ends(network, edge_flows),
        "edge_flows": edge_flows.tolist(),
        "prices": dict(zip(network.edges.nodes, prices.tolist(), strict=True)),
    }


def _by_ends(network: Network, edge_flows: Numbers) -> dict[tuple[Any, Any], Any]:
    edges, used = network.edges, np.flatnonzero(edge_flows)
    labels = list(edges.nodes)
    flows: dict[tuple[Any, Any], Any] = {}
    columns = (vector[used].tolist() for vector in (edges.tails, edges.heads, edge_flows))
    for tail, head, flow in zip(*columns, strict=True):
        ends = (labels[tail], labels[head]) if flow > 0 else (labels[head], labels[tail])
        flows[ends] = simplest(flows.get(ends, 0) + abs(flow))
    return flows


def _cycle(network: Network, ray: Numbers) -> dict[str, Any] | None:
    if (arcs := proofs.find_cycle(network, ray)) is None:
        return None
    labels = list(network.edges.nodes)
    cycle = [labels[node] for node in network.tails[arcs]]
    weight = number_text(sum(network.weights[arcs].tolist()))
    message = f"unbounded: the cycle through {_listing(cycle)} has weight {weight} and no limit"
    return {"message": message, "cycle": [*cycle, cycle[0]]}


def _bottleneck(network: Network, farkas: Numbers) -> dict[str, Any] | None:
    if (found := proofs.find_bottleneck(network, farkas)) is None:
        return None
    labels = list(network.edges.nodes)
    nodes = [labels[node] for node in np.flatnonzero(found.is_inside)]
    duty, move = ("take in", "enter") if found.is_short else ("send out", "leave")
    message = (
        f"infeasible: the set {{{_listing(nodes)}}} must {duty} {number_text(found.needed)}, "
        f"but at most {number_text(found.possible)} can {move} it"
    )
    return {"message": message, "bottleneck": frozenset(nodes)}


def _listing(nodes: list[Any]) -> str:
    n_hidden = len(nodes) - MAX_NAMED
    return ", ".join(map(repr, nodes[:MAX_NAMED])) + f" and {n_hidden} more" * (n_hidden > 0)
