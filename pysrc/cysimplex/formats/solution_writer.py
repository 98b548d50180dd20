"""A result with its proof, as text. docs/reference/solution_files.md defines the format."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.problem import require_problem
from cysimplex.core.result import Result, Status, is_exact, require_result
from cysimplex.errors import InputError, restated_refusals
from cysimplex.formats.basis import require_basis
from cysimplex.formats.destination import Destination, Output
from cysimplex.formats.lines import Texts, joined, texts
from cysimplex.formats.naming import SOLUTION_NAMES, names_for
from cysimplex.formats.numerals import numerals, unabridged
from cysimplex.formats.solution_layout import (
    BASIS_WORDS,
    COUNTS,
    SIGNATURE,
    VALUES,
    VECTORS,
    VERSION,
)
from lpcore.base.arrays import as_reals

if TYPE_CHECKING:
    from collections.abc import Iterator

_WIDEST_ALIGNED = 24  # any float fits, and one long item does not pad all the others


def write_solution(result: Result, destination: Destination) -> None:
    """Write a result with its status and its whole proof, so that it can be verified later.

    Floats keep every bit, and Fractions stay exact. The destination is a path or an open file,
    as for `write`.

    >>> import io
    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 2]], row_upper=14, sense="max")
    >>> cs.write_solution(cs.solve(problem), file := io.StringIO())
    >>> cs.verify(problem, cs.read_solution(problem, file.getvalue())).ok
    True
    """
    require_result(result)
    require_problem(result.problem)
    output = Output(destination)
    n_rows, n_cols = result.problem.A.shape
    with restated_refusals():  # all is spelled before anything is written
        header = list(_header(result))
        cols, rows = _cells(result, "columns", n_cols), _cells(result, "rows", n_rows)
    if result.basis is not None:
        require_basis(result.problem, result.basis)
        cols["basis"] = texts(BASIS_WORDS)[result.basis.col_status]
        rows["basis"] = texts(BASIS_WORDS)[result.basis.row_status]
    names = names_for(result.problem, SOLUTION_NAMES, output)
    tables = *_table("columns", names.cols.names, cols), *_table("rows", names.rows.names, rows)
    output.save([*header, *tables, "\nend\n"])


def _header(result: Result) -> Iterator[str]:
    yield f"{SIGNATURE} {VERSION}\n"
    yield f"status {Status(result.status)}\n"
    yield f"message {json.dumps(str(result.message))}\n"
    yield f"numbers {'exact' if is_exact(result) else 'float'}\n"
    for field in VALUES:
        if (value := getattr(result, field)) is not None:
            yield f"{field} {_spelled(field, [value], 1, is_exact(result))[0]}\n"
    for field in COUNTS:
        if (count := getattr(result, field)) is not None:
            yield f"{field} {count:d}\n"


def _cells(result: Result, table: str, count: int) -> dict[str, Texts]:
    vectors = {field: getattr(result, field) for field in VECTORS[table]}
    return {
        field: _spelled(field, vector, count, is_exact(result))
        for field, vector in vectors.items()
        if vector is not None
    }


def _spelled(field: str, given: Any, count: int, exact: bool) -> Texts:
    values = np.asarray(given, dtype=object) if exact else as_reals(field, given)
    if values.shape != (count,):
        raise InputError(f"{field} has shape {values.shape}, but {(count,)} is needed")
    if exact:
        return texts(unabridged(field, value) for value in values.tolist())
    spelled = numerals(values, exact=False)
    spelled[(values == 0) & np.signbit(values)] = "-0"
    return spelled


def _table(heading: str, names: list[str], cells: dict[str, Texts]) -> Iterator[str]:
    """The heading stands over the names, and gives their number."""
    columns = [[f"{heading} {len(names)}", *(f" {name}" for name in names)]]
    columns += [[field, *column] for field, column in cells.items()]
    yield "\n"
    yield from joined(*map(_padded, columns[:-1]), texts(columns[-1]), "\n")


def _padded(column: list[str]) -> Texts:
    width = min(max(map(len, column)), _WIDEST_ALIGNED)
    return texts(cell.ljust(width) + "  " for cell in column)
