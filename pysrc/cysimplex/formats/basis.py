"""The MPS basis format, which lists departures from all rows basic and all columns at lower."""

from __future__ import annotations

from itertools import compress, islice
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.kinds import ANY_KIND
from cysimplex.core.problem import in_floats
from cysimplex.core.result import Basis, BasisStatus
from cysimplex.core.vars import names_of_cols, names_of_rows
from cysimplex.errors import InputError, InputTypeError
from cysimplex.formats.destination import Destination, Output
from cysimplex.formats.limits import LONGEST_RECORD
from cysimplex.formats.lines import either, joined, texts
from cysimplex.formats.naming import MPS_NAMES, names_for
from cysimplex.formats.records import Record, cut_short, locate, records
from cysimplex.formats.source import Document, Source

if TYPE_CHECKING:
    from collections.abc import Iterator

    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem

# What a record's code says of its column, and of its row if it has one.
_LOWER, _BASIC, _UPPER, _ = map(int, BasisStatus)  # NumPy takes plain integers far faster
_OF_COLUMN = {"XL": _BASIC, "XU": _BASIC, "BS": _BASIC, "LL": _LOWER, "UL": _UPPER}
_OF_ROW = {"XL": _LOWER, "XU": _UPPER}
_ENDINGS = ("ENDATA", "ENDDATA")
_NO_ROW = "_dummy_"  # Clp skips a record that has no second name, and writes this one
_FIXED_FIELDS = slice(4, 12), slice(14, 22)


def write_basis(problem: Problem, destination: Destination, *, basis: Basis) -> None:
    """Write a basis in the MPS basis format, with the names that the problem's MPS file has.

    The destination is a path or an open file, as for `write`.

    >>> import sys
    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 2]], row_upper=14, sense="max")
    >>> cs.write_basis(problem, sys.stdout, basis=cs.solve(problem).basis)
    NAME          model
     XU x0        r0
    ENDATA
    """
    problem = in_floats(problem, "a basis file", ANY_KIND)
    require_basis(problem, basis)
    basic_cols = basis.col_status == BasisStatus.BASIC
    tight_rows = basis.row_status != BasisStatus.BASIC
    if basic_cols.sum() != tight_rows.sum():
        raise InputError(
            f"basis has {basic_cols.sum()} basic columns but {tight_rows.sum()} nonbasic rows; "
            "a basis file pairs them off"
        )
    output = Output(destination)
    names = names_for(problem, MPS_NAMES, output)
    output.save(_text(basis, names.cols.names, names.rows.names))


def require_basis(problem: Problem, basis: object) -> None:
    """Refuse anything but a Basis of the problem's shape."""
    if not isinstance(basis, Basis):
        raise InputTypeError(f"basis must be a Basis, not {type(basis).__name__}")
    if (shape := (len(basis.row_status), len(basis.col_status))) != problem.A.shape:
        raise InputError(
            "basis has {} rows and {} columns, but the problem has {} and {}".format(
                *shape, *problem.A.shape
            )
        )


def _text(basis: Basis, col_names: list[str], row_names: list[str]) -> Iterator[str]:
    cols, rows = texts(f"{name:8}  " for name in col_names), texts(row_names)
    tight = basis.row_status != BasisStatus.BASIC
    codes = either(basis.row_status[tight] == BasisStatus.AT_UPPER, " XU ", " XL ")
    yield "NAME          model\n"
    yield from joined(codes, cols[basis.col_status == BasisStatus.BASIC], rows[tight], "\n")
    yield from joined(" UL ", cols[basis.col_status == BasisStatus.AT_UPPER], f"{_NO_ROW}\n")
    yield "ENDATA\n"


def read_basis(problem: Problem, source: Source) -> Basis:
    r"""Read a basis for a problem from a file in the MPS basis format.

    The source is a path, an open file or the text itself, as for `read`. Raises `FormatError`,
    with the line and the cause, if the file is damaged or names what the problem does not have.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 2]], row_upper=14, sense="max")
    >>> cs.read_basis(problem, "NAME\n XU x0 r0\nENDATA\n") == cs.solve(problem).basis
    True
    """
    problem = in_floats(problem, "a basis file", ANY_KIND)
    col_names, row_names = names_of_cols(problem), names_of_rows(problem)
    spaced = {name for name in col_names + row_names if " " in name}
    # One record more than there are columns is sure to be refused.
    body = islice(_body(Document(source, LONGEST_RECORD)), len(col_names) + 1)
    lines, codes, cols, rows = [], [], [], []
    for record in body:
        code, col, row = _fields(record, spaced)
        lines.append(record)
        codes.append(code)
        cols.append(col)
        rows.append(row)

    col_status = np.full(len(col_names), BasisStatus.AT_LOWER)
    col_status[locate("column", lines, cols, col_names)] = [_OF_COLUMN[code] for code in codes]
    paired = [code in _OF_ROW for code in codes]
    tight = locate("row", [*compress(lines, paired)], [*compress(rows, paired)], row_names)
    row_status = np.full(len(row_names), BasisStatus.BASIC)
    row_status[tight] = [_OF_ROW[code] for code in compress(codes, paired)]
    return Basis(
        _on_finite_bounds(col_status, problem.col_lower, problem.col_upper),
        _on_finite_bounds(row_status, problem.row_lower, problem.row_upper),
    )


def _body(document: Document) -> Iterator[Record]:
    """Yield the records between NAME, which may be missing, and ENDATA."""
    for place, record in enumerate(records(document, "*")):
        keyword = record.text.split(None, 1)[0].upper()
        if keyword in _ENDINGS:
            return
        if keyword.startswith("HIGHS"):
            raise record.error("this is HiGHS's own basis format, not the MPS basis format")
        if place or keyword != "NAME":
            yield record
    raise cut_short(document, "ENDATA")


def _fields(record: Record, spaced: set[str]) -> tuple[str, str, str]:
    """Return the code, the column and any row. Only the fixed format can hold a space in a name."""
    code, col, row = (*record.text.split(), "", "")[:3]
    if (code := code.upper()) not in _OF_COLUMN:
        raise record.error(f"a basis record starts with XL, XU, LL, UL or BS, not {code[:60]!r}")
    if code == "BS" and row == _NO_ROW:  # Clp's word for a free nonbasic column
        code = "LL"
    has_row = code in _OF_ROW
    if spaced:
        fixed = [record.text[field].strip() for field in _FIXED_FIELDS]
        if not spaced.isdisjoint(fixed[: 1 + has_row]):
            col, row = fixed
    if not col or (has_row and not row):
        raise record.error(f"{code} needs a column{' and a row' * has_row}")
    return code, col, row


def _on_finite_bounds(
    status: NDArray[Any], lower: NDArray[np.float64], upper: NDArray[np.float64]
) -> NDArray[Any]:
    """Solvers disagree on the letter for a row, so it counts only if both bounds exist."""
    no_lower, no_upper = lower == -inf, upper == inf
    return np.select(
        [status == BasisStatus.BASIC, no_lower & no_upper, no_lower, no_upper],
        [status, BasisStatus.AT_ZERO, BasisStatus.AT_UPPER, BasisStatus.AT_LOWER],
        status,
    )
