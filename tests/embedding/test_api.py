"""lpcore/api.pxd, through a package that is built outside the project."""

import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import cysimplex as cs
from models import assert_proved, random_problem, solvable_problem
from stress import judge
from stress.disguises import padded, with_huge_bounds

inf, nan = np.inf, np.nan
ILL_CONDITIONED = Path(__file__).parents[1] / "data" / "stress"
STATUSES = {1: "optimal", 2: "infeasible", 3: "unbounded", 4: "time_limit", 5: "iteration_limit"}


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    folder = shutil.copytree(Path(__file__).with_name("guest"), tmp_path_factory.mktemp("a") / "b")
    command = [sys.executable, "setup.py", "build_ext", "--inplace"]
    build = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert build.returncode == 0, build.stdout + build.stderr
    spec = importlib.util.spec_from_file_location("guest", next(folder.glob("*.so")))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def loaded(guest, problem, lp=None, **replaced):
    A, lp = problem.A, lp or guest.Lp()
    parts = {"c": problem.c, "start": A.indptr, "index": A.indices, "value": A.data}
    for name in ("col_lower", "col_upper", "row_lower", "row_upper"):
        parts[name] = getattr(problem, name)
    lp.load(**parts | replaced, maximize=problem.sense == "max")
    return lp


def assert_solves(lp, problem):
    status, answer, expected = STATUSES[lp.solve()], lp.answer(), cs.solve(problem)
    objective = answer.pop("objective") + problem.offset
    result = cs.Result(
        problem=problem,
        status=cs.Status(status),
        objective=None if np.isnan(objective) else objective,
        **{name: np.array(x) if isinstance(x, list) else x for name, x in answer.items()},
    )
    assert_proved(problem, result, expected.status, expected.objective)


def ints(*items):
    return np.array(items, dtype=np.int32)


def test_a_whole_solve_runs_without_the_gil(guest):
    assert guest.cover(10) == 26


def test_edits_agree_with_the_python_solver(guest):
    for seed in range(200):
        problem = random_problem(seed)
        lp, solver, (n_rows, n_cols) = loaded(guest, problem), cs.Solver(problem), problem.A.shape
        assert_solves(lp, problem)
        lp.set_cost(0, 2), solver.set_costs(0, 2)
        lp.set_col_bounds(0, -1e30, 3), solver.set_col_bounds(0, -inf, 3)
        lp.set_row_bounds(0, -5, 5), solver.set_row_bounds(0, -5, 5)
        assert_solves(lp, solver.problem)
        assert lp.add_row(-9, 9, ints(*range(n_cols)), np.ones(n_cols)) == n_rows
        solver.add_rows(np.ones(n_cols), -9, 9)
        assert lp.add_col(1, 0, 2, ints(*range(n_rows, -1, -1)), np.ones(n_rows + 1)) == n_cols
        solver.add_cols(1, np.ones(n_rows + 1), 0, 2)
        lp.set_coefficient(0, n_cols, 7), solver.set_coefficient(0, n_cols, 7)
        assert_solves(lp, solver.problem)
        lp.delete_row(0), solver.delete_rows(0)
        lp.delete_col(0), solver.delete_cols(0)
        assert_solves(lp, solver.problem)
        assert_solves(loaded(guest, problem, lp), problem)


def test_limits_stop_a_solve_and_an_edit_withdraws_the_answer(guest):
    problem = solvable_problem(0, 30, 40, 0.3)
    lp = loaded(guest, problem)
    lp.set_limits(-1, 2)
    assert (STATUSES[lp.solve()], lp.answer()["iterations"]) == ("iteration_limit", 2)
    lp.set_limits(0, -1)
    assert STATUSES[lp.solve()] == "time_limit"
    lp.set_limits(-1, -1)
    assert_solves(lp, problem)
    lp.set_col_bounds(0, 1, 0)
    assert lp.answer()["x"] is None
    assert (STATUSES[lp.solve()], lp.answer()["farkas"]) == ("infeasible", None)


def test_bad_arguments_change_nothing(guest):
    problem = solvable_problem(0, 3, 4, 1)
    lp = loaded(guest, problem)
    for call, message in [
        (lambda: lp.set_cost(4, 1), "col is 4"),
        (lambda: lp.set_cost(0, inf), "cost is inf"),
        (lambda: lp.set_row_bounds(0, nan, 0), "lower is nan"),
        (lambda: lp.set_coefficient(-1, 0, 1), "row is -1"),
        (lambda: lp.delete_col(9), r"cols\[0\] is 9"),
        (lambda: lp.add_row(0, 1, ints(1, 1), np.ones(2)), r"cols\[1\] .* only once"),
        (lambda: lp.add_col(0, 0, 1, ints(3), np.ones(1)), r"rows\[0\] is 3"),
        (lambda: loaded(guest, problem, lp, start=ints(0, 2, 1, 3, 4)), r"col_start\[1\]"),
        (lambda: loaded(guest, problem, lp, row_upper=np.full(3, nan)), r"row_upper\[0\]"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
        assert_solves(lp, problem)


@pytest.mark.parametrize("path", sorted(ILL_CONDITIONED.glob("*_lp_*.lp")), ids=lambda p: p.stem)
def test_ill_conditioned_models_are_solved_at_any_size(guest, path):
    problem = padded(None, cs.read(path), 101)[0]
    lp, exact = loaded(guest, problem), judge.exact_answer(problem)
    status, answer = STATUSES[lp.solve()], lp.answer()
    if not judge.agrees(status, answer["objective"], exact):  # then only by the tolerance
        proof = {name: answer[name] for name in ("objective", "x", "duals")}
        claim = cs.Result(problem=problem, status=cs.Status(status), **proof)
        assert judge.verdict(problem, claim, exact) == judge.TOLERATED


def test_huge_bounds_are_as_good_as_none(guest):
    problem = solvable_problem(0, 30, 40, 0.2)
    lp = loaded(guest, bounded := with_huge_bounds(problem, 2.0**63))
    assert_solves(lp, bounded)
    assert max(map(abs, lp.answer()["x"])) < 1e6
