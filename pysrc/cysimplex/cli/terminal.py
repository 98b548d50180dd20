"""What the command tells its caller: text that is safe to show, and exit codes."""

from __future__ import annotations

import sys
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import TYPE_CHECKING, Any, TextIO

from cysimplex.core.text import number_text, printable
from cysimplex.errors import Error, NumericalError

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping

FAILURES = (Error, ImportError, MemoryError, OSError, KeyboardInterrupt)


class ExitCode(IntEnum):
    """Of two codes that apply, the greater is returned."""

    DONE = 0
    UNFINISHED = 1
    BAD_INPUT = 2
    REFUTED = 3
    # As a shell reports a signal: 128 plus its number.
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def labelled(facts: Mapping[str, Any]) -> Iterator[str]:
    """Write each fact that exists as `Label: value`."""
    for label, value in facts.items():
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if value is not None:
            yield f"{label}: {value if isinstance(value, str) else number_text(value)}"


def show(lines: Iterable[str]) -> None:
    """Write results on the standard output."""
    _write_lines(lines, sys.stdout)


def complain(message: str) -> None:
    """Write one line on the standard error. If that is broken, the results must still come out."""
    with suppress(OSError):
        _write_lines([f"cysimplex: {printable(message)}"], sys.stderr)


def report_failure(failure: BaseException) -> ExitCode:
    """Say in one line which of the FAILURES happened."""
    match failure:
        case KeyboardInterrupt():
            complain("interrupted")
            return ExitCode.INTERRUPTED
        case MemoryError():
            complain("error: out of memory")
        case OSError(filename=path, strerror=reason):
            complain(f"error: cannot write {path or 'the answer'}: {reason or failure}")
        case NumericalError():
            complain(f"error: {failure}")
        case _:
            complain(f"error: {failure}")
            return ExitCode.BAD_INPUT
    return ExitCode.UNFINISHED


class Extras:
    """Guards steps whose failure is reported, but must not cost the user the answer.

    Attributes:
        code: The exit code that the failures so far call for.
    """

    code = ExitCode.DONE

    @contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            yield
        except FAILURES as failure:
            code = report_failure(failure)
            # The input has been accepted by this stage.
            self.code = max(self.code, ExitCode.UNFINISHED if code == ExitCode.BAD_INPUT else code)


def _write_lines(lines: Iterable[str], stream: TextIO | None) -> None:
    """Write and flush, escaping what could take over a terminal or is outside its encoding."""
    if stream is None:  # the process was started with it closed
        return
    encoding = stream.encoding or "utf-8"
    for line in lines:
        stream.write(printable(line).encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()
