"""A problem in the CPLEX LP format. docs/reference/formats.md gives the reasons for each choice."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.matrix import entry_columns
from cysimplex.core.vars import names_of_cols, names_of_rows
from cysimplex.formats.auxiliary_rows import with_auxiliary_rows
from cysimplex.formats.lines import Texts, either, joined, section, texts
from cysimplex.formats.numerals import numerals
from lpcore.base.constants import INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from collections.abc import Iterator

    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem
    from cysimplex.formats.naming import FileNames

_LINE_WIDTH = 72  # of the stretch in which the terms of one line start
_INFINITE_SIDE = "1e30"  # GLPK reads `inf` in a bound, but not in a row
# By 2 * (whether a term is the first) + (whether it is negative).
_SIGNS = texts([" + ", " - ", " ", " - "])


def lp_text(problem: Problem, names: FileNames, *, exact: bool) -> Iterator[str]:
    """Yield the file in pieces."""
    lower, upper = problem.row_lower, problem.row_upper
    ranged = (lower != upper) & (lower > -inf) & (upper < inf)
    problem, notes = with_auxiliary_rows(problem, names, split=ranged, never_empty=True)
    cols = texts(names_of_cols(problem))

    yield "".join(f"\\ {note}\n" for note in notes)
    yield "Maximize\n" if problem.sense == "max" else "Minimize\n"
    # Readers number the columns as they first appear, so the objective lists them all.
    label = texts([f" {names.rows.unused('obj')}:"])
    terms = np.zeros(len(cols), np.intp), np.arange(len(cols)), problem.c
    yield from _sums(label, terms, texts(["\n"]), cols, exact)
    yield "Subject To\n"
    yield from _rows(problem, cols, exact)
    yield from _bounds(problem, cols, exact)
    if problem.integrality is not None:
        for heading, bit in ("Generals", INTEGER), ("Semi-Continuous", SEMICONTINUOUS):
            yield from section(heading, " ", cols[(problem.integrality & bit) != 0], "\n")
    yield "End\n"


def _rows(problem: Problem, cols: Texts, exact: bool) -> Iterator[str]:
    A, lower, upper = problem.A, problem.row_lower, problem.row_upper
    # A row needs a term, so an empty one gets zero times the first column.
    empty = np.flatnonzero(np.bincount(A.indices, minlength=A.shape[0]) == 0)
    row = np.append(A.indices, empty)
    col = np.append(entry_columns(A), np.zeros_like(empty))
    values = np.append(A.data, np.zeros(len(empty)))
    order = np.argsort(row, kind="stable")

    senses = either(lower == upper, " = ", either(lower == -inf, " <= ", " >= "))
    sides = numerals(np.where(lower == -inf, upper, lower), exact=exact, infinity=_INFINITE_SIDE)
    labels = texts(f" {name}:" for name in names_of_rows(problem))
    terms = row[order], col[order], values[order]
    return _sums(labels, terms, senses + sides + "\n", cols, exact)


def _sums(
    heads: Texts, terms: tuple[NDArray[Any], ...], tails: Texts, cols: Texts, exact: bool
) -> Iterator[str]:
    """Write sums between their heads and tails. Terms are sorted by row, and no sum is empty."""
    row, col, values = terms
    first = np.diff(row, prepend=-1) != 0
    signs = _SIGNS[2 * first + (values < 0)]
    sizes = abs(values)
    factors, names = numerals(sizes, exact=exact), np.append(cols, " " + cols)
    factors[sizes == 1] = ""
    name = col + len(cols) * (sizes != 1)  # with a space in front, if it follows a factor

    widths = _lengths(factors) + _lengths(names)[name] + len(" + ")
    starts = np.cumsum(widths) - widths
    line = (starts + (_lengths(heads) - starts[first])[row]) // _LINE_WIDTH
    # A continued line opens with a sign, so no name is taken for a keyword or a label.
    leads = either(np.diff(line, prepend=0) != 0, "\n  ", "")
    leads[first] = np.append("", tails[:-1]) + heads
    yield from joined(leads, signs, factors, names[name])
    yield tails[-1]


def _lengths(strings: Texts) -> NDArray[np.intp]:
    return np.fromiter(map(len, strings.tolist()), dtype=np.intp, count=len(strings))


def _bounds(problem: Problem, cols: Texts, exact: bool) -> Iterator[str]:
    """A finite upper bound comes with the lower one, since readers differ on a negative one."""
    stated = (problem.col_lower != 0) | (problem.col_upper < inf)
    lower, upper = problem.col_lower[stated], problem.col_upper[stated]
    low, high = numerals(lower, exact=exact), numerals(upper, exact=exact)
    fixed, open_above = lower == upper, upper == inf
    left = either(fixed | open_above, "", low + " <= ")
    right = either(
        open_above,
        either(lower == -inf, " free", " >= " + low),
        either(fixed, " = ", " <= ") + high,
    )
    return section("Bounds", " ", left, cols[stated], right, "\n")
