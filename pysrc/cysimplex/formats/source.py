"""From a file as it was saved to the plain UTF-8 text that the scanners take."""

from __future__ import annotations

import codecs
import os
from functools import cache
from typing import IO, TYPE_CHECKING, TypeAlias

from cysimplex.errors import FormatError, InputError, InputTypeError
from cysimplex.formats.compression import is_compressed, unpacked
from cysimplex.formats.limits import MAX_BYTES, gathered, line_number, too_large

if TYPE_CHECKING:
    from collections.abc import Generator

    Pieces = Generator[bytes, None, None]

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

# Limits are checked, and Ctrl-C is noticed, between pieces. Most files are one piece.
_FILE_PIECE = 1 << 26
_STREAM_PIECE = 1 << 20
_QUOTED_BYTES = 100
_READ_ONLY = os.O_RDONLY | getattr(os, "O_BINARY", 0)
_TERMINAL_CODE = b"\x1b["

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# What text pasted from a document has in place of plain characters.
_PLAIN_FORMS = {
    "-": "\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}",
    "*": "\N{MULTIPLICATION SIGN}\N{DOT OPERATOR}\N{ASTERISK OPERATOR}",
    " ": "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{FIGURE SPACE}"
    "\N{EN SPACE}\N{EM SPACE}\N{IDEOGRAPHIC SPACE}",
    "<=": "\N{LESS-THAN OR EQUAL TO}\N{LESS-THAN OR SLANTED EQUAL TO}\N{LESS-THAN OVER EQUAL TO}",
    ">=": "\N{GREATER-THAN OR EQUAL TO}\N{GREATER-THAN OR SLANTED EQUAL TO}"
    "\N{GREATER-THAN OVER EQUAL TO}",
    "'": "\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}",
    "inf": "\N{INFINITY}",
    "\n": "\N{NEXT LINE}\N{LINE SEPARATOR}\N{PARAGRAPH SEPARATOR}",
    "": "\N{ZERO WIDTH NO-BREAK SPACE}\N{ZERO WIDTH SPACE}",
}


