"""Reading a solution file. docs/reference/solution_files.md defines the format."""

from __future__ import annotations

import json
import re
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.problem import Problem, require_problem
from cysimplex.core.result import Basis, Result, Status
from cysimplex.core.vars import names_of_cols, names_of_rows
from cysimplex.errors import suggestion
from cysimplex.formats.limits import LONGEST_RECORD
from cysimplex.formats.naming import LP_NAMES, MPS_NAMES, Namespace
from cysimplex.formats.records import Record, cut_short, locate, records, without_remark
from cysimplex.formats.solution_layout import (
    BASIS_WORDS,
    COUNTS,
    SIGNATURE,
    VALUES,
    VECTORS,
    VERSION,
)
from cysimplex.formats.source import Document, Source
from cysimplex.formats.value_list import read_value_list

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from numpy.typing import NDArray

_KEYS = ("status", "message", "numbers", *VALUES, *COUNTS)


def read_solution(problem: Problem, source: Source) -> Result:
    r"""Read a result for a problem, from `write_solution`'s format or a list of names and values.

    Nothing in it is checked against the problem's numbers: `verify` does that. A list states no
    status, so its result is `interrupted`, which claims nothing, and a column that it omits is 0.

    The source is a path, an open file or the text itself, as for `read`. Raises `FormatError`,
    with the line and the cause, if the file is damaged or does not have the problem's names.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 2]], row_upper=14, col_names=["tables", "chairs"])
    >>> result = cs.read_solution(problem, "# a first try\nchairs 7\n")
    >>> result.x, result.objective
    (array([0., 7.]), 14.0)
    """
    require_problem(problem)
    document = Document(source, LONGEST_RECORD)
    first = next(records(document, "#"), None)
    if first is None or first.text.lower().split()[:2] != SIGNATURE.split():
        return read_value_list(problem, document)
    return _Reader(document).result(problem)


class _Reader:
    """One pass over a file in our own format."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.records = records(document, comment="")
        self.exact = False

    def result(self, problem: Problem) -> Result:
        self.check_version(self.take("the first line"))
        fields, heading = self.header()
        cols = self.table(heading, "columns", names_of_cols(problem))
        rows = self.table(heading := self.take("'rows'"), "rows", names_of_rows(problem))
        if ("basis" in cols) != ("basis" in rows):
            raise heading.error("only one of the two tables has a basis")
        if "basis" in cols:
            fields["basis"] = Basis(cols.pop("basis"), rows.pop("basis"))
        if _words(last := self.take("'end'")) != ["end"]:
            raise last.error("'end' must follow the last row")
        if extra := next(self.statements(), None):
            raise extra.error("text follows 'end'")
        return Result(problem=problem, **fields, **cols, **rows)

    def statements(self) -> Iterator[Record]:
        """Pass over comments. A table has none, since a name may start with `#`."""
        return (record for record in self.records if not record.text.lstrip().startswith("#"))

    def take(self, expected: str) -> Record:
        if (record := next(self.statements(), None)) is None:
            raise cut_short(self.document, expected)
        return record

    @staticmethod
    def check_version(record: Record) -> None:
        if (version := _count(record, " ".join(_words(record)[2:]))) != VERSION:
            raise record.error(
                f"the file has format version {version}, but this cysimplex reads only {VERSION}"
            )

    def header(self) -> tuple[dict[str, Any], Record]:
        """Return the fields that have a line each, and the line after them."""
        lines: dict[str, Record] = {}
        while (key := _words(record := self.take("'columns'"))[0]) != "columns":
            if _choice(record, "key", key, _KEYS) in lines:
                raise record.error(f"{key!r} is given twice")
            lines[key] = record
        if "status" not in lines:
            raise record.error("no status comes before the columns")
        if numbers := lines.pop("numbers", None):
            self.exact = _choice(numbers, "kind", _value(numbers), ("float", "exact")) == "exact"
        return {key: self.field(key, line) for key, line in lines.items()}, record

    def field(self, key: str, record: Record) -> object:
        if key == "status":
            return Status(_choice(record, key, _value(record), [*map(str, Status)]))
        if key == "message":
            return _message(record)
        if key in COUNTS:
            return _count(record, _value(record))
        return record.number(_value(record), exact=self.exact)

    def table(self, heading: Record, title: str, given: Sequence[str]) -> dict[str, Any]:
        """Return the vectors of a table, in the order of the given names."""
        fields = _table_fields(heading, title, len(given))
        lines = list(islice(self.records, len(given)))
        if len(lines) < len(given):
            raise cut_short(self.document, f"a line of the {len(given)} {title}")
        words, width = list[str](), 1 + len(fields)
        for line in lines:
            if len(cells := line.text.split()) != width:
                layout = ", ".join(["a name", *fields])
                raise line.error(f"each of the {len(given)} {title} needs a line with {layout}")
            words += cells
        order = np.argsort(_places(title[:-1], lines, words[::width], given))
        vectors = {}
        for place, field in enumerate(fields, 1):
            vectors[field] = self.vector(field, lines, words[place::width])[order]
            vectors[field].flags.writeable = False
        return vectors

    def vector(self, field: str, lines: list[Record], words: list[str]) -> NDArray[Any]:
        """Convert each distinct word once, on the first line that has it."""
        values: dict[str, object] = {}
        for line, word in zip(lines, words, strict=True):
            if word in values:
                continue
            if field == "basis":
                values[word] = BASIS_WORDS.index(_choice(line, "basis status", word, BASIS_WORDS))
            else:
                values[word] = line.number(word, exact=self.exact)
        kind = np.int8 if field == "basis" else object if self.exact else np.float64
        return np.fromiter(map(values.__getitem__, words), kind)


def _table_fields(heading: Record, title: str, count: int) -> list[str]:
    word, *rest = _words(heading)
    if word != title or not rest:
        raise heading.error(f"expected {title!r} and their number")
    if (stated := _count(heading, rest[0])) != count:
        raise heading.error(f"the solution has {stated} {title}, but the model has {count}")
    fields = [_choice(heading, "heading", word, (*VECTORS[title], "basis")) for word in rest[1:]]
    if len(set(fields)) < len(fields):
        raise heading.error("a heading is given twice")
    return fields


def _places(kind: str, lines: list[Record], names: list[str], given: Sequence[str]) -> list[int]:
    """The problem may have come through a model file, which replaced names that these keep."""
    wanted = list(given)
    if names == wanted or any(Namespace(names, r).names == wanted for r in (LP_NAMES, MPS_NAMES)):
        return list(range(len(names)))
    return locate(kind, lines, names, given)


def _words(record: Record) -> list[str]:
    return without_remark(record.text).lower().split()


def _value(record: Record) -> str:
    key, *rest = _words(record)
    if len(rest) != 1:
        raise record.error(f"{key!r} needs one value")
    return rest[0]


def _choice(record: Record, what: str, word: str, choices: Sequence[str]) -> str:
    if word.lower() not in choices:
        raise record.error(f"unknown {what} {word[:60]!r}; {suggestion(word[:60], choices)}")
    return word.lower()


def _count(record: Record, word: str) -> int:
    if not re.fullmatch("[0-9]{1,19}", word):
        raise record.error(f"expected a whole number, not {word[:60]!r}")
    return int(word)


def _message(record: Record) -> str:
    text = record.text.strip()[len("message") :].lstrip()
    try:
        if text.startswith('"'):
            return str(json.JSONDecoder(strict=False).raw_decode(text)[0])
    except ValueError:
        pass
    raise record.error("the message must be a string in double quotes, as in JSON")
