"""The geometry of a model with two columns: half-planes, and what a window shows of them."""

from __future__ import annotations

from math import ceil, floor, inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cysimplex.core.vars import var_bounds
from lpcore.base.constants import INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.analysis.optimal_basis import Mask, Vector
    from cysimplex.core.problem import Problem

RESOLUTION = 1e-5  # of the window: what cuts off less cannot be seen
ROUNDING = 1e-15  # of a coordinate
SQUARE = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])


class HalfPlanes(NamedTuple):
    """The points with `normals @ x <= sides`. The normals have length 1."""

    normals: Vector
    sides: Vector
    vars: NDArray[np.intp]  # the column, or 2 plus the row, that each one bounds
    is_upper: Mask

    def subset(self, chosen: Mask | NDArray[np.intp]) -> HalfPlanes:
        """Return some of the half-planes."""
        return HalfPlanes._make(part[chosen] for part in self)


def half_planes(problem: Problem) -> HalfPlanes:
    """Return the finite bounds of the columns and of the rows that have entries."""
    rows = np.vstack([np.eye(2), problem.A.toarray()])
    lower, upper = var_bounds(problem)
    lengths = np.tile(np.hypot(*rows.T), 2)
    with np.errstate(all="ignore"):  # what is not finite is dropped
        normals = np.vstack([-rows, rows]) / lengths[:, None]
        sides = np.concatenate([-lower, upper]) / lengths
    is_upper, bounded = np.divmod(np.arange(len(sides)), len(rows))
    return HalfPlanes(normals, sides, bounded, is_upper == 1).subset(abs(sides) < 1e100)


class Window(NamedTuple):
    """The part of the plane on show. In its own coordinates, it is the unit square."""

    low: Vector
    high: Vector

    @property
    def size(self) -> Vector:
        """The width and the height."""
        return self.high - self.low

    @property
    def tolerance(self) -> float:
        """The least distance that means anything, in the window's coordinates."""
        return RESOLUTION + 4 * ROUNDING * float((abs(self.low) / self.size).max())

    def to_unit(self, points: Vector) -> Vector:
        """Restate points of the model in the window's coordinates."""
        return (points - self.low) / self.size

    def from_unit(self, points: Vector) -> Vector:
        """Restate points of the window in the model's coordinates."""
        return self.low + points * self.size

    def restated(self, planes: HalfPlanes) -> HalfPlanes:
        """Return half-planes in the window's coordinates."""
        normals = planes.normals * self.size
        lengths = np.hypot(*normals.T)
        sides = (planes.sides - planes.normals @ self.low) / lengths
        return planes._replace(normals=normals / lengths[:, None], sides=sides)


def clipped(polygon: Vector, planes: HalfPlanes, tolerance: float) -> Vector:
    """Return the corners of what half-planes leave of a convex polygon, a segment or a point.

    The deepest cut goes first and spent half-planes are dropped, so redundant ones cost little.
    """
    normals, sides = planes.normals, planes.sides
    while len(polygon) and len(sides):
        depths = _depths(polygon, normals, sides)
        (cutting,) = np.nonzero(depths > tolerance)
        # More at a time as the polygon grows, or one with many corners would take as many passes.
        stride = ceil(len(cutting) / len(polygon)) or 1
        for index in cutting[np.argsort(-depths[cutting])][::stride]:
            polygon = cut(polygon, normals[index], sides[index], tolerance)
            depths[index] = 0
        normals, sides = normals[depths > tolerance], sides[depths > tolerance]
    return polygon


def _depths(polygon: Vector, normals: Vector, sides: Vector) -> Vector:
    """Return how far a polygon reaches beyond each half-plane."""
    reach = np.full(len(sides), -inf)
    for corner in polygon:
        np.maximum(reach, normals @ corner, out=reach)
    reach -= sides
    return reach


def cut(polygon: Vector, normal: Vector, side: float, tolerance: float = 0.0) -> Vector:
    """Return the corners of what one half-plane leaves of a convex polygon."""
    excess = polygon @ normal - side
    excess[abs(excess) <= tolerance] = 0
    ahead, excess_ahead = np.roll(polygon, -1, axis=0), np.roll(excess, -1)
    crosses = np.sign(excess) * np.sign(excess_ahead) < 0
    share = np.divide(excess, excess - excess_ahead, out=np.zeros(len(excess)), where=crosses)
    in_turn = np.stack([polygon, polygon + share[:, None] * (ahead - polygon)], axis=1)
    corners: Vector = in_turn[np.column_stack([excess <= 0, crosses])]
    return corners


def touching(polygon: Vector, planes: HalfPlanes, tolerance: float) -> Mask:
    """Return which of the half-planes around a polygon have a corner of it on their line."""
    return _depths(polygon, planes.normals, planes.sides) >= -tolerance


def chord(polygon: Vector, normal: Vector, side: float, tolerance: float = 0.0) -> Vector:
    """Return the two ends of a line's part within a convex polygon, or no points."""
    inside = cut(polygon, normal, side, tolerance)
    on_line = inside[inside @ normal - side >= -tolerance - 8 * ROUNDING]
    along = on_line @ [-normal[1], normal[0]]
    return on_line[[along.argmin(), along.argmax()]] if len(on_line) else on_line


class PlotDomain(NamedTuple):
    """What a column may be, within a window: single values, and perhaps an interval."""

    values: Vector
    interval: tuple[float, float] | None
    stride: int = 1  # the integers among the values are the multiples of this


def domain(problem: Problem, col: int, window: Window, most_values: int) -> PlotDomain:
    """Return a column's domain, with only some of its integers if there are too many."""
    code = 0 if problem.integrality is None else problem.integrality[col]
    low, high = window.low[col], window.high[col]
    least, most = max(problem.col_lower[col], low), min(problem.col_upper[col], high)
    zero = np.zeros(1 if code & SEMICONTINUOUS and low <= 0 <= high else 0)
    if least > most:
        return PlotDomain(zero, None)
    if not code & INTEGER:
        return PlotDomain(zero, (least, most))
    stride = _round_stride((high - low) / most_values) if most - least > most_values / 4 else 1
    multiples = range(ceil(least / stride - 1e-9), floor(most / stride + 1e-9) + 1)
    return PlotDomain(np.union1d(zero, [float(k * stride) for k in multiples]), None, stride)


def _round_stride(least: float) -> int:
    """Return the first of 1, 2, 5, 10, 20 and so on that is at least this."""
    power = 1
    while 5 * power < least:
        power *= 10
    return next(digit * power for digit in (1, 2, 5) if digit * power >= least)
