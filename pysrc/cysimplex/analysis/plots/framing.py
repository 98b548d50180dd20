"""Choosing a window that shows what matters of a model with two columns."""

from __future__ import annotations

from itertools import combinations
from math import ceil, inf, pi
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.analysis.conflict import find_conflict
from cysimplex.analysis.plots.plane import Window
from cysimplex.core.problem import Problem
from cysimplex.core.result import Status
from cysimplex.errors import InputError, restated_refusals
from cysimplex.solver.dispatch import solve
from lpcore.base.arrays import as_reals

if TYPE_CHECKING:
    from cysimplex.analysis.optimal_basis import Mask, Vector
    from cysimplex.analysis.plots.plane import HalfPlanes
    from cysimplex.core.result import Result

FIRST_PLANES = 200
MARGINS = 0.17, 0.3  # below and above what must be shown, as shares of it
OPEN_MARGIN = 0.8  # on a side where the region has no end
ORIGIN_REACH = 2  # zero is shown if it is within so many times the size of the rest
NARROWEST = 1e-12  # of a window, against its distance from the origin
FARTHEST = 1e100  # of a coordinate, so that products of a few stay finite

_COMPASS = np.array([[-1.0, 0.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0]])


def outer_vertices(planes: HalfPlanes) -> tuple[list[Vector], Mask]:
    """Return points whose box holds every vertex, and on which sides the region has no end.

    A vertex on that box is the farthest in a compass direction, or else an endless edge starts at
    it. The normals of those edges lie on either side of the widest angle between normals.
    """
    if not len(planes.sides):
        return [], np.ones((2, 2), dtype=bool)
    angles = np.arctan2(planes.normals[:, 1], planes.normals[:, 0])
    order = angles.argsort()
    widest = np.diff(angles[order], append=angles.min() + 2 * pi).argmax()
    edges = order[[widest, (widest + 1) % len(order)]]
    first = {*edges, *order[:: ceil(len(order) / FIRST_PLANES)]}
    results = [_farthest(planes, way, first) for way in (*_COMPASS, *planes.normals[edges])]
    points = [r.x for r in results if r.status is Status.OPTIMAL and r.x is not None]
    return points, np.array([r.status is Status.UNBOUNDED for r in results[:4]]).reshape(2, 2)


def _farthest(planes: HalfPlanes, way: Vector, chosen: set[int]) -> Result:
    """Go as far as possible one way, adding half-planes as they are missed.

    With all of them at once, the simplex method might visit thousands of corners.
    """
    while True:
        normals, sides, _, _ = planes.subset(np.array(sorted(chosen)))
        result = solve(Problem(way, normals, row_upper=sides, col_lower=-inf, sense="max"))
        if result.x is None:
            return result
        excess = planes.normals @ result.x - planes.sides
        if result.ray is not None:
            excess = planes.normals @ result.ray
        if excess.max() <= 0 or (worst := int(excess.argmax())) in chosen:
            return result
        chosen = chosen | {worst}


def conflicting(relaxed: Problem, planes: HalfPlanes) -> HalfPlanes:
    """Return half-planes with no common point. In the plane, three are always enough."""
    found = find_conflict(relaxed)
    is_member = np.zeros(len(planes.sides), dtype=bool)
    members = zip([*found.cols, *found.rows + 2], found.col_sides + found.row_sides, strict=True)
    for var, side in members:
        is_member |= (planes.vars == var) & (side == "both" or planes.is_upper == (side == "upper"))
    return planes.subset(is_member)


def landmarks(planes: HalfPlanes) -> list[Vector]:
    """Return where a few lines cross; or if they are parallel, their points nearest the origin."""
    pairs = map(list, combinations(range(len(planes.sides)), 2))
    return [
        np.linalg.solve(planes.normals[pair], planes.sides[pair]).astype(float)
        for pair in pairs
        if abs(np.linalg.det(planes.normals[pair])) > 1e-12
    ] or list(planes.normals * planes.sides[:, None])


def window_around(points: Vector, is_open: Mask, least_size: Vector) -> Window:
    """Return a window with room around the points, and more where the region runs on."""
    points = np.clip(points, -FARTHEST, FARTHEST) if len(points) else np.zeros((1, 2))
    low, high = points.min(axis=0), points.max(axis=0)
    distance = np.maximum(abs(low), abs(high))
    size = np.where(high - low > NARROWEST * distance + 1 / FARTHEST, high - low, 0.0)
    # Where the points give no scale, take that of the other axis, or else the way to the origin.
    stand_in = size.max() or min(distance.max(), 100.0)
    size = np.where(size > 0, size, stand_in if stand_in > 1e-9 else 4.0)
    size = np.maximum(size, np.maximum(least_size, NARROWEST * distance))
    shows_zero = np.minimum(abs(low), abs(high)) <= ORIGIN_REACH * size
    low, high = np.where(shows_zero, [np.minimum(low, 0), np.maximum(high, 0)], [low, high])
    size = np.maximum(size, high - low)
    below, above = np.where(is_open, OPEN_MARGIN, np.array(MARGINS)[:, None]) * size
    # What the points lack of that size goes to the open side, or else to both.
    lack, share_above = size - (high - low), 0.5 + 0.5 * is_open[1] - 0.5 * is_open[0]
    return Window(low - below - lack * (1 - share_above), high + above + lack * share_above)


def checked_limits(name: str, given: Any) -> Vector | None:
    """Check the ends of an axis."""
    if given is None:
        return None
    with restated_refusals():
        ends = as_reals(name, given)
    if ends.shape != (2,) or not (abs(ends) <= FARTHEST).all():
        raise InputError(f"{name} must be two numbers of magnitude up to {FARTHEST}")
    if ends[1] - ends[0] <= NARROWEST * abs(ends).max() + 1 / FARTHEST:
        raise InputError(f"{name} is ({ends[0]}, {ends[1]}), which leaves no room between its ends")
    return ends
