"""How much a reader takes in. docs/reference/formats.md lists these limits, and the scanners'."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

from cysimplex.errors import FormatError

if TYPE_CHECKING:
    from collections.abc import Iterable

MIB = 1 << 20
MAX_BYTES = 4096 * MIB  # an MPS file of over a hundred million nonzeros
LONGEST_MODEL_LINE = 256 * MIB  # an LP objective of ten million terms
LONGEST_RECORD = MIB  # a line of a basis or solution: a name and three of the longest ratios

# A small file that unpacks without end is stopped long before MAX_BYTES.
MAX_EXPANSION = 200
ANY_EXPANSION_BYTES = 256 * MIB  # up to this size, however well the text was packed


def gathered(pieces: Iterable[bytes], name: str, longest_line: int) -> bytes:
    """Join the pieces of a text, and ask for no more once it, or a line of it, is too long."""
    text, size, line_start = io.BytesIO(), 0, 0
    for piece in pieces:
        # Hop to the last line end within reach, so that short lines cost nothing.
        while (reach := line_start + longest_line + 1 - size) <= len(piece):
            if (end := _last_line_end(piece, max(line_start - size, 0), reach)) < 0:
                before = (text.getvalue()[:line_start] + piece)[:line_start]
                raise _too_long(name, before, longest_line)
            line_start = size + end + 1
        if (end := _last_line_end(piece, 0, len(piece))) >= 0:
            line_start = size + end + 1
        if size + len(piece) > MAX_BYTES:
            raise too_large(name)
        if size:
            text.write(piece)
        else:
            text = io.BytesIO(piece)  # which shares it, so that a lone piece is never copied
            text.seek(0, io.SEEK_END)
        size += len(piece)
    return text.getvalue()


def too_large(name: str) -> FormatError:
    """The error for a text of more than MAX_BYTES."""
    return FormatError(f"{name}: the text is longer than the limit of {MAX_BYTES // MIB} MiB")


def line_number(text: bytes, offset: int) -> int:
    """Return the line, counted from 1, that holds a byte of a text."""
    lf, cr, crlf = (text.count(end, 0, offset) for end in (b"\n", b"\r", b"\r\n"))
    return 1 + lf + cr - crlf


def _last_line_end(piece: bytes, start: int, stop: int) -> int:
    lf = piece.rfind(b"\n", start, stop)
    return max(lf, piece.rfind(b"\r", max(lf, start), stop))


def _too_long(name: str, before: bytes, longest_line: int) -> FormatError:
    before = before.replace(b"\0", b"")  # in UTF-16, one stands between CR and LF
    place = f"{name}, line {line_number(before, len(before))}"
    return FormatError(f"{place}: the line is longer than the limit of {longest_line // MIB} MiB")
