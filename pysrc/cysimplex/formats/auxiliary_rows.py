"""Extra rows and columns that say what a format cannot, and the way back from them.

A file with stand-ins is an equivalent model to any solver. Comments at its top name them, so that
`read` can return the problem that was written.
"""

from __future__ import annotations

import re
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.matrix import entry_columns, from_entries, submatrix
from cysimplex.core.problem import Problem
from cysimplex.core.vars import names_of_cols, names_of_rows

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.formats.naming import FileNames

_NOTE = re.compile(
    rb"[*\\] Stand-in: (?:column (?P<col>\S+) holds the constant of the objective"
    rb"|row (?P<row>\S+) holds (?:the upper side of (?P<original>\S+)|nothing))\s+"
)


def with_auxiliary_rows(
    problem: Problem, names: FileNames, *, split: NDArray[np.bool_], never_empty: bool = False
) -> tuple[Problem, list[str]]:
    """Return an equivalent problem with the file's names and no offset, and the comments for it.

    The rows marked in `split` lose their upper side to a copy. Stand-ins come last.
    """
    parts: dict[str, Any] = {"row_names": names.rows.names, "col_names": names.cols.names}
    n_rows, n_cols = problem.A.shape
    notes = []

    def append(**items: Any) -> None:
        for part, item in items.items():
            parts[part] = np.append(parts.get(part, getattr(problem, part)), item)

    if problem.offset or (never_empty and not n_cols):
        name = names.cols.unused("constant")
        notes.append(f"column {name} holds the constant of the objective")
        parts |= {"col_names": [*names.cols.names, name], "offset": 0.0}
        append(c=problem.offset, col_lower=1.0, col_upper=1.0)
        if problem.integrality is not None:
            append(integrality=0)

    if split.any():
        originals = [names.rows.names[row] for row in np.flatnonzero(split)]
        copies = [names.rows.unused(f"{name}_upper") for name in originals]
        notes += map("row {} holds the upper side of {}".format, copies, originals)
        parts["row_names"] = names.rows.names + copies
        parts["row_upper"] = np.where(split, inf, problem.row_upper)
        append(row_lower=np.full(len(copies), -inf), row_upper=problem.row_upper[split])
    elif never_empty and not n_rows:
        name = names.rows.unused("no_rows")
        notes.append(f"row {name} holds nothing")
        parts |= {"row_names": [name], "row_lower": 0.0, "row_upper": inf}

    if notes:
        A = problem.A
        entries = np.append(np.arange(len(A.data)), np.flatnonzero(split[A.indices]))
        rows = A.indices[entries]
        rows[len(A.data) :] = (n_rows - 1 + np.cumsum(split))[rows[len(A.data) :]]
        shape = len(parts["row_names"]), len(parts["col_names"])
        parts["A"] = from_entries(A.data[entries], rows, entry_columns(A)[entries], shape)
    return replace(problem, **parts), [f"Stand-in: {note}" for note in notes]


def without_auxiliary_rows(problem: Problem, text: bytes) -> Problem:
    """Fold the stand-ins that `text` names back into the problem that was read from it.

    One that was edited, and has come to mean something else, stays as it is.
    """
    notes: dict[tuple[bytes, ...], re.Match[bytes]] = {}
    position = 0
    while note := _NOTE.match(text, position):
        notes.setdefault(note.group("col", "row"), note)  # one for each stand-in
        position = note.end()
    if not notes:
        return problem

    row_names, col_names = names_of_rows(problem), names_of_cols(problem)
    row_at = {name.encode(): row for row, name in enumerate(row_names)}
    col_at = {name.encode(): col for col, name in enumerate(col_names)}
    keep_row, keep_col = np.ones(len(row_names), bool), np.ones(len(col_names), bool)
    offset, upper, terms = problem.offset, problem.row_upper.copy(), _RowTerms(problem)
    for note in notes.values():
        col, row = col_at.get(note["col"]), row_at.get(note["row"])
        original = row_at.get(note["original"])
        if col is not None and not offset and _is_constant(problem, col):
            offset, keep_col[col] = problem.c[col], False
        elif row is None or row == original or not keep_row[row]:
            continue
        elif original is None:
            keep_row[row] = terms.any(row) or not problem.row_lower[row] <= 0 <= upper[row]
        elif keep_row[original] and problem.row_lower[row] == -inf and terms.same(row, original):
            upper[original], keep_row[row] = min(upper[original], upper[row]), False

    rows, cols = np.flatnonzero(keep_row), np.flatnonzero(keep_col)
    return Problem(
        problem.c[cols],
        submatrix(problem.A, rows, cols),
        row_lower=problem.row_lower[rows],
        row_upper=upper[rows],
        col_lower=problem.col_lower[cols],
        col_upper=problem.col_upper[cols],
        integrality=None if problem.integrality is None else problem.integrality[cols],
        sense=problem.sense,
        offset=offset,
        row_names=[row_names[row] for row in rows],
        col_names=[col_names[col] for col in cols],
    )


def _is_constant(problem: Problem, col: int) -> bool:
    """Whether a column is always 1, and is in no row."""
    return bool(
        problem.col_lower[col] == problem.col_upper[col] == 1
        and problem.A.indptr[col] == problem.A.indptr[col + 1]
        and (problem.integrality is None or not problem.integrality[col])
    )


class _RowTerms:
    """The matrix of a problem, row by row."""

    def __init__(self, problem: Problem) -> None:
        A = problem.A
        order = np.argsort(A.indices, kind="stable")
        self._starts = np.searchsorted(A.indices[order], np.arange(A.shape[0] + 1)).tolist()
        self._cols, self._values = entry_columns(A)[order], A.data[order]

    def any(self, row: int) -> bool:
        return bool(self._starts[row] < self._starts[row + 1])

    def same(self, row: int, other: int) -> bool:
        one, two = (slice(self._starts[i], self._starts[i + 1]) for i in (row, other))
        return one.stop - one.start == two.stop - two.start and all(
            part[one].tolist() == part[two].tolist() for part in (self._cols, self._values)
        )
