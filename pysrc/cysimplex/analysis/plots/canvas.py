"""What the pictures share: their axes, their colours and their way with text."""

from __future__ import annotations

from math import floor, log10
from typing import TYPE_CHECKING, Any

from cysimplex.core.text import printable
from cysimplex.errors import InputTypeError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.legend import Legend

# They stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, PURPLE = "#0b62a4", "#d55e00", "#00835f", "#9c4a8b"
LIGHT_BLUE, PALE_BLUE, GREY, INK = "#93bde0", "#dcebf7", "#8a8f98", "#22262b"

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}  # for text with a user's names
LONGEST_NAME = 32


def axes_or_new(ax: Axes | None) -> Axes:
    """Return the user's axes, or else those of a new figure. Only the latter involves pyplot."""
    try:
        from matplotlib.axes import Axes
    except ImportError as error:
        raise ImportError(
            "plots need matplotlib, which comes with the plot extra: pip install 'cysimplex[plot]'",
            name="matplotlib",
        ) from error
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputTypeError(f"ax must be a matplotlib Axes, not {type(ax).__name__}")
    return ax


def caption(ax: Axes, title: str, x_label: str, y_label: str) -> None:
    """Name the picture and its axes."""
    ax.set_title(title, fontsize="medium", **LITERAL)
    ax.set_xlabel(x_label, **LITERAL)
    ax.set_ylabel(y_label, **LITERAL)


def add_legend(ax: Axes, place: str = "best") -> Legend | None:
    """Explain whatever was drawn with a label."""
    if not ax.get_legend_handles_labels()[0]:
        return None
    style: dict[str, Any] = {"loc": place, "fontsize": "small", "edgecolor": "0.85"}
    legend = ax.legend(framealpha=0.95, **style)
    legend.set_zorder(9)
    return legend


def integral_ticks(axis: Axis) -> None:
    """Put an axis's ticks at whole numbers."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def short_name(name: str) -> str:
    """Return a user's name in a form that fits on one line of a picture."""
    text = printable(name)
    return text if len(text) <= LONGEST_NAME else text[: LONGEST_NAME - 1] + "…"


def short_number(value: float, span: float = 0.0) -> str:
    """Write six digits, or more to avoid an exponent or to tell places in this span apart."""
    digits = max(6, len(f"{abs(value):.0f}")) if abs(value) < 1e10 else 6
    if span and abs(value) > span:
        digits = min(max(digits, 3 + floor(log10(abs(value)) - log10(span))), 16)
    elif abs(value) < 1e-9 * span:
        value = 0.0
    return f"{value + 0.0:.{digits}g}"
