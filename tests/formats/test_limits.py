"""Input past a limit is refused with the file, the place and the limit, before the rest is read."""

import bz2
import gzip
import io
import lzma
import random
from fractions import Fraction
from functools import partial

import pytest

import cysimplex as cs
from cysimplex.formats import compression, limits

MIB = 1 << 20
PROBLEM = cs.Problem([1], [[1]])
READERS = {
    "model": cs.read,
    "basis": partial(cs.read_basis, PROBLEM),
    "solution": partial(cs.read_solution, PROBLEM),
}
COMPRESSORS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": partial(lzma.compress, preset=0)}


class Endless:
    name = "feed"

    def __init__(self, start, unit):
        self.start, self.unit, self.delivered = start, unit, 0

    def read(self, size):
        piece = self.unit * (size // len(self.unit)) if self.delivered else self.start
        self.delivered += len(piece)
        return piece


@pytest.mark.parametrize(("reader", "limit"), [("model", 256), ("basis", 1), ("solution", 1)])
def test_endless_line(reader, limit):
    stream = Endless(b"one\r\ntwo\r\n", b"x")
    with pytest.raises(cs.FormatError, match=f"^feed, line 3: .* limit of {limit} MiB"):
        READERS[reader](stream)
    assert stream.delivered < (limit + 3) * MIB


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("line", [b"* more\n", "* more\n"])
def test_endless_lines(monkeypatch, reader, line):
    monkeypatch.setattr(limits, "MAX_BYTES", 3 * MIB)
    with pytest.raises(cs.FormatError, match=r"^feed: the text is longer than the limit of 3 MiB"):
        READERS[reader](Endless(line, line))


@pytest.mark.parametrize("reader", READERS)
def test_huge_file_is_refused_by_its_size(tmp_path, reader):
    with (path := tmp_path / "huge").open("wb") as file:
        file.truncate(4096 * MIB + 1)  # a hole, which takes no room
    with pytest.raises(cs.FormatError, match=r"huge: .* limit of 4096 MiB"):
        READERS[reader](path)
    path.unlink()


@pytest.mark.parametrize("compress", COMPRESSORS.values(), ids=COMPRESSORS)
def test_bomb(monkeypatch, compress):
    packed = compress(b"\n" * 3 * MIB + b"min x\nend")
    assert cs.read(io.BytesIO(packed)).col_names == ("x",)
    monkeypatch.setattr(compression, "ANY_EXPANSION_BYTES", 2 * MIB)
    for read in READERS.values():
        with pytest.raises(cs.FormatError, match=r"^<stream>: .* limit of 200 times its own size"):
            read(io.BytesIO(packed))


def test_line_limit_does_not_depend_on_the_pieces():
    rng = random.Random(0)
    for _ in range(2000):
        text = bytes(rng.choices(b"xxxxxx\n\r", k=30))
        cuts = [0, *sorted(rng.choices(range(31), k=rng.randrange(8))), 30]
        pieces = map(text.__getitem__, map(slice, cuts, cuts[1:]))
        if long := [n for n, line in enumerate(text.splitlines(), 1) if len(line) > 7]:
            with pytest.raises(cs.FormatError, match=f"^f, line {long[0]}: "):
                limits.gathered(pieces, "f", 7)
        else:
            assert limits.gathered(pieces, "f", 7) == text


@pytest.mark.parametrize(
    ("text", "filler"),
    [
        ("min\n\n{}\nend", "x"),
        ("min x\nst\n{}: x > 1\nend", "r"),
        ("min x\nst\nx > {}\nend", "0"),
        ("NAME\nROWS\n N {}\nENDATA", "r"),
        ("ROWS\n N r\nCOLUMNS\n {} r 1\nENDATA", "x"),
        ("ROWS\n N r\nCOLUMNS\n x r {}\nENDATA", "0"),
    ],
)
def test_longest_name_or_number(text, filler):
    cs.read(text.format(filler * 65536))
    line = text[: text.index("{")].count("\n") + 1
    with pytest.raises(cs.FormatError, match=f"line {line}: .* limit of 65,536 bytes"):
        cs.read(text.format(filler * 65537))


@pytest.mark.parametrize("text", ["min {}\nend", "min {} x\nend", "min\nst {} x > 1\nend"])
def test_exact_sum_that_grows_with_each_term(text):
    before, after = text.split("{}")
    separator = " x + " if after.startswith(" x") else " + "
    terms = separator.join(f"1/{10**50 + n}" for n in range(1000))
    with pytest.raises(cs.FormatError, match=r"line \d: a sum has a denominator of over 8000"):
        cs.read(before + terms + after, exact=True)


def test_any_sum_of_decimals_is_within_the_limit():
    tiny = "." + "0" * 3998 + "1e-4000"
    assert cs.read(f"min x + {tiny} + 1\nend", exact=True).offset == 1 + Fraction(1, 10**7999)