class Document:
    """The text of a file, and the name by which messages call it."""

    guessed: frozenset[str] = frozenset()  # the characters that were read as Windows-1252

    def __init__(self, source: Source, longest_line: int) -> None:
        self._is_encoded = True  # until the source turns out to give strings
        self.name, pieces = self._open(source)
        try:
            self.text = gathered(pieces, self.name, longest_line)
        finally:
            pieces.close()  # or a file would stay open as long as its error is kept
        if self._is_encoded and is_compressed(self.text):
            self.text = gathered(unpacked(self.text, self.name), self.name, longest_line)
        if not self.text.isascii() or 0 in self.text:
            if self._is_encoded:
                self.text, self.guessed = _decode(self.text, self.name)
            self._drop_padding()

    def _open(self, source: Source) -> tuple[str, Pieces]:
        """Return the name of a source, and its content in pieces."""
        if isinstance(source, str) and ("\n" in source or "\r" in source):
            self._is_encoded = False
            return "<string>", (plain_text(text) for text in [source])
        if isinstance(source, str) or hasattr(source, "__fspath__"):
            return (path := checked_path(source)), _file_pieces(path)
        if not hasattr(source, "read"):
            kind = type(source).__name__
            raise InputTypeError(f"source must be a path or an open file, not {kind}")
        return stream_name(source), self._stream_pieces(source)

    def _stream_pieces(self, stream: IO[bytes] | IO[str]) -> Pieces:
        try:
            while piece := stream.read(_STREAM_PIECE):
                self._is_encoded = not isinstance(piece, str)
                yield plain_text(piece) if isinstance(piece, str) else bytes(piece)
        except UnicodeDecodeError as error:
            cause = f"not {error.encoding} text; open it in binary mode"
            raise FormatError(f"{self.name}: {cause}") from None
        except ValueError as refusal:
            raise InputError(f"source is not open for reading ({refusal})") from None
        if piece is None:
            raise InputError("source has no data ready; open it in blocking mode")

    def _drop_padding(self) -> None:
        """NULs may pad the end. One anywhere else would hide the rest from a scanner."""
        self.text = self.text.rstrip(b"\0")
        if (offset := self.text.find(0)) >= 0:
            place = f"{self.name}, line {self.line_number(offset)}"
            if self.text.startswith(b"PK\3\4"):
                raise FormatError(f"{place}: this is a zip archive; unpack it first")
            raise FormatError(f"{place}: this is binary data, not text")

    def line_number(self, offset: int) -> int:
        """The line, counted from 1, that holds a byte of the text."""
        return line_number(self.text, offset)

    def error(self, offset: int, cause: str) -> FormatError:
        """The error for a fault at `offset`. A colour code there is the real cause of any."""
        if _TERMINAL_CODE in self._excerpt(offset):
            cause = "the line holds a terminal's colour codes (ESC [); save the text without them"
        return FormatError(self.message(offset, cause))

    def message(self, offset: int, cause: str) -> str:
        """One line that gives the file, the line, the cause and the text around `offset`."""
        if not self.text or self.text.isspace():
            return f"{self.name}, line 1: the file is empty"
        if offset == len(self.text):
            offset = max(len(self.text.rstrip()) - 1, 0)
        quoted = " ".join(self._excerpt(offset).decode(errors="ignore").split())
        quoted = "".join(c if c.isprintable() else "?" for c in quoted)
        return f"{self.name}, line {self.line_number(offset)}: {cause}, in `{quoted}`"

    def _excerpt(self, offset: int) -> bytes:
        """The part of a line that is near `offset`."""
        before = self.text[max(offset - _QUOTED_BYTES, 0) : offset].replace(b"\r", b"\n")
        after = self.text[offset : offset + _QUOTED_BYTES // 2].replace(b"\r", b"\n")
        return before.rpartition(b"\n")[2] + after.partition(b"\n")[0]


def checked_path(given: str | os.PathLike[str]) -> str:
    """Return a path as a string that the system can take."""
    if "\0" in (path := os.fsdecode(given)):
        raise InputError(f"the path {path!r} holds a NUL character")
    return path


def stream_name(stream: object) -> str:
    """Return what messages call an open file."""
    name = getattr(stream, "name", None)
    return name if isinstance(name, str) and name else "<stream>"


def _file_pieces(path: str) -> Pieces:
    """Setting up a file object takes longer than scanning a small model, so none is used."""
    descriptor = os.open(path, _READ_ONLY)
    try:
        if (size := os.fstat(descriptor).st_size) > MAX_BYTES:
            raise too_large(path)
        yield (piece := os.read(descriptor, min(size + 1, _FILE_PIECE)))
        if len(piece) != size:  # a pipe, a device or a large file
            while piece := os.read(descriptor, _STREAM_PIECE):
                yield piece
    except OSError as error:
        error.filename = path
        raise
    finally:
        os.close(descriptor)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    zeros = [byte == 0 for byte in data[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else None


def _decode(data: bytes, name: str) -> tuple[bytes, frozenset[str]]:
    """The plain text, and the characters whose encoding had to be guessed."""
    if encoding := _wide_encoding(data):
        try:
            return plain_text(data.decode(encoding)), frozenset()
        except UnicodeDecodeError as error:
            raise FormatError(f"{name}: damaged {encoding} text at byte {error.start}") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return plain_text(data.decode()), frozenset()
    except UnicodeDecodeError:
        return _decode_by_line(data)


def _decode_by_line(data: bytes) -> tuple[bytes, frozenset[str]]:
    """Only the lines that are not UTF-8 are Windows-1252, so a stray byte spoils no other."""
    table, lines, guessed = _windows_1252(), [], set[str]()
    for line in data.splitlines(keepends=True):
        try:
            lines.append(line.decode())
        except UnicodeDecodeError:
            lines.append(line.decode("latin-1").translate(table))
            guessed.update(lines[-1])
    return plain_text("".join(lines)), frozenset(guessed.difference(table[:128]))


@cache
def _windows_1252() -> str:
    """The character of each byte. The five that it leaves unassigned are as in Latin-1."""
    return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))


def plain_text(text: str) -> bytes:
    """Return text as a scanner sees it, with typographic characters made plain."""
    if not text.isascii():
        for plain, forms in _PLAIN_FORMS.items():
            for form in forms:
                text = text.replace(form, plain)
    return text.encode(errors="replace")
