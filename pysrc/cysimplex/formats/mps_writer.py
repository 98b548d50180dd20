"""A problem as free-format MPS. docs/reference/formats.md gives the reasons for each choice."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.matrix import entry_columns
from cysimplex.core.rationals import exact_values
from cysimplex.core.vars import names_of_cols, names_of_rows
from cysimplex.formats.auxiliary_rows import with_auxiliary_rows
from cysimplex.formats.lines import Texts, either, joined, section, texts
from cysimplex.formats.numerals import fits, numerals
from lpcore.base.constants import INFINITE_BOUND, INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem
    from cysimplex.formats.naming import FileNames

_INFINITY = "1e30"  # Cbc and GLPK read no word for it


def mps_text(problem: Problem, names: FileNames, *, exact: bool) -> Iterator[str]:
    """Yield the file in pieces."""
    ranges = _Ranges(problem, exact)
    problem, notes = with_auxiliary_rows(problem, names, split=ranges.impossible)
    if ranges.impossible.any():
        ranges = _Ranges(problem, exact)
    rows, cols = _fields(names_of_rows(problem)), _fields(names_of_cols(problem))
    # Readers tell a set from a row or column by its name.
    objective, rhs_set, range_set = _fields(map(names.rows.unused, ("obj", "RHS", "RNG")))
    (bound_set,) = _fields([names.cols.unused("BND")])

    lower, upper = problem.row_lower, problem.row_upper
    from_upper = (lower == -inf) | ranges.from_upper
    kinds = either(lower == upper, " E  ", either(from_upper, " L  ", " G  "))
    rhs = np.where(from_upper, upper, lower)

    yield "".join(f"* {note}\n" for note in notes)
    yield "NAME          model FREE\n"  # without the last word, Cbc guesses the format line by line
    if problem.sense == "max":
        yield "OBJSENSE\n    MAX\n"
    yield f"ROWS\n N  {objective.rstrip()}\n"
    yield from joined(kinds, texts(names_of_rows(problem)), "\n")
    yield "COLUMNS\n"
    yield from _columns(problem, np.append(objective, rows), cols, exact)
    yield "RHS\n"
    yield from joined("    " + rhs_set, rows[rhs != 0], _values(rhs[rhs != 0], exact), "\n")
    widths = _values(ranges.widths, exact)
    yield from section("RANGES", "    " + range_set, rows[ranges.rows], widths, "\n")
    yield from _bounds(problem, bound_set, cols, exact)
    yield "ENDATA\n"


class _Ranges:
    """The rows with two different finite sides. A reader derives one side from the other.

    Attributes:
        rows, widths: Those rows, and the distance between their sides.
        from_upper: For every row, whether only subtracting the width gives the very same float.
        impossible: For every row, whether neither adding nor subtracting does.
    """

    def __init__(self, problem: Problem, exact: bool) -> None:
        lower, upper, rounded = problem.row_lower, problem.row_upper, problem.rounded()
        self.rows = np.flatnonzero((lower != upper) & (lower > -inf) & (upper < inf))
        lower, upper = lower[self.rows], upper[self.rows]
        self.widths = exact_values(upper) - exact_values(lower) if exact else upper - lower

        low, high = rounded.row_lower[self.rows], rounded.row_upper[self.rows]
        width = self.widths.astype(float)
        usable = (self.widths > 0) & (width < INFINITE_BOUND)
        if exact:
            usable &= np.fromiter(map(fits, self.widths), dtype=bool)
        adds, subtracts = usable & (low + width == high), usable & (high - width == low)
        self.from_upper, self.impossible = np.zeros((2, problem.A.shape[0]), dtype=bool)
        self.from_upper[self.rows] = subtracts & ~adds
        self.impossible[self.rows] = ~subtracts & ~adds


def _fields(names: Iterable[str]) -> Texts:
    """Pad names, so that short ones fall in the columns of the fixed format."""
    return texts(name.ljust(8) + "  " for name in names)


def _values(values: NDArray[Any], exact: bool) -> Texts:
    return numerals(values, exact=exact, infinity=_INFINITY)


def _codes(problem: Problem) -> NDArray[np.int8]:
    return np.zeros(len(problem.c), np.int8) if problem.integrality is None else problem.integrality


def _columns(problem: Problem, rows: Texts, cols: Texts, exact: bool) -> Iterator[str]:
    """One entry to a line. `rows` starts with the objective."""
    A = problem.A
    # A column with no entries exists by its cost, even one of zero.
    priced = np.flatnonzero((problem.c != 0) | (np.diff(A.indptr) == 0))
    before = A.indptr[priced]
    col = np.insert(entry_columns(A), before, priced)
    row = np.insert(A.indices + 1, before, 0)
    values = np.insert(_values(A.data, exact), before, _values(problem.c[priced], exact))

    marker = "    MARKER    'MARKER'                 '{}'\n".format
    edges = np.diff((_codes(problem) == INTEGER)[col].astype(np.int8), prepend=0, append=0)
    starts = either(edges[:-1] > 0, marker("INTORG") + "    ", "    ")
    ends = either(edges[1:] < 0, "\n" + marker("INTEND"), "\n")
    return joined(starts, cols[col], rows[row], values, ends)


def _bounds(problem: Problem, bound_set: str, cols: Texts, exact: bool) -> Iterator[str]:
    """Two lines to a column, less those that every reader takes for granted."""
    lower, upper, codes = problem.col_lower, problem.col_upper, _codes(problem)
    semi = (codes & SEMICONTINUOUS) != 0
    fixed, free = ~semi & (lower == upper), ~semi & (lower == -inf) & (upper == inf)
    # The first rule that applies gives the type of a line; with none, the line is left out.
    lower_rules = {
        "FX": fixed,
        "FR": free,
        "MI": lower == -inf,
        "LO": (lower != 0) | (problem.rounded().col_upper <= 0) | (codes != 0),
    }
    upper_rules = {
        "": fixed | free,
        "SI": codes == SEMICONTINUOUS | INTEGER,
        "SC": semi,
        "UP": upper < inf,
        "PL": codes != 0,
    }
    kinds = np.column_stack(
        [np.select([*rules.values()], [*rules], "") for rules in (lower_rules, upper_rules)]
    )
    col, side = np.nonzero(kinds != "")
    kind = kinds[col, side]
    values = _values(np.where(side, upper[col], lower[col]), exact)
    bare = np.isin(kind, ("FR", "MI", "PL"))
    names = cols[col]
    names[bare], values[bare] = texts(map(str.rstrip, names[bare])), ""
    return section("BOUNDS", " ", kind.astype(object), " " + bound_set, names, values, "\n")
