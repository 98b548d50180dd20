"""Exact reading: add up again, without rounding, the numbers that a scanner has noted."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import isinf
from typing import TYPE_CHECKING, Any

from cysimplex.matrix import from_entries
from cysimplex.rationals import MOST_DIGITS, exact_array
from lpcore.formats.scanner import ScanError

if TYPE_CHECKING:
    from cysimplex.problem import Problem

PARTS = ("A", "c", "offset", "row_lower", "row_upper", "col_lower", "col_upper")


def with_exact_numbers(
    rounded: Problem, terms: list[tuple[int, int, int, bool, bytes, int]]
) -> Problem:
    """Return the problem that a file states. A bound that was read as infinite stays so."""
    known: dict[tuple[bytes, bool], Fraction] = {}
    noted: list[list[tuple[int, int, Any]]] = [[] for _ in PARTS]
    for part, row, col, is_negative, text, offset in terms:
        if (value := known.get((text, is_negative))) is None:
            value = _value_of(text, offset)
            value = known[text, is_negative] = -value if is_negative else value
        noted[part].append((row, col, value))

    parts = dict(zip(PARTS, noted, strict=True))
    entries = parts.pop("A")
    rows, cols, values = ([entry[field] for entry in entries] for field in range(3))
    changes: dict[str, Any] = {"offset": sum(value for _, _, value in parts.pop("offset"))}
    changes["A"] = from_entries(exact_array(values), rows, cols, rounded.A.shape)
    for name, part_terms in parts.items():
        totals: dict[int, Any] = {}
        adds_up = not name.startswith("col")
        for row, col, value in part_terms:
            index = row + col  # one of them is zero
            totals[index] = totals[index] + value if adds_up and index in totals else value
        vector = changes[name] = getattr(rounded, name).astype(object)
        vector[vector == 0] = 0  # one object, to be converted once
        vector[[*totals]] = [vector[k] if isinf(vector[k]) else v for k, v in totals.items()]
    return replace(rounded, **changes)


def _value_of(text: bytes, offset: int) -> Fraction:
    """Convert an unsigned number. An infinity has no text here, and counts for nothing."""
    number = text.lower().replace(b"d", b"e").decode() or "0"
    digits, _, exponent = number.partition("e")
    if max(map(len, digits.split("/"))) > MOST_DIGITS or len(exponent) > MOST_DIGITS:
        raise ScanError(offset, f"a number has more than {MOST_DIGITS} digits")
    if abs(int(exponent or 0)) > MOST_DIGITS:
        raise ScanError(offset, f"an exponent is beyond {MOST_DIGITS}, too large to read exactly")
    if "/" in digits:
        return Fraction(digits)
    whole, _, decimals = digits.partition(".")  # several times as fast as Fraction's own parser
    mantissa, power = int(whole + decimals), int(exponent or 0) - len(decimals)
    return Fraction(mantissa * 10**power) if power >= 0 else Fraction(mantissa, 10**-power)
