"""The feasible set of a model with two columns: its constraints, its region and its points."""

from __future__ import annotations

from itertools import product
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.analysis.plots.canvas import (
    BLUE,
    GREY,
    INK,
    LIGHT_BLUE,
    PALE_BLUE,
    PURPLE,
    short_name,
    short_number,
)
from cysimplex.analysis.plots.plane import SQUARE, chord, clipped, cut, domain, touching
from cysimplex.core.text import number_text, sum_text
from cysimplex.core.vars import names_of_cols, var_bounds

if TYPE_CHECKING:
    from cysimplex.analysis.optimal_basis import Vector
    from cysimplex.analysis.plots.plane import HalfPlanes, PlotDomain
    from cysimplex.analysis.plots.sheet import Sheet
    from cysimplex.core.problem import Problem

MAX_LINES = 30  # past this, only those that touch the region are drawn; past that, none
MAX_LABELS = 12
MAX_INTEGERS = 40  # along an axis

# A little more than the window, so that a region without end has no outline along the frame.
BEYOND = 1.1 * SQUARE - 0.05


def draw_region(sheet: Sheet, problem: Problem, planes: HalfPlanes) -> Vector:
    """Draw the relaxation and the feasible points in it. Return its corners."""
    tolerance = sheet.window.tolerance
    polygon = clipped(BEYOND, planes, tolerance)
    if not len(polygon):
        return polygon
    label, colour = (
        ("relaxation", LIGHT_BLUE) if problem._kind.has_integers else ("feasible region", BLUE)
    )
    outline = np.vstack([polygon, polygon[:1]])
    x, y = (outline - outline[0]).T
    if np.ptp(polygon, axis=0).max() < 1e-3:
        sheet.dots(polygon[:1], color=colour, ms=15, zorder=3, label=label, gid="region")
    elif abs(x[:-1] @ y[1:] - y[:-1] @ x[1:]) < 1e-3 * np.ptp(polygon, axis=0).max():
        sheet.line(outline, color=colour, linewidth=4, zorder=3, label=label, gid="region")
    else:
        sheet.fill(polygon, color=PALE_BLUE, zorder=0.8, label=label, gid="region")
        sheet.line(outline, color=colour, linewidth=1.8, zorder=3)
    if problem._kind.has_integers:
        _draw_discrete(sheet, problem, polygon)
    return polygon


def _draw_discrete(sheet: Sheet, problem: Problem, polygon: Vector) -> None:
    """Draw the products of the columns' values and intervals: points, segments and an area."""
    window, tolerance = sheet.window, sheet.window.tolerance
    domains = [domain(problem, col, window, MAX_INTEGERS) for col in range(2)]
    label = "feasible points" + _thinning_note(domains)
    values, intervals = [], []
    for part, low, size in zip(domains, window.low, window.size, strict=True):
        values.append((part.values - low) / size)
        intervals.append(None if part.interval is None else (np.array(part.interval) - low) / size)
    points: list[Vector] = []
    segments = []
    for col, other in ((0, 1), (1, 0)):
        for value in values[col]:
            reach = chord(polygon, np.eye(2)[col], value, tolerance)[:, other]
            least, most = reach.min(initial=inf) - tolerance, reach.max(initial=-inf) + tolerance
            if col == 0:
                points += [np.array([value, y]) for y in values[1] if least <= y <= most]
            if (interval := intervals[other]) is not None:
                ends = max(least, interval[0]), min(most, interval[1])
                if ends[0] <= ends[1]:
                    segments.append(np.roll([[value, end] for end in ends], col, axis=1))
    if intervals[0] is not None and intervals[1] is not None:
        area = _within_box(polygon, np.array(intervals), tolerance)
        sheet.fill(area, color=BLUE, alpha=0.35, zorder=0.9, gid="feasible area", label=label)
        if len(area):
            sheet.line(np.vstack([area, area[:1]]), color=BLUE, linewidth=3, zorder=4)
            label = ""
    sheet.segments(segments, color=BLUE, lw=3, zorder=4, gid="feasible segments", label=label)
    if all(part.interval is None and part.stride == 1 for part in domains):
        lattice = np.array([*product(*values)])
        sheet.dots(lattice, is_faint=True, color="0.78", ms=2.2, zorder=1, gid="lattice")
    size = 5 if max(map(len, values)) <= MAX_INTEGERS / 2 else 3
    label = "" if segments else label
    sheet.dots(np.array(points), color=BLUE, ms=size, zorder=4, gid="feasible points", label=label)
    slivers = [pair[0] for pair in segments if np.ptp(pair, axis=0).max() < 1e-3]
    sheet.dots(np.array(slivers), color=BLUE, ms=size, zorder=4)


