"""The time and peak memory of one solve in a new process. Needs Linux and glibc."""

from __future__ import annotations

import ctypes
import gc
import os
import platform
import signal
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

import cysimplex as cs
from comparison.solvers import OURS, SOLVERS, Answer, Settings
from comparison.worker import LOADING_SECONDS, spawn
from generators import staircase

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

RIVALS = (OURS, "highs")
MEASURABLE = platform.libc_ver()[0] == "glibc" and Path("/proc/self/clear_refs").exists()
MIB = 2**20


class MeasurementError(Exception):
    """The solver's process died or hung."""


@dataclass(frozen=True)
class Footprint:
    """What a solve cost. Memory is in bytes of the resident set."""

    answer: Answer
    seconds: float
    growth: int  # from just before loading to the peak
    peak: int


def measure(solver: str, problem: cs.Problem, settings: Settings) -> Footprint:
    """Load and solve a continuous model once."""
    process, pipe = spawn(_serve, solver, settings)
    try:
        pipe.send(bare_copy(problem))
        if not pipe.poll(LOADING_SECONDS + settings.time_limit):
            raise MeasurementError(f"{solver} overran its time limit")
        footprint: Footprint = pipe.recv()
    except (EOFError, OSError):
        raise MeasurementError(f"{solver} crashed") from None
    finally:
        process.kill()
        process.join()
        pipe.close()
    return footprint


def bare_copy(problem: cs.Problem) -> cs.Problem:
    """The same continuous model in arrays of its own, without names."""
    A = problem.A
    return cs.Problem(
        problem.c,
        cs.SparseMatrix(A.data, A.indices, A.indptr, A.shape),
        row_lower=problem.row_lower,
        row_upper=problem.row_upper,
        col_lower=problem.col_lower,
        col_upper=problem.col_upper,
        sense=problem.sense,
        offset=problem.offset,
    )


def reset_peak() -> int:
    """Lower the high-water mark to the memory in use, and return it."""
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # freed pages left resident could be reused unseen
    Path("/proc/self/clear_refs").write_text("5")
    return read_peak()


def read_peak() -> int:
    fields = Path("/proc/self/status").read_text().split()
    return 1024 * int(fields[fields.index("VmHWM:") + 1])


def _serve(pipe: Connection, solver: str, settings: Settings) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    os.dup2(2, 1)  # what a peer prints stays out of the table
    load = SOLVERS[solver]
    load(staircase(5), Settings()).solve()  # imports and code pages are no cost of the model
    problem = pipe.recv()

    baseline = reset_peak()
    # A peer copies the arrays as it loads them, so we pay for a copy too.
    attempt = load(bare_copy(problem) if solver == OURS else problem, settings)
    start = perf_counter()
    attempt.solve()
    seconds, peak = perf_counter() - start, read_peak()
    pipe.send(Footprint(attempt.answer(), seconds, peak - baseline, peak))
