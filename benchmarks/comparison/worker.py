"""Time one solver in a process of its own, where it can neither clash with nor hang the rest."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
from dataclasses import dataclass, replace
from time import perf_counter
from typing import TYPE_CHECKING

from comparison.solvers import CRASHED, SOLVERS, Answer, Settings

if TYPE_CHECKING:
    from collections.abc import Callable
    from multiprocessing.connection import Connection
    from multiprocessing.process import BaseProcess

    from cysimplex import Problem

# A model is solved again until it has had this many seconds, or this many runs.
REPEAT_SECONDS = 0.5
MAX_RUNS = 25

LOADING_SECONDS = 120.0
GRACE_SECONDS = 2.0  # for a solver to notice its limit, and for the answer to be checked


@dataclass(frozen=True)
class Run:
    """An answer, with the least time that it took."""

    answer: Answer
    seconds: float


class Worker:
    """A solver's process, started when needed and killed when stuck."""

    def __init__(self, solver: str, settings: Settings) -> None:
        self.solver = solver
        self.settings = settings
        self.process: BaseProcess | None = None

    def run(self, problem: Problem) -> Run:
        """Solve a model. The process is idle or dead when this returns."""
        limit = self.settings.time_limit
        if self.process is None:
            self.start()
        try:
            self.pipe.send(problem)
            run = self.receive(LOADING_SECONDS)
            run = run or self.receive(limit + 2 * REPEAT_SECONDS + GRACE_SECONDS)
        except TimeoutError:
            self.stop()
            return Run(Answer("time_limit", detail="killed"), limit)
        except (EOFError, OSError):
            return Run(Answer(CRASHED, detail=f"exit code {self.stop()}"), limit)
        assert run is not None
        if run.seconds > limit or run.answer.status == "time_limit":
            return Run(replace(run.answer, status="time_limit", objective=None), limit)
        return run

    def receive(self, seconds: float) -> Run | None:
        if not self.pipe.poll(seconds):
            raise TimeoutError
        message: Run | None = self.pipe.recv()
        return message

    def start(self) -> None:
        self.process, self.pipe = spawn(_serve, self.solver, self.settings)

    def stop(self) -> int | None:
        """End the process, and return its exit code."""
        process, self.process = self.process, None
        if process is None:
            return None
        self.pipe.close()
        process.join(0.2)
        process.kill()
        process.join()
        return process.exitcode


def spawn(serve: Callable[..., None], *arguments: object) -> tuple[BaseProcess, Connection]:
    """Call `serve(pipe, *arguments)` in a new interpreter with one thread."""
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    for setting in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):  # they can slow a peer's BLAS
        os.environ.pop(setting, None)
    context = multiprocessing.get_context("spawn")
    pipe, far_end = context.Pipe()
    process = context.Process(target=serve, args=(far_end, *arguments), daemon=True)
    process.start()
    far_end.close()
    return process, pipe


def _serve(pipe: Connection, solver: str, settings: Settings) -> None:
    """Answer each model with None once it is loaded, and then with its Run."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    os.dup2(2, 1)  # what a peer prints stays out of the table
    while True:
        try:
            problem = pipe.recv()
        except EOFError:
            return
        try:
            run = _best_run(pipe, solver, problem, settings)
        except Exception as error:
            run = Run(Answer(CRASHED, detail=repr(error)), settings.time_limit)
        pipe.send(run)


def _best_run(pipe: Connection, solver: str, problem: Problem, settings: Settings) -> Run:
    attempt = SOLVERS[solver](problem, settings)
    pipe.send(None)
    deadline = perf_counter() + REPEAT_SECONDS
    times: list[float] = []
    while True:
        gc.disable()
        start = perf_counter()
        attempt.solve()
        times.append(perf_counter() - start)
        gc.enable()
        if len(times) == MAX_RUNS or perf_counter() > deadline:
            return Run(attempt.answer(), min(times))
        attempt = SOLVERS[solver](problem, settings)
