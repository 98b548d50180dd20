import csv
import errno
import json
import os
from pathlib import Path

import pytest

import cysimplex as cs

NAMES = ["=SUM(A1)", "<b>", '-a,"b"', "@c", " +d", "'e", "f\n=g"]


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def range_keys(name):
    return [f"{what}{name}_{end}" for what in ("", "objective_at_") for end in ("from", "to")]


def test_the_keys_of_the_json(run_json):
    code, answer = run_json("solve bakery.lp --one-sided -o answer.JSON")
    assert code == 0
    assert answer == json.loads(Path("answer.JSON").read_text())
    assert " ".join(answer) == (
        "status message objective bound gap nodes iterations seconds sense columns rows "
        "sensitivity tree"
    )
    assert answer["columns"][0] == pytest.approx(
        {"name": "bread", "value": 20, "reduced_cost": 0, "basis": "basic", "ray": None}
    )
    assert [*answer["rows"][0]] == ["name", "value", "dual", "basis", "farkas"]
    report = answer["sensitivity"]
    assert [*report] == ["integers_fixed", "is_degenerate", "columns", "rows"]
    assert [*report["columns"][0]] == [
        *("name", "value", "reduced_cost", "cost", *range_keys("cost")),
        *("lower", *range_keys("lower"), "upper", *range_keys("upper")),
    ]
    assert [*report["rows"][0]] == [
        *("name", "value", "slack", "dual", "price_down", "price_up", "side", *range_keys("side"))
    ]
    assert report["columns"][2]["cost_from"] == "-Infinity"
    assert report["rows"][2]["side_to"] == "Infinity"


def test_every_model_is_saved_in_every_form_and_passes_its_check(run, run_json):
    for path in Path().glob("*.lp"):
        saves = "-o a.sol -o a.csv -o a.html --sensitivity --node-limit 200"
        code, answer = run_json(f"solve {path} {saves}")
        assert code == 0
        objective, *table = read_csv("a.csv")
        assert objective["status"] == answer["status"]
        for line, record in zip(table, answer["columns"] + answer["rows"], strict=True):
            assert line["name"] == record["name"]
            assert record["value"] is None or float(line["value"]) == record["value"]
        has_proof = answer["status"] != "infeasible" or answer["rows"][0]["farkas"] is not None
        assert run(f"check {path} a.sol")[0] == (0 if has_proof else 1)


def test_names_stay_text(run_json, monkeypatch):
    problem = cs.Problem([1] * len(NAMES), [], col_lower=-1, col_names=NAMES)
    monkeypatch.setattr(cs, "read", lambda *_, **__: problem)
    answer = run_json("solve juice.lp --sensitivity -o a.csv -o a.html")[1]
    assert [column["name"] for column in answer["columns"]] == NAMES
    columns = read_csv("a.csv")[1:]
    guarded = ["'=SUM(A1)", "<b>", '\'-a,"b"', "'@c", "' +d", "''e", "''f\\n=g'"]
    assert [column["name"] for column in columns] == guarded
    assert columns[0]["value"] == "-1.0"
    page = Path("a.html").read_text()
    assert "<b>" not in page
    assert "<td>&lt;b&gt;</td>" in page


def test_a_page_holds_every_column(run):
    cs.write(cs.Problem([1] * 450, [[1] * 450], row_lower=1), "wide.lp")
    run("solve wide.lp -o a.html")
    assert Path("a.html").read_text().count("<td>x") == 450


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("juice.lp -o a.txt", ".sol, .bas, .json, .csv, .html"),
        ("juice.lp -o absent/a.sol", "cannot write absent/a.sol: No such file"),
        ("juice.lp -o juice.lp/a.sol", "Not a directory"),
        ("juice.lp -o folder.sol", "Is a directory"),
        (f"juice.lp -o {'a' * 300}.sol", "too long"),
        ("juice.lp -o soft.sol", "overwrite an input"),
        ("juice.lp -o hard.sol", "overwrite an input"),
        ("ray.lp --start hard.sol -o ./hard.sol", "overwrite an input"),
        ("knapsack.lp -o a.bas", "no basis"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(refusal, monkeypatch, line, message):
    monkeypatch.setattr(cs, "Solver", None)
    os.mkdir("folder.sol")
    os.symlink("juice.lp", "soft.sol")
    os.link("juice.lp", "hard.sol")
    assert message in refusal(f"solve {line}")


def test_a_redirected_input_is_not_overwritten(refusal, monkeypatch):
    with open("juice.lp") as file:
        monkeypatch.setattr("sys.stdin", file)
        assert "overwrite an input" in refusal("convert - juice.lp")


def test_a_failed_write_loses_neither_the_answer_nor_the_old_file(run, monkeypatch):
    failures = [OSError(errno.ENOSPC, "No space left on device")]

    def fail_once(descriptor):
        if failures:
            raise failures.pop()

    monkeypatch.setattr(os, "fsync", fail_once)
    Path("a.csv").write_text("old")
    code, out, err = run("solve bakery.lp -o a.csv -o a.json")
    assert (code, err) == (1, "cysimplex: error: cannot write a.csv: No space left on device\n")
    assert "Objective: 1500" in out
    assert Path("a.csv").read_text() == "old"
    assert json.loads(Path("a.json").read_text())["status"] == "optimal"
