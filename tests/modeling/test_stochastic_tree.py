"""Scenario trees: their shape, their checks, and the optimum of the model over them."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

import cysimplex as cs

COIN = [(0.5, 1), (0.5, 2)]


def month(model, node, before):
    if before is None:
        level, penalty = node.data, 0
    else:
        level = before["level"] - before["release"] + node.data
        model.add(level >= 0, "not_empty")
        penalty = 5 * cs.maximum(100 - level, 0)
    release = 0 if node.is_leaf else model.add_var("release")
    model.maximize(3 * release - penalty)
    return {"level": level, "release": release}


def reservoir(dry=0.4, wet=0.6):
    return cs.ScenarioTree.independent(150, [[(dry, 125), (wet, 300)]] * 3)


def test_the_reservoir_earns_2005_by_a_plan_that_can_be_followed():
    tree = reservoir()
    result = tree.solve(month)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2005))
    expected = 0
    for path in product(range(2), repeat=3):
        level, profit = 150, 0
        for stage, branch in enumerate(path):
            release = result[path[:stage]]["release"]
            level += (125, 300)[branch] - release
            profit += 3 * release - 5 * max(100 - level, 0)
            assert level == pytest.approx(result[path[: stage + 1]]["level"])
            assert min(level, release) > -1e-9
        expected += profit * np.prod([(0.4, 0.6)[branch] for branch in path])
    assert expected == pytest.approx(2005)


def test_fractions_stay_exact():
    result = reservoir(Fraction(2, 5), Fraction(3, 5)).solve(month, exact=True)
    assert result.objective == 2005
    assert isinstance(result.objective, Fraction)


def test_nodes_of_explicit_branches():
    later = cs.ScenarioTree("b", [(0.25, "c"), (0.75, "d")])
    tree = cs.ScenarioTree("root", [(0.5, later), (0.5, "a")])
    assert [(n.data, n.path, n.stage, n.probability, n.is_leaf) for n in tree] == [
        ("root", (), 0, 1, False),
        ("b", (0,), 1, 0.5, False),
        ("a", (1,), 1, 0.5, True),
        ("c", (0, 0), 2, 0.125, True),
        ("d", (0, 1), 2, 0.375, True),
    ]
    assert len(tree) == 5


def test_names_belong_to_their_node():
    problem = reservoir().to_model(month).to_problem()
    assert {"release@root", "release@0", "release@1.0"} <= set(problem.col_names)
    assert "not_empty@1.0.1" in problem.row_names
    with pytest.raises(cs.InputError, match="'x@root' already"):
        reservoir().solve(lambda model, *_: [model.add_var("x"), model.add_vars(2, "x")])


@pytest.mark.parametrize("seed", range(6))
def test_integers_and_fixed_charges_agree_with_dynamic_programming(seed):
    rng = np.random.default_rng(seed)
    stages = [[*zip(rng.dirichlet([3, 3]), rng.integers(0, 4, 2), strict=True)] for _ in range(3)]

    def decide(model, node, available):
        stock = 0 if available is None else available - node.data
        order = model.add_var("order", upper=4, integer=True)
        model.minimize(cs.fixed_charge(order, 3) + cs.maximum(stock, -4 * stock))
        return stock + order

    def cost_from(stage, stock):
        outcomes = stages[stage] if stage < 3 else []
        return max(stock, -4 * stock) + min(
            3 * (order > 0) + sum(p * cost_from(stage + 1, stock + order - d) for p, d in outcomes)
            for order in range(5)
        )

    result = cs.ScenarioTree.independent(None, stages).solve(decide, gap=0)
    assert result.objective == pytest.approx(cost_from(0, 0))


def test_decisions_keep_their_containers():
    class Pair(NamedTuple):
        x: object
        note: str

    @dataclass(frozen=True)
    class Plan:
        x: object

    def decide(model, node, parent):
        x = model.add_var(lower=node.data)
        keyed, array = model.add_vars(["a"], lower=2), model.add_vars(2, lower=3)
        model.minimize(x + keyed.sum() + array.sum())
        return [Pair(x, "kept"), Plan(2 * x), SimpleNamespace(x=x), (keyed, None)], array

    tree = cs.ScenarioTree(7, COIN)
    result = tree.solve(decide)
    things, array = result[1]
    assert things == [Pair(2, "kept"), Plan(4), SimpleNamespace(x=2), ({"a": 2}, None)]
    assert array.tolist() == [3, 3]
    assert [result[node][0][0].x for node in tree] == [7, 1, 2]
    for path in (2, (0, 0), -1, "x", [0]):
        with pytest.raises(cs.InputError, match="no node with the path"):
            result[path]


@pytest.mark.parametrize(
    ("outcomes", "message"),
    [
        ([(0.5, 1), (0.4, 2)], "{} must add up to a probability of 1, not 0.9"),
        ([(1, 1), (0, 2)], r"{}\[1\].* has the probability 0,"),
        ([(-0.5, 1), (1.5, 2)], r"{}\[0\].* has the probability -0.5"),
        ([(np.nan, 1)], r"{}\[0\].* has the probability nan"),
        ([("dry", 1)], r"{}\[0\].* 'dry', which is not a number"),
        ([(0.5, 1), 0.5], r"{}\[1\].* must be a pair"),
        ({0.5: 1}, "{} must be a list, not dict"),
    ],
)
def test_bad_outcomes_are_placed(outcomes, message):
    with pytest.raises(cs.Error, match=message.format(r"stages\[1\]")):
        cs.ScenarioTree.independent(None, [COIN, outcomes])
    with pytest.raises(cs.Error, match=message.format("branches.*")) as refusal:
        cs.ScenarioTree("May", outcomes)
    assert "of the node 'May'" in str(refusal.value)


def test_a_huge_tree_is_refused_before_it_is_laid_out():
    with pytest.raises(cs.SizeLimitError, match="limit is 1,000,000"):
        cs.ScenarioTree.independent(None, [COIN] * 200)
    assert len(cs.ScenarioTree.independent(None, [COIN] * 40, limit=2**41)) == 2**41 - 1
    with pytest.raises(cs.SizeLimitError):
        cs.ScenarioTree(None, COIN, limit=2)
    with pytest.raises(cs.InputError, match="at most 1000 stages"):
        cs.ScenarioTree.independent(None, [[(1, 0)]] * 5000)


def test_mistakes_in_the_function_name_the_node():
    tree = cs.ScenarioTree(1, COIN)
    with pytest.raises(ZeroDivisionError) as raised:
        tree.solve(lambda model, node, parent: 1 / (node.data - 2))
    assert raised.value.__notes__ == ["at the node with the path (1,)"]
    with pytest.raises(cs.InputError, match=r"\(0,\) calls maximize, but an earlier"):
        tree.solve(lambda model, node, _: (model.maximize if node.stage else model.minimize)(0))
    with pytest.raises(cs.InputError, match="only a part"):
        tree.solve(lambda model, *_: model.solve())
    with pytest.raises(cs.InputTypeError, match="callable"):
        tree.solve(None)


@pytest.mark.parametrize("decompose", [False, True])
def test_an_infeasible_tree_has_no_decisions(decompose):
    def decide(model, node, x):
        if x is None:
            return model.add_var("x")
        return model.add(x == node.data)

    result = cs.ScenarioTree(None, COIN).solve(decide, decompose=decompose)
    assert (result.status, result.objective) == ("infeasible", None)
    with pytest.raises(cs.InputError, match="status is infeasible"):
        result[()]


@pytest.mark.parametrize("seed", range(4))
def test_one_description_serves_both_methods(seed):
    rng = np.random.default_rng(seed)

    def decide(model, node, acres):
        if acres is None:
            acres = model.add_vars(3, "acres", upper=60)
            model.add(acres.sum() <= 100)
            model.maximize(-cs.piecewise_linear(acres, [(0, 0), (20, 10), (60, 70)]).sum())
            return acres
        yields, prices, demands, rents = node.data
        sold = model.add_vars(3, "sold", upper=30 * demands)
        model.add(sold <= yields * acres)
        model.maximize(3 * prices @ sold - rents @ acres / 9 - abs(sold[0] - 9) + rents[0])
        return sold

    data = rng.integers(0, 4, (12, 4, 3)) * rng.uniform(0.5, 1, (12, 4, 3))  # some terms vanish
    tree = cs.ScenarioTree(None, [*zip(rng.dirichlet(np.full(12, 5)), data, strict=True)])
    whole, parts = tree.solve(decide), tree.solve(decide, decompose=True, gap=0, groups=5)
    assert parts.objective == pytest.approx(whole.objective)
    assert parts[()] == pytest.approx(whole[()], abs=1e-5)
    assert (parts[3] <= data[3, 0] * parts[()] + 1e-6).all()
    assert (data[3, 1] @ parts[3]) == pytest.approx(data[3, 1] @ whole[3])


@pytest.mark.parametrize(
    ("decide", "message"),
    [
        (lambda model, node, _: model.add_vars(node.data), "scenarios 0 and 1 differ"),
        (lambda model, node, _: model.add_var("n", integer=True), "'n@root'.* is discrete"),
        (lambda model, node, _: model.add(node.data * model.add_var("y") <= 1), "'y@0'.* varies"),
    ],
)
def test_what_cannot_be_decomposed(decide, message):
    with pytest.raises(cs.InputError, match=message):
        cs.ScenarioTree(1, COIN).solve(decide, decompose=True)


def test_only_two_stages_can_be_decomposed():
    with pytest.raises(cs.InputError, match="the tree has 4"):
        reservoir().solve(month, decompose=True)
