import sys
from fractions import Fraction
from pathlib import Path

import pytest

import cysimplex as cs
from cysimplex.core.options import Options

PLAIN_SEARCH = "--no-cuts --no-presolve --no-heuristics --branching=fractional"


def raising(exception):
    def fail(*arguments, **keywords):
        raise exception

    return fail


def test_the_example_gives_the_answer_in_the_manual(run):
    code, out, err = run("solve bakery.lp")
    assert (code, err) == (0, "")
    assert out.startswith("Status: optimal\nObjective: 1500\n")
    assert out.endswith("\nNonzero variables (2 of 3):\n  bread       20\n  croissants  20\n")


@pytest.mark.parametrize(("model", "status"), [("farkas", "infeasible"), ("ray", "unbounded")])
def test_a_proof_that_there_is_no_optimum_is_a_success(run, model, status):
    code, out, err = run(f"solve {model}.lp --sensitivity")
    assert code == 0
    assert out.startswith(f"Status: {status}\nReason: ")
    assert "Objective" not in out
    assert ("along the ray (" in out) == (status == "unbounded")
    assert "no sensitivity report" in err


def test_a_limit_has_its_own_exit_code(run):
    code, out, _ = run("solve transport.lp --iteration-limit=0 --no-presolve")
    assert code == 1
    assert out.startswith("Status: iteration_limit\n")


def test_an_integer_model_is_searched_or_relaxed(run, run_json):
    code, out, _ = run(f"solve knapsack.lp --record-tree --sensitivity {PLAIN_SEARCH}")
    assert code == 0
    assert "Objective: 21\nBound: 21\nNodes: " in out
    assert "branched" in out
    assert "with the integers fixed" in out
    root = run_json(f"solve knapsack.lp --record-tree {PLAIN_SEARCH}")[1]["tree"][0]
    assert [*root] == ["number", "parent", "branch", "bound", "fate"]
    assert "Objective: 22\n" in run("solve knapsack.lp --relax")[1]


def test_flags_set_the_options(run, monkeypatch):
    calls, solver = [], cs.Solver
    monkeypatch.setattr(cs, "Solver", lambda p, **options: calls.append(options) or solver(p))
    chosen = {"method": "primal", "pricing": "bland", "time_limit": 1.5, "iteration_limit": 7}
    chosen |= {"seed": 3, "threads": 2, "gap": 0.5, "node_limit": 4, "node_selection": "depth"}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in chosen.items()]
    run("solve juice.lp")
    run("solve juice.lp --no-presolve --log --exact", *flags)
    assert calls == [vars(Options()), vars(Options(**chosen, presolve=False, log=True, exact=True))]


def test_progress_is_shown_on_a_terminal(run, monkeypatch, caplog):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run("solve juice.lp --no-log")
    assert not caplog.text
    run("solve juice.lp")
    assert "solving" in caplog.text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("slove juice.lp", "invalid choice"),
        ("solve", "MODEL"),
        ("solve juice.lp ray.lp", "unexpected argument 'ray.lp'"),
        ("solve absent.lp", "cannot read absent.lp: No such file or directory"),
        ("solve absent\x1b[2J.lp", "cannot read absent\\x1b[2J.lp"),
        ("solve .", "Is a directory"),
        ("solve expected.csv", "expected.csv, line 1"),
        ("solve juice.lp --method=barrier", "invalid choice"),
        ("solve juice.lp --time-limit=soon", "invalid float value"),
        ("solve juice.lp --time=3", "did you mean '--time-limit'?"),
        ("solve absent.lp --time-limit=-1", "time_limit must be at least 0"),
        ("solve - --start -", "only one file"),
        ("solve juice.lp --start absent.bas", "cannot read absent.bas"),
        ("solve knapsack.lp --start any.bas", "starts from a solution"),
    ],
)
def test_bad_input_gets_one_line(refusal, line, message):
    assert message in refusal(line)


