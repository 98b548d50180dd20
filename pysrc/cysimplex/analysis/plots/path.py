"""A path through the plane, such as the pivots of the simplex method."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.analysis.plots.canvas import GREEN
from cysimplex.analysis.plots.framing import FARTHEST
from cysimplex.analysis.trace import Trace
from cysimplex.errors import InputError, restated_refusals
from lpcore.base.arrays import as_reals

if TYPE_CHECKING:
    from cysimplex.analysis.optimal_basis import Vector
    from cysimplex.analysis.plots.sheet import Sheet

MAX_NUMBERED_POINTS = 25


def checked_path(given: Any) -> Vector:
    """Return the points of a Trace, or of a sequence of points, in rows."""
    if isinstance(given, Trace):
        given = [step.x for step in given.steps]
    with restated_refusals():
        points = as_reals("path", () if given is None else given)
    if points.shape == (0,):
        return np.empty((0, 2))
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"path has shape {points.shape}, but must be points of two numbers each")
    is_bad = ~(abs(points) <= FARTHEST).all(axis=1)
    if is_bad.any():
        index = is_bad.argmax()
        raise InputError(
            f"path[{index}] is {points[index].tolist()}, but must be of magnitude up to {FARTHEST}"
        )
    return points


def draw_path(sheet: Sheet, points: Vector) -> None:
    """Join the points in turn, with arrows if they are few."""
    if not len(points):
        return
    is_short = len(points) <= MAX_NUMBERED_POINTS
    marker = "o" if is_short else ""
    style = {"color": GREEN, "mfc": "white", "mew": 1.8, "ms": 6.5, "zorder": 5}
    sheet.line(
        points, lw=2.6 if is_short else 1.4, marker=marker, label="path", gid="path", **style
    )
    if is_short:
        for start, stop in pairwise(np.clip(points, -1e3, 1e3)):
            length = np.hypot(*(stop - start) * sheet.page_size)
            if length > 24 and (abs(start + stop - 1) < 1).all():
                middle, half = (start + stop) / 2, (stop - start) * 7 / length
                sheet.arrow(middle - half, middle + half, GREEN, mutation_scale=20, zorder=5)


def label_path(sheet: Sheet, points: Vector) -> None:
    """Number the points of a short path. A degenerate pivot gives one point several numbers."""
    visits: dict[tuple[float, ...], list[int]] = {}
    for number, point in enumerate(points if len(points) <= MAX_NUMBERED_POINTS else ()):
        if (abs(point - 0.5) <= 0.5).all():
            visits.setdefault(tuple(point.round(3)), []).append(number)
    for place, numbers in visits.items():
        sheet.label_point(np.array(place), ", ".join(map(str, numbers)), GREEN)
