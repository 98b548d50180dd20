"""What only a process of its own can show: streams, signals and the way out."""

import gzip
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np

import cysimplex as cs

COMMAND = [sys.executable, "-P", "-m", "cysimplex"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def in_a_process(line, **keywords):
    return subprocess.run([*COMMAND, *line.split()], check=False, **PIPES | keywords)


def test_compressed_standard_input_and_an_ascii_terminal():
    model = "NAME\nROWS\n N cost\nCOLUMNS\n crème cost 1\nBOUNDS\n LO b crème 2\nENDATA\n"
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = in_a_process("solve -", input=gzip.compress(model.encode()), env=environment)
    assert (run.returncode, run.stderr) == (0, b"")
    assert run.stdout.endswith(b"  cr\\xe8me  2\n")


def test_ctrl_c_prints_and_saves_the_best_so_far(run):
    # A market split: any choice is feasible with enough slack, and the search takes hours.
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    half, is_choice = weights.sum(axis=1) // 2, np.arange(62) < 50
    A = np.hstack([weights, np.eye(6), -np.eye(6)])
    limits = {"row_lower": half, "row_upper": half, "col_upper": np.where(is_choice, 1, np.inf)}
    cs.write(cs.Problem(1 - is_choice, A, integrality=1 * is_choice, **limits), "split.lp")
    Path("start.txt").write_text("".join(f"x{50 + i} {side}\n" for i, side in enumerate(half)))
    line = "solve split.lp --start start.txt --log --json --time-limit 60 -o best.sol"
    # A background job would otherwise pass on its deafness to Ctrl-C.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        process = subprocess.Popen([*COMMAND, *line.split()], text=True, **PIPES)
    finally:
        signal.signal(signal.SIGINT, previous)
    with process:
        next(row for row in process.stderr if row.split()[0].isdigit() and "%" in row)
        process.send_signal(signal.SIGINT)
        answer = json.load(process.stdout)
    assert (process.returncode, answer["status"]) == (130, "interrupted")
    assert answer["objective"] <= half.sum()
    assert run("check split.lp best.sol")[0] == 0


def test_a_closed_pipe_ends_the_command_quietly_with_its_files_saved():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        run = in_a_process("solve juice.lp -o a.sol", stdout=pipe)
    assert (run.returncode, run.stderr) == (141, b"")
    assert Path("a.sol").exists()


def test_output_that_cannot_be_written_is_an_error():
    with open(os.devnull, "rb") as read_only:
        run = in_a_process("solve juice.lp", stdout=read_only)
    assert run.returncode == 1
    assert run.stderr == b"cysimplex: error: cannot write the answer: Bad file descriptor\n"


def test_a_broken_standard_error_does_not_lose_the_answer():
    with open(os.devnull, "rb") as read_only:
        run = in_a_process("solve ray.lp --sensitivity --log", stderr=read_only)
    assert run.returncode == 0
    assert run.stdout.startswith(b"Status: unbounded\n")


def test_version():
    assert in_a_process("--version").stdout.decode() == f"cysimplex {cs.__version__}\n"
