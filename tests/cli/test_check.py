import io
from dataclasses import replace
from pathlib import Path

import pytest

import cysimplex as cs


@pytest.mark.parametrize(
    ("model", "values", "code", "is_feasible", "is_optimal", "message"),
    [
        ("bakery.lp", "bread 20\ncroissants 20", 0, True, True, "optimal"),
        ("bakery.lp", "bread 10", 0, True, False, "feasible but not optimal"),
        ("bakery.lp", "bread 33", 3, False, False, "'flour'"),
        ("bakery.lp", "bread 32.001", 3, False, False, "'flour'"),
        ("bakery.lp --tolerance 1e-3", "bread 32.001", 0, True, False, "not optimal"),
        ("bakery.lp", "=obj= 301\nbread 10", 3, True, None, "is 301, but x gives 300"),
        ("knapsack.lp", "x1 1", 0, True, None, "integral"),
        ("knapsack.lp", "x1 0.5", 3, False, False, "integrality"),
        ("knapsack.lp --relax", "x1 1\nx2 1\nx3 0.5", 0, True, True, "optimal"),
    ],
)
def test_a_list_of_values(run_json, model, values, code, is_feasible, is_optimal, message):
    Path("list.txt").write_text(values)
    returned, found = run_json(f"check {model} list.txt")
    assert [*found] == ["claim", "verdict", "message", "is_feasible", "is_optimal", "objective"]
    assert (returned, found["is_feasible"], found["is_optimal"]) == (code, is_feasible, is_optimal)
    assert (found["claim"], found["verdict"]) == (None, "invalid" if code else "valid")
    assert message in found["message"]


@pytest.mark.parametrize(
    ("model", "field"),
    [
        ("bakery", "x"),
        ("bakery", "duals"),
        ("bakery", "objective"),
        ("farkas", "farkas"),
        ("ray", "ray"),
    ],
)
def test_a_spoilt_proof_is_refuted(run, model, field):
    result = cs.solve(cs.read(f"{model}.lp"))
    cs.write_solution(replace(result, **{field: -getattr(result, field)}), "a.sol")
    code, out, _ = run(f"check {model}.lp a.sol")
    assert code == 3
    assert out.startswith(f"Claim: {result.status}\nVerdict: invalid\nReason: ")


def test_an_exact_proof_is_checked_against_the_numbers_as_written(run, monkeypatch):
    model = "min x\nst\n 3 x >= 0.1\nend"
    Path("tenth.lp").write_text(model)
    run("solve tenth.lp --exact -o a.sol")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(model.encode())))
    code, out, _ = run("check - a.sol")
    assert code == 0
    assert out.endswith("exactly\nFeasible: yes\nOptimal: yes\nObjective: 1/30\n")
    Path("tenth.lp").write_text(model.replace("0.1", "0.1000000000000000000001"))
    assert run("check tenth.lp a.sol")[0] == 3


def test_a_file_with_no_point_is_undecided(run):
    run("solve transport.lp --iteration-limit=0 --no-presolve -o a.sol")
    code, out, _ = run("check transport.lp a.sol")
    assert code == 1
    assert out.startswith("Verdict: undecided\n")


def test_bad_input(run, refusal):
    run("solve juice.lp -o a.sol")
    assert "a.sol, line" in refusal("check bakery.lp a.sol")
    assert "cannot read b.sol" in refusal("check juice.lp b.sol")
    assert "finite" in refusal("check juice.lp a.sol --tolerance inf")
    assert "only one file" in refusal("check - -")
