"""The picture of a parametric curve."""

from __future__ import annotations

from math import inf, isfinite
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.analysis.curve import Curve
from cysimplex.analysis.plots.canvas import BLUE, GREY, INK, ORANGE, PURPLE, axes_or_new, caption
from cysimplex.core.result import Status
from cysimplex.errors import InputTypeError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from cysimplex.analysis.curve import Piece

ENDLESS_SHARE = 0.25  # how much is shown of a piece without end, against all that is finite
LABELLED_SHARE = 0.1  # of the width: a narrower piece has no room for words
MAX_MARKED_BREAKPOINTS = 60

_BAND_COLOURS = {Status.INFEASIBLE: GREY, Status.UNBOUNDED: ORANGE}


def plot_curve(curve: Curve, ax: Axes | None = None) -> Axes:
    """Draw the optimal value against t, with a named band wherever there is none.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")
    >>> cs.plot_curve(cs.parametric(problem, sides=[1, 0])).get_ylabel()
    'optimal value'
    """
    if not isinstance(curve, Curve):
        raise InputTypeError(f"curve must be a Curve, not {type(curve).__name__}")
    ax = axes_or_new(ax)
    left, right = _shown_interval(curve)
    pieces = [
        piece._replace(start=max(piece.start, left), stop=min(piece.stop, right))
        for piece in curve.pieces
    ]
    optimal = [piece for piece in pieces if piece.slope is not None]
    for piece in pieces:
        if piece.slope is None:
            _draw_band(ax, piece, right - left)
    if optimal:
        _draw_values(ax, curve, optimal, right - left)
    else:
        ax.set_yticks([])
    ax.set_xlim(left, right)
    ax.locator_params(axis="x", nbins=6)
    caption(ax, "", "t", "optimal value")
    return ax


def _shown_interval(curve: Curve) -> tuple[float, float]:
    ends = [t for piece in curve.pieces for t in (piece.start, piece.stop) if isfinite(t)] or [0.0]
    left, right = min(ends), max(ends)
    size = max(abs(left), abs(right))
    if right - left <= 1e-12 * size:
        return left - max(size, 1.0), right + max(size, 1.0)
    before = ENDLESS_SHARE if curve.pieces[0].start == -inf else 0.03
    after = ENDLESS_SHARE if curve.pieces[-1].stop == inf else 0.03
    return left - before * (right - left), right + after * (right - left)


def _draw_band(ax: Axes, piece: Piece, width: float) -> None:
    colour = _BAND_COLOURS.get(piece.status, PURPLE)
    ax.axvspan(piece.start, piece.stop, color=colour, alpha=0.18, linewidth=1, gid="band")
    ax.text(
        (piece.start + piece.stop) / 2,
        0.5,
        piece.status.replace("_", " "),
        transform=ax.get_xaxis_transform(),
        rotation=0 if piece.stop - piece.start > 2 * LABELLED_SHARE * width else 90,
        color=INK,
        ha="center",
        va="center",
    )


def _draw_values(ax: Axes, curve: Curve, pieces: list[Piece], width: float) -> None:
    """Draw the optimal pieces, which adjoin: the t that have an optimum form an interval."""
    t = np.unique([pieces[0].start, *curve.breakpoints, pieces[-1].stop])
    ax.plot(t, curve(t), color=BLUE, linewidth=2.2, gid="value")
    is_whole_line = (curve.pieces[0].start, curve.pieces[0].stop) == (-inf, inf)
    if not is_whole_line and len(curve.breakpoints) <= MAX_MARKED_BREAKPOINTS:
        ax.plot(curve.breakpoints, curve.values, "o", color=BLUE, ms=6)
    ax.margins(y=0.12)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    for start, stop, _, slope in pieces:
        if stop - start >= LABELLED_SHARE * width and slope is not None:
            middle = (start + stop) / 2
            ax.text(
                middle,
                curve(middle),
                f"slope {slope:.4g}\n",  # the empty line lifts it off the curve
                rotation=np.degrees(np.arctan(slope)),
                rotation_mode="anchor",
                transform_rotates_text=True,
                color=BLUE,
                fontsize="small",
                ha="center",
                va="center",
                linespacing=2.2,
            )