@pytest.mark.parametrize(
    ("exception", "code", "message"),
    [(KeyboardInterrupt, 130, "interrupted"), (MemoryError, 1, "error: out of memory")],
)
def test_a_solve_cut_short_gets_a_message(run, monkeypatch, exception, code, message):
    monkeypatch.setattr(cs.Solver, "solve", raising(exception))
    assert run("solve juice.lp") == (code, "", f"cysimplex: {message}\n")


@pytest.mark.parametrize(
    ("exception", "expected"), [(KeyboardInterrupt, 130), (cs.NumericalError("lost"), 1)]
)
def test_a_failed_report_leaves_the_answer(run, monkeypatch, exception, expected):
    monkeypatch.setattr(cs, "sensitivity", raising(exception))
    code, out, err = run("solve bakery.lp --sensitivity")
    assert (code, err.count("\n")) == (expected, 1)
    assert "Objective: 1500" in out


def test_a_doubtful_file_gets_a_one_line_warning(run):
    Path("k.mps").write_text("NAME\nROWS\n N cost\nCOLUMNS\n x cost 1\nRHS\n rhs cost 5\nENDATA\n")
    code, out, err = run("solve k.mps")
    assert (code, err.count("\n")) == (0, 1)
    assert "Objective: -5\n" in out
    assert err.startswith("cysimplex: warning: k.mps, line 7")


def test_names_are_escaped(run, monkeypatch):
    names = ["a\x1b[2J", "b\n\N{RIGHT-TO-LEFT OVERRIDE}", "crème"]
    problem = cs.Problem([1] * 3, [], col_lower=1, col_names=names)
    monkeypatch.setattr(cs, "read", lambda *_, **__: problem)
    assert run("solve juice.lp")[1].endswith(
        "  'a\\x1b[2J'   1\n  'b\\n\\u202e'  1\n  crème        1\n"
    )


def test_an_exact_answer_is_for_the_numbers_as_written(run, run_json):
    Path("tenth.lp").write_text("min x\nst\n 3 x >= 0.1\nend")
    assert "Objective: 1/30\n" in run("solve tenth.lp --exact --sensitivity")[1]
    assert Fraction(run_json("solve tenth.lp --exact")[1]["rows"][0]["dual"]) == Fraction(1, 3)


def test_a_fraction_may_have_more_digits_than_python_prints(run, run_json):
    factor, limit = "1." + "0" * 2998 + "1", sys.get_int_max_str_digits()
    Path("long.lp").write_text(f"min y\nst\n {factor} x >= 1\n {factor} y - x >= 0\nend")
    code, answer = run_json("solve long.lp --exact -o a.sol -o a.csv -o a.html")
    square = "1" + "0" * 2998 + "2" + "0" * 2998 + "1"
    assert (code, answer["objective"]) == (0, f"1{'0' * 5998}/{square}")
    assert square in run("check long.lp a.sol")[1]
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize("start", ["a.bas", "a.bas.gz", "a.sol", "list.txt"])
def test_an_optimal_start_needs_no_pivots(run_json, start):
    Path("list.txt").write_text("bread 20\ncroissants 20\n")
    assert run_json("solve bakery.lp -o a.bas -o a.bas.gz -o a.sol")[1]["iterations"] > 0
    answer = run_json(f"solve bakery.lp --start {start}")[1]
    assert (answer["objective"], answer["iterations"]) == (pytest.approx(1500), 0)


def test_any_point_can_start_a_linear_program(run_json):
    Path("list.txt").write_text("bread 11\ncroissants -1e308\ncakes 1\n")
    assert run_json("solve bakery.lp --start list.txt")[1]["objective"] == pytest.approx(1500)


def test_a_search_starts_from_a_solution(run_json):
    Path("list.txt").write_text("x1 1\nx2 1\n")
    code, answer = run_json(f"solve knapsack.lp --start list.txt --node-limit 0 {PLAIN_SEARCH}")
    assert (code, answer["status"], answer["objective"]) == (1, "node_limit", 19)
