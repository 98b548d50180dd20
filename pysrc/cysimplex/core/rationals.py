"""Numbers that a float cannot hold.

An *exact array* is a read-only object array of Fractions, with float infinities for missing bounds.
Arithmetic between a Fraction and a float gives a float, so the two kinds must not be mixed.
"""

from __future__ import annotations

from math import isinf
from numbers import Rational
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.errors import InputError, InputTypeError
from lpcore.base.arrays import may_round

if TYPE_CHECKING:
    from collections.abc import Iterable
    from fractions import Fraction

    from numpy.typing import NDArray

    Exact = NDArray[np.object_]

MAX_DIGITS = 4000  # of a number's text, and its largest exponent: Python converts up to 4300


def as_fraction(name: str, number: Any) -> Fraction:
    """Return the exact value of a finite real number. That of a float is its binary value."""
    from fractions import Fraction  # slow to import

    if type(number) is Fraction and type(number.numerator) is int:
        return number
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if hasattr(number, "adjusted") and number and abs(number.adjusted()) > MAX_DIGITS:  # a Decimal
        raise InputError(f"{name} is {number:.3e}, whose exponent is beyond {MAX_DIGITS}")
    try:
        ratio = number if hasattr(number, "as_integer_ratio") else number.__float__()
        return Fraction(*map(int, ratio.as_integer_ratio()))
    except AttributeError:
        raise InputTypeError(f"{name} is {number!r}, but must be a real number") from None
    except (ValueError, OverflowError):
        raise InputError(f"{name} is {number}, but must be finite") from None


def exact_array(items: Iterable[Any]) -> Exact:
    """Freeze numbers into a one-dimensional object array, as they are."""
    array = np.fromiter(items, dtype=object)
    array.flags.writeable = False
    return array


def exact_values(vector: NDArray[Any]) -> Exact:
    """Return a checked vector of either kind as an exact array."""
    if vector.dtype == object:
        return vector
    values = vector.tolist()
    known = {value: value if isinf(value) else as_fraction("", value) for value in set(values)}
    return exact_array(map(known.__getitem__, values))


def distinct_objects(items: list[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return where each distinct object first is, and which of them each item is.

    Models repeat their numbers, and identity is far quicker to compare than a Fraction's value.
    """
    identities = np.fromiter(map(id, items), dtype=np.uintp, count=len(items))
    return np.unique(identities, return_index=True, return_inverse=True)[1:]


def are_equal(numbers: Iterable[Any], floats: list[float]) -> bool:
    """Compare as == does, but without making a Fraction of each float."""
    pairs = zip(numbers, floats, strict=True)
    return all(isinf(b) or a.as_integer_ratio() == b.as_integer_ratio() for a, b in pairs)


def unrounded(name: str, given: Any, rounded: NDArray[np.float64]) -> NDArray[Any]:
    """Return the vector that was checked and rounded to this: that itself, if it lost nothing."""
    if not may_round(given):
        return rounded
    items = np.broadcast_to(np.asarray(given, dtype=object), rounded.shape).tolist()
    first, which = distinct_objects(items)
    values = rounded[first].tolist()
    exact = [
        value if isinf(value) else as_fraction(f"{name}[{index}]", items[index])
        for index, value in zip(first.tolist(), values, strict=True)
    ]
    return rounded if are_equal(exact, values) else exact_array(exact_array(exact)[which])
