"""However a file was saved, it reads like the clean one or is refused with the cause."""

import bz2
import gzip
import io
import locale
import lzma
import os
import pickle
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from cysimplex import (
    FormatError,
    FormatWarning,
    InputError,
    InputTypeError,
    Problem,
    read_basis,
    read_solution,
    write,
)
from cysimplex.formats import read

COMPRESSORS = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}
ONE = Problem([1], [[1]])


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


def test_ways_to_save(sample, saved):
    assert_is_the_sample(read(saved(sample.read_text("utf-8"))))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_string_with_a_line_break_is_the_text(sample, line_end):
    assert_is_the_sample(read(sample.read_text("utf-8").replace("\n", line_end)))
    with pytest.raises(FormatError, match=r"^<string>, line 2: "):
        read(f"min x{line_end}st x y >= 1")


def test_keywords_in_any_case(sample):
    text = sample.read_text("utf-8")
    for changed in text.lower(), text.upper():
        problem = read(changed)
        assert_is_the_sample(
            replace(
                problem,
                row_names=map(str.lower, problem.row_names),
                col_names=map(str.lower, problem.col_names),
            )
        )


def test_text_pasted_from_a_document():
    problem = read("min 2x_2 \u2212 2*x\nst 3\xa0\xd7\xa0x \u2265 \u22121\n x_2 \u2264 4\nend")
    assert (problem.col_names, problem.c.tolist()) == (("x_2", "x"), [2, -2])
    assert problem.A.toarray().tolist() == [[0, 3], [1, 0]]
    assert (problem.row_lower[0], problem.row_upper[1]) == (-1, 4)


def test_text_file_opened_in_the_wrong_encoding(sample):
    with sample.open(encoding="ascii") as file, pytest.raises(FormatError, match="binary mode"):
        read(file)


def test_a_warning_quotes_only_the_start_of_a_long_name():
    with pytest.warns(FormatWarning, match="so 'é{60}' is read as"):
        read(io.BytesIO(b"min " + b"\xe9" * 200 + b"\nend"))


def test_legacy_encoding_is_reported_only_where_it_touches_a_name(sample):
    with pytest.warns(FormatWarning, match="line [57]: .* 'café' is read as Windows-1252"):
        assert_is_the_sample(read(io.BytesIO(sample.read_text("utf-8").encode("cp1252"))))
    assert read(io.BytesIO(b"\\ caf\xe9\nmin x\nend")).col_names == ("x",)


def test_stray_byte_in_a_comment_spoils_no_name(sample):
    content = sample.read_bytes()
    assert_is_the_sample(read(io.BytesIO(content[:1] + b"\xff" + content[1:])))


def test_locale_with_a_decimal_comma():
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("the German locale is not installed")
    try:
        problem = read("min 1.5 x + 0.12345678901234567890123 y\nend")
        write(problem, file := io.StringIO(), format="mps")
        assert read(file.getvalue()).c.tolist() == [1.5, 0.12345678901234567890123]
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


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


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (read, "\x1b[1mMinimize\x1b[0m\n x\nEnd"),
        (read, "min\n x\nst\n \x1b[32mc1\x1b[0m: x >= 1\nend"),
        (read, "ROWS\n N \x1b[32mcost\x1b[0m\nENDATA"),
        (partial(read_basis, ONE), "NAME\n \x1b[01;31mXL\x1b[m x0 r0\nENDATA"),
        (partial(read_solution, ONE), "x0 \x1b[33m1\x1b[0m\n"),
    ],
)
def test_colour_codes_are_named_as_the_cause(reader, text):
    line = text[: text.index("\x1b")].count("\n") + 1
    with pytest.raises(FormatError, match=(f"line {line}: the line holds a terminal's")):
        reader(text)


def test_what_is_no_file(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.mps"):
        read(tmp_path / "absent.mps")
    with pytest.raises(OSError, match=tmp_path.name):
        read(tmp_path)
    with pytest.raises(InputTypeError, match="a path or an open file, not int"):
        read(3)
    with pytest.raises(InputError, match="NUL"):
        read("a\0.mps")
    closed = io.StringIO("min x\nend")
    closed.close()
    with pytest.raises(InputError, match="not open for reading"):
        read(closed)
