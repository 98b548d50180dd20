"""Plain lists of names and values, as other solvers write them and as people type them."""

from __future__ import annotations

import re
from math import isfinite
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.matrix import entry_columns
from cysimplex.core.result import Result, Status
from cysimplex.core.vars import names_of_cols
from cysimplex.formats.records import Record, locate, records, without_remark

if TYPE_CHECKING:
    from collections.abc import Sequence

    from cysimplex.core.problem import Problem
    from cysimplex.formats.source import Document

# As MIPLIB, Gurobi and SCIP state it.
_OBJECTIVE = re.compile(r"(?i:=obj=|#\s*objective value\s*=|objective value\s*:)\s*(\S+)")
_SCIP_STATUS = "solution status:"
_SCIP_COST = "(obj:"
# The value comes last. A comma or semicolon separates it only if nothing else does.
_PAIRS = re.compile(r"(.*[\s=:])([^\s=:]+)"), re.compile(r"(.*;)([^;]+)"), re.compile(r"(.*,)(.+)")


def read_value_list(problem: Problem, document: Document) -> Result:
    """Return the point that a list states, in floats. Its objective is the stated one, if any."""
    given = names_of_cols(problem)
    objective, lines, names, values = _entries(document, given, has_offset=bool(problem.offset))
    if objective is None and not lines:
        raise document.error(len(document.text), "the file holds no values")

    x = np.zeros(len(given))
    x[locate("column", lines, names, given)] = values
    floats = problem.rounded()
    A = floats.A
    with np.errstate(all="ignore"):
        activity = np.bincount(A.indices, A.data * x[entry_columns(A)], A.shape[0]).astype(float)
        objective = float(floats.c @ x + floats.offset) if objective is None else objective
    x.flags.writeable = activity.flags.writeable = False
    return Result(
        problem=problem,
        status=Status.INTERRUPTED,
        message="a list of values, which states no status",
        objective=objective,
        x=x,
        row_activity=activity,
    )


def _entries(
    document: Document, given: Sequence[str], *, has_offset: bool
) -> tuple[float | None, list[Record], list[str], list[float]]:
    """Return the stated objective, and the line, the name and the value of each entry."""
    known = set(given)
    objective, lines, names, values = None, [], [], []
    for record in records(document, comment=""):
        text = without_remark(record.text)
        if stated := _OBJECTIVE.fullmatch(text):
            if objective is not None:
                raise record.error("the objective is given twice")
            objective = _finite(record, stated[1])
        elif not _is_remark(text, known):
            name, value = _pair(record, text, known)
            # Another solver's answer to a file of ours has the stand-in for the offset.
            if name in known or not (has_offset and name == "constant" and value == 1):
                lines.append(record)
                names.append(name)
                values.append(value)
        if len(lines) > len(given):  # one is unknown or repeated, whatever follows
            break
    return objective, lines, names, values


def _is_remark(text: str, known: set[str]) -> bool:
    """A column's name may start with `#`."""
    if text.startswith("#"):
        return len(words := text.split()) != 2 or words[0] not in known
    return text.startswith(_SCIP_STATUS)


def _pair(record: Record, text: str, known: set[str]) -> tuple[str, float]:
    if text.lower() == "=infeas=":
        raise record.error("the file calls the model infeasible, and holds no values or proof")
    if text.endswith(")") and _SCIP_COST in text:
        text = text.rpartition(_SCIP_COST)[0]
    text = text.rstrip(" \t,;")
    if not (pair := next(filter(None, (form.fullmatch(text) for form in _PAIRS)), None)):
        raise record.error("expected a name and a value")
    name = pair[1].rstrip()
    if name not in known and name.endswith(("=", ":", ",", ";")):
        name = name[:-1].rstrip()
    if name not in known and len(name) > 2 and name[0] == name[-1] == '"':
        name = name[1:-1]
    return name, _finite(record, pair[2])


def _finite(record: Record, word: str) -> float:
    if not isfinite(value := record.number(word)):
        raise record.error(f"a value must be finite, not {word[:60]!r}")
    return float(value)
