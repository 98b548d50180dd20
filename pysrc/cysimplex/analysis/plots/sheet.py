"""Drawing in a window's coordinates, with labels that keep clear of what is there."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.analysis.plots.canvas import LITERAL, add_legend

if TYPE_CHECKING:
    from collections.abc import Sequence

    from matplotlib.axes import Axes

    from cysimplex.analysis.optimal_basis import Vector
    from cysimplex.analysis.plots.plane import Window

# Lengths on the page, in points.
FONT_SIZE = 8.5
LETTER_WIDTH = 0.56 * FONT_SIZE
LABEL_OFFSET = 8.0
AMPLE_ROOM = 18.0

MAX_AVOIDED = 30  # lines of one artist

_CORNERS = {
    "upper right": (1, 1),
    "upper left": (0, 1),
    "lower right": (1, 0),
    "lower left": (0, 0),
}


class Sheet:
    """Axes that show a window. Points come in the window's coordinates, and land in the model's."""

    def __init__(self, ax: Axes, window: Window) -> None:
        self.ax, self.window = ax, window
        ax.set_xlim(window.low[0], window.high[0])
        ax.set_ylim(window.low[1], window.high[1])
        self.page_size = np.maximum(np.array(ax.bbox.size) * 72 / ax.figure.dpi, 1.0)
        self.inked = [np.empty((0, 2))]  # places on the page for labels to avoid

    def line(self, points: Vector, **style: Any) -> None:
        """Join points."""
        self.ax.plot(*self.window.from_unit(points).T, **style)
        if len(points) <= MAX_AVOIDED:
            self.reserve(points)

    def segments(self, ends: list[Vector], *, is_faint: bool = False, **style: Any) -> None:
        """Join pairs of points, as a single artist. Labels may cross faint lines."""
        if ends:
            broken = np.concatenate([[*pair, [np.nan, np.nan]] for pair in ends])
            self.ax.plot(*self.window.from_unit(broken).T, **style)
        if len(ends) <= MAX_AVOIDED and not is_faint:
            for pair in ends:
                self.reserve(pair)

    def dots(
        self, points: Vector, marker: str = "o", *, is_faint: bool = False, **style: Any
    ) -> None:
        """Mark points. Labels may cover faint ones."""
        if len(points):
            if not is_faint:
                self._blot(points)
            self.ax.plot(*self.window.from_unit(points).T, ls="none", marker=marker, **style)

    def fill(self, polygon: Vector, **style: Any) -> None:
        """Shade a polygon."""
        if len(polygon):
            self.ax.fill(*self.window.from_unit(polygon).T, linewidth=0, **style)

    def arrow(self, start: Vector, stop: Vector, colour: str, **style: Any) -> None:
        """Draw an arrow, as far as it is within the window."""
        from matplotlib.patches import FancyArrowPatch

        tail, head = self.window.from_unit(np.array([start, stop])).tolist()
        usual: dict[str, Any] = {
            "arrowstyle": "-|>",
            "mutation_scale": 13,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        self.ax.add_patch(FancyArrowPatch(tail, head, color=colour, **usual | style))
        self.reserve(np.array([start, stop]))

    def place_legend(self) -> None:
        """Put the legend in the corner with the least ink, and keep labels out of it."""
        if (legend := add_legend(self.ax, "upper right")) is None:
            return
        size = np.array(legend.get_window_extent().size) * 72 / self.ax.figure.dpi + FONT_SIZE
        inked = np.concatenate(self.inked)
        lows = {name: (self.page_size - size) * corner for name, corner in _CORNERS.items()}
        best = min(lows, key=lambda at: (abs(inked - lows[at] - size / 2) < size / 2).all(1).sum())
        add_legend(self.ax, best)
        grid = np.array([*product(np.linspace(0, 1, 20), repeat=2)])
        self.inked.append(lows[best] + grid * size)

    def across(self, normal: Vector) -> Vector:
        """Return the step of one point on the page, at a right angle there to a line."""
        on_page = normal / self.page_size
        step: Vector = on_page / np.hypot(*on_page) / self.page_size
        return step

    def roomiest(
        self, places: Vector, shape: Vector, own: tuple[Vector, Vector] | None = None
    ) -> tuple[int, float]:
        """Return where a shape is farthest from the ink, and how far. Of equals, the first wins.

        `own` is a point and the normal of a line whose ink does not count.
        """
        inked, rooms = np.concatenate(self.inked), []
        if own is not None:
            inked = inked[abs((inked / self.page_size - own[0]) @ own[1]) > 1e-3]
        reach = abs(shape).max(axis=0) * self.page_size + AMPLE_ROOM
        for place in places:
            spots = (place + shape) * self.page_size
            to_frame = np.minimum(spots, self.page_size - spots).min()
            near = inked[(abs(inked - place * self.page_size) < reach).all(axis=1)]
            to_ink = np.linalg.norm(spots[:, None] - near, axis=2).min(initial=AMPLE_ROOM)
            rooms.append(min(to_frame, to_ink))
        return int(np.argmax(rooms)), float(max(rooms))

    def label_line(self, ends: Vector, normal: Vector, texts: Sequence[str], colour: str) -> None:
        """Write the first text that fits along a line, by choice on the side of its normal."""
        for text in texts:
            if self._try_label(ends, normal, text, colour):
                return

    def _try_label(self, ends: Vector, normal: Vector, text: str, colour: str) -> bool:
        along = ends[1] - ends[0]
        length, width = np.hypot(*along * self.page_size), LETTER_WIDTH * len(text)
        if length < width + LABEL_OFFSET:
            return False
        shape = np.linspace(-0.5, 0.5, 2 + len(text))[:, None] * along * width / length
        shares = 0.5 + np.linspace(-0.5, 0.5, 25) * (1 - width / length)
        on_line = ends[0] + shares[np.argsort(abs(shares - 0.5))][:, None] * along
        offset = LABEL_OFFSET * self.across(normal)
        places = np.vstack([on_line + offset, on_line - offset])
        best, room = self.roomiest(places, shape, own=(ends[0], normal))
        if room < FONT_SIZE / 4:
            return False
        run, rise = along * self.window.size * (1 if tuple(along.round(9)) > (0, 0) else -1)
        angle = np.degrees(np.arctan2(rise, run))
        self._write(places[best], shape, text, colour, rotation=angle, transform_rotates_text=True)
        return True

    def label_point(self, point: Vector, text: str, colour: str) -> None:
        """Write beside a point."""
        half = np.array([LETTER_WIDTH * len(text), FONT_SIZE]) / 2
        angles = np.arange(1, 17) * np.pi / 8
        around = np.column_stack([np.cos(angles), np.sin(angles)]) * (half + LABEL_OFFSET)
        places = point + around / self.page_size
        shape = np.linspace(-1, 1, 5)[:, None] * [half[0], 0] / self.page_size
        self._write(places[self.roomiest(places, shape)[0]], shape, text, colour, weight="bold")

    def _write(self, place: Vector, shape: Vector, text: str, colour: str, **style: Any) -> None:
        x, y = self.window.from_unit(place)
        style |= {"ha": "center", "va": "center", "rotation_mode": "anchor", "clip_on": True}
        self.ax.text(x, y, text, color=colour, fontsize=FONT_SIZE, zorder=8, **style, **LITERAL)
        self._blot(place + shape)

    def _blot(self, points: Vector) -> None:
        """Keep labels off a letter's room around each point."""
        corners = FONT_SIZE / 3 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
        self.inked += [points * self.page_size + corner for corner in corners]

    def reserve(self, points: Vector) -> None:
        """Keep labels off the line through these points."""
        spots = np.linspace(points[:-1], points[1:], 80).reshape(-1, 2)
        self.inked.append(spots * self.page_size)
