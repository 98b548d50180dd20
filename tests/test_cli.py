import gzip
import os
import subprocess
import sys
from pathlib import Path

import pytest

import cysimplex as cs
from cysimplex.cli import main
from cysimplex.options import Options

ROOT = Path(__file__).resolve().parents[1]
TEXTBOOK = ROOT / "tests" / "data" / "textbook"
JUICE = TEXTBOOK / "juice.lp"


@pytest.fixture
def solve(capsys):
    """Run `cysimplex solve` in this process, and return its exit code, output and errors."""

    def run(*arguments):
        try:
            code = main(["solve", *map(str, arguments)])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


def in_a_process(*arguments, stdout=subprocess.PIPE, **keywords):
    command = [sys.executable, "-P", "-m", "cysimplex", *arguments]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, check=False, **keywords)


def test_the_example_gives_the_answer_in_the_manual(solve):
    code, out, err = solve(ROOT / "docs" / "examples" / "bakery.lp")
    assert (code, err) == (0, "")
    assert out.startswith("Status: optimal\nObjective: 1500\n")
    assert out.endswith("\nNonzero variables (2 of 3):\n  bread       20\n  croissants  20\n")


@pytest.mark.parametrize(("model", "status"), [("farkas", "infeasible"), ("ray", "unbounded")])
def test_a_proof_that_there_is_no_optimum_is_a_success(solve, model, status):
    code, out, _ = solve(TEXTBOOK / f"{model}.lp")
    assert code == 0
    assert out.startswith(f"Status: {status}\nReason: ")
    assert "Objective" not in out


def test_a_limit_has_its_own_exit_code(solve):
    code, out, _ = solve(TEXTBOOK / "transport.lp", "--iteration-limit=0", "--no-presolve")
    assert code == 1
    assert out.startswith("Status: iteration_limit\n")


def test_an_integer_model_is_searched_or_relaxed(solve):
    plain = "--no-cuts", "--no-presolve", "--no-heuristics", "--branching=fractional"
    code, out, _ = solve(TEXTBOOK / "knapsack.lp", "--record-tree", *plain)
    assert code == 0
    assert "Objective: 21\nBound: 21\nNodes: " in out
    assert "branched" in out
    assert "Objective: 22\n" in solve(TEXTBOOK / "knapsack.lp", "--relax")[1]


def test_every_option_has_a_flag(solve, monkeypatch):
    calls = []

    def record(problem, **options):
        calls.append(options)
        return cs.Result(problem=problem, status=cs.Status.TIME_LIMIT)

    monkeypatch.setattr(cs, "solve", record)
    chosen = {"method": "primal", "pricing": "bland", "time_limit": 1.5, "iteration_limit": 7}
    chosen |= {"seed": 3, "threads": 2, "gap": 0.5}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in chosen.items()]
    solve(JUICE)
    solve(JUICE, *flags, "--no-presolve", "--log")
    assert calls == [vars(Options()), vars(Options(**chosen, presolve=False, log=True))]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "FILE"),
        (["absent.lp"], "cannot read absent.lp: No such file or directory"),
        (["absent\x1b[2J.lp"], "cannot read absent\\x1b[2J.lp"),
        ([TEXTBOOK], "Is a directory"),
        ([TEXTBOOK / "expected.csv"], "expected.csv, line 1"),
        ([JUICE, "--method=barrier"], "invalid choice"),
        ([JUICE, "--time-limit=soon"], "invalid float value"),
        (["absent.lp", "--time-limit=-1"], "time_limit must be at least 0"),
    ],
)
def test_bad_input_gets_a_message(solve, arguments, message):
    code, out, err = solve(*arguments)
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("exception", "code", "message"),
    [(KeyboardInterrupt, 130, "interrupted"), (MemoryError, 1, "error: out of memory")],
)
def test_a_solve_cut_short_gets_a_message(solve, monkeypatch, exception, code, message):
    def fail(problem, **options):
        raise exception

    monkeypatch.setattr(cs, "solve", fail)
    assert solve(JUICE) == (code, "", f"cysimplex: {message}\n")


def test_a_doubtful_file_gets_a_one_line_warning(solve, tmp_path):
    path = tmp_path / "constant.mps"
    path.write_text("NAME\nROWS\n N cost\nCOLUMNS\n x cost 1\nRHS\n rhs cost 5\nENDATA\n")
    code, out, err = solve(path)
    assert code == 0
    assert "Objective: -5\n" in out
    assert err.startswith(f"cysimplex: warning: {path}, line 7")
    assert err.count("\n") == 1


def test_names_are_escaped(solve, monkeypatch):
    names = ["a\x1b[2J", "b\n\N{RIGHT-TO-LEFT OVERRIDE}", "crème"]
    monkeypatch.setattr(cs, "read", lambda _: cs.Problem([1] * 3, [], col_lower=1, col_names=names))
    assert solve(JUICE)[1].endswith("  a\\x1b[2J   1\n  b\\n\\u202e  1\n  crème      1\n")


def test_compressed_standard_input_and_an_ascii_terminal():
    model = "NAME\nROWS\n N cost\nCOLUMNS\n crème cost 1\nBOUNDS\n LO b crème 2\nENDATA\n"
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = in_a_process("solve", "-", input=gzip.compress(model.encode()), env=environment)
    assert (run.returncode, run.stderr) == (0, b"")
    assert run.stdout.endswith(b"  cr\\xe8me  2\n")


def test_the_log_goes_to_the_standard_error():
    run = in_a_process("solve", JUICE, "--log")
    assert run.stdout.startswith(b"Status: optimal\n")
    assert b"optimal" in run.stderr.lower()


def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        run = in_a_process("solve", JUICE, stdout=pipe)
    assert (run.returncode, run.stderr) == (141, b"")


def test_output_that_cannot_be_written_is_an_error():
    with open(os.devnull, "rb") as read_only:
        run = in_a_process("solve", JUICE, stdout=read_only)
    assert run.returncode == 1
    assert run.stderr == b"cysimplex: error: cannot write the answer: Bad file descriptor\n"


def test_version():
    assert in_a_process("--version").stdout.decode() == f"cysimplex {cs.__version__}\n"
