"""The check that numbers are the probabilities of one event's outcomes."""

from __future__ import annotations

from math import fsum
from numbers import Rational, Real
from typing import TYPE_CHECKING, Any

from cysimplex.errors import InputError, InputTypeError

if TYPE_CHECKING:
    from collections.abc import Iterable

SUM_TOLERANCE = 1e-9


def checked_probabilities(given: Iterable[Any], argument: str, owner: str = "") -> list[Any]:
    """Return floats, or Fractions as they are. A flaw is placed at `argument[index]` + `owner`.

    Zero is refused: such an outcome would constrain the others, and its own decisions mean nothing.
    """
    checked = []
    for index, value in enumerate(given):
        if isinstance(value, bool) or not isinstance(value, (float, Real)):
            raise InputTypeError(
                f"{argument}[{index}]{owner} has the probability {value!r}, which is not a number"
            )
        if value <= 0 or not value <= 1:
            raise InputError(
                f"{argument}[{index}]{owner} has the probability {value}, "
                "but it must be above 0 and at most 1"
            )
        checked.append(value if isinstance(value, Rational) else float(value))
    if abs((total := fsum(checked)) - 1) > SUM_TOLERANCE:
        raise InputError(f"{argument}{owner} must add up to a probability of 1, not {total:.12g}")
    return checked
