"""Run a batch in chunks on an executor, and recover the chunks that it loses."""

from __future__ import annotations

import os
import pickle
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor
from dataclasses import replace
from math import ceil
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, cast

from cysimplex.batch.failures import describe, portable
from cysimplex.batch.runner import Runner
from cysimplex.core.result import Result
from cysimplex.errors import InputTypeError

if TYPE_CHECKING:
    from collections.abc import Iterable

    from cysimplex.batch.tally import BatchTally
    from cysimplex.core.options import Options
    from cysimplex.core.problem import Problem

# An executor does not say how many workers it has, so the default aims at enough tasks for most.
CHUNKS_WANTED = 64
LARGEST_CHUNK = 100

_NO_PROBLEM = cast("Problem", None)


def checked_executor(given: Any, settings: Options) -> Executor:
    """Return the executor, or that of a Dask client. Refuse one that cannot run these options."""
    executor = given.get_executor() if _has_method(given, "get_executor") else given
    if not _has_method(executor, "submit"):
        raise InputTypeError(f"executor must be an Executor or a Dask Client, not {given!r}")
    if isinstance(executor, ProcessPoolExecutor):
        try:
            pickle.dumps(settings.callback)
        except Exception as error:
            raise InputTypeError(
                f"callback must be picklable to run in a process pool ({describe(error)})"
            ) from None
    return cast("Executor", executor)


def _has_method(thing: object, name: str) -> bool:
    return not isinstance(thing, type) and callable(getattr(thing, name, None))


def solve_on_executor(
    jobs: dict[int, Problem],
    settings: Options,
    tally: BatchTally,
    executor: Executor,
    chunk_size: int | None,
) -> None:
    """Record the outcome of every job. The executor is left running."""
    runner = Runner(settings)

    def run(chunks: Iterable[list[int]]) -> dict[int, BaseException]:
        tasks = (Task({index: jobs[index] for index in chunk}, runner) for chunk in chunks)
        return _run_tasks(tasks, executor, tally)

    indices = list(jobs)
    size = chunk_size or min(ceil(len(jobs) / CHUNKS_WANTED), LARGEST_CHUNK) or 1
    try:
        lost = run(indices[start : start + size] for start in range(0, len(indices), size))
        retried = run([index] for index in sorted(lost))
        for index in sorted(retried):
            # A dying worker takes its other tasks along, so only a run alone shows the culprit.
            if len(retried) == 1 or run([[index]]):
                tally.record(index, retried[index])
                tally.report()
    finally:
        runner.stop()  # reaches the tasks that run in this process


def _run_tasks(
    tasks: Iterable[Task], executor: Executor, tally: BatchTally
) -> dict[int, BaseException]:
    """Record the outcomes that come back, and return why each of the others did not."""
    lost: dict[int, BaseException] = {}
    pending: dict[Future[ChunkReply], Task] = {}
    # Not as_completed(), which never hears of a future that a shutdown cancels.
    finished: SimpleQueue[Future[ChunkReply]] = SimpleQueue()
    try:
        for task in tasks:
            try:
                future = executor.submit(solve_chunk, task)
            except Exception as refusal:
                lost.update(dict.fromkeys(task.jobs, refusal))
            else:
                pending[future] = task
                future.add_done_callback(finished.put)
        while pending:
            future = finished.get()
            jobs = pending.pop(future).jobs
            error = CancelledError() if future.cancelled() else future.exception()
            if error is not None:
                lost.update(dict.fromkeys(jobs, error))
                continue
            for index, outcome in future.result().outcomes.items():
                tally.record(index, _with_problem(outcome, jobs[index]))
            tally.report()
    finally:
        for future in pending:
            future.cancel()
    return lost


class Task:
    """A chunk on its way out. As a class of its own, it keeps Dask from searching each item."""

    def __init__(self, jobs: dict[int, Problem], runner: Runner) -> None:
        self.jobs = jobs
        self.runner = runner
        self.token = os.urandom(16).hex()

    def __dask_tokenize__(self) -> str:
        # Dask would otherwise hash the models, and answer a retry with the failure that it cached.
        return self.token


class ChunkReply:
    """The outcomes of a chunk on their way back, with results that lack their problems."""

    def __init__(self, outcomes: dict[int, Result | BaseException]) -> None:
        self.outcomes = outcomes

    def __reduce__(self) -> tuple[Any, ...]:
        # An exception that cannot be unpickled would break a process pool.
        outcomes = {
            index: outcome if isinstance(outcome, Result) else portable(outcome)
            for index, outcome in self.outcomes.items()
        }
        return ChunkReply, (outcomes,)


def solve_chunk(task: Task) -> ChunkReply:
    """Do a task, in a worker."""
    return ChunkReply(
        {
            index: _with_problem(task.runner.attempt(problem), _NO_PROBLEM)
            for index, problem in task.jobs.items()
            if not task.runner.stopped
        }
    )


def _with_problem(outcome: Result | BaseException, problem: Problem) -> Result | BaseException:
    return replace(outcome, problem=problem) if isinstance(outcome, Result) else outcome
