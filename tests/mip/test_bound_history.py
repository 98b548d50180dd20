"""The record of how a search's bound moved."""

import pickle

import numpy as np
import pytest

import cysimplex as cs
from integer_models import knapsacks, loose_milp, small_milp, structured_milp
from lpcore.mip.tree.bound_history import MAX_RECORDS, BoundHistory

PLAIN = {"presolve": False, "cuts": False, "heuristics": False}


def assert_leads_to_the_bound(result):
    history = result.bound_history
    assert len(history) <= MAX_RECORDS
    if result.bound is not None:
        assert history[-1].bound == result.bound
    elif result.status != "infeasible":
        assert history == ()
    if history:
        bounds, seconds, nodes = np.array(history).T
        assert np.isfinite(bounds).all()
        assert (np.diff(bounds if result.problem.sense == "min" else -bounds) > 0).all()
        assert (np.diff([0, *seconds, result.seconds]) >= 0).all()
        assert (np.diff([0, *nodes, result.nodes]) >= 0).all()


@pytest.mark.parametrize("options", [{}, PLAIN])
@pytest.mark.parametrize(
    ("make", "count"), [(small_milp, 80), (loose_milp, 80), (structured_milp, 4)]
)
def test_the_history_tightens_to_the_bound(make, count, options):
    for problem in map(make, range(count)):
        if problem.integrality.any():
            assert_leads_to_the_bound(cs.solve(problem, node_limit=300, **options))


def test_a_short_search_keeps_every_bound():
    problem = cs.Problem(
        [8, 11, 6, 4], [[5, 7, 4, 3]], row_upper=14, col_upper=1, integrality=1, sense="max"
    )
    bounds = [record.bound for record in cs.solve(problem, **PLAIN).bound_history]
    assert (bounds[0], bounds[-1]) == (pytest.approx(22), 21)


def test_a_long_search_keeps_its_first_bound_and_its_last():
    problem = knapsacks(np.random.default_rng(0), 10, 60)
    problem = cs.Problem(
        problem.c * np.pi**0.5 + np.sin(range(60)),
        problem.A,
        row_upper=problem.row_upper,
        col_upper=1,
        integrality=1,
        sense="max",
    )
    result = cs.solve(problem, node_limit=3000, node_selection="bound", **PLAIN)
    assert_leads_to_the_bound(result)
    assert len(result.bound_history) > 100
    assert result.bound_history[0].bound == pytest.approx(cs.solve(problem.relaxed()).objective)


@pytest.mark.parametrize("tick", [0.0, 1e-9, 1.0])
def test_thinning_leaves_no_wide_hole(tick):
    history, count = BoundHistory(), 100_000
    for k in range(count):
        history.add(k, k * tick, k)
        assert len(history.records) < MAX_RECORDS
    kept = [bound for bound, _, _ in history.records]
    assert (kept[0], kept[-1]) == (0, count - 1)
    assert tick == 0 or np.diff(kept).max() < 0.032 * count


def test_only_a_search_has_a_history():
    assert cs.solve(cs.Problem([1], [[1]])).bound_history is None
    crossed = cs.Problem([1], [[1]], col_lower=2, col_upper=1, integrality=1)
    assert cs.solve(crossed).bound_history == ()


def test_the_history_is_pickled():
    result = cs.solve(knapsacks(np.random.default_rng(0)))
    assert pickle.loads(pickle.dumps(result)).bound_history == result.bound_history


def test_an_incumbent_from_a_neighbourhood_has_the_nodes_of_the_whole_search():
    rng = np.random.default_rng(6)
    A = rng.integers(1, 1000, (5, 40))
    c = A.mean(axis=0).round() + rng.integers(0, 500, 40)
    problem = cs.Problem(c, A, row_upper=A.sum(1) // 2, col_upper=1, integrality=1, sense="max")
    nodes = [incumbent.nodes for incumbent in cs.solve(problem, gap=0).incumbents]
    assert nodes == sorted(nodes)
