"""The network functions agree with NetworkX on seeded random cases, and their proofs hold."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import inf

import networkx as nx
import numpy as np
import pytest

import cysimplex as cs

KINDS = [nx.DiGraph, nx.MultiDiGraph, nx.Graph, nx.MultiGraph]
SEEDS = range(240)


def random_graph(seed, least_weight):
    """A graph with self-loops, isolated nodes and missing attributes. Some are worth presolving."""
    rng = np.random.default_rng(seed)
    n_nodes = int(rng.integers(2, 9 if seed % 5 else 40))
    graph = nx.empty_graph(n_nodes, KINDS[seed % 4])
    for tail, head in rng.integers(n_nodes, size=(rng.integers(1, 6 * n_nodes), 2)).tolist():
        data = {"weight": int(rng.integers(least_weight, 12)), "capacity": int(rng.integers(9))}
        graph.add_edge(tail, head, **{name: data[name] for name in data if rng.random() < 0.75})
    return rng, graph


def arcs_of(graph):
    return list(graph.to_directed().edges(data=True))


def checked(answer, statuses):
    assert cs.verify(answer.result.problem, answer.result).ok
    statuses[str(answer.status)] += 1
    return answer


def net_inflows(graph, answer):
    """Check each edge's flow against its bounds, and add them up by node."""
    inflows = Counter()
    for (tail, head, data), flow in zip(graph.edges(data=True), answer.edge_flows, strict=True):
        most = data.get("capacity", inf)
        assert type(flow) is int
        assert (data.get("lower", 0) if graph.is_directed() else -most) <= flow <= most
        inflows[head] += flow
        inflows[tail] -= flow
    return inflows


def weight_along(arcs, nodes, default):
    return sum(
        min(data.get("weight", default) for *ends, data in arcs if tuple(ends) == step)
        for step in pairwise(nodes)
    )


def networkx_cost(graph, surplus):
    """Shift the lower bounds away, and send any surplus to an extra node."""
    plain, fixed = nx.MultiDiGraph(), 0
    demands = Counter(dict(graph.nodes(data="demand")))
    if surplus:
        for node, demand in demands.items():
            plain.add_edge(node, "spare", capacity=max(0, -demand))
        demands["spare"] = -demands.total()
    for tail, head, data in arcs_of(graph):
        lower, weight = data.get("lower", 0), data.get("weight", 0)
        # NetworkX can loop for ever on an unbounded problem, so every arc gets a far limit.
        plain.add_edge(tail, head, weight=weight, capacity=data.get("capacity", 10**7) - lower)
        demands[tail] += lower
        demands[head] -= lower
        fixed += lower * weight
    plain.add_nodes_from((node, {"demand": demand}) for node, demand in demands.items())
    try:
        cost = nx.network_simplex(plain)[0] + fixed
    except nx.NetworkXUnfeasible:
        return inf
    return cost if cost > -(10**6) else -inf


def assert_is_bottleneck(graph, nodes, surplus):
    demands, arcs = [graph.nodes[node]["demand"] for node in nodes], arcs_of(graph)
    entering = [data for tail, head, data in arcs if head in nodes and tail not in nodes]
    leaving = [data for tail, head, data in arcs if tail in nodes and head not in nodes]

    def most(along, against):
        return sum(d.get("capacity", inf) for d in along) - sum(d.get("lower", 0) for d in against)

    kept = sum(max(0, demand) if surplus else demand for demand in demands)
    assert sum(demands) > most(entering, leaving) or -kept > most(leaving, entering)


@pytest.mark.parametrize("surplus", [False, True])
def test_min_cost_flow(surplus):
    statuses = Counter()
    for seed in SEEDS:
        rng, graph = random_graph(seed, -9 if seed % 4 < 2 else 0)
        demands = rng.integers(-3, 3, len(graph)) * (rng.random(len(graph)) < 0.6)
        demands[0] -= demands.sum() + (rng.integers(4) if surplus or seed % 9 == 0 else 0)
        nx.set_node_attributes(graph, dict(enumerate(demands.tolist())), "demand")
        for *_, data in graph.edges(data=True) if seed % 8 < 2 else ():
            data["lower"] = min(data.get("capacity", 2), int(rng.choice([0, 0, 0, 1, 2])))
        options = {"method": ["auto", "primal", "dual"][seed % 3], "exact": seed % 7 == 0}
        answer = checked(cs.min_cost_flow(graph, surplus=surplus, **options), statuses)
        expected = networkx_cost(graph, surplus)
        if expected == inf:
            assert_is_bottleneck(graph, answer.bottleneck, surplus)
        elif expected == -inf:
            unlimited = [arc for arc in arcs_of(graph) if "capacity" not in arc[2]]
            assert answer.cycle[0] == answer.cycle[-1]
            assert weight_along(unlimited, answer.cycle, 0) < 0
        else:
            assert answer.objective == expected
            inflows = net_inflows(graph, answer)
            for node, demand in enumerate(demands):
                assert demand <= inflows[node] <= (max(0, demand) if surplus else demand)
            for (u, v, data), flow in zip(graph.edges(data=True), answer.edge_flows, strict=True):
                gain = answer.prices[v] - answer.prices[u] - data.get("weight", 0)
                assert gain <= 0 or flow == data.get("capacity")
                assert gain >= 0 or flow <= data.get("lower", 0)
    assert min(statuses[status] for status in ("optimal", "infeasible", "unbounded")) >= 10


