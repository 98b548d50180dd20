"""A piecewise-linear optimal value, as plain data."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, isfinite, nan
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.core.result import Status
from cysimplex.core.text import Table
from cysimplex.errors import restated_refusals
from cysimplex.pickling import storable
from lpcore.base.arrays import as_reals

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


@storable()
class Piece(NamedTuple):
    """The values of t from `start` to `stop`, over which the status and the slope stay the same.

    `slope` is None unless the status is optimal. An end that two pieces share has an optimum if
    either piece has.
    """

    start: float
    stop: float
    status: Status
    slope: float | None


@storable()
@dataclass(frozen=True, repr=False, eq=False)
class Curve:
    """The optimal value as a function of t. Call it to evaluate it; it prints as a table.

    Attributes:
        sense: That of the problem.
        pieces: They cover the interval that was asked for, from left to right.
        breakpoints: The finite ends of the optimal pieces, or one point if there is no such end.
        values: The optimal value at each breakpoint.
        points: An optimal `x` at each breakpoint, in rows.
    """

    sense: str
    pieces: tuple[Piece, ...]
    breakpoints: NDArray[np.float64]
    values: NDArray[np.float64]
    points: NDArray[np.float64]

    def __call__(self, t: ArrayLike) -> Any:
        """Return the optimal value: infinite where there is none, and NaN where it is not known.

        An infeasible minimization has the value inf, and an unbounded one -inf.
        """
        with restated_refusals():
            at = as_reals("t", t)
        values = np.full(at.shape, nan)
        worst = inf if self.sense == "min" else -inf
        for status in (Status.INFEASIBLE, Status.UNBOUNDED, Status.OPTIMAL):
            for piece in (piece for piece in self.pieces if piece.status is status):
                inside = (piece.start <= at) & (at <= piece.stop)
                if piece.slope is None:
                    values[inside] = worst if status is Status.INFEASIBLE else -worst
                else:
                    known = min(
                        int(self.breakpoints.searchsorted(piece.start)), len(self.values) - 1
                    )
                    change = piece.slope and piece.slope * (at[inside] - self.breakpoints[known])
                    values[inside] = self.values[known] + change
        return values if values.ndim else float(values)

    def _table(self) -> Table:
        starts, stops, statuses, slopes = zip(*self.pieces, strict=True)
        known = dict(zip(self.breakpoints.tolist(), self.values.tolist(), strict=True))

        def values_at(ends: tuple[float, ...]) -> list[float]:
            pairs = zip(ends, slopes, strict=True)
            return [known[t] if isfinite(t) and slope is not None else nan for t, slope in pairs]

        return Table(
            ["status", "from", "to", "slope", "value from", "value to"],
            [
                [status.value for status in statuses],
                starts,
                stops,
                [nan if slope is None else slope for slope in slopes],
                values_at(starts),
                values_at(stops),
            ],
        )

    def __str__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def __repr__(self) -> str:
        return f"<Curve of {len(self.pieces)} pieces>"
