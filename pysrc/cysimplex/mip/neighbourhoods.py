"""Which integers a sub-MIP fixes, at what, and in which order: RINS, RENS and their kin."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lpcore.base.constants import INTEGER_TOLERANCE

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from lpcore.model.handle import LpModel

    Vector = NDArray[np.float64]

USUAL_FREEDOM = 0.25  # the share of the integers that is left free, where nothing else suggests one
MIN_FREEDOM = 0.02
SPREADING_STEPS = 4


class View(NamedTuple):
    """What a neighbourhood is made from. Vectors are over the columns of the model."""

    model: LpModel
    integers: NDArray[np.intp]
    point: Vector  # of the last relaxation
    root_point: Vector
    root_rates: Vector  # the magnitudes of the reduced costs
    solutions: list[Vector]  # the latest incumbents, best first
    rng: np.random.Generator


class Plan(NamedTuple):
    """Fix these columns at their targets, lowest key first, until such a share is left free."""

    cols: NDArray[np.intp]
    key: Vector
    target: Vector
    freedom: float
    is_of_listed: bool = False  # the share is of these columns, and not of all integers


def _noise(view: View) -> Vector:
    return view.rng.random(len(view.point))


def _by_distance(view: View, distance: Vector, target: Vector) -> Plan:
    freedom = max(float(np.mean(distance[view.integers] > INTEGER_TOLERANCE)), MIN_FREEDOM)
    return Plan(view.integers, distance + 1e-7 * _noise(view), target, freedom)


def rens(view: View) -> Plan:
    """Fix the integers that a relaxation has at whole values."""
    return _by_distance(view, abs(view.point - np.rint(view.point)), view.point)


def rins(view: View) -> Plan:
    """Fix the integers on which a relaxation and the incumbent agree."""
    return _by_distance(view, abs(view.point - view.solutions[0]), view.solutions[0])


def crossover(view: View) -> Plan:
    """Fix the integers on which the latest incumbents and the root agree."""
    best, *others = view.solutions
    return _by_distance(view, abs(np.array([*others, view.root_point]) - best).sum(axis=0), best)


def by_reduced_costs(view: View) -> Plan:
    """Fix the integers that it would cost most to move."""
    key = 1e-9 * _noise(view) + abs(view.root_point - np.rint(view.root_point)) - view.root_rates
    return Plan(view.integers, key, view.root_point, USUAL_FREEDOM)


def _nearness(view: View) -> Vector:
    """Spread from a few columns through the rows, most through the short ones."""
    (n_rows, n_cols, _), (_, rows, starts, *_) = view.model.size, view.model.arrays
    lengths = np.diff(starts)
    cols, widths = np.repeat(np.arange(n_cols), lengths), np.bincount(rows, minlength=n_rows)
    seeds = _support(view)
    nearness = np.zeros(n_cols)
    nearness[view.rng.choice(seeds if len(seeds) else view.integers, view.rng.integers(1, 4))] = 1
    openness = view.rng.random(n_rows) ** 2 / np.maximum(widths, 1)
    for _ in range(SPREADING_STEPS):
        by_row = np.bincount(rows, nearness[cols], n_rows) * openness
        nearness += np.bincount(cols, by_row[rows], n_cols) / np.maximum(lengths, 1)
    return nearness + 1e-30 * _noise(view)


def _support(view: View) -> NDArray[np.intp]:
    return view.integers[view.solutions[0][view.integers] > view.model.arrays[4][view.integers]]


def related(view: View) -> Plan:
    """Free the integers that lie close together in the matrix."""
    return Plan(view.integers, _nearness(view), view.solutions[0], USUAL_FREEDOM)


def related_support(view: View) -> Plan:
    """Undo some of the incumbent's choices that lie close together, and leave its zeros free."""
    return Plan(_support(view), _nearness(view), view.solutions[0], USUAL_FREEDOM, True)


def mutation(view: View) -> Plan:
    """Undo some of the incumbent's choices at random, and leave its zeros free."""
    return Plan(_support(view), _noise(view), view.solutions[0], USUAL_FREEDOM, True)
