"""What the command tells its caller: text that is safe to show, and exit codes."""

from __future__ import annotations

import sys
from enum import IntEnum
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from collections.abc import Iterable


class ExitCode(IntEnum):
    PROVED = 0
    UNFINISHED = 1
    BAD_INPUT = 2
    # As a shell reports a signal: 128 plus its number.
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def printable(text: str) -> str:
    """Escape control characters, with which a model's names could take over a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def write_lines(lines: Iterable[str], stream: TextIO | None) -> None:
    """Write and flush, escaping what is unprintable or outside the stream's encoding."""
    if stream is None:  # the process was started with it closed
        return
    encoding = stream.encoding or "utf-8"
    for line in lines:
        stream.write(printable(line).encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()


def complain(message: str) -> None:
    """Write one line on the standard error."""
    write_lines([f"cysimplex: {message}"], sys.stderr)
