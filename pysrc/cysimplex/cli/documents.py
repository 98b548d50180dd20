"""JSON, CSV and HTML, in which numbers lose nothing and names stay text."""

from __future__ import annotations

import json
from math import isinf, isnan
from numbers import Rational
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from cysimplex.core.text import MAX_HTML_ROWS, Table, html_paragraph, printable

if TYPE_CHECKING:
    import argparse
    from collections.abc import Iterable, Iterator, Mapping, Sequence

Record: TypeAlias = dict[str, Any]

# A spreadsheet computes a cell that starts so. Guarding an apostrophe too keeps it reversible.
_FORMULA_STARTS = ("=", "+", "-", "@", "'")

_HTML_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>cysimplex</title>
<style>
body { font-family: sans-serif; margin: 2em }
p { margin: 0.2em 0 }
table { border-collapse: collapse; margin-bottom: 1em; font-variant-numeric: tabular-nums }
th, td { border-bottom: 1px solid #ccc; padding: 0.2em 0.8em; text-align: right }
th:first-child, td:first-child { text-align: left }
</style>"""


def add_json_flag(parser: argparse.ArgumentParser) -> None:
    """Declare `--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of text")


def records(fields: Mapping[str, Any]) -> list[Record]:
    """Turn vectors of equal length into a record for each place. A missing vector gives Nones."""
    count = len(fields["name"])
    vectors = [[None] * count if vector is None else _listed(vector) for vector in fields.values()]
    return [dict(zip(fields, values, strict=True)) for values in zip(*vectors, strict=True)]


def json_lines(value: Any, indent: str = "") -> list[str]:
    """Write strict JSON in ASCII, with a line for each key and for each item of a list."""
    if not value or not isinstance(value, dict | list):
        return [_json(value)]
    inner = indent + "  "
    if isinstance(value, list):
        lines, closing = ["[", *(f"{inner}{_json(item)}," for item in value)], "]"
    else:
        lines, closing = ["{"], "}"
        for key, item in value.items():
            first, *rest = json_lines(item, inner)
            lines += [f"{inner}{_json(key)}: {first}", *rest]
            lines[-1] += ","
    return [*lines[:-1], lines[-1].removesuffix(","), indent + closing]


def csv_lines(table: Sequence[Record]) -> Iterator[str]:
    """Write records under the keys that any of them has, in order of appearance."""
    keys = list(dict.fromkeys(key for record in table for key in record))
    yield ",".join(keys)
    for record in table:
        yield ",".join(_csv_cell(record.get(key)) for key in keys)


def html_page(paragraphs: Iterable[str], tables: Mapping[str, Table]) -> Iterator[str]:
    """Write a page that needs no other file. A long table comes in parts, each with headings."""
    yield _HTML_HEAD
    yield from (html_paragraph(printable(paragraph)) for paragraph in paragraphs)
    for title, table in tables.items():
        yield f"<h2>{title}</h2>"
        for start in range(0, len(table.columns[0]), MAX_HTML_ROWS):
            part = [column[start : start + MAX_HTML_ROWS] for column in table.columns]
            yield Table(table.headings, part).html()
    yield "</html>"


def _listed(vector: Any) -> Any:
    return vector.tolist() if isinstance(vector, np.ndarray) else vector


def _json(value: Any) -> str:
    return json.dumps(_plain(value), allow_nan=False)


def _plain(value: Any) -> Any:
    """Spell out the numbers that JSON lacks, in forms that most languages can parse."""
    if isinstance(value, float):
        if isinf(value):
            return "Infinity" if value > 0 else "-Infinity"
        return None if isnan(value) else float(value) + 0.0  # the addition turns -0 into 0
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if value is None or isinstance(value, str | int):
        return value
    return str(value) if isinstance(value, Rational) else value


def _csv_cell(value: Any) -> str:
    if not isinstance(value, str):
        return "" if (number := _plain(value)) is None else str(number)
    text = printable(value)
    guard = "'" if text.lstrip().startswith(_FORMULA_STARTS) else ""
    return '"' + guard + text.replace('"', '""') + '"'
