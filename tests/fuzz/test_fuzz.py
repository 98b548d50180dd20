"""Damaged files parse or raise a FormatError, and the fuzzer notices when they do not."""

import faulthandler
import os
import subprocess
import sys
from itertools import islice
from pathlib import Path

import pytest
from fuzz_mutations import NUMBERS, ODDITIES
from fuzz_search import executions, shrunk
from fuzz_targets import SAMPLES, TARGETS, outcome

PLANTED_CRASH = """
import os, runpy, sys
sys.path.insert(0, folder := sys.argv.pop(1))
from fuzz_targets import TARGETS

def read(file, exact, read=TARGETS["basis"].read):
    return os.kill(os.getpid(), 9) if b"BS" in file.getvalue() else read(file, exact)

TARGETS["basis"] = TARGETS["basis"]._replace(read=read)
runpy.run_path(folder, run_name="__main__")
"""


@pytest.fixture(autouse=True)
def _stop_a_hang():
    """A loop in compiled code is out of pytest's reach, so a hang ends the process."""
    faulthandler.dump_traceback_later(300, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.mark.parametrize("reader", TARGETS)
def test_short_run(reader):
    assert all(outcome(reader, seed)[0] for seed in TARGETS[reader].seeds())
    assert 20 < sum(islice(executions(reader, seed=0), 300)) < 280


@pytest.mark.parametrize("reader", ["mps", "lp"])
def test_every_truncation(reader):
    content = (SAMPLES / f"sample.{reader}").read_bytes().rstrip()
    parsed = [outcome(reader, content[:end], thorough=False)[0] for end in range(len(content))]
    assert any(parsed) == (reader == "lp")  # End is optional, but ENDATA is not


@pytest.mark.parametrize(("reader", "start"), [("mps", b"ROWS\n"), ("lp", b"min\n")])
def test_long_runs_of_one_fragment(reader, start):
    """These would overflow a recursive scanner's stack, or stall one that looks far ahead."""
    for fragment in (*ODDITIES, *NUMBERS[:9], b"st", b"semi-"):
        assert not outcome(reader, start + fragment * (100_000 // len(fragment)) + b"\n^ ^ ^")[0]


def test_shrinking_keeps_only_what_the_fault_needs():
    assert (
        shrunk(b"one two\nthree four\nfive\n", lambda data: b"w" in data and b"v" in data) == b"wv"
    )


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the command needs fork")
def test_command_saves_and_shrinks_an_input_that_ends_the_process(tmp_path):
    options = "--readers", "basis", "--failures", tmp_path
    command = sys.executable, "-c", PLANTED_CRASH, Path(__file__).parent, *options
    run = subprocess.run(command, capture_output=True, text=True, timeout=200, check=False)
    assert (run.returncode, "basis: FAILED on b'BS'" in run.stdout) == (1, True), run.stderr
    small, found = (path.read_bytes() for path in sorted(tmp_path.iterdir()))
    assert small == b"BS"
    assert small in found[1:]
