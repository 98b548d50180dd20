"""From a file as it was saved to the plain UTF-8 text that the scanners take."""

from __future__ import annotations

import codecs
import io
import os
import zlib
from typing import IO, Protocol, TypeAlias

from cysimplex.errors import FormatError, InputError, InputTypeError

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

# Compressed input goes in by pieces of this size, so that Ctrl-C is noticed between them.
_CHUNK_BYTES = 1 << 16
_QUOTED_CHARACTERS = 100
_READ_ONLY = os.O_RDONLY | getattr(os, "O_BINARY", 0)

_COMPRESSION_MARKS = _GZIP, _BZIP2, _XZ = b"\x1f\x8b", b"BZh", b"\xfd7zXZ\0"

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

    def __init__(self, source: Source) -> None:
        self.name, content = _load(source)
        if isinstance(content, str):
            self.text = plain_text(content)
            self._drop_padding()
            return
        if content.startswith(_COMPRESSION_MARKS):
            content = _decompress(content, self.name)
        if content.isascii() and 0 not in content:
            self.text = content
        else:
            self.text, self.guessed = _decode(content, self.name)
            self._drop_padding()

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
        lf, cr, crlf = (self.text.count(end, 0, offset) for end in (b"\n", b"\r", b"\r\n"))
        return 1 + lf + cr - crlf

    def message(self, offset: int, cause: str) -> str:
        """One line that gives the file, the line, the cause and the text around `offset`."""
        if not self.text or self.text.isspace():
            return f"{self.name}, line 1: the file is empty"
        if offset == len(self.text):
            offset = max(len(self.text.rstrip()) - 1, 0)
        reach = _QUOTED_CHARACTERS // 2
        before = self.text[max(offset - 2 * reach, 0) : offset].replace(b"\r", b"\n")
        after = self.text[offset : offset + reach].replace(b"\r", b"\n")
        line = before.rpartition(b"\n")[2] + after.partition(b"\n")[0]
        quoted = " ".join(line.decode(errors="ignore").split())
        quoted = "".join(c if c.isprintable() else "?" for c in quoted)
        return f"{self.name}, line {self.line_number(offset)}: {cause}, in `{quoted}`"


def _load(source: Source) -> tuple[str, bytes | str]:
    if isinstance(source, str) and ("\n" in source or "\r" in source):
        return "<string>", source
    if isinstance(source, str) or hasattr(source, "__fspath__"):
        path = os.fsdecode(source)
        if "\0" in path:
            raise InputError(f"the path {path!r} holds a NUL character")
        return path, _read_file(path)
    if not hasattr(source, "read"):
        raise InputTypeError(f"source must be a path or an open file, not {type(source).__name__}")
    name = getattr(source, "name", None)
    name = name if isinstance(name, str) and name else "<stream>"
    try:
        return name, source.read()
    except UnicodeDecodeError as error:
        raise FormatError(f"{name}: not {error.encoding} text; open it in binary mode") from None
    except ValueError as refusal:
        raise InputError(f"source is not open for reading ({refusal})") from None


def _read_file(path: str) -> bytes:
    """Setting up a file object takes longer than scanning a small model, so none is used."""
    descriptor = os.open(path, _READ_ONLY)
    try:
        size = os.fstat(descriptor).st_size
        pieces = [os.read(descriptor, size + 1)]
        if len(pieces[0]) != size:  # a pipe, or more than one call can deliver
            while piece := os.read(descriptor, _CHUNK_BYTES):
                pieces.append(piece)
    except OSError as error:
        error.filename = path
        raise
    finally:
        os.close(descriptor)
    return b"".join(pieces)


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, /) -> bytes: ...


def _decompressor(head: bytes) -> tuple[_Decompressor, type[Exception]] | None:
    """A decompressor for the stream that starts with `head`, and what it raises on damage."""
    if head.startswith(_GZIP):
        return zlib.decompressobj(wbits=16 + zlib.MAX_WBITS), zlib.error
    if head.startswith(_BZIP2) and head[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        import bz2  # some builds of Python lack it

        return bz2.BZ2Decompressor(), OSError
    if head.startswith(_XZ):
        import lzma  # some builds of Python lack it

        return lzma.LZMADecompressor(), lzma.LZMAError
    return None


def _decompress(data: bytes, name: str) -> bytes:
    """Unpack compressed data, which may be several streams in a row. Other data passes through."""
    output = io.BytesIO()
    position = 0
    while found := _decompressor(data[position : position + 10]):
        stream, damage = found
        while not stream.eof:
            chunk = data[position : position + _CHUNK_BYTES]
            if not chunk:
                raise FormatError(f"{name}: the compressed data is cut short")
            position += len(chunk)
            try:
                output.write(stream.decompress(chunk))
            except damage as error:
                raise FormatError(f"{name}: the compressed data is damaged ({error})") from None
        position -= len(stream.unused_data)
    if position > 0 and data[position:].strip(b"\0\r\n"):
        raise FormatError(f"{name}: the compressed data is damaged (other data follows it)")
    return output.getvalue() if position > 0 else data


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
    # Its five unassigned bytes are kept as they are in Latin-1.
    table = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))
    lines, guessed = [], set[str]()
    for line in data.splitlines(keepends=True):
        try:
            lines.append(line.decode())
        except UnicodeDecodeError:
            lines.append(line.decode("latin-1").translate(table))
            guessed.update(lines[-1])
    return plain_text("".join(lines)), frozenset(guessed.difference(table[:128]))


def plain_text(text: str) -> bytes:
    """Return text as a scanner sees it, with typographic characters made plain."""
    if not text.isascii():
        for plain, forms in _PLAIN_FORMS.items():
            for form in forms:
                text = text.replace(form, plain)
    return text.encode(errors="replace")
