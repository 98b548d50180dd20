"""Exact reading: add up again, without rounding, the numbers that a scanner has noted."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import isinf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.matrix import from_entries
from cysimplex.rationals import MOST_DIGITS
from lpcore.formats.scanner import ScanError

if TYPE_CHECKING:
    from cysimplex.problem import Problem

PARTS = ("A", "c", "offset", "row_lower", "row_upper", "col_lower", "col_upper")


def with_exact_numbers(
    rounded: Problem, terms: list[tuple[int, int, int, bool, bytes, int]]
) -> Problem:
    """Return the problem that a file states. A bound that was read as infinite stays so."""
    known: dict[tuple[bytes, bool], Fraction] = {}
    totals: list[dict[tuple[int, int], Any]] = [{} for _ in PARTS]
    for part, row, col, is_negative, text, offset in terms:
        if (value := known.get((text, is_negative))) is None:
            value = known[text, is_negative] = (-1 if is_negative else 1) * _value_of(text, offset)
        sums, place = totals[part], (row, col)
        adds_up = place in sums and not PARTS[part].startswith("col")
        sums[place] = sums[place] + value if adds_up else value

    parts = dict(zip(PARTS, totals, strict=True))
    entries, constant = parts.pop("A"), parts.pop("offset").get((0, 0), 0)
    rows, cols = np.array([*entries], dtype=int).reshape(-1, 2).T
    changes: dict[str, Any] = {"A": from_entries([*entries.values()], rows, cols, rounded.A.shape)}
    for name, sums in parts.items():
        vector = changes[name] = getattr(rounded, name).tolist()
        for (row, col), value in sums.items():
            if not isinf(vector[row + col]):
                vector[row + col] = value
    return replace(rounded, offset=constant, **changes)


def _value_of(text: bytes, offset: int) -> Fraction:
    """Convert an unsigned number. An infinity has no text here, and counts for nothing."""
    number = text.lower().replace(b"d", b"e").decode() or "0"
    digits, _, exponent = number.partition("e")
    if max(map(len, digits.split("/"))) > MOST_DIGITS or len(exponent) > MOST_DIGITS:
        raise ScanError(offset, f"a number has more than {MOST_DIGITS} digits")
    if abs(int(exponent or 0)) > MOST_DIGITS:
        raise ScanError(offset, f"an exponent is beyond {MOST_DIGITS}, too large to read exactly")
    return Fraction(number)
