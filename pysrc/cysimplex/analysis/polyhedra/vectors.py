"""Sparse vectors of Fractions, which are dicts from an index to a nonzero value."""

from __future__ import annotations

from fractions import Fraction
from math import gcd, lcm
from typing import TYPE_CHECKING

from cysimplex.core.rationals import exact_array

if TYPE_CHECKING:
    from collections.abc import Collection, Iterable, Sequence

    from cysimplex.core.rationals import Exact

Sparse = dict[int, Fraction]

ZERO, ONE = Fraction(0), Fraction(1)


def weighted_sum(parts: Iterable[tuple[Fraction, Sparse]]) -> Sparse:
    """Add up vectors, each times its weight."""
    total: Sparse = {}
    for weight, vector in parts:
        for index, value in vector.items():
            total[index] = total[index] + weight * value if index in total else weight * value
    return {index: value for index, value in total.items() if value}


def dot(vector: Sparse, x: Sparse) -> Fraction:
    """Return the inner product."""
    return sum((value * x[index] for index, value in vector.items() if index in x), ZERO)


def integral_scale(values: Collection[Fraction]) -> Fraction:
    """Return the positive factor that makes these whole numbers with no common divisor."""
    denominator = lcm(*(value.denominator for value in values))
    return Fraction(denominator, gcd(*(value.numerator for value in values)) or 1)


def dense(vector: Sparse, indices: Iterable[int]) -> Exact:
    """Return the items at these indices as an exact array."""
    return exact_array(vector.get(index, ZERO) for index in indices)


def stacked(rows: Sequence[Iterable[Fraction]], width: int) -> Exact:
    """Return a read-only matrix with these rows."""
    return exact_array(value for row in rows for value in row).reshape(len(rows), width)
