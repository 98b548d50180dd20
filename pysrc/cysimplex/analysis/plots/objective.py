"""The objective of a model with two columns: its level lines, and where they lead."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.analysis.plots.canvas import ORANGE, short_name, short_number
from cysimplex.analysis.plots.plane import SQUARE, chord
from cysimplex.core.result import Status
from cysimplex.core.text import sum_text
from cysimplex.core.vars import names_of_cols

if TYPE_CHECKING:
    from cysimplex.analysis.optimal_basis import Vector
    from cysimplex.analysis.plots.sheet import Sheet
    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Result

ARROW_LENGTH = 28.0  # in points


class Objective:
    """In a window's coordinates, its value is `base + rate * normal @ point`."""

    def __init__(self, sheet: Sheet, result: Result) -> None:
        problem, window = result.problem, sheet.window
        self.sheet, self.result = sheet, result
        self.optimum = None
        if result.x is not None and result.objective is not None:
            self.optimum = window.to_unit(result.x)
        with np.errstate(all="ignore"):
            self.base = float(problem.c @ window.low + problem.offset)
            gradient = problem.c * window.size
            length = float(np.hypot(*gradient))
            self.rate = length if problem.sense == "max" else -length
            self.normal = gradient / self.rate  # the way to better values
        self.has_levels = 1e-13 * abs(self.base) + 1e-250 < length < 1e250
        self.levels: list[tuple[float, Vector]] = []

    def draw_levels(self) -> None:
        """Draw lines of equal value at round numbers, and the one through the optimum."""
        from matplotlib.ticker import MaxNLocator

        if not self.has_levels:
            return
        values = self.base + self.rate * (SQUARE @ self.normal)
        best = None if self.optimum is None else float(self.optimum @ self.normal)
        for value in MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(values.min(), values.max()):
            side = (value - self.base) / self.rate
            is_apart = best is None or abs(side - best) > 0.06
            if is_apart and len(ends := chord(SQUARE, self.normal, side)):
                self.levels.append((value, ends))
        lines = [ends for _, ends in self.levels]
        style: dict[str, Any] = {"color": ORANGE, "zorder": 1.5}
        self.sheet.segments(
            lines, is_faint=True, lw=0.7, ls=(0, (2, 4)), label="objective", gid="levels", **style
        )
        if best is not None and len(ends := chord(SQUARE, self.normal, best)):
            self.sheet.line(ends, lw=1.4, ls=(0, (6, 3)), gid="best level", **style)

    def draw_outcome(self, polygon: Vector) -> None:
        """Mark the optimum, with any edge that ties with it, or else the ray."""
        sheet, result = self.sheet, self.result
        if self.optimum is not None:
            label = "optimum" if result.status is Status.OPTIMAL else "best found"
            style: dict[str, Any] = {
                "color": ORANGE,
                "mec": "white",
                "mew": 0.7,
                "ms": 16,
                "zorder": 7,
            }
            sheet.dots(self.optimum[None], "*", label=label, gid="optimum", **style)
            if self.has_levels and label == "optimum" and not result.problem._kind.has_integers:
                side = float(self.optimum @ self.normal)
                edge = chord(polygon, self.normal, side, sheet.window.tolerance)
                if len(edge) and np.ptp(edge, axis=0).max() > 0.01:
                    sheet.line(
                        edge, color=ORANGE, lw=3.5, zorder=4, label="other optima", gid="tie"
                    )
        if result.ray is not None and result.x is not None:
            self._draw_ray(sheet.window.to_unit(result.x), result.ray / abs(result.ray).max())
        elif self.has_levels:
            self._draw_direction()

    def _draw_ray(self, start: Vector, ray: Vector) -> None:
        way = ray / self.sheet.window.size
        way /= abs(way).max()
        moves = abs(way) > 1e-9
        length = ((np.where(way > 0, 0.98, 0.02) - start)[moves] / way[moves]).min()
        if length > 0 and (abs(start - 0.5) <= 0.5).all():
            ends = np.array([start, start + length * way])
            self.sheet.arrow(
                ends[0], ends[1], ORANGE, lw=2.4, mutation_scale=18, zorder=6, gid="ray"
            )
            self.sheet.dots(ends[:1], color=ORANGE, zorder=6)
            self.sheet.line(ends[:1], color=ORANGE, lw=2.4, label="improving ray")

    def _draw_direction(self) -> None:
        """Point the way to better values: from the optimum, or else from a level line."""
        step = ARROW_LENGTH * self.sheet.across(self.normal)
        if self.optimum is not None and (abs(self.optimum - 0.5) <= 0.5).all():
            start = self.optimum
        elif self.levels:
            feet = np.concatenate([np.linspace(ends[0], ends[1], 9) for _, ends in self.levels])
            start = feet[self.sheet.roomiest(feet, np.linspace(0.4, 1, 4)[:, None] * step)[0]]
        else:
            return
        self.sheet.arrow(start, start + step, ORANGE, lw=1.4, zorder=6, gid="direction")

    def label_levels(self) -> None:
        """Write its value along each level line."""
        for value, ends in self.levels:
            self.sheet.label_line(ends, self.normal, [short_number(value, abs(self.rate))], ORANGE)

    def title(self) -> str:
        """State the objective, and what the solve made of it."""
        problem, result = self.result.problem, self.result
        outcome = result.status.replace("_", " ")
        if result.x is not None and result.objective is not None:
            value = short_number(result.objective, abs(self.rate) if self.has_levels else 0.0)
            at = ", ".join(map(short_number, result.x, self.sheet.window.size))
            is_proved = result.status is Status.OPTIMAL
            outcome = f"{'optimum' if is_proved else f'{outcome}: best found'} {value} at ({at})"
        return f"{_goal(problem)}\n{outcome}"


def _goal(problem: Problem) -> str:
    terms = zip(problem.c, map(short_name, names_of_cols(problem)), strict=True)
    return f"{problem.sense}imize {sum_text(terms, problem.offset)}"
