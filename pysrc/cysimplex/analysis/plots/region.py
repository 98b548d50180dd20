"""The picture of a model with two columns."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.analysis.plots import feasible, framing
from cysimplex.analysis.plots.canvas import axes_or_new, caption, integral_ticks, short_name
from cysimplex.analysis.plots.objective import Objective
from cysimplex.analysis.plots.path import checked_path, draw_path, label_path
from cysimplex.analysis.plots.plane import half_planes
from cysimplex.analysis.plots.sheet import Sheet
from cysimplex.core.kinds import LP_OR_MILP
from cysimplex.core.problem import in_floats
from cysimplex.core.result import Status
from cysimplex.core.vars import names_of_cols
from cysimplex.errors import InputError
from cysimplex.solver.dispatch import solve
from lpcore.base.constants import INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike, NDArray

    from cysimplex.analysis.optimal_basis import Vector
    from cysimplex.analysis.plots.plane import HalfPlanes, Window
    from cysimplex.analysis.trace import Trace
    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Result

# For the solve behind the picture. A search over integers without bounds may never end.
NODE_LIMIT = 10_000
TIME_LIMIT = 10.0

MIN_INTEGERS = 3.0  # along an axis


def plot_region(
    problem: Problem,
    ax: Axes | None = None,
    *,
    path: Trace | ArrayLike | None = None,
    xlim: tuple[float, float] | None = None,
    ylim: tuple[float, float] | None = None,
) -> Axes:
    """Solve a model with two columns, and draw its constraints, region, objective and optimum.

    Args:
        problem: The model. It may have integers, and be unbounded or infeasible.
        ax: Where to draw; by default, in a new figure.
        path: A `Trace`, or any sequence of points, to join with arrows.
        xlim: The values of the first column to show; by default, those of every vertex.
        ylim: Likewise for the second.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")
    >>> print(cs.plot_region(problem, path=[(0, 0), (3, 0), (2, 2)]).get_title())
    maximize 3 x0 + 2 x1
    optimum 10 at (2, 2)
    """
    problem = in_floats(problem, "plot_region", LP_OR_MILP)
    if len(problem.c) != 2:
        raise InputError(f"problem has {len(problem.c)} columns, but a picture needs exactly 2")
    points = checked_path(path)
    limits = framing.checked_limits("xlim", xlim), framing.checked_limits("ylim", ylim)
    ax = axes_or_new(ax)

    result = solve(problem, gap=0, node_limit=NODE_LIMIT, time_limit=TIME_LIMIT)
    if not problem._kind.has_integers and result.status not in (Status.OPTIMAL, Status.UNBOUNDED):
        result = replace(result, x=None, objective=None)  # the point need not be feasible
    relaxed = problem.relaxed()
    planes, conflict = half_planes(relaxed), None
    if result.status is Status.INFEASIBLE and solve(relaxed).status is Status.INFEASIBLE:
        conflict = framing.conflicting(relaxed, planes)
    window = _window(result, planes, conflict, points)
    for col, ends in enumerate(limits):
        if ends is not None:
            window.low[col], window.high[col] = ends
    title = _draw(Sheet(ax, window), result, planes, conflict, window.to_unit(points))
    for axis, code in zip((ax.xaxis, ax.yaxis), _codes(problem), strict=True):
        if code & INTEGER:
            integral_ticks(axis)
    caption(ax, title, *map(short_name, names_of_cols(problem)))
    return ax


def _codes(problem: Problem) -> NDArray[np.int8]:
    return np.zeros(2, dtype=np.int8) if problem.integrality is None else problem.integrality


def _window(
    result: Result, planes: HalfPlanes, conflict: HalfPlanes | None, path: Vector
) -> Window:
    problem, codes = result.problem, _codes(result.problem)
    if conflict is None:
        points, is_open = framing.outer_vertices(planes)
    else:
        points, is_open = framing.landmarks(conflict), np.ones((2, 2), dtype=bool)
    if result.x is not None:
        points.append(result.x)
    # Show where a semi-continuous column's range begins, on the far side of its gap.
    for col in np.flatnonzero(codes & SEMICONTINUOUS) if points else ():
        begin = max(problem.col_lower[col], min(problem.col_upper[col], 0.0))
        if is_open[int(begin > 0), col] and np.isfinite(begin):
            points.append(np.where(np.arange(2) == col, begin, points[0]))
    least_size = np.where(codes & INTEGER, MIN_INTEGERS, 0.0)
    return framing.window_around(np.array([*points, *path]), is_open, least_size)


def _draw(
    sheet: Sheet, result: Result, planes: HalfPlanes, conflict: HalfPlanes | None, path: Vector
) -> str:
    """Draw the lines first, so that the labels can avoid them. Return the title."""
    problem, window = result.problem, sheet.window
    planes, polygon = window.restated(planes), np.empty((0, 2))
    if conflict is None:
        polygon = feasible.draw_region(sheet, problem, planes)
    else:
        feasible.draw_conflict(sheet, conflict := window.restated(conflict))
    lines = feasible.draw_lines(sheet, planes, polygon)
    objective = Objective(sheet, result)
    if conflict is None:
        objective.draw_levels()
    draw_path(sheet, path)
    objective.draw_outcome(polygon)

    sheet.place_legend()
    label_path(sheet, path)
    feasible.label_lines(sheet, problem.relaxed(), lines, conflict)
    objective.label_levels()
    is_between_points = result.status is Status.INFEASIBLE and conflict is None
    return objective.title() + ", though the relaxation is not" * is_between_points
