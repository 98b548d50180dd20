"""Whatever a pivot updates is compared with the same thing computed from nothing."""

import numpy as np
import pytest

from cysimplex.core.options import PRICING_RULES
from lpcore.simplex.engine import Engine
from models import solvable_problem

SHAPES = [(30, 50, 0.5), (120, 200, 0.03), (150, 90, 0.04)]


def state_after(probe, shape, method, pricing, n_pivots):
    engine = Engine(solvable_problem(n_pivots, *shape)._model, PRICING_RULES[pricing])
    state = probe.state_after(engine, method, n_pivots)
    assert state["pivots"] >= min(n_pivots, 25)
    return state, np.linalg.inv(state["matrix"][:, state["basis"]])


@pytest.mark.parametrize("n_pivots", [1, 12, 40, 90])
@pytest.mark.parametrize("pricing", ["steepest", "devex", "dantzig", "bland"])
@pytest.mark.parametrize("method", ["dual", "primal"])
@pytest.mark.parametrize("shape", SHAPES)
def test_values_duals_and_row_copy_follow_the_basis(probe, shape, method, pricing, n_pivots):
    state, inverse = state_after(probe, shape, method, pricing, n_pivots)
    matrix, can_move = state["matrix"], state["can_move"]
    values = -inverse @ matrix @ state["value"]
    duals = state["cost"] - state["cost"][state["basis"]] @ inverse @ matrix
    assert state["basic_value"] == pytest.approx(values, rel=1e-7, abs=1e-7)
    assert state["dual"][can_move] == pytest.approx(duals[can_move], rel=1e-7, abs=1e-8)
    assert (state["priced"] == (matrix * can_move)[:, : shape[1]]).all()


@pytest.mark.parametrize("n_pivots", [1, 12, 40, 90])
@pytest.mark.parametrize("shape", SHAPES)
def test_dual_weights_are_the_norms_of_the_rows_of_the_inverse(probe, shape, n_pivots):
    state, inverse = state_after(probe, shape, "dual", "steepest", n_pivots)
    assert state["row_weight"] == pytest.approx((inverse**2).sum(axis=1), rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("n_pivots", [1, 12, 40, 90])
@pytest.mark.parametrize("shape", SHAPES)
def test_primal_weights_are_the_norms_of_the_projected_edges(probe, shape, n_pivots):
    state, inverse = state_after(probe, shape, "primal", "steepest", n_pivots)
    measured, can_move = state["in_reference"], state["can_move"]
    norms = measured + ((inverse @ state["matrix"])[measured[state["basis"]]] ** 2).sum(axis=0)
    assert state["edge_weight"][can_move] == pytest.approx(norms[can_move], rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("size", [1, 31, 32, 33, 1024, 5000])
def test_the_ranking_finds_the_greatest_merit(probe, size):
    rng = np.random.default_rng(size)
    merits, changes, expected = np.zeros(size), [], []
    for _ in range(300):
        batch = [(merits.argmax(), 0)]
        batch += [(rng.integers(size), rng.integers(50)) for _ in range(rng.integers(3))]
        for item, merit in batch:
            merits[item] = merit
        changes.append(batch)
        expected.append(merits.argmax() if merits.any() else -1)
    assert probe.best_after_each(size, changes) == expected


@pytest.mark.parametrize("size", [32 * 1024 - 1, 32 * 1024, 100_000])
def test_a_long_ranking_gives_up_its_items_in_order(probe, size):
    order = [*np.random.default_rng(size).permutation(size - 1)[:500], size - 1]
    merits = [(item, len(order) - rank) for rank, item in enumerate(order)]
    assert probe.best_after_each(size, [merits, *([(item, 0)] for item in order)]) == [*order, -1]


@pytest.mark.parametrize("seed", range(60))
def test_the_ratio_test_stops_where_the_slope_runs_out(probe, seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 400)
    distances, rates = rng.random(count), rng.uniform(0.5, 2, count)
    drops = np.where(rng.random(count) < 0.01 * (seed % 2), np.inf, rng.random(count))
    slope = rng.uniform(0, 0.6 * count)
    order = np.argsort(distances / rates)
    beyond = order[np.cumsum(drops[order]) >= slope]
    expected = beyond[0] if len(beyond) else None
    assert probe.ratio_test(distances, rates, drops, slope, 1e-12) == expected


def test_the_ratio_test_prefers_a_large_pivot_within_the_tolerance(probe):
    assert probe.ratio_test([0, 1e-8, 1], [1e-4, 1, 5], [np.inf] * 3, 1, 1e-7) == 1


def test_the_ratio_test_steps_short_to_avoid_a_tiny_pivot(probe):
    assert probe.ratio_test([1, 1], [1, 1e-6], [0.1, np.inf], 1, 1e-7) == 0