def test_shortest_path():
    statuses = Counter()
    for seed in SEEDS:
        rng, graph = random_graph(seed, -(seed % 3))
        source, target = rng.integers(len(graph), size=2).tolist()
        answer = checked(cs.shortest_path(graph, source, target=target), statuses)
        reached = nx.descendants(graph, source) | {source}
        on_way = graph.subgraph(reached & (nx.ancestors(graph, target) | {target}))
        if target not in reached:
            assert answer.bottleneck == set(graph) - reached
            continue
        try:
            distances = nx.single_source_bellman_ford_path_length(on_way, source)
        except nx.NetworkXUnbounded:
            assert answer.cycle[0] == answer.cycle[-1]
            assert weight_along(arcs_of(on_way), answer.cycle, 1) < 0
            continue
        assert answer.objective == distances[target] == weight_along(arcs_of(graph), answer.path, 1)
        assert (answer.path[0], answer.path[-1]) == (source, target)
        assert answer.flows == dict.fromkeys(pairwise(answer.path), 1)
        assert answer.prices.keys() == distances.keys()
        assert all(answer.prices[node] <= distances[node] for node in on_way)
        assert all(answer.prices[node] == distances[node] for node in answer.path)
    assert min(statuses[status] for status in ("optimal", "infeasible", "unbounded")) >= 10


def test_max_flow():
    statuses = Counter()
    for seed in SEEDS:
        _, graph = random_graph(seed, 0)
        merged = nx.empty_graph(len(graph), nx.DiGraph)
        for tail, head, data in arcs_of(graph):
            before = merged.get_edge_data(tail, head, {"capacity": 0})["capacity"]
            merged.add_edge(tail, head, capacity=before + data.get("capacity", inf))
        answer = checked(cs.max_flow(graph, 0, target=1), statuses)
        try:
            # NetworkX gives the smallest side for the target, so it is asked the reverse.
            value, (_, side) = nx.minimum_cut(merged.reverse(), 1, 0)
        except nx.NetworkXUnbounded:
            assert (answer.status, answer.path[0], answer.path[-1]) == ("unbounded", 0, 1)
            assert all(merged.edges[step]["capacity"] == inf for step in pairwise(answer.path))
            continue
        assert (answer.objective, answer.cut) == (value, side)
        assert net_inflows(graph, answer) == Counter({0: -value, 1: value})
        for unit in 0.1, Fraction(1, 7):
            edges = [(u, v, unit * size) for u, v, size in merged.edges(data="capacity")]
            scaled = cs.max_flow([*edges, (0, 0), (1, 1)], 0, target=1)
            leaving = [size for u, v, size in edges if u in scaled.cut and v not in scaled.cut]
            assert [scaled.objective, sum(leaving)] == pytest.approx([unit * value] * 2)
    assert min(statuses["optimal"], statuses["unbounded"]) >= 10


def random_sides(seed):
    """A matrix with forbidden pairs, and the same as a graph whose columns are negative."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 7 if seed % 5 else 20, 2)
    costs = np.where(rng.random(shape) < rng.random(), inf, rng.integers(-9, 30, shape))
    graph = nx.DiGraph()
    graph.add_nodes_from(range(shape[0]), bipartite=0)
    graph.add_nodes_from(range(-shape[1], 0), bipartite=1)
    for row, col in np.argwhere(costs < inf).tolist():
        graph.add_edge(row, ~col, weight=int(costs[row, col]))
    return rng, costs, graph


def test_transportation():
    statuses = Counter()
    for seed in SEEDS:
        rng, costs, graph = random_sides(seed)
        supply, demand = rng.integers(15, size=len(costs)), rng.integers(7, size=costs.shape[1])
        supplies, demands = dict(enumerate(supply)), {~j: n for j, n in enumerate(demand)}
        nx.set_node_attributes(graph, {i: -n for i, n in supplies.items()} | demands, "demand")
        if seed % 2:
            answer = cs.transportation(costs, supply=supply, demand=demand)
        else:
            nx.set_edge_attributes(graph, 4, "capacity")
            answer = cs.transportation(graph, supply=supplies, demand=demands)
        expected = networkx_cost(graph, surplus=True)
        if checked(answer, statuses).status == "infeasible":
            assert expected == inf
            nodes = {~k if side == "to" and seed % 2 else k for side, k in answer.bottleneck}
            assert_is_bottleneck(graph, nodes, surplus=True)
            continue
        shipped = np.zeros(costs.shape)
        for (row, col), flow in answer.flows.items():
            shipped[row, col if seed % 2 else ~col] = flow
        assert answer.objective == expected == costs[shipped > 0] @ shipped[shipped > 0]
        assert (shipped.sum(axis=0) == demand).all()
        assert (shipped.sum(axis=1) <= supply).all()
        assert all(answer.prices["from", row] >= 0 for row in supplies)
    assert min(statuses["optimal"], statuses["infeasible"]) >= 10


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_assignment(sense, sign):
    statuses = Counter()
    for seed in SEEDS:
        _, costs, graph = random_sides(seed)
        graph = graph.to_undirected()
        answer = checked(cs.assignment(sign * costs, sense=sense), statuses)
        matching = nx.min_weight_matching(graph)
        if len(matching) < min(costs.shape):
            # Hall's condition: some of the smaller side have too few partners among them.
            nodes = {k if side == "from" else ~k for side, k in answer.bottleneck}
            assert answer.status == cs.assignment(graph).status == "infeasible"
            crowds = [{node for node in nodes if (node < 0) == side} for side in (False, True)]
            assert any(len(nx.node_boundary(graph, crowd)) < len(crowd) for crowd in crowds)
            continue
        expected = sum(graph.edges[pair]["weight"] for pair in matching)
        assert sign * answer.objective == expected == cs.assignment(graph).objective
        assert len(answer.pairs) == len(set(answer.pairs.values())) == min(costs.shape)
        assert sum(costs[pair] for pair in answer.pairs.items()) == expected
    assert min(statuses["optimal"], statuses["infeasible"]) >= 10