def _within_box(polygon: Vector, intervals: Vector, tolerance: float) -> Vector:
    for axis, (least, most) in zip(np.eye(2), intervals, strict=True):
        polygon = cut(cut(polygon, axis, most, tolerance), -axis, -least, tolerance)
    return polygon


def _thinning_note(domains: list[PlotDomain]) -> str:
    strides = [short_number(part.stride) for part in domains if part.interval is None]
    if all(stride == "1" for stride in strides):
        return ""
    return f" at multiples\nof {' and '.join(dict.fromkeys(strides))}"


def draw_conflict(sheet: Sheet, conflict: HalfPlanes) -> None:
    """Shade each of the half-planes that have no point in common."""
    label = "half-planes in conflict"
    for normal, side in zip(conflict.normals, conflict.sides, strict=True):
        allowed = cut(BEYOND, normal, side)
        sheet.fill(allowed, color=PURPLE, alpha=0.13, zorder=0.8, label=label, gid="conflict")
        label = ""
        if len(ends := chord(SQUARE, normal, side)):
            sheet.line(ends, color=PURPLE, linewidth=1.6, zorder=3)
            for foot in np.linspace(ends[0], ends[1], 9)[[1, -2]]:
                sheet.arrow(foot, foot - 14 * sheet.across(normal), PURPLE, mutation_scale=9)


def draw_lines(sheet: Sheet, planes: HalfPlanes, polygon: Vector) -> HalfPlanes:
    """Draw the lines of the constraints, unless they would black out the window. Return those."""
    reach = SQUARE @ planes.normals.T
    shown = planes.subset((reach.min(axis=0) < planes.sides) & (planes.sides < reach.max(axis=0)))
    if len(shown.sides) > MAX_LINES:
        shown = shown.subset(touching(polygon, shown, sheet.window.tolerance))
    if len(shown.sides) > MAX_LINES:
        shown = shown.subset(np.arange(0))
    ends = [chord(SQUARE, *line) for line in zip(shown.normals, shown.sides, strict=True)]
    sheet.segments(ends, color=GREY, linewidth=0.9, zorder=2, gid="constraints")
    return shown


def label_lines(
    sheet: Sheet, relaxed: Problem, lines: HalfPlanes, conflict: HalfPlanes | None
) -> None:
    """Write the constraints along their lines. `x >= 0` goes without saying, but for a conflict."""
    is_usual = (lines.vars < 2) & ~lines.is_upper & (relaxed.col_lower[lines.vars % 2] == 0)
    lines, written = lines.subset(~is_usual), set()
    for planes, colour in ((conflict, PURPLE), (lines, INK)):
        if planes is None or len(planes.sides) > MAX_LABELS:
            continue
        for normal, side, var, is_upper in zip(*planes, strict=True):
            wordings, ends = _wordings(relaxed, var, is_upper), chord(SQUARE, normal, side)
            if wordings not in written and len(ends):
                written.add(wordings)
                sheet.label_line(ends, normal, wordings, colour)


def _wordings(problem: Problem, var: int, is_upper: bool) -> tuple[str, ...]:
    """Return a constraint in full, and then any name that can stand in for that."""
    lower, upper = (bounds[var] for bounds in var_bounds(problem))
    row = np.eye(2)[var] if var < 2 else problem.A.toarray()[var - 2]
    body = sum_text(zip(row, map(short_name, names_of_cols(problem)), strict=True))
    relation = "=" if lower == upper else "≤" if is_upper else "≥"
    text = f"{body} {relation} {number_text(upper if is_upper else lower)}"
    name = short_name(problem.row_names[var - 2]) if var >= 2 and problem.row_names else ""
    return (f"{name}: {text}", name) if name else (text,)
