"""solve_many on threads, on pools and on a Dask cluster."""

import logging
import multiprocessing
import pickle
import signal
import sys
import threading
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)

import numpy as np
import pytest

import cysimplex as cs
import sabotage
from generators import random_sparse
from models import assert_proved, random_problem


@pytest.fixture(scope="module")
def problems():
    return [random_problem(seed) for seed in range(20)]


@pytest.fixture(scope="module")
def endless():
    """A model that takes minutes."""
    return random_sparse(30_000)


def new_process_pool(workers):
    return ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module")
def process_pool():
    with new_process_pool(2) as pool:
        yield pool


@pytest.fixture(scope="module")
def thread_pool():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture(scope="module")
def dask_client(tmp_path_factory):
    dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")
    config = {
        "distributed.scheduler.allowed-failures": 0,  # each restart of a worker takes a second
        "distributed.comm.timeouts.connect": "5s",  # how long a dead worker may be waited for
        "temporary-directory": str(tmp_path_factory.mktemp("dask")),
    }
    with (
        dask.config.set(config),
        distributed.LocalCluster(
            host="127.0.0.1",
            n_workers=2,
            threads_per_worker=1,
            dashboard_address="127.0.0.1:0",  # the health routes are served even with no dashboard
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def dask_executor(dask_client):
    return dask_client.get_executor()


@pytest.fixture(params=[None, 1, 3, "thread_pool", "process_pool", "dask_executor", "dask_client"])
def where(request):
    """The arguments that choose where a batch runs."""
    if isinstance(request.param, str):
        return {"executor": request.getfixturevalue(request.param), "chunk_size": 3}
    return {"threads": request.param}


class InlineExecutor(Executor):
    """Runs each task at once, and keeps the pickle of what it returns."""

    def __init__(self):
        self.replies = []

    def submit(self, function, *arguments):
        self.replies.append(pickle.dumps(function(*arguments)))
        future = Future()
        future.set_result(pickle.loads(self.replies[-1]))
        return future


def assert_as_alone(problems, results, failed=()):
    for index, (problem, result) in enumerate(zip(problems, results, strict=True)):
        if index in failed:
            assert result is None
            continue
        alone = cs.solve(problem)
        assert result.problem is problem
        assert (result.iterations, result.basis) == (alone.iterations, alone.basis)
        assert result.x is None or not result.x.flags.writeable
        assert_proved(problem, result, alone.status, alone.objective)


def failure_of(items, **arguments):
    with pytest.raises(cs.BatchError) as caught:
        cs.solve_many(items, **arguments)
    assert_as_alone(items, caught.value.results, caught.value.errors)
    return caught.value


def with_a_marked_one(problems, index):
    return [*problems[:index], sabotage.marked_problem(), *problems[index:]]


def test_results_are_in_order_and_hold_the_callers_problems(problems, where):
    results = cs.solve_many(iter(problems), **where)
    assert_as_alone(problems, results)
    assert {result.status for result in results} == {"optimal", "infeasible", "unbounded"}


def test_an_empty_batch(where):
    assert cs.solve_many([], **where) == []


def test_options_hold_for_each_problem(where):
    results = cs.solve_many([random_sparse(60)] * 7, iteration_limit=2, **where)
    assert [(each.status, each.iterations) for each in results] == [("iteration_limit", 2)] * 7


def test_progress_counts_every_item_in_the_calling_thread(problems, where):
    calls = []
    failure_of(
        [*problems, None],
        progress=lambda *counts: calls.append((*counts, threading.get_ident())),
        **where,
    )
    assert calls == [(done, 21, threading.get_ident()) for done in range(1, 22)]


def test_bad_items_lose_nothing_else(problems, where):
    items = with_a_marked_one([problems[0], "model.mps", *problems[1:]], 4)
    error = failure_of(items, callback=sabotage.run_out_of_memory, **where)
    kinds = {index: type(each) for index, each in error.errors.items()}
    assert kinds == {1: cs.InputTypeError, 4: MemoryError}
    assert error.__cause__ is error.errors[1]
    assert str(error) == (
        "2 of 22 problems failed: [1] InputTypeError: problems[1] must be a Problem, not str; "
        "[4] MemoryError: no room"
    )


def test_an_exception_that_does_not_pickle_is_still_reported(problems, where):
    error = failure_of(with_a_marked_one(problems, 4), callback=sabotage.raise_stubbornly, **where)
    assert list(error.errors) == [4]
    assert "StubbornError: this and that" in str(error)


def test_the_error_pickles_and_names_the_first_failures(problems):
    items = with_a_marked_one([problems[0], *range(4)], 5)
    error = failure_of(items, threads=2, callback=sabotage.raise_stubbornly)
    error.add_note("the night run")
    twin = pickle.loads(pickle.dumps(error))
    assert isinstance(twin, cs.Error)
    assert str(twin) == str(error)
    assert str(twin).endswith("problems[3] must be a Problem, not int; and 2 more")
    assert list(twin.errors) == [1, 2, 3, 4, 5]
    assert twin.results[0].basis == error.results[0].basis
    assert twin.__notes__ == ["the night run"]


def test_the_counter_writes_lines_to_a_file_and_only_if_asked(problems, capsys):
    cs.solve_many(problems)
    assert capsys.readouterr() == ("", "")
    cs.solve_many(problems, progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert err.startswith("0/20 problems\n")
    assert err.endswith("\n20/20 problems\n")


def test_the_counter_keeps_to_one_line_on_a_terminal(problems, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    cs.solve_many(problems, progress=True)
    err = capsys.readouterr().err
    assert err.endswith("\r20/20 problems\n")
    assert err.count("\n") == 1


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({"timelimit": 1}, TypeError, "did you mean 'time_limit'"),
        ({"time_limit": -1}, ValueError, "time_limit must be at least 0"),
        ({"threads": 0}, ValueError, "threads must be from 1"),
        ({"threads": 2.0}, TypeError, "threads must be an integer"),
        ({"threads": True}, TypeError, "threads must be an integer"),
        ({"progress": "yes"}, TypeError, "progress must be"),
        ({"chunk_size": 2}, ValueError, "chunk_size needs an executor"),
        ({"executor": InlineExecutor(), "chunk_size": 0}, ValueError, "chunk_size must be from"),
        ({"executor": InlineExecutor(), "threads": 2}, ValueError, "not both"),
        ({"executor": "dask"}, TypeError, "executor must be"),
        ({"executor": ThreadPoolExecutor}, TypeError, "executor must be"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(problems, arguments, kind, message):
    untouched = iter(problems)
    with pytest.raises(kind, match=message) as caught:
        cs.solve_many(untouched, **arguments)
    assert isinstance(caught.value, cs.Error)
    assert list(untouched) == problems


def test_what_is_no_collection_is_refused(problems):
    for given in (problems[0], "model.mps", None):
        with pytest.raises(cs.InputTypeError, match="problems must be an iterable"):
            cs.solve_many(given)


def test_a_process_pool_refuses_a_callback_that_cannot_reach_it(problems, process_pool):
    with pytest.raises(cs.InputTypeError, match="callback must be picklable"):
        cs.solve_many(problems, executor=process_pool, callback=lambda _: None)


def test_threads_solve_at_the_same_time():
    meeting = threading.Barrier(3, timeout=30)

    def meet_and_stop(_):
        meeting.wait()
        return True

    results = cs.solve_many([random_sparse(60)] * 3, threads=3, callback=meet_and_stop)
    assert [result.status for result in results] == ["interrupted"] * 3


class CtrlC:
    """A callback that presses Ctrl-C once two solves are under way, and counts their reports."""

    def __init__(self):
        self.meeting = threading.Barrier(2, action=self.press, timeout=30)
        self.threads = set()
        self.later_reports = 0

    def press(self):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    def __call__(self, progress):
        if threading.current_thread() in self.threads:
            self.later_reports += 1
        elif progress.iterations > 0:
            self.threads.add(threading.current_thread())
            self.meeting.wait()
        return self.gave_up

    @property
    def gave_up(self):
        """Whether it had to stop the solves itself."""
        return self.later_reports > 200


@pytest.fixture
def ctrl_c():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield CtrlC()
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_stops_the_solves_and_leaves_no_thread(endless, ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        cs.solve_many([endless] * 6, threads=2, callback=ctrl_c)
    assert not ctrl_c.gave_up
    assert len(ctrl_c.threads) == 2
    assert not ctrl_c.threads & set(threading.enumerate())


def test_ctrl_c_frees_a_thread_pool(endless, ctrl_c):
    with ThreadPoolExecutor(2) as pool, pytest.raises(KeyboardInterrupt):
        cs.solve_many([endless] * 6, executor=pool, chunk_size=2, callback=ctrl_c)
    assert not ctrl_c.gave_up


def test_an_exception_from_progress_ends_the_batch(problems, endless):
    with pytest.raises(ZeroDivisionError):
        cs.solve_many([problems[0], endless], threads=2, progress=lambda *_: 1 / 0, time_limit=60)
    assert not [each for each in threading.enumerate() if each.name.startswith("cysimplex")]


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exit_from_a_callback_ends_the_batch(problems, threads):
    with pytest.raises(SystemExit):
        cs.solve_many(problems, threads=threads, callback=sys.exit)


@pytest.mark.parametrize(("count", "size", "tasks"), [(10, 4, 3), (10, None, 10), (640, None, 64)])
def test_problems_travel_in_chunks(problems, count, size, tasks):
    executor = InlineExecutor()
    results = cs.solve_many(problems[:1] * count, executor=executor, chunk_size=size)
    assert (len(results), len(executor.replies)) == (count, tasks)


def test_a_problem_is_not_sent_back():
    problem = cs.Problem(np.ones(100), np.ones((100, 100)), row_lower=1)
    executor = InlineExecutor()
    assert_as_alone([problem], cs.solve_many([problem], executor=executor))
    assert len(executor.replies[0]) < problem.A.data.nbytes / 10


def test_a_task_lost_twice_as_a_bystander_is_still_solved(problems):
    class Unlucky(InlineExecutor):
        losses = 4  # the chunk, and then each of its items

        def submit(self, *call):
            self.losses -= 1
            if self.losses < 0:
                return super().submit(*call)
            future = Future()
            future.set_exception(OSError("the worker died"))
            return future

    assert_as_alone(problems[:3], cs.solve_many(problems[:3], executor=Unlucky(), chunk_size=3))


def test_cancelled_tasks_are_failures(problems):
    class Cancelling(Executor):
        def submit(self, *_):
            future = Future()
            future.cancel()
            return future

    error = failure_of(problems[:2], executor=Cancelling())
    assert [type(each) for each in error.errors.values()] == [CancelledError] * 2


def test_a_broken_process_pool_keeps_what_it_finished(problems):
    items = with_a_marked_one(problems, 10)
    with new_process_pool(1) as pool:
        error = failure_of(items, executor=pool, chunk_size=3, callback=sabotage.kill_the_worker)
    assert list(error.errors) == list(range(9, 21))
    assert all(isinstance(each, BrokenExecutor) for each in error.errors.values())


def test_a_dask_cluster_loses_only_the_problem_that_kills_workers(problems, dask_executor):
    items = with_a_marked_one(problems, 10)
    error = failure_of(
        items, executor=dask_executor, chunk_size=3, callback=sabotage.kill_the_worker
    )
    kinds = {index: type(each).__name__ for index, each in error.errors.items()}
    assert kinds == {10: "KilledWorker"}
    assert_as_alone(problems, cs.solve_many(problems, executor=dask_executor))
