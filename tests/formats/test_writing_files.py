"""Where `write` puts its text, and what it leaves when it fails."""

import bz2
import errno
import gzip
import io
import lzma
import os
import stat
import subprocess
import sys
import tempfile
import warnings
from dataclasses import replace

import pytest

import cysimplex as cs
from cysimplex.formats.destination import Output

PROBLEM = cs.Problem([3], [[2]], row_upper=4)
TEXT = "Minimize\n obj: 3 x0\nSubject To\n r0: 2 x0 <= 4\nEnd\n"

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "model.lp"
    path.write_text("old")
    return path


def assert_untouched(old):
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize(
    ("suffix", "unpack"),
    [("", bytes), (".gz", gzip.decompress), (".BZ2", bz2.decompress), (".Xz", lzma.decompress)],
)
@pytest.mark.parametrize(("extension", "start"), [(".LP", b"Minimize"), (".mps", b"NAME")])
def test_the_name_gives_format_and_compression(tmp_path, suffix, unpack, extension, start):
    path = tmp_path / f"a.b{extension}{suffix}"
    cs.write(PROBLEM, path)
    assert unpack(path.read_bytes()).startswith(start)
    assert cs.read(path).c.tolist() == [3]
    assert list(tmp_path.iterdir()) == [path]


def test_format_overrides_the_name(tmp_path):
    cs.write(PROBLEM, str(tmp_path / "model.mps.gz"), format="LP")
    assert gzip.decompress((tmp_path / "model.mps.gz").read_bytes()).decode() == TEXT


@pytest.mark.parametrize("mode", ["w+", "w+b"])
@pytest.mark.parametrize("opener", [tempfile.NamedTemporaryFile, tempfile.SpooledTemporaryFile])
def test_open_files_stay_open(opener, mode):
    with opener(mode=mode) as file:
        cs.write(PROBLEM, file, format="lp")
        file.seek(0)
        assert file.read() == (TEXT.encode() if "b" in mode else TEXT)


def test_an_open_file_is_not_compressed_again(tmp_path):
    with gzip.open(tmp_path / "model.lp.gz", "wb") as file:
        cs.write(PROBLEM, file)
    assert gzip.decompress((tmp_path / "model.lp.gz").read_bytes()).decode() == TEXT


def test_a_raw_file_that_takes_little_at_a_time():
    taken = bytearray()

    class Trickle(io.RawIOBase):
        def write(self, data):
            taken.extend(data[:3])
            return len(data[:3])

    cs.write(PROBLEM, Trickle(), format="lp")
    assert taken.decode() == TEXT


def test_a_narrow_encoding_gets_ascii_names(tmp_path):
    path = tmp_path / "model.mps"
    with path.open("w", encoding="cp1252") as file, pytest.warns(cs.FormatWarning):
        cs.write(replace(PROBLEM, col_names=["é名"]), file)
    assert cs.read(path).col_names == ("e_",)


def test_bad_arguments(old):
    with old.open() as for_reading, pytest.raises(cs.InputError, match="not open for writing"):
        cs.write(PROBLEM, for_reading)
    for arguments, options, error, message in [
        ((PROBLEM, for_reading), {}, cs.InputError, "not open for writing"),
        ((old, PROBLEM), {}, cs.InputTypeError, "must be a Problem"),
        ((PROBLEM, 1), {}, cs.InputTypeError, "a path or an open file"),
        ((PROBLEM, "a\0.lp"), {}, cs.InputError, "NUL"),
        ((PROBLEM, old.with_suffix(".txt")), {}, cs.InputError, "pass format="),
        ((PROBLEM, io.StringIO()), {}, cs.InputError, "pass format="),
        ((PROBLEM, old), {"format": "msp"}, cs.InputError, "did you mean 'mps'"),
        ((PROBLEM, old), {"format": 1}, cs.InputTypeError, "format must be"),
        ((PROBLEM, old), {"exact": "no"}, cs.Error, "exact"),
    ]:
        with pytest.raises(error, match=message):
            cs.write(*arguments, **options)
    assert_untouched(old)


def test_a_missing_folder_is_reported_by_the_given_path(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        cs.write(PROBLEM, tmp_path / "none" / "model.lp")
    assert caught.value.filename == str(tmp_path / "none" / "model.lp")


def test_an_interrupt_leaves_the_old_file(old):
    def pieces():
        yield TEXT * 10_000
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Output(old).save(pieces())
    assert_untouched(old)


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_full_disk_leaves_the_old_file(old, monkeypatch, step):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, step, fail)
    with pytest.raises(OSError, match=r"No space.*model\.lp"):
        cs.write(PROBLEM, old)
    assert_untouched(old)


def test_a_warning_as_an_error_leaves_the_old_file(old):
    with warnings.catch_warnings(action="error"), pytest.raises(cs.FormatWarning):
        cs.write(replace(PROBLEM, col_names=["a b"]), old)
    assert_untouched(old)


def test_a_read_only_file_is_not_replaced(old, monkeypatch):
    old.chmod(0o444)
    if os.access(old, os.W_OK):  # as for the superuser
        monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(PermissionError):
        cs.write(PROBLEM, old)
    assert_untouched(old)


@posix
def test_permissions(old):
    new = old.with_name("new.lp")
    cs.write(PROBLEM, new)
    assert new.stat().st_mode == old.stat().st_mode
    old.chmod(0o640)
    cs.write(PROBLEM, old)
    assert (stat.S_IMODE(old.stat().st_mode), old.read_text()) == (0o640, TEXT)


@posix
@pytest.mark.parametrize("target", ["model.lp", "absent"])
def test_links_are_followed(old, target):
    link = old.with_name("link.lp")
    link.symlink_to(target)
    cs.write(PROBLEM, link)
    assert link.is_symlink()
    assert old.with_name(target).read_text() == TEXT


@posix
def test_a_named_pipe_is_written_in_place(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.lp")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        cs.write(PROBLEM, pipe)
        assert reader.read() == TEXT
    assert pipe.is_fifo()


@posix
def test_standard_output_to_a_pipe_and_to_a_file(old):
    script = (
        "import cysimplex as cs; print('before');"
        "cs.write(cs.Problem([3], [[2]], row_upper=4), '/dev/stdout', format='lp'); print('after')"
    )
    command = [sys.executable, "-c", script]
    assert subprocess.check_output(command, text=True) == f"before\n{TEXT}after\n"
    with old.open("a") as file:
        subprocess.run(command, stdout=file, check=True)
    assert old.read_text() == f"oldbefore\n{TEXT}after\n"
