"""Reading a model: choose the scanner, run it, and explain what it found."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

from cysimplex.errors import FormatError, FormatWarning
from cysimplex.formats.source import Document, Source
from cysimplex.matrix import SparseMatrix
from cysimplex.problem import Problem
from lpcore.formats.lp import LpScanner
from lpcore.formats.mps import MpsScanner
from lpcore.formats.scanner import ScanError, run

if TYPE_CHECKING:
    from lpcore.formats.scanner import Scanned

# An LP file starts with none of these.
_MPS_OPENINGS = (b"*", b"NAME", b"OBJSEN", b"OBJNAME", b"ROWS")


def read(source: Source) -> Problem:
    """Read a model from an MPS or CPLEX LP file, given as a path or an open file.

    The extension `.mps` or `.lp` gives the format; without one, the content does. Compression
    (gzip, bzip2, xz) and the text encoding are detected.

    Raises `FormatError`, with the file, line and cause, for anything but a linear model. Issues a
    `FormatWarning` where other solvers would read a different model from the same file.
    """
    document = Document(source)
    try:
        model = _scan_mps(document) if _is_mps(document) else _scan_lp(document)
    except ScanError as error:
        raise FormatError(document.message(error.offset, error.cause)) from None
    for offset, cause, count in sorted(model["warnings"]):
        others = f" (and {count - 1} more like it)" if count > 1 else ""
        warnings.warn(document.message(offset, cause) + others, FormatWarning, stacklevel=2)
    return _problem(model)


def _is_mps(document: Document) -> bool:
    name = document.name.lower()
    for compression in (".gz", ".bz2", ".xz"):
        name = name.removesuffix(compression)
    if name.endswith((".mps", ".lp")):
        return name.endswith(".mps")
    return document.text.lstrip()[:8].upper().startswith(_MPS_OPENINGS)


def _scan_lp(document: Document) -> Scanned:
    model = run(LpScanner(document.text))
    names = model["row_names"]
    if not all(names):
        taken = set(names)
        for row, name in enumerate(names):
            if not name:
                name = f"c{row + 1}"
                while name in taken:
                    name += "_"
                names[row] = name
    return model


def _scan_mps(document: Document) -> Scanned:
    """Try the free format, then the fixed one. If both fail, believe the one that got further."""
    failures = []
    for fixed in (False, True):
        try:
            return run(MpsScanner(document.text, fixed=fixed))
        except ScanError as error:
            failures.append((error.offset, error.cause))
    raise ScanError(*max(failures, key=lambda failure: document.line_number(failure[0])))


def _problem(model: Scanned) -> Problem:
    shape = len(model["row_names"]), len(model["col_names"])
    return Problem(
        model["cost"],
        SparseMatrix(model["data"], model["indices"], model["indptr"], shape),
        row_lower=model["row_lower"],
        row_upper=model["row_upper"],
        col_lower=model["col_lower"],
        col_upper=model["col_upper"],
        integrality=model["integrality"] if model["integrality"].any() else None,
        sense="max" if model["maximize"] else "min",
        offset=model["offset"],
        row_names=model["row_names"],
        col_names=model["col_names"],
    )
