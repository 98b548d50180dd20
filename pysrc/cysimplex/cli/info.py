"""Show a model's sizes, the ranges of its numbers, and what looks doubtful in it."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

import cysimplex as cs
from cysimplex.cli import files
from cysimplex.cli.documents import add_json_flag, json_lines
from cysimplex.cli.terminal import ExitCode, labelled, show
from cysimplex.display.survey import (
    col_counts,
    counts_text,
    doubts_about,
    range_text,
    ranges_of,
    row_counts,
)

if TYPE_CHECKING:
    import argparse
    from collections.abc import Iterator


def configure(parser: argparse.ArgumentParser) -> None:
    files.add_model_argument(parser)
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", cs.FormatWarning)
        problem = files.read_model(arguments.model).rounded()
    ranges = ranges_of(problem)
    facts = {
        "sense": problem.sense,
        "offset": problem.offset,
        "rows": row_counts(problem),
        "columns": col_counts(problem),
        "nonzeros": int(np.count_nonzero(problem.A.data)),
        "ranges": ranges,
        "warnings": [*(str(doubt.message) for doubt in doubts), *doubts_about(problem, ranges)],
    }
    show(json_lines(facts) if arguments.json else _text(facts))
    return ExitCode.DONE


def _text(facts: dict[str, Any]) -> Iterator[str]:
    yield from labelled(
        {
            "Sense": facts["sense"],
            "Offset": facts["offset"] or None,
            "Rows": counts_text(facts["rows"]),
            "Columns": counts_text(facts["columns"]),
            "Nonzeros": facts["nonzeros"],
        }
    )
    yield from ("", "Magnitudes:")
    for part, ends in facts["ranges"].items():
        yield f"  {part:6}  {range_text(ends)}"
    if facts["warnings"]:
        yield from ("", "Warnings:", *(f"  {warning}" for warning in facts["warnings"]))
