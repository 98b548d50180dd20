"""From text to a saved file, which is either complete or left as it was."""

from __future__ import annotations

import errno
import io
import os
import re
import stat
import sys
from contextlib import contextmanager, suppress
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from cysimplex.errors import InputError, InputTypeError
from cysimplex.formats.compression import SUFFIXES, packed
from cysimplex.formats.source import checked_path, stream_name

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

Destination: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_MAX_LINKS = 40  # followed in a row, as in Linux


class Output:
    """A checked destination. Nothing is written to it before `save`.

    Attributes:
        name: What messages call it.
        extension: In lower case, with no dot and no suffix of compression.
        holds_unicode: False for a text file whose encoding is not one of Unicode's.
    """

    def __init__(self, destination: Destination) -> None:
        self._stream: IO[Any] | None = None
        self._takes_text = False
        if isinstance(destination, str | os.PathLike):
            self.name = checked_path(destination)
        else:
            self._stream, self._takes_text = destination, _takes_text(destination)
            self.name = stream_name(destination)

        suffixes = os.path.basename(self.name).lower().split(".")[1:]
        self._compression = suffixes.pop() if suffixes and suffixes[-1] in SUFFIXES else None
        self.extension = suffixes[-1] if suffixes else ""
        encoding = getattr(self._stream, "encoding", None) or "utf-8"
        self.holds_unicode = encoding.lower().startswith("utf")

    def save(self, pieces: Iterable[str]) -> None:
        """Write the pieces of a text. An open file is not compressed, and stays open."""
        data = map(str.encode, pieces)
        if self._stream is None:
            save_file(self.name, packed(data, self._compression) if self._compression else data)
        elif isinstance(self._stream, io.RawIOBase):
            _write_in_full(self._stream, data)
        else:
            for piece in pieces if self._takes_text else data:
                self._stream.write(piece)


def _takes_text(stream: IO[Any]) -> bool:
    """Ask the file itself, since wrappers such as `tempfile`'s have no telling class."""
    if not hasattr(stream, "write"):
        kind = type(stream).__name__
        raise InputTypeError(f"destination must be a path or an open file, not {kind}")
    try:
        try:
            stream.write(b"")
        except TypeError:
            stream.write("")
            return True
    except ValueError as refusal:
        raise InputError(f"destination is not open for writing ({refusal})") from None
    return False


def _write_in_full(stream: io.RawIOBase, data: Iterable[bytes]) -> None:
    """An unbuffered file may take only a part of what it is given."""
    for piece in data:
        rest = memoryview(piece)
        while rest:
            if not (taken := stream.write(rest)):
                raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN))
            rest = rest[taken:]


def save_file(path: str, data: Iterable[bytes]) -> None:
    try:
        with _opened(path) as file:
            file.writelines(data)
    except OSError as error:  # name the user's path, not the temporary file
        raise OSError(error.errno, error.strerror, path) from None


@contextmanager
def _opened(path: str) -> Iterator[IO[bytes]]:
    """Open a replacement for a regular file. Anything else can only be written in place."""
    try:
        old = os.stat(path)
    except FileNotFoundError:
        old = None
    target = _behind_links(path)
    if isinstance(target, int):
        for stream in sys.stdout, sys.stderr:  # what was printed before comes first
            with suppress(AttributeError, ValueError):
                stream.flush()
    if isinstance(target, int) or (old and not stat.S_ISREG(old.st_mode)):
        with open(target, "wb", closefd=isinstance(target, str)) as file:
            yield file
    else:
        with _replacement(target, old) as file:
            yield file


def _behind_links(path: str) -> str | int:
    """Follow symbolic links to a path, or to a descriptor such as that of /dev/stdout.

    A descriptor may lead to a regular file, in which its owner still has a position.
    """
    for _ in range(_MAX_LINKS):
        folder, name = os.path.split(path)
        if re.fullmatch("[0-9]{1,9}", name) and (
            os.path.realpath(folder) in ("/dev/fd", f"/proc/{os.getpid()}/fd")
        ):
            return int(name)
        if not os.path.islink(path):
            return path
        path = os.path.join(folder, os.readlink(path))
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))


@contextmanager
def _replacement(path: str, old: os.stat_result | None) -> Iterator[IO[bytes]]:
    """Open a new file beside `path`, which takes its place if the block succeeds."""
    if old and not os.access(path, os.W_OK):  # renaming would not ask
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    draft = os.path.join(os.path.dirname(path), f".{os.urandom(8).hex()}.tmp")
    mode = 0o600 if old else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if old:
            _copy_permissions(old, draft)
        os.replace(draft, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise


def _copy_permissions(old: os.stat_result, path: str) -> None:
    """Copy what this user may set, and this file system can hold."""
    if hasattr(os, "chown"):
        for user, group in (-1, old.st_gid), (old.st_uid, -1):
            with suppress(OSError):
                os.chown(path, user, group)
    with suppress(OSError):
        os.chmod(path, stat.S_IMODE(old.st_mode))
