"""Exact reading: add up again, without rounding, the numbers that a scanner has noted."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import isinf
from typing import TYPE_CHECKING, Any

from cysimplex.core.matrix import from_entries
from cysimplex.core.rationals import MAX_DIGITS, exact_array
from lpcore.formats.scanner import ScanError

if TYPE_CHECKING:
    from cysimplex.core.problem import Problem
    from lpcore.formats.scanner import ExactTerm

PARTS = ("A", "c", "offset", "row_lower", "row_upper", "col_lower", "col_upper")

# Any sum of decimals stays below this. That of ratios grows with each term, and so does the time.
_SUM_DIGITS = 2 * MAX_DIGITS
_LARGEST_DENOMINATOR = 10**_SUM_DIGITS


def with_exact_numbers(rounded: Problem, terms: list[ExactTerm]) -> Problem:
    """Return the problem that a file states. A bound that was read as infinite stays so."""
    parts = dict(zip(PARTS, _totals(terms), strict=True))
    entries = parts.pop("A")
    rows, cols = ([place[axis] for place in entries] for axis in range(2))
    changes: dict[str, Any] = {"offset": sum(parts.pop("offset").values())}
    changes["A"] = from_entries(exact_array(entries.values()), rows, cols, rounded.A.shape)
    for name, totals in parts.items():
        vector = changes[name] = getattr(rounded, name).astype(object)
        vector[vector == 0] = 0  # one object, to be converted once
        for (row, col), total in totals.items():
            if not isinf(vector[index := row + col]):  # one of the two is zero
                vector[index] = total
    return replace(rounded, **changes)


def _totals(terms: list[ExactTerm]) -> list[dict[tuple[int, int], Fraction]]:
    """For each part, the number at each row and column. Of a column's bounds, the last counts."""
    known: dict[tuple[bytes, bool], Fraction] = {}
    totals: list[dict[tuple[int, int], Fraction]] = [{} for _ in PARTS]
    for part, row, col, is_negative, text, offset in terms:
        if (value := known.get((text, is_negative))) is None:
            value = _value_of(text, offset)
            value = known[text, is_negative] = -value if is_negative else value
        if (place := (row, col)) in totals[part] and not PARTS[part].startswith("col"):
            value += totals[part][place]
            if value.denominator > _LARGEST_DENOMINATOR:
                raise ScanError(offset, f"a sum has a denominator of over {_SUM_DIGITS} digits")
        totals[part][place] = value
    return totals


def _value_of(text: bytes, offset: int) -> Fraction:
    """Convert an unsigned number. An infinity has no text here, and counts for nothing."""
    number = text.lower().replace(b"d", b"e").decode() or "0"
    digits, _, exponent = number.partition("e")
    if max(map(len, digits.split("/"))) > MAX_DIGITS or len(exponent) > MAX_DIGITS:
        raise ScanError(offset, f"a number has more than {MAX_DIGITS} digits")
    if abs(int(exponent or 0)) > MAX_DIGITS:
        raise ScanError(offset, f"an exponent is beyond {MAX_DIGITS}, too large to read exactly")
    if "/" in digits:
        return Fraction(digits)
    whole, _, decimals = digits.partition(".")  # several times as fast as Fraction's own parser
    mantissa, power = int(whole + decimals), int(exponent or 0) - len(decimals)
    return Fraction(mantissa * 10**power) if power >= 0 else Fraction(mantissa, 10**-power)
