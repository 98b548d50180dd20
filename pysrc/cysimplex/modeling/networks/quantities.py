"""A network's numbers.

A vector holds floats if any of its numbers was given as a float with a fractional part. Any other
is *exact*: an object array of ints and Fractions, with float infinities for missing limits.
"""

from __future__ import annotations

from math import inf, isinf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.core.rationals import as_fraction, exact_array
from cysimplex.errors import InputError, InputTypeError
from lpcore.base.arrays import as_reals
from lpcore.base.constants import INFINITE_BOUND

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from numpy.typing import NDArray

    from cysimplex.modeling.numeric import Numbers

EXACT_INTEGERS = 2**53  # floats hold every smaller one


class Rule(NamedTuple):
    """What a kind of number must be."""

    holds: Callable[[Numbers], NDArray[np.bool_]]
    wording: str


WEIGHT = Rule(np.isfinite, "finite")
LIMIT = Rule(lambda values: values >= 0, "at least 0")
AMOUNT = Rule(lambda values: (values >= 0) & (values < INFINITE_BOUND), "from 0 to below 1e20")
BALANCE = Rule(lambda values: abs(values) < INFINITE_BOUND, "below 1e20 in magnitude")


def checked(given: list[Any], rule: Rule, name_of: Callable[[int], str]) -> Numbers:
    """Return numbers as a vector, or refuse the first that breaks the rule, by its name."""
    floats = _as_floats(given, (len(given),))
    if floats is None:
        k = next(k for k, item in enumerate(given) if _as_floats(item, ()) is None)
        raise InputTypeError(f"{name_of(k)} is {given[k]!r}, but must be a real number")
    if not (is_good := rule.holds(floats)).all():
        k = int(is_good.argmin())
        raise InputError(f"{name_of(k)} is {floats[k]:g}, but must be {rule.wording}")
    if rule is LIMIT:
        floats = np.where(floats < INFINITE_BOUND, floats, inf)
    if any(
        isinstance(given[k], float | np.floating) for k in np.flatnonzero(floats != floats.round())
    ):
        return floats

    exact = filled(len(given), inf)
    is_plain = all(issubclass(kind, int | float | np.number) for kind in set(map(type, given)))
    is_small = is_plain & (abs(floats) < EXACT_INTEGERS)
    exact[is_small] = floats[is_small].astype(np.int64)
    for k in np.flatnonzero(np.isfinite(floats) & ~is_small).tolist():
        exact[k] = simplest(as_fraction(name_of(k), given[k]))
    return exact


def _as_floats(given: Any, shape: tuple[int, ...]) -> Numbers | None:
    try:
        floats = as_reals("", given)
    except (ValueError, TypeError):
        return None
    return floats if floats.shape == shape else None


def filled(count: int, value: float) -> Numbers:
    """Return an exact vector of one int or infinity."""
    return np.full(count, value, dtype=object)


def is_exact(vector: Numbers) -> bool:
    """Return whether a vector holds ints and Fractions."""
    return bool(vector.dtype == object)


def simplest(number: Any) -> Any:
    """Return a whole Fraction as an int, and any other number as it is."""
    return number.numerator if getattr(number, "denominator", None) == 1 else number


def made_exact(numbers: Iterable[Any]) -> Numbers:
    """Return an exact vector, in which each float has its binary value."""
    return exact_array(
        number if type(number) is int or isinf(number) else simplest(as_fraction("", number))
        for number in numbers
    )


def nearest_ints(floats: Numbers) -> Numbers:
    """Round finite floats to an exact vector."""
    return exact_array(map(round, floats.tolist()))


def fits_floats(vector: Numbers) -> bool:
    """Return whether a vector has only floats, and ints that floats hold."""
    if not is_exact(vector):
        return True
    if not set(map(type, vector)) <= {int, float}:
        return False
    sizes = abs(vector.astype(float))
    return bool(((sizes < EXACT_INTEGERS) | (sizes == inf)).all())
