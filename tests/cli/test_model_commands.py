import sys
from pathlib import Path

import pytest

import cysimplex as cs

CLASH = "min x + y\nst\n need: x + 2 y >= 7\n other: x + z >= 0\nbounds\n x <= 2\n y <= 2\nend"


def test_explain_names_the_conflict_and_a_repair(run, run_json):
    Path("clash.lp").write_text(CLASH)
    code, out, err = run("explain clash.lp --repair -o part.lp")
    assert (code, err) == (0, "")
    assert "\n  need: x + 2 y >= 7\n  x <= 2\n  y <= 2\n" in out
    assert "Cost: 1 (optimal)" in out
    assert cs.read("part.lp").row_names == ("need",)
    found = run_json("explain clash.lp --repair")[1]
    assert found["conflict"] == {
        "is_irreducible": True,
        "columns": [{"name": "x", "side": "upper"}, {"name": "y", "side": "upper"}],
        "rows": [{"name": "need", "side": "lower"}],
    }
    change = {"kind": "row", "name": "need", "side": "lower", "change": -1, "new_value": 6}
    assert found["repair"] == {"status": "optimal", "cost": 1, "changes": [change]}


def test_a_repair_moves_bounds_if_it_must(run_json):
    Path("crossed.lp").write_text("min x\nst\n x >= 0\nbounds\n 3 <= x <= 1\nend")
    code, found = run_json("explain crossed.lp --repair")
    assert (code, found["repair"]["cost"]) == (0, 2)


@pytest.mark.parametrize(
    ("model", "code", "status"),
    [
        ("ray.lp", 3, "feasible"),
        ("odd.lp", 0, "infeasible"),
        ("odd.lp --relax", 3, "feasible"),
        ("transport.lp --time-limit 0", 1, "time_limit"),
    ],
)
def test_the_exit_codes_of_explain(run_json, model, code, status):
    Path("odd.lp").write_text("min x\nst\n 2 x = 1\ngeneral\n x\nend")
    returned, found = run_json(f"explain {model}")
    assert (returned, found["status"], found["conflict"] is None) == (code, status, code != 0)


@pytest.mark.parametrize(
    ("line", "objective"),
    [("a.MPS.gz", 1500), ("a.lp --dual", 1500), ("a --format mps --standard-form", -1500)],
)
def test_a_converted_model_has_the_same_optimum(run, line, objective):
    assert run(f"convert bakery.lp {line}") == (0, "", "")
    problem = cs.read(line.split()[0])
    assert cs.solve(problem).objective == pytest.approx(objective)
    assert problem.sense == ("min" if "--" in line else "max")


def test_convert_prints_and_keeps_digits(run):
    Path("long.lp").write_text("min x\nst\n x >= 0.10000000000000000000001\nend")
    assert ">= 0.1\n" in run("convert long.lp -")[1]
    assert ">= 0.10000000000000000000001\n" in run("convert long.lp - --exact")[1]
    assert run("convert knapsack.lp - --dual --relax")[1].startswith("Minimize\n")


def test_info_counts_and_measures(run, run_json):
    assert run_json("info knapsack.lp")[1] == {
        "sense": "max",
        "offset": 0,
        "rows": {"total": 1, "equal": 0, "at_most": 1, "at_least": 0, "ranged": 0, "free": 0},
        "columns": {"total": 4, "continuous": 0, "binary": 4, "integer": 0}
        | {"semi_continuous": 0, "semi_integer": 0},
        "nonzeros": 4,
        "ranges": {
            "matrix": {"min": 3, "max": 7},
            "costs": {"min": 4, "max": 11},
            "sides": {"min": 14, "max": 14},
            "bounds": {"min": 1, "max": 1},
        },
        "warnings": [],
    }
    assert (
        "Rows: 3 (3 at most)\nColumns: 3 (3 continuous)\nNonzeros: 8\n" in run("info bakery.lp")[1]
    )


@pytest.mark.parametrize(
    ("model", "warning"),
    [
        ("min x\nst\n x >= 1\nbounds\n 3 <= x <= 1", "cross"),
        ("min x\nst\n 1e-5 x + 1e5 y >= 1", "differ by a factor"),
        ("min x + y + z\nst\n x >= 1", "('y') is in no row (and 1 more like it)"),
        ("min x\nst\n x >= 1\n void: 0 x >= 0", "('void') has no entries"),
        ("min 1e-8 x\nst\n x >= 1", "count as zero"),
        ("min 1e10 x\nst\n x >= 1", "has a cost of"),
        ("min x\nst\n cap: x <= 1e12", "('cap') has a bound of"),
        ("min x\nst\n x - 1e7 b <= 0\nbinary\n b", "('b') is an integer"),
        ("NAME\nROWS\n N c\n G r\nCOLUMNS\n x r 1\nRHS\n rhs c 5\nENDATA", "line 8"),
    ],
)
def test_info_warns(run, run_json, model, warning):
    Path("model").write_text(model if model.startswith("NAME") else model + "\nend")
    assert any(warning in line for line in run_json("info model")[1]["warnings"])
    assert warning in run("info model")[1]


@pytest.mark.parametrize(
    ("line", "content"),
    [
        ("juice.lp a.png --pivots", b"\x89PNG"),
        ("juice_integer.lp a.PDF", b"%PDF"),
        ("knapsack.lp a.svg", b"incumbent"),
        ("bakery.lp a.svg --side oven", b"change in the side of oven"),
        ("knapsack.lp a.svg --cost x1 --relax", b"change in the cost of x1"),
    ],
)
def test_plot(run, line, content):
    pytest.importorskip("matplotlib")
    assert run(f"plot {line}")[:2] == (0, "")
    assert content in Path(line.split()[1]).read_bytes()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("convert juice.lp juice.lp", "overwrite an input"),
        ("convert juice.lp a.txt", ".mps, .lp"),
        ("convert knapsack.lp a.lp --dual", "--relax"),
        ("explain farkas.lp -o farkas.lp", "overwrite an input"),
        ("explain farkas.lp --time-limit nan", "at least 0"),
        ("plot juice.lp a.bmp", ".svg, .png, .pdf"),
        ("plot juice.lp a.svg.gz", "compressed"),
        ("plot bakery.lp a.svg", "needs 2 columns"),
        ("plot bakery.lp a.svg --search", "no search"),
        ("plot bakery.lp a.svg --cost oven", "no column named 'oven'"),
        ("plot knapsack.lp a.svg --side c1", "--relax"),
    ],
)
def test_a_refusal_changes_no_file(refusal, line, message):
    if line.startswith("plot"):
        pytest.importorskip("matplotlib")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in refusal(line)
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_plot_without_matplotlib(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "cysimplex[plot]" in refusal("plot juice.lp a.svg")
