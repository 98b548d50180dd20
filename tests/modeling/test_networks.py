"""The network functions on cases that can be checked by eye, and on bad input."""

import doctest
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from math import inf, nan

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cysimplex as cs
from cysimplex.modeling.networks import answer as answers
from cysimplex.modeling.networks import bipartite, flows, proofs
from cysimplex.modeling.networks.network import Network

ROADS = [("mill", "depot", 1, 30), ("depot", "shop", 1), ("mill", "shop", 5, 20)]


@pytest.mark.parametrize("module", [flows, bipartite])
def test_docstrings(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted
    assert not outcome.failed


def test_networkx_is_not_imported():
    code = "import sys, cysimplex as cs; cs.max_flow([(0, 1, 2)], 0, target=1); print(*sys.modules)"
    assert (
        "networkx" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
    )


def test_every_form_of_a_graph_gives_the_same_answer():
    named = [(u, v, dict(zip(["weight", "capacity"], rest, strict=False))) for u, v, *rest in ROADS]
    mapping = {edge[:2]: edge[2:] for edge in ROADS}
    expected = {("mill", "depot"): 30, ("depot", "shop"): 30, ("mill", "shop"): 10}
    for graph in ROADS, iter(ROADS), map(list, ROADS), named, mapping, nx.MultiDiGraph(named):
        assert cs.min_cost_flow(graph, {"mill": -40, "shop": 40}).flows == expected
    assert cs.max_flow(np.array([[0, 1, 4], [1, 2, 3]]), 0, target=2).flows == {
        (0, 1): 3,
        (1, 2): 3,
    }


def test_attributes_can_have_other_names():
    graph = nx.DiGraph([(0, 1, {"km": 7, "lanes": 2, "weight": 1, "least": 2})])
    nx.set_node_attributes(graph, {0: -3, 1: 2}, "need")
    assert cs.shortest_path(graph, 0, target=1, weight="km").objective == 7
    assert cs.max_flow(graph, 0, target=1, capacity="lanes").objective == 2
    assert cs.min_cost_flow(graph, "need", weight="km", lower="least", surplus=True).objective == 14


def test_labels_are_any_hashables():
    labels = [None, (1, "a"), frozenset([2]), 0, "0"]
    assert cs.shortest_path(nx.utils.pairwise(labels), None, target="0").path == labels


def test_a_price_is_the_cost_of_one_more_unit():
    def solved(amount):
        return cs.min_cost_flow(ROADS, {"mill": -99, "shop": amount}, surplus=True)

    for amount, price in (10, 2), (40, 5):
        assert solved(amount).prices["shop"] == price
        assert solved(amount + 1).objective - solved(amount).objective == price


def test_a_node_with_surplus_absorbs_nothing():
    assert cs.min_cost_flow([("a", "b", -1)], {"a": -5, "b": -5}, surplus=True).flows == {}


def test_reasons_for_infeasibility():
    short = cs.min_cost_flow(ROADS, {"mill": -90, "shop": 60}, surplus=True)
    assert short.message.endswith("{'depot', 'shop'} must take in 60, but at most 50 can enter it")
    glut = cs.min_cost_flow(ROADS, {"mill": -9, "shop": 6})
    assert glut.message.endswith("must send out 3, but at most 0 can leave it")
    island = cs.min_cost_flow(ROADS, {"mill": -1, "isle": 1}, surplus=True)
    assert island.bottleneck == {"isle"}
    crossed = cs.min_cost_flow([(0, 1), (1, 0, 0, 2, 3)], {})
    assert crossed.status == "infeasible"
    assert "edge 1 (1 to 0)" in crossed.message


def test_empty_networks():
    assert cs.min_cost_flow([], {}).objective == 0
    assert cs.min_cost_flow([], {"a": 1}).bottleneck == {"a"}
    assert cs.assignment([]).pairs == cs.assignment(np.zeros((0, 3))).pairs == {}
    assert cs.assignment([[inf]]).status == "infeasible"
    assert cs.transportation([], supply={"a": 1}, demand={}).flows == {}
    assert cs.max_flow(nx.empty_graph(2), 0, target=1).cut == {0}
    assert cs.shortest_path(nx.empty_graph(1), 0, target=0).path == [0]


@pytest.mark.parametrize(
    ("extra", "status"),
    [
        ([("x", "y", -2), ("y", "x", 1)], "optimal"),
        ([("s", "x", 0), ("x", "x", -1)], "optimal"),
        ([("x", "t", 0), ("x", "x", -1)], "optimal"),
        ([("s", "x", 99), ("x", "t", 99), ("x", "x", -1)], "unbounded"),
        ([("t", "x", 0), ("x", "t", -1)], "unbounded"),
    ],
)
def test_only_cycles_on_the_way_matter(extra, status):
    assert cs.shortest_path([("s", "t", 3), *extra], "s", target="t").status == status


def test_a_path_without_negative_weights_needs_no_pivots():
    rng = np.random.default_rng(0)
    edges = [(*ends, rng.integers(1, 99)) for ends in nx.grid_2d_graph(20, 20).edges]
    answer = cs.shortest_path(edges, (0, 0), target=(19, 19), directed=False)
    assert (answer.status, answer.result.iterations) == ("optimal", 0)


def test_a_ray_of_several_cycles_yields_the_negative_one():
    tails, heads = np.array([[0, 2, 0, 1], [2, 0, 1, 0]])
    unused = dict.fromkeys(["edges", "lowers", "capacities", "least", "most"])
    network = Network(tails=tails, heads=heads, weights=np.array([-3, 1, 1, 1]), **unused)
    assert proofs.find_cycle(network, np.array([2.0, 2, 1, 1])) == [0, 1]
    assert proofs.find_cycle(network, np.array([0.0, 0, 1, 1])) is None


def test_undirected_flows_are_signed():
    answer = cs.max_flow([("a", "s", 4), ("a", "t", 3)], "s", target="t", directed=False)
    assert answer.edge_flows == [-3, 3]
    assert answer.flows == {("s", "a"): 3, ("a", "t"): 3}


@pytest.mark.parametrize("big", [10**9, 2**52, 2**53, 10**19])
def test_one_unit_counts_among_large_numbers(big):
    edges = [(0, 1, big, big + 1), (0, 1, big + 1, inf)]
    answer = cs.min_cost_flow(edges, {0: -big - 2, 1: big + 2})
    assert answer.edge_flows == [big + 1, 1]
    assert answer.objective == (big + 1) ** 2
    assert {*map(type, [*answer.edge_flows, *answer.prices.values(), answer.objective])} == {int}
    assert cs.min_cost_flow(edges, {0: -big, 1: big + 1}).status == "infeasible"
    assert cs.max_flow([(0, 1, big + 1), (0, 1, big)], 0, target=1).objective == 2 * big + 1
    assert cs.shortest_path([(0, 1, big), (1, 0, -big - 1)], 0, target=1).status == "unbounded"
    assert cs.assignment([[big + 1, big, inf], [big, big, inf]]).objective == 2 * big


@pytest.mark.parametrize("wrong", [[0.0, 2.0], [1.0, 0.0]], ids=["dear", "infeasible"])
def test_a_float_answer_that_fails_in_integers_is_solved_exactly(monkeypatch, wrong):
    def solve(problem, **options):
        result = cs.solve(problem, **options)
        return result if "exact" in options else cs.Result(**vars(result) | {"x": np.array(wrong)})

    monkeypatch.setattr(answers, "solve", solve)
    answer = cs.min_cost_flow([(0, 1, 1), (0, 1, 2)], {0: -2, 1: 2}, time_limit=60)
    assert answer.edge_flows == [2, 0]


@pytest.mark.parametrize(
    ("weight", "amount", "flow", "objective"),
    [
        (2.0, np.int8(3), 3, 6),
        (0.25, 3.0, 3, 0.75),
        (0.25, 2**60 + 1, 2**60 + 1, 2.0**58),
        (2, 0.5, 0.5, 1.0),
        (Fraction(1, 3), 0.75, 0.75, 0.25),
        (Fraction(1, 3), 3, 3, 1),
        (3, Fraction(1, 2), Fraction(1, 2), Fraction(3, 2)),
        (Decimal("0.1"), Decimal("0.3"), Fraction(3, 10), Fraction(3, 100)),
    ],
)
def test_kinds_of_numbers(weight, amount, flow, objective):
    for answer in (
        cs.min_cost_flow([(0, 1, weight)], {0: -amount, 1: amount}),
        cs.transportation([[weight]], supply=[inf], demand=[amount]),
    ):
        assert repr((answer.edge_flows, answer.objective)) == repr(([flow], objective))


def test_floats_balance_within_tolerance_unless_exact():
    edges, demand = [(0, 2, 1), (1, 2, 1)], {0: -0.1, 1: -0.2, 2: 0.3}
    assert cs.min_cost_flow(edges, demand).objective == pytest.approx(0.3)
    assert cs.min_cost_flow(edges, demand, exact=True).bottleneck == {0, 1, 2}


def test_labelled_matrices():
    costs = pd.DataFrame([[1, 4], [3, 2]], index=["a", "b"], columns=["b", "c"])
    assert cs.assignment(costs).pairs == {"a": "b", "b": "c"}
    answer = cs.transportation(costs, supply=pd.Series({"b": 9, "a": 5}), demand=[6, 4])
    assert answer.flows == {("a", "b"): 5, ("b", "b"): 1, ("b", "c"): 4}
    assert answer.prices == {("from", "a"): 2, ("from", "b"): 0, ("to", "b"): 3, ("to", "c"): 2}


def test_a_limit_is_a_status():
    costs = np.random.default_rng(0).integers(1, 99, (30, 30))
    answer = cs.assignment(costs, iteration_limit=1)
    assert (answer.status, answer.pairs, answer.objective) == ("iteration_limit", None, None)


def test_answers_pickle():
    answer = pickle.loads(pickle.dumps(cs.max_flow([(0, 1, 2)], 0, target=1)))
    assert (repr(answer), answer.cut) == ("<NetworkResult optimal: objective 2>", {0})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cs.min_cost_flow(7, {}), "list of edges"),
        (lambda: cs.min_cost_flow(["ab"], {}), "edge 0 is 'ab'"),
        (lambda: cs.min_cost_flow({"a": {"b": 1}}, {}), "key 'a'"),
        (lambda: cs.min_cost_flow([([], 1)], {}), "not hashable"),
        (
            lambda: cs.min_cost_flow([(0, 1), (1, 2, "3")], {}),
            r"weight of edge 1 \(1 to 2\) is '3'",
        ),
        (lambda: cs.min_cost_flow([(0, 1, [1])], {}), "must be a real number"),
        (lambda: cs.min_cost_flow([(0, 1, nan)], {}), "weight of edge 0 .* finite"),
        (lambda: cs.min_cost_flow([(0, 1, 1, -1)], {}), "capacity of edge 0 .* at least 0"),
        (lambda: cs.min_cost_flow([(0, 1, 1, inf, inf)], {}), "lower of edge 0"),
        (lambda: cs.min_cost_flow([(0, 1, -1)], {}, directed=False), "give it a direction"),
        (lambda: cs.min_cost_flow(ROADS), "demand must map"),
        (lambda: cs.min_cost_flow(ROADS, {"shop": 10**20}), "demand of 'shop'"),
        (lambda: cs.min_cost_flow(nx.path_graph(2), {5: 1}), "5, which is not a node"),
        (lambda: cs.min_cost_flow(ROADS, {}, surplus="no"), "surplus must be True or False"),
        (lambda: cs.min_cost_flow(ROADS, {}, capacity=5), "must be a string"),
        (lambda: cs.min_cost_flow(ROADS, {}, timelimit=1), "time_limit"),
        (lambda: cs.max_flow(ROADS, "mill", target="shop"), r"\(tail, head, capacity\)"),
        (lambda: cs.max_flow([(0, 1)], 0, target=0), "must differ"),
        (lambda: cs.shortest_path([("mill", "shop")], "mil", target="shop"), "did you mean 'mill'"),
        (lambda: cs.shortest_path([(0, 1)], 0, target=[1]), "target .* hashable"),
        (lambda: cs.assignment([[1, 2], [3]]), "ragged"),
        (lambda: cs.assignment([1, 2]), "two-dimensional"),
        (lambda: cs.assignment([[1, inf]], sense="max"), r"costs\[0, 1\] is inf.* -inf to forbid"),
        (lambda: cs.assignment([[1]], sense="maximum"), "did you mean 'max'"),
        (lambda: cs.assignment(nx.path_graph(2)), "bipartite"),
        (lambda: cs.assignment(pd.DataFrame([[1, 2]], columns=["a", "a"])), "repeats a label"),
        (lambda: cs.transportation([[1]], supply=[1, 2], demand=[1]), "supply has 2 items"),
        (lambda: cs.transportation([[1]], supply=[-1], demand=[1]), "supply of 0 is -1"),
        (lambda: cs.transportation([(0, 1, 1)], supply=[1], demand=[1]), "costs holds edges"),
        (lambda: cs.transportation([(0, 1)], supply={0: 1}, demand={2: 1}), "no amount for 1"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(cs.Error, match=words):
        call()
