"""A Solver among threads, signals, forks and pickles."""

import copy
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cysimplex as cs
from generators import random_sparse
from models import assert_proved, solvable_problem


@pytest.fixture(scope="module")
def problem():
    return solvable_problem(2, 80, 120, 0.1)


@pytest.fixture(scope="module")
def endless():
    """A model that takes minutes."""
    return random_sparse(30_000)


@pytest.fixture
def running(endless):
    """A Solver in the middle of a solve in another thread, and that solve's future."""
    begun = threading.Event()
    solver = cs.Solver(endless, time_limit=60, callback=lambda _: begun.set())
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve)
        assert begun.wait(30)
        yield solver, future
        solver.interrupt()


def test_a_second_thread_is_refused_but_may_interrupt(running, endless):
    solver, future = running
    for use in (solver.solve, solver.reset, lambda: solver.set_costs(0, 1), lambda: solver.basis):
        with pytest.raises(cs.BusyError):
            use()
    assert solver.problem is endless
    solver.interrupt()
    assert future.result().status == "interrupted"
    assert solver.solve(iteration_limit=5).status == "iteration_limit"


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_can_use_every_solver_that_was_idle(running, problem):
    busy, idle = running[0], cs.Solver(problem)
    objective = idle.solve().objective
    if (child := os.fork()) == 0:
        code = 1
        try:
            assert idle.solve().objective == pytest.approx(objective)
            with pytest.raises(cs.BusyError):
                busy.solve()
            code = 0
        finally:
            os._exit(code)
    assert os.waitpid(child, 0)[1] == 0


def test_solvers_in_separate_threads_do_as_they_would_alone(problem):
    def work(col):
        solver = cs.Solver(problem)
        answers = []
        for bound in range(20):
            solver.set_col_bounds(col, -bound, bound)
            answers.append((solver.solve().objective, solver.result.iterations))
        return answers

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(8))) == list(map(work, range(8)))


def test_a_callback_cannot_edit_its_solver(problem):
    solver = cs.Solver(problem)
    with pytest.raises(cs.BusyError):
        solver.solve(callback=lambda _: solver.delete_rows(0))
    assert solver.result.status == "interrupted"
    assert_proved(problem, solver.solve(), "optimal")


def test_a_callback_sees_progress_and_can_stop(endless):
    seen = []
    result = cs.solve(endless, callback=lambda now: seen.append(now) or now.iterations > 0)
    assert (result.status, result.iterations) == ("interrupted", seen[-1].iterations)
    assert seen[0].iterations == 0
    assert seen[0].seconds < seen[-1].seconds


def test_an_idle_solver_ignores_an_interrupt(problem):
    solver = cs.Solver(problem)
    solver.solve(iteration_limit=1)
    solver.interrupt()
    assert solver.solve().status == "optimal"


def test_after_ctrl_c_the_point_can_be_read_and_the_solve_resumed(endless):
    rng, (n_rows, n_cols) = np.random.default_rng(0), endless.A.shape
    sides = 1 + rng.random(n_rows)  # all different, so that the primal method never stalls
    packing = cs.Problem(-rng.random(n_cols), abs(endless.A.to_scipy()), row_upper=sides)
    solver = cs.Solver(packing, method="primal", time_limit=60)

    def press_ctrl_c_soon(progress):
        if progress.iterations > 0:
            signal.setitimer(signal.ITIMER_REAL, 0.01)

    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solver.solve(callback=press_ctrl_c_soon)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    stopped = solver.result
    assert stopped.status == "interrupted"
    assert stopped.objective == pytest.approx(packing.c @ stopped.x)
    assert solver.solve(iteration_limit=50).objective < stopped.objective < 0


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copy_of_a_solver_is_warm_and_apart(problem, clone):
    solver = cs.Solver(problem, method="primal")
    objective = solver.solve().objective
    solver.add_rows(np.zeros(120), upper=1)
    twin = clone(solver)
    assert twin.result.objective == objective
    assert twin.solve().iterations == 0
    twin.delete_rows(range(81))
    assert solver.solve().objective == pytest.approx(objective)


def test_importing_leaves_the_slow_modules_alone():
    code = "import sys, cysimplex; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"scipy", "logging", "concurrent.futures"} & set(loaded.stdout.split())
