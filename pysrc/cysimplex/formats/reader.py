"""Reading a model: choose the scanner, run it, and explain what it found."""

from __future__ import annotations

import warnings
from itertools import filterfalse
from typing import TYPE_CHECKING

from cysimplex.core.matrix import SparseMatrix
from cysimplex.core.options import switch
from cysimplex.core.problem import Problem
from cysimplex.errors import FormatWarning
from cysimplex.formats.auxiliary_rows import without_auxiliary_rows
from cysimplex.formats.limits import LONGEST_MODEL_LINE
from cysimplex.formats.source import Document, Source
from lpcore.formats.lp import LpScanner
from lpcore.formats.mps import MpsScanner
from lpcore.formats.scanner import ScanError, run, terms_of

if TYPE_CHECKING:
    from collections.abc import Iterator

    from lpcore.formats.scanner import Scanned, Scanner

    Doubt = tuple[int, str, int]  # the offset, cause and count of a warning
    Scan = tuple[Scanned, list[Doubt], Scanner]

# An LP file starts with none of these.
_MPS_OPENINGS = (b"*", b"NAME", b"OBJSEN", b"OBJNAME", b"ROWS")


def read(source: Source, *, exact: bool = False) -> Problem:
    r"""Read a model from an MPS or CPLEX LP file, given as a path, an open file or its text.

    A string is taken as the text if it has a line break, and otherwise as a path.

    The extension `.mps` or `.lp` gives the format; without one, the content does. Compression
    (gzip, bzip2, xz) and the text encoding are detected. With `exact`, 0.1 is 1/10 and not a float.

    Raises `FormatError`, with the file, line and cause, for anything but a linear model. Issues a
    `FormatWarning` where other solvers would read a different model from the same file.

    >>> import cysimplex as cs
    >>> problem = cs.read("max 3 x + 2 y\nst wood: x + 2 y <= 14\nend")
    >>> problem.col_names, cs.solve(problem).objective
    (('x', 'y'), 42.0)
    """
    exact, document = switch("exact", exact), Document(source, LONGEST_MODEL_LINE)
    try:
        model, doubts, scanner = (_scan_mps if _is_mps(document) else _scan_lp)(document, exact)
        problem = _problem(model)
        if exact:
            from cysimplex.formats.exact import with_exact_numbers  # slow to import

            problem = with_exact_numbers(problem, terms_of(scanner))
    except ScanError as error:
        raise document.error(error.offset, error.cause) from None
    if document.guessed:
        doubts += _doubtful_names(document, model)
    for offset, cause, count in sorted(doubts):
        others = f" (and {count - 1} more like it)" if count > 1 else ""
        warnings.warn(document.message(offset, cause) + others, FormatWarning, stacklevel=2)
    return without_auxiliary_rows(problem, document.text)


def _is_mps(document: Document) -> bool:
    name = document.name.lower()
    if name.endswith((".mps", ".mps.gz", ".mps.bz2", ".mps.xz")):
        return True
    if name.endswith((".lp", ".lp.gz", ".lp.bz2", ".lp.xz")):
        return False
    return document.text.lstrip()[:8].upper().startswith(_MPS_OPENINGS)


def _scan_lp(document: Document, exact: bool) -> Scan:
    model, doubts = run(scanner := LpScanner(document.text, exact=exact))
    if not all(model["row_names"]):
        model["row_names"] = tuple(_filled_in(model["row_names"]))
    return model, doubts, scanner


def _filled_in(row_names: tuple[str, ...]) -> Iterator[str]:
    """A row with no label is called c1, c2, ... by its place."""
    taken = set(row_names)
    for place, name in enumerate(row_names, 1):
        if not name:
            name = f"c{place}"
            while name in taken:
                name += "_"
        yield name


def _scan_mps(document: Document, exact: bool) -> Scan:
    """Try the free format, then the fixed one. If both fail, believe the one that got further."""
    failures = []
    for fixed in (False, True):
        scanner = MpsScanner(document.text, fixed=fixed, exact=exact)
        try:
            return *run(scanner), scanner
        except ScanError as error:
            failures.append((error.offset, error.cause))
    raise ScanError(*max(failures, key=lambda failure: document.line_number(failure[0])))


def _doubtful_names(document: Document, model: Scanned) -> list[Doubt]:
    """A wrong guess of the encoding spoils only the names that hold a guessed character."""
    names = [*filterfalse(document.guessed.isdisjoint, model["row_names"] + model["col_names"])]
    if not names:
        return []
    cause = f"the file is not UTF-8, so {names[0][:60]!r} is read as Windows-1252; save it as UTF-8"
    return [(document.text.find(names[0].encode()), cause, len(names))]


def _problem(model: Scanned) -> Problem:
    """The scanners check and freeze every part, so nothing is checked or copied again."""
    shape = len(model["row_names"]), len(model["col_names"])
    problem = object.__new__(Problem)
    problem._assemble({**model, "A": SparseMatrix._adopt(model["A"], shape)})
    return problem
