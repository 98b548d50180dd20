"""The picture of a search: its bound and its incumbent closing in on each other."""

from __future__ import annotations

from math import isfinite
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cysimplex.analysis.plots.canvas import (
    BLUE,
    ORANGE,
    PALE_BLUE,
    add_legend,
    axes_or_new,
    caption,
    integral_ticks,
    short_number,
)
from cysimplex.core.result import require_result
from cysimplex.errors import InputError, suggestion

if TYPE_CHECKING:
    from collections.abc import Sequence

    from matplotlib.axes import Axes

    from cysimplex.analysis.optimal_basis import Vector
    from cysimplex.core.result import Result

CLOCKS = ("seconds", "nodes")
EARLY_SHARE = 0.05  # of a search: the values before then may be wild
WILD_FACTOR = 3  # times the spread of the later values


def plot_search(
    result: Result, ax: Axes | None = None, *, against: Literal["seconds", "nodes"] = "seconds"
) -> Axes:
    """Draw the bound and the incumbent of an integer model's search, and the gap between them.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([8, 11, 6], [[5, 7, 4]], row_upper=14, integrality=1, sense="max")
    >>> cs.plot_search(cs.solve(problem)).get_title()
    'optimal: objective 22, gap 0%'
    """
    require_result(result)
    if result.nodes is None:
        raise InputError("result is not that of an integer model, so it has no search to draw")
    if not isinstance(against, str) or against not in CLOCKS:
        raise InputError(f"against is {against!r}; {suggestion(str(against), CLOCKS)}")
    ax = axes_or_new(ax)
    end = float(getattr(result, against))
    bounds = _steps(result.bound_history or (), against, result.bound, end)
    found = _steps(result.incumbents or (), against, result.objective, end)
    _draw_steps(ax, found, end, label="incumbent", color=ORANGE, markevery=slice(None), zorder=3)
    _draw_steps(ax, bounds, end, label="bound", color=BLUE, markevery=[-1])
    if len(bounds) and len(found):
        at = np.unique([*bounds[:, 0], *found[:, 0], end])
        at = at[at >= max(bounds[0, 0], found[0, 0])]
        sides = _values_at(bounds, at), _values_at(found, at)
        ax.fill_between(at, *sides, step="post", color=PALE_BLUE, linewidth=0, label="gap")
    _frame(ax, [steps for steps in (bounds, found) if len(steps)], end)
    if against == "nodes":
        integral_ticks(ax.xaxis)
    add_legend(ax)
    caption(ax, _title(result), against, "objective")
    return ax


def _steps(records: Sequence[Any], clock: str, last: float | None, end: float) -> Vector:
    """Return rows of when and what. Without records, only the final value is known."""
    rows = [(getattr(record, clock), record[0]) for record in records]
    if not rows and last is not None and isfinite(last):
        rows = [(end, last)]
    return np.array(rows, dtype=float).reshape(-1, 2)


def _values_at(steps: Vector, at: Vector) -> Vector:
    return steps[:, 1].take(steps[:, 0].searchsorted(at, side="right") - 1)


def _draw_steps(ax: Axes, steps: Vector, end: float, markevery: Any, **style: Any) -> None:
    """Draw a staircase that runs on to the end, with dots on the chosen records."""
    if len(steps):
        when, what = np.vstack([steps, [end, steps[-1, 1]]]).T
        dots = np.arange(len(steps))[markevery].tolist()
        ax.step(when, what, where="post", linewidth=1.8, marker="o", ms=4, markevery=dots, **style)


def _frame(ax: Axes, series: list[Vector], end: float) -> None:
    """Show the whole search, but do not let a wild first value flatten the rest."""
    ax.set_xlim(-0.02 * (end or 1), 1.02 * (end or 1))
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    if not series:
        ax.set_yticks([])
        return
    values = np.concatenate([steps[:, 1] for steps in series])
    later = np.concatenate([_after_the_start(steps, end) for steps in series])
    reach = WILD_FACTOR * np.ptp(later)
    if reach > 1e-9 * abs(later).max():
        tame = values[(later.min() - reach <= values) & (values <= later.max() + reach)]
        ax.set_ylim(tame.min() - 0.08 * np.ptp(tame), tame.max() + 0.08 * np.ptp(tame))


def _after_the_start(steps: Vector, end: float) -> Vector:
    settled = steps[0, 0] + EARLY_SHARE * (end - steps[0, 0])
    return steps[steps[:, 0].searchsorted(settled, side="right") - 1 :, 1]


def _title(result: Result) -> str:
    status = result.status.replace("_", " ")
    if result.objective is None:
        return status
    gap = "" if result.gap is None else f", gap {100 * float(result.gap):.3g}%"
    return f"{status}: objective {short_number(float(result.objective))}{gap}"
