"""The lines of a basis or solution file: their words, their numbers and the names in them."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from cysimplex.formats.naming import namings
from cysimplex.formats.numerals import exact_value, float_value

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from fractions import Fraction

    from cysimplex.errors import FormatError
    from cysimplex.formats.source import Document

_LINE = re.compile(rb"[^\r\n]+")
_END_OF_FILE = "\x1a"  # as DOS marked it


class Record(NamedTuple):
    """A line that is not blank, and the byte of its document at which it starts."""

    document: Document
    offset: int
    text: str

    def error(self, cause: str) -> FormatError:
        return self.document.error(self.offset, cause)

    def number(self, word: str, *, exact: bool = False) -> float | Fraction:
        """Convert a word of this line."""
        try:
            return exact_value(word) if exact else float_value(word)
        except ValueError as refusal:
            raise self.error(str(refusal)) from None


def records(document: Document, comment: str) -> Iterator[Record]:
    """Yield the lines that hold anything, except those whose first word starts with `comment`."""
    for line in _LINE.finditer(document.text):
        text = line[0].decode().rstrip(_END_OF_FILE).rstrip()
        if text and not (comment and text.lstrip().startswith(comment)):
            yield Record(document, line.start(), text)


def cut_short(document: Document, missing: str) -> FormatError:
    """The error for a file that ends too soon."""
    return document.error(len(document.text), f"the file is cut short: {missing} is missing")


def without_remark(text: str) -> str:
    """Drop a comment from the end of a line. A `#` inside a word is part of it."""
    return re.split(r"\s#", text.strip(), maxsplit=1)[0].rstrip() if "#" in text else text.strip()


def locate(kind: str, lines: list[Record], names: list[str], given: Sequence[str]) -> list[int]:
    """Return the index of the row or column that each line names. None may be named twice.

    A file has the given names or a writer's replacements. The naming that fits it best is taken.
    """
    index_of: dict[str, int] = {}
    most_known = -1
    for naming in namings(given):
        if (known := sum(map(naming.__contains__, names))) > most_known:
            index_of, most_known = naming, known
        if known == len(names):
            break

    first_mention: dict[int, Record] = {}
    for record, name in zip(lines, names, strict=True):
        if (index := index_of.get(name)) is None:
            raise record.error(f"the model has no {kind} {name[:60]!r}{_hint(name, given)}")
        if (first := first_mention.setdefault(index, record)) is not record:
            line = record.document.line_number(first.offset)
            raise record.error(f"{kind} {name[:60]!r} is already on line {line}")
    return list(first_mention)


def _hint(name: str, given: Sequence[str]) -> str:
    folded = name.casefold()
    alike = (other for other in given if other.casefold() == folded)
    return next((f" (but it has {other[:60]!r})" for other in alike), "")
