"""The double description method: the rays and lines of a cone that is cut one row at a time.

All numbers are ints. A set of rows is an int with one bit for each.
"""

from __future__ import annotations

from math import gcd
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from collections.abc import Iterator

    from cysimplex.analysis.polyhedra.arguments import Limit

Row = dict[int, int]
Vector = list[int]


class Ray(NamedTuple):
    """An extreme ray, and the set of inequalities that are tight on it."""

    vector: Vector
    tight: int


class Cone:
    """The sums of any multiples of `lines` and nonnegative multiples of `rays`, with none to spare.

    It starts as the solutions of some equations `row @ x == 0`.
    """

    def __init__(self, width: int, equations: list[Row], limit: Limit) -> None:
        self.lines = [[int(i == j) for i in range(width)] for j in range(width)]
        self.rays: list[Ray] = []
        self._width, self._limit = width, limit
        self._n_rows = 0  # the inequalities so far
        self._rank = 0  # and their rank, within the solutions of the equations
        for row in equations:
            self._take_line_across(row)

    def cut(self, row: Row) -> None:
        """Keep the part with `row @ x >= 0`."""
        bit = 1 << self._n_rows
        if line := self._take_line_across(row):
            self.rays = [Ray(_slide(it.vector, line, row), it.tight | bit) for it in self.rays]
            self.rays.append(Ray(line, bit - 1))
            self._rank += 1
        else:
            self._cut_rays(row, bit)
        self._n_rows += 1

    def _take_line_across(self, row: Row) -> Vector | None:
        """Leave only lines with `row @ x == 0`. Return the one lost, pointing to the good side."""
        across = [line for line in self.lines if _level(row, line)]
        if not across:
            return None
        taken = max(across, key=lambda line: line.count(0))
        line = taken if _level(row, taken) > 0 else [-value for value in taken]
        self.lines = [_slide(other, line, row) for other in self.lines if other is not taken]
        return line

    def _cut_rays(self, row: Row, bit: int) -> None:
        """Replace the rays on the wrong side by those in which the row meets the cone's 2-faces."""
        levels = [_level(row, ray.vector) for ray in self.rays]
        kept = [
            ray if level else Ray(ray.vector, ray.tight | bit)
            for ray, level in zip(self.rays, levels, strict=True)
            if level >= 0
        ]
        inside = [ray for ray, level in zip(self.rays, levels, strict=True) if level > 0]
        outside = [ray for ray, level in zip(self.rays, levels, strict=True) if level < 0]
        few, many = sorted([inside, outside], key=len)
        opposite = {ray.tight for ray in many}  # no two rays have the same tight rows
        for ray in few:
            for other in (it for it in self._neighbours(ray) if it.tight in opposite):
                good, lost = (ray, other) if few is inside else (other, ray)
                tight = lost.tight & good.tight | bit
                kept.append(Ray(_slide(lost.vector, good.vector, row), tight))
            self._limit.check((len(kept) + len(self.lines)) * self._width)
        self.rays = kept

    def _neighbours(self, ray: Ray) -> Iterator[Ray]:
        """Yield the rays that span a 2-face with this: no third has all their common tight rows."""
        tight, least = ray.tight, self._rank - 2
        near = [it for it in self.rays if (tight & it.tight).bit_count() >= least and it is not ray]
        near.sort(key=lambda it: (tight & it.tight).bit_count(), reverse=True)
        faces: list[int] = []
        for other in near:
            common = tight & other.tight
            if common not in map(common.__and__, faces):  # as a subset of any
                faces.append(common)
                yield other


def _level(row: Row, vector: Vector) -> int:
    return sum(value * vector[index] for index, value in row.items())


def _slide(vector: Vector, along: Vector, row: Row) -> Vector:
    """Move a vector onto `row @ x == 0`, along another that is on the positive side."""
    if not (level := _level(row, vector)):
        return vector
    rate = _level(row, along)
    moved = [rate * value - level * step for value, step in zip(vector, along, strict=True)]
    divisor = gcd(*moved)
    return [value // divisor for value in moved]
