"""The rows and bounds of a problem, written as algebra."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.matrix import entry_columns
from cysimplex.core.text import bounded_text, printable, sum_text
from cysimplex.core.vars import names_of_cols, names_of_rows
from lpcore.base.constants import INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from collections.abc import Iterator

    from cysimplex.core.problem import Problem


def objective_line(problem: Problem) -> str:
    """Write the objective, as in `maximize 3 x + 2 y`."""
    terms = zip(problem.c.tolist(), names_of_cols(problem), strict=True)
    return f"{problem.sense}imize {sum_text(terms, problem.offset)}"


def row_lines(problem: Problem) -> Iterator[str]:
    """Write each row, as in `ram: x + 4 y <= 10`."""
    A, col_names = problem.A, names_of_cols(problem)
    order = np.argsort(A.indices, kind="stable")
    names = [col_names[col] for col in entry_columns(A)[order].tolist()]
    terms = list(zip(A.data[order].tolist(), names, strict=True))
    starts = np.searchsorted(A.indices[order], np.arange(A.shape[0] + 1)).tolist()
    for row, name in enumerate(names_of_rows(problem)):
        body = sum_text(terms[starts[row] : starts[row + 1]])
        row_text = bounded_text(body, problem.row_lower[row], problem.row_upper[row])
        yield f"{printable(name)}: {row_text}"


def column_lines(problem: Problem, *, with_free: bool = True) -> Iterator[str]:
    """Write the values that each column may take, as in `0 <= x <= 1, integer`."""
    for col, name in enumerate(map(printable, names_of_cols(problem))):
        lower, upper = problem.col_lower[col], problem.col_upper[col]
        code = 0 if problem.integrality is None else problem.integrality[col]
        if with_free or code or lower > -np.inf or upper < np.inf:
            zero, whole = f" or {name} = 0" * bool(code & SEMICONTINUOUS), code & INTEGER
            yield bounded_text(name, lower, upper) + zero + ", integer" * bool(whole)
