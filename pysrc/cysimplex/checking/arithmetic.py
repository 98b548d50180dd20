"""The number type of exact work: GMP's rationals if gmpy2 is installed, and else Fraction."""

from __future__ import annotations

import numbers
from fractions import Fraction
from math import isinf
from typing import TYPE_CHECKING, Any

from cysimplex.core.rationals import exact_array

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from numpy.typing import NDArray

Number = Any  # of that type. Arithmetic with a float would round, so a missing bound is None.

rational: Callable[..., Number]
try:
    from gmpy2 import mpq

    rational = mpq
except ImportError:
    rational = Fraction


@numbers.Rational.register
class _Reduced:
    """A ratio in lowest terms, which Fraction takes as it is. The gcd of long numbers is slow."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, number: Number) -> None:
        self.numerator, self.denominator = int(number.numerator), int(number.denominator)


_ZERO = Fraction(0)


def to_fraction(number: Number) -> Fraction:
    """Convert a number for the user."""
    return Fraction(_Reduced(number)) if number else _ZERO  # type: ignore[call-overload]


def to_fractions(vector: Iterable[Number]) -> NDArray[Any]:
    """Convert a vector for the user."""
    return exact_array(map(to_fraction, vector))


def from_number(number: Any) -> Number:
    """Convert a float or a Fraction. By itself, gmpy2 would mask a Ctrl-C while it reads one."""
    return rational(*number.as_integer_ratio())


def from_part(part: NDArray[Any]) -> list[Number]:
    """Convert a vector of a Problem, in floats or Fractions."""
    items = part.tolist()
    keys = list(map(id, items)) if part.dtype == object else items  # a Fraction is slow to hash
    known = {
        key: None if type(item) is float and isinf(item) else from_number(item)
        for key, item in dict(zip(keys, items, strict=True)).items()
    }
    return list(map(known.__getitem__, keys))
