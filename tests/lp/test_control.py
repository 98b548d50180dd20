"""Limits, Ctrl-C, logging, repeatability and the repair of answers that fail their check."""

import logging
import signal

import numpy as np
import pytest

import cysimplex as cs
from generators import random_sparse
from models import solvable_problem


@pytest.fixture(scope="module")
def problem():
    return solvable_problem(0, 80, 120, 0.1)


@pytest.fixture(scope="module")
def endless():
    """A model that takes minutes."""
    return random_sparse(30_000)


@pytest.mark.parametrize("method", ["dual", "primal"])
@pytest.mark.parametrize("limit", [0, 1, 17])
def test_the_iteration_limit_is_exact(problem, method, limit):
    result = cs.solve(problem, method=method, iteration_limit=limit)
    assert (result.status, result.iterations) == ("iteration_limit", limit)
    assert result.duals is None


def test_a_limit_that_is_just_enough_is_not_reported(problem):
    needed = cs.solve(problem).iterations
    assert cs.solve(problem, iteration_limit=needed).status == "optimal"


def test_a_stopped_solve_gives_its_point_only_if_feasible():
    A, c = [[1, 2, 1], [3, 1, 2], [1, 1, 4]], [3, 2, 4]
    options = {"iteration_limit": 1, "presolve": False}
    stopped = cs.solve(cs.Problem(c, A, row_upper=9, sense="max"), method="primal", **options)
    assert stopped.status == "iteration_limit"
    assert stopped.objective == pytest.approx(stopped.x @ c)
    assert (stopped.row_activity <= 9 + 1e-9).all()
    options["iteration_limit"] = 0
    assert cs.solve(cs.Problem(c, A, row_lower=9), **options).x is None


@pytest.mark.parametrize("method", ["dual", "primal"])
@pytest.mark.parametrize("limit", [0, 0.05])
def test_the_time_limit_stops_a_solve(endless, method, limit):
    result = cs.solve(endless, method=method, time_limit=limit)
    assert result.status == "time_limit"
    assert result.seconds >= limit


@pytest.mark.parametrize("method", ["dual", "primal"])
def test_ctrl_c_raises_from_inside_a_solve(endless, method):
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)

    def arm(progress):  # once the kernel is pivoting, however long the set-up takes
        if progress.iterations > 0:
            signal.setitimer(signal.ITIMER_REAL, 0.01)

    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            cs.solve(endless, method=method, time_limit=60, callback=arm)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert any("raise_error" in entry.name for entry in caught.traceback)


def test_the_same_seed_gives_the_same_pivots(problem):
    first, second = cs.solve(problem, seed=5), cs.solve(problem, seed=5)
    assert (first.iterations, first.basis) == (second.iterations, second.basis)
    assert np.array_equal(first.x, second.x)


def test_silence_is_the_default(problem, caplog, capfd):
    with caplog.at_level(logging.DEBUG):
        cs.solve(problem)
    assert not caplog.records
    assert capfd.readouterr() == ("", "")


def test_the_log_is_a_table(problem, caplog):
    result = cs.solve(problem, log=True)
    assert {record.name for record in caplog.records} == {"cysimplex"}
    assert any(line.split()[:2] == ["iteration", "phase"] for line in caplog.messages)
    assert caplog.messages[-1].startswith(f"optimal, objective {result.objective:.12g}")


def test_the_log_shows_without_any_logging_set_up(problem, capsys, monkeypatch):
    monkeypatch.setattr(logging.getLogger("cysimplex"), "propagate", False)
    cs.solve(problem, log=True)
    assert "iteration" in capsys.readouterr().err


def test_an_answer_beyond_repair_says_why():
    overflowing = cs.Problem([1e300], [[1e-300]], row_lower=1e10)
    result = cs.solve(overflowing)
    assert result.status == "numerical_trouble"
    assert any(cause in result.message for cause in ("fails its check", "found has a"))


def test_what_cannot_be_solved_is_refused():
    with pytest.raises(cs.InputTypeError, match="must be a Problem, not str"):
        cs.solve("model.mps")
    with pytest.raises(cs.InputTypeError, match="start must be a Basis"):
        cs.solve(cs.Problem([1], [[1]]), start=[0.5])
