"""Parametric curves, against re-solves inside each piece and just past its ends."""

import itertools
from collections import Counter

import numpy as np
import pytest

import cysimplex as cs
from models import altered, extended_value, public_models, random_problem, textbook

inf = np.inf


def moved(problem, kind, direction, t):
    if kind == "costs":
        return altered(problem, c=problem.c + t * direction)
    shift = t * direction
    return altered(
        problem, row_lower=problem.row_lower + shift, row_upper=problem.row_upper + shift
    )


def check_curve(problem, kind, direction, interval=(-inf, inf), most_checks=100):
    curve = cs.parametric(problem, interval=interval, **{kind: direction})
    assert (curve.pieces[0].start, curve.pieces[-1].stop) == interval
    for left, right in itertools.pairwise(curve.pieces):
        assert left.stop == right.start
        assert (left.status, left.slope) != (right.status, right.slope)
    ends = [piece.stop for piece in curve.pieces[:-1]] or [0.0]
    samples = [t + way * max(1, abs(t)) for t in ends for way in (-0.3, -1e-2, 1e-2, 0.3)]
    samples += [(a + b) / 2 for a, b in itertools.pairwise(ends) if b - a > 1e-3]
    for t in samples[:: 1 + len(samples) // most_checks]:
        if interval[0] <= t <= interval[1] and abs(t) < 1e7:
            value = extended_value(cs.solve(moved(problem, kind, direction, t)))
            assert curve(t) == pytest.approx(value, rel=1e-6, abs=1e-6), t
    offsets = curve.values - curve.points @ problem.c
    rates = curve.points @ direction if kind == "costs" else 0
    assert offsets - curve.breakpoints * rates == pytest.approx(
        problem.offset, abs=1e-6 + 1e-12 * (abs(curve.points) @ abs(problem.c)).max(initial=0)
    )
    return curve


def test_a_curve_by_hand():
    curve = cs.parametric(textbook("servers"), sides={"c1": 1})
    assert curve.breakpoints == pytest.approx([-1000, -400, 200])
    assert curve.values == pytest.approx([0, 2400, 2800])
    assert [piece.slope for piece in curve.pieces] == pytest.approx([None, 4, 2 / 3, 0])
    assert curve([-1001, -1000, 0, inf]) == pytest.approx([-inf, 0, 8000 / 3, 2800])
    assert "infeasible" in str(curve)
    assert "<table>" in curve._repr_html_()


@pytest.mark.parametrize("kind", ["costs", "sides"])
def test_random_degenerate_models(kind):
    shapes = Counter()
    for seed in range(500):
        problem, rng = random_problem(seed, 9), np.random.default_rng(seed)
        size = problem.A.shape[kind == "costs"]
        direction = rng.integers(-2, 3, size) * (rng.random(size) < 0.6)
        interval = (-inf, inf) if seed % 3 else tuple(sorted(rng.integers(-4, 5, 2) + 0.123))
        curve = check_curve(problem, kind, direction, interval)
        shapes[tuple(key for key, _ in itertools.groupby(p.status[0] for p in curve.pieces))] += 1
    edge = "u" if kind == "costs" else "i"
    assert {("i",), ("u",), ("o",), (edge, "o"), (edge, "o", edge)} <= set(shapes)
    assert kind == "costs" or ("i", "u", "i") in shapes


@pytest.mark.parametrize("kind", ["costs", "sides"])
def test_netlib(shared, kind):
    rng, n_pieces = np.random.default_rng(0), 0
    for _, problem, _ in public_models(shared, "netlib", 0.015):
        sides = np.where(np.isfinite(problem.row_upper), problem.row_upper, problem.row_lower)
        base = problem.c if kind == "costs" else np.nan_to_num(sides, neginf=0)
        direction = base * rng.uniform(-1, 1, len(base))
        n_pieces += len(check_curve(problem, kind, direction, (-2, 2), most_checks=6).pieces)
    assert n_pieces > 300


def test_a_time_limit_leaves_the_rest_unknown():
    curve = cs.parametric(textbook("transport"), costs={0: 1}, time_limit=0)
    assert [piece.status for piece in curve.pieces] == ["time_limit"]
    assert np.isnan(curve(0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either costs or sides"),
        ({"costs": [1, 0], "sides": [0, 0, 0]}, "either costs or sides"),
        ({"costs": [1]}, "costs has shape"),
        ({"sides": [1, np.nan, 0]}, r"sides\[1\]"),
        ({"sides": {"c9": 1}}, "names no row"),
        ({"costs": [1, 0], "interval": (2, 1)}, "holds no number"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(cs.Error, match=message):
        cs.parametric(textbook("servers"), **arguments)


def test_a_blocker_that_regains_its_price_stays_fixed():
    problem = cs.Problem(
        [0.2, 0, 0.2, 0.1],
        [[-2, 0, 0, 1], [1, -1, 1, -1]],
        row_upper=[0, 1],
        col_upper=[1, 3, 3, 1],
    )
    assert check_curve(problem, "costs", np.array([0.1, 0.2, -0.2, 0.1]))(-1.3) == pytest.approx(
        -0.78
    )
