"""However a file was saved, it reads like the clean one or is refused with the cause."""

import bz2
import gzip
import io
import lzma
import os
import pickle
import re
from contextlib import nullcontext

import numpy as np
import pytest

from cysimplex import FormatError, FormatWarning, InputTypeError
from cysimplex.formats import read

COMPRESSORS = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}

WAYS_TO_SAVE = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-16 big-endian without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "blank lines": lambda text: ("\n" + text).replace("\n", "\n \n\n").encode(),
    "indented": lambda text: ("  " + text).replace("\n", "\n  ").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "DOS end mark": lambda text: (text + "\x1a").encode(),
    "NUL padding": lambda text: (text + "\0" * 9).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "typeset signs": lambda text: text.replace("-", "\u2212").replace("<=", "\u2264").encode(),
    "compressed UTF-16": lambda text: gzip.compress(text.encode("utf-16")),
    "two gzip members": lambda text: b"".join(
        gzip.compress(part.encode()) for part in (text[:50], text[50:])
    ),
}


def assert_is_the_sample(problem):
    assert (problem.row_names, problem.col_names) == (("café", "mix", "link"), ("x", "y", "z"))
    assert (problem.sense, problem.c.tolist()) == ("max", [3, -2, 1])
    assert problem.A.toarray().tolist() == [[1.5, 20, 0], [1, 0, 0], [0, 1, -1]]
    assert problem.row_lower.tolist() == [-np.inf, -1, 0]
    assert problem.row_upper.tolist() == [40, 4, 0]
    assert problem.col_lower.tolist() == [-np.inf, 0, 2]
    assert problem.col_upper.tolist() == [np.inf, 7, 9]
    assert problem.integrality.tolist() == [0, 1, 2]


def test_paths_and_open_files(sample):
    with sample.open("rb") as binary, sample.open(encoding="utf-8") as text:
        for source in (sample, str(sample), binary, text):
            assert_is_the_sample(read(source))


def test_problem_is_like_a_constructed_one(sample):
    problem = read(sample)
    rebuilt = pickle.loads(pickle.dumps(problem))
    assert_is_the_sample(rebuilt)
    assert vars(problem).keys() == vars(rebuilt).keys()
    for name, part in (vars(problem) | vars(problem.A)).items():
        twin = (vars(rebuilt) | vars(rebuilt.A))[name]
        assert type(part) is type(twin)
        if isinstance(part, np.ndarray):
            assert part.dtype == twin.dtype
            with pytest.raises(ValueError, match="WRITEABLE"):
                part.flags.writeable = True


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="pipes have no paths here")
def test_pipe(sample):
    outlet, inlet = os.pipe()
    os.write(inlet, sample.read_bytes())
    os.close(inlet)
    try:
        assert_is_the_sample(read(f"/dev/fd/{outlet}"))
    finally:
        os.close(outlet)


@pytest.mark.parametrize("name", ["model{}", "MODEL{}", "model.txt", "model"])
@pytest.mark.parametrize("packing", ["", *COMPRESSORS])
def test_file_names_and_compression(sample, tmp_path, name, packing):
    path = tmp_path / (name.format(sample.suffix) + packing)
    if name.isupper():
        path = path.with_name(path.name.upper())
    path.write_bytes(COMPRESSORS.get(packing, bytes)(sample.read_bytes()))
    assert_is_the_sample(read(path))


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_ways_to_save(sample, way):
    assert_is_the_sample(read(io.BytesIO(WAYS_TO_SAVE[way](sample.read_text("utf-8")))))


def test_legacy_encoding_is_reported_only_where_it_touches_a_name(sample):
    with pytest.warns(FormatWarning, match="line [57]: .* 'café' is read as Windows-1252"):
        assert_is_the_sample(read(io.BytesIO(sample.read_text("utf-8").encode("cp1252"))))
    assert read(io.BytesIO(b"\\ caf\xe9\nmin x\nend")).col_names == ("x",)


def test_trailing_text(sample):
    is_lp = sample.suffix == ".lp"
    with pytest.warns(FormatWarning, match="after End") if is_lp else nullcontext():
        assert_is_the_sample(read(io.BytesIO(sample.read_bytes() + b"Best wishes\n1 2 3")))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_message_gives_file_line_cause_and_text(tmp_path, line_end):
    path = tmp_path / "plan.mps"
    path.write_bytes(line_end.join(["NAME", "", "ROWS", " Q   r", "ENDATA"]).encode("utf-16"))
    with pytest.raises(FormatError) as error:
        read(path)
    cause = "the type of a row is N, L, G or E, not 'Q'"
    assert str(error.value) == f"{path}, line 4: {cause}, in `Q r`"


@pytest.mark.parametrize("compress", COMPRESSORS.values(), ids=COMPRESSORS)
def test_damaged_compression(sample, compress):
    packed = compress(sample.read_bytes())
    for length in range(10, len(packed)):
        with pytest.raises(FormatError, match="compressed data is cut short"):
            read(io.BytesIO(packed[:length]))
    flipped = packed[:-6] + bytes([packed[-6] ^ 0xFF]) + packed[-5:]
    for damaged in (flipped, packed + b"junk"):
        with pytest.raises(FormatError, match="compressed data is damaged"):
            read(io.BytesIO(damaged))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "line 1: the file is empty"),
        (b" \n\n", "line 1: the file is empty"),
        (b"min x\nst x >= 1\0\nend", "line 2: this is binary data"),
        (b"PK\3\4\x14\0\0\0model.mps", "zip archive"),
        (b"<!DOCTYPE html>", "line 1: expected Minimize or Maximize"),
        ("min x".encode("utf-16")[:-1], "damaged utf-16 text at byte 10"),
    ],
)
def test_what_is_no_model(content, message):
    with pytest.raises(FormatError, match=message):
        read(io.BytesIO(content))


def test_what_is_no_file(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.mps"):
        read(tmp_path / "absent.mps")
    with pytest.raises(OSError, match=tmp_path.name):
        read(tmp_path)
    with pytest.raises(InputTypeError, match="a path or an open file, not int"):
        read(3)
