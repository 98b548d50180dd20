"""Run a batch on threads that last as long as it does."""

from __future__ import annotations

import os
from collections import deque
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TYPE_CHECKING

from cysimplex.batch.runner import Runner

if TYPE_CHECKING:
    from cysimplex.batch.tally import BatchTally
    from cysimplex.core.options import Options
    from cysimplex.core.problem import Problem

WAKE_INTERVAL = 0.05  # seconds: the caller sleeps between reports, to leave the GIL to the workers


def usable_cpus() -> int:
    """Return the number of CPUs that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def solve_on_threads(
    jobs: dict[int, Problem], settings: Options, tally: BatchTally, count: int
) -> None:
    """Record the outcome of every job. No thread outlives the call, however it ends."""
    runner = Runner(settings)
    count = min(count, len(jobs))
    if count <= 1:
        for index, problem in jobs.items():
            tally.record(index, runner.attempt(problem))
            tally.report()
        return

    waiting = deque(jobs.items())
    endings: SimpleQueue[BaseException | None] = SimpleQueue()
    workers = [
        Thread(target=_work, args=(waiting, runner, tally, endings), name=f"cysimplex-{number}")
        for number in range(count)
    ]
    try:
        for worker in workers:
            worker.start()
        # Not by join(), which takes a running thread for finished if Ctrl-C lands in it.
        for _ in workers:
            _await_ending(endings, tally)
    finally:
        runner.stop()
        for worker in workers:
            if worker.is_alive():
                worker.join()
    tally.report()


def _work(
    waiting: deque[tuple[int, Problem]],
    runner: Runner,
    tally: BatchTally,
    endings: SimpleQueue[BaseException | None],
) -> None:
    ending = None
    try:
        while not runner.stopped:
            try:
                index, problem = waiting.popleft()
            except IndexError:
                break
            tally.record(index, runner.attempt(problem))
    except BaseException as error:
        ending = error
    endings.put(ending)


def _await_ending(endings: SimpleQueue[BaseException | None], tally: BatchTally) -> None:
    """Report progress until a worker ends, and raise what ended it."""
    while True:
        tally.report()
        try:
            ending = endings.get(timeout=WAKE_INTERVAL)
        except Empty:
            continue
        if ending is not None:
            raise ending
        return
