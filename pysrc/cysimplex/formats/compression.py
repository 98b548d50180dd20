"""gzip, bzip2 and xz, piece by piece. Some builds of Python lack the last two."""

from __future__ import annotations

import zlib
from typing import TYPE_CHECKING, Protocol

from cysimplex.errors import FormatError
from cysimplex.formats.limits import ANY_EXPANSION_BYTES, MAX_EXPANSION, MIB

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

SUFFIXES = ("gz", "bz2", "xz")

_GZIP, _XZ = b"\x1f\x8b", b"\xfd7zXZ\0"
# "BZh" could open a text, so the mark of the first block, or of the end, must follow.
_BZIP2 = tuple(
    b"BZh%d%b" % (n, mark) for n in range(1, 10) for mark in (b"1AY&SY", b"\x17rE8P\x90")
)
_MARKS = (_GZIP, _XZ, *_BZIP2)
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_XZ_MEMORY = 1024 * MIB  # a header can ask for 4 GiB, where the highest preset needs 65 MiB
_INPUT_PIECE = 1 << 16
_OUTPUT_PIECE = MIB


class _Compressor(Protocol):
    def compress(self, data: bytes, /) -> bytes: ...
    def flush(self) -> bytes: ...


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


def packed(pieces: Iterable[bytes], suffix: str) -> Iterator[bytes]:
    """Compress in the way that one of SUFFIXES names."""
    compressor = _compressor(suffix)
    yield from map(compressor.compress, pieces)
    yield compressor.flush()


def is_compressed(data: bytes, position: int = 0) -> bool:
    """Whether a compressed stream starts here."""
    return data.startswith(_MARKS, position)


def unpacked(data: bytes, name: str) -> Iterator[bytes]:
    """Yield the content of compressed data, unless it is out of all proportion."""
    room = max(ANY_EXPANSION_BYTES, MAX_EXPANSION * len(data))
    for piece in _streams(data, name):
        yield piece
        if (room := room - len(piece)) < 0:
            raise FormatError(
                f"{name}: it unpacks to over {ANY_EXPANSION_BYTES // MIB} MiB and passes the limit "
                f"of {MAX_EXPANSION} times its own size; if that is right, unpack it first"
            )


def _streams(data: bytes, name: str) -> Iterator[bytes]:
    """There may be several in a row."""
    position = 0
    while is_compressed(data, position):
        stream, damage = _decompressor(data, position)
        while not stream.eof:
            if not (chunk := data[position : position + _INPUT_PIECE]):
                raise FormatError(f"{name}: the compressed data is cut short")
            position += len(chunk)
            try:
                yield from _drained(stream, chunk)
            except damage as error:
                raise FormatError(f"{name}: the compressed data is damaged ({error})") from None
        position -= len(stream.unused_data)
    if data[position:].strip(b"\0\r\n"):
        raise FormatError(f"{name}: the compressed data is damaged (other data follows it)")


def _drained(stream: _Decompressor, chunk: bytes) -> Iterator[bytes]:
    """A few bytes may hold gigabytes. zlib hands back the input that it has not yet used."""
    yield (piece := stream.decompress(chunk, _OUTPUT_PIECE))
    while len(piece) == _OUTPUT_PIECE and not stream.eof:
        yield (piece := stream.decompress(getattr(stream, "unconsumed_tail", b""), _OUTPUT_PIECE))


def _compressor(suffix: str) -> _Compressor:
    if suffix == "bz2":
        import bz2

        return bz2.BZ2Compressor()
    if suffix == "xz":
        import lzma

        return lzma.LZMACompressor(preset=1)  # higher presets are several times slower
    return zlib.compressobj(wbits=_GZIP_WINDOW)  # with no name or time in its header


def _decompressor(data: bytes, position: int) -> tuple[_Decompressor, type[Exception]]:
    """Return one for the stream that starts here, and what it raises on damage."""
    if data.startswith(_BZIP2, position):
        import bz2

        return bz2.BZ2Decompressor(), OSError
    if data.startswith(_XZ, position):
        import lzma

        return lzma.LZMADecompressor(memlimit=_XZ_MEMORY), lzma.LZMAError
    return zlib.decompressobj(wbits=_GZIP_WINDOW), zlib.error
