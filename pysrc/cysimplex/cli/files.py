"""The files named on the command line: reading inputs, and vetting outputs before the work."""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
from contextlib import contextmanager, suppress
from typing import IO, TYPE_CHECKING

import cysimplex as cs
from cysimplex.formats.destination import Output

if TYPE_CHECKING:
    import argparse
    from collections.abc import Collection, Iterable, Iterator

STANDARD_STREAM = "-"
MODEL_FORMATS = ("mps", "lp")


def add_model_argument(parser: argparse.ArgumentParser) -> None:
    """Declare the argument that every command starts with."""
    parser.add_argument(
        "model", metavar="MODEL", help="an MPS or LP file, maybe compressed; - for standard input"
    )


def read_model(path: str, *, exact: bool = False, relax: bool = False) -> cs.Problem:
    """Read the model in a file or on the standard input."""
    with opened(path) as file:
        problem = cs.read(file, exact=exact)
    return problem.relaxed() if relax else problem


@contextmanager
def opened(path: str) -> Iterator[IO[bytes]]:
    """Open an input. Failing to open or read it is bad input."""
    try:
        if path != STANDARD_STREAM:
            with open(path, "rb") as file:
                yield file
        elif sys.stdin is None:
            raise cs.InputError("the standard input is closed")
        else:
            yield sys.stdin.buffer
    except OSError as error:
        raise cs.InputError(f"cannot read {path}: {error.strerror or error}") from None


class Copy:
    """An input held in memory, since a pipe cannot be read twice."""

    def __init__(self, path: str) -> None:
        with opened(path) as file:
            self.name, self._content = getattr(file, "name", path), file.read()

    def open(self) -> IO[bytes]:
        file = io.BytesIO(self._content)
        file.name = self.name
        return file


def require_one_standard_input(*paths: str | None) -> None:
    """Refuse to read two files from the standard input."""
    if paths.count(STANDARD_STREAM) > 1:
        raise cs.InputError("only one file can come from the standard input")


def output_format(path: str, formats: Collection[str]) -> str:
    """Return the extension of an output, which must be one of these."""
    if (extension := Output(path).extension) not in formats:
        choices = ", ".join(f".{name}" for name in formats)
        raise cs.InputError(
            f"cannot tell what to write to {path}; end its name in one of {choices}"
        )
    return extension


def require_writable(path: str, inputs: Iterable[str | None]) -> None:
    """Refuse an output that is one of the inputs, or that could not be saved. Nothing changes."""
    try:
        old = None
        with suppress(FileNotFoundError):
            old = os.stat(path)
        if old and stat.S_ISREG(old.st_mode) and any(_is_same(old, name) for name in inputs):
            raise cs.InputError(f"the output {path} would overwrite an input; choose another name")
        _try_access(path, old)
    except OSError as error:
        raise cs.InputError(f"cannot write {path}: {error.strerror or error}") from None


def _is_same(output: os.stat_result, path: str | None) -> bool:
    """See through links, and through a redirection of the standard input."""
    if path is None:
        return False
    try:
        found = os.stat(sys.stdin.fileno() if path == STANDARD_STREAM else path)
    except (OSError, AttributeError):  # reading it will say what is wrong
        return False
    return os.path.samestat(output, found)


def _try_access(path: str, old: os.stat_result | None) -> None:
    from tempfile import TemporaryFile  # slow to import

    if old and stat.S_ISDIR(old.st_mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if old and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    if not old or stat.S_ISREG(old.st_mode):  # it is saved by way of a new file beside it
        os.stat(os.path.dirname(path) or os.curdir)  # realpath would forgive `absent/..`
        TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
