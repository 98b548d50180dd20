"""Time this checkout beside another built one, turn about, on a folder of models.

See docs/internals/benchmarks.md. The exit code is 1 if two proved answers disagree.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import warnings
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import lru_cache
from math import inf
from pathlib import Path
from statistics import geometric_mean
from time import process_time
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from cysimplex import Problem

HERE = Path(__file__).resolve().parents[1]
PROVED = ("optimal", "infeasible", "unbounded")
MAX_TURNS = 15
SHIFT = 10  # pivots and nodes, so that a handful more on a tiny model does not count


class Run(NamedTuple):
    seconds: float
    status: str
    objective: float | None
    iterations: int
    nodes: int


@lru_cache(maxsize=1)
def model_at(path: str, seed: int, *, is_relaxed: bool) -> Problem:
    """Any seed but 0 shuffles the rows and columns, which moves a search more than its seed."""
    import cysimplex as cs  # whichever the worker was started with

    with warnings.catch_warnings(action="ignore"):
        problem = cs.read(path).relaxed() if is_relaxed else cs.read(path)
    if seed == 0:
        return problem
    rows, cols = map(np.random.default_rng(seed).permutation, problem.A.shape)
    parts = {name: getattr(problem, name)[rows] for name in ("row_lower", "row_upper")}
    parts |= {name: getattr(problem, name)[cols] for name in ("c", "col_lower", "col_upper")}
    if problem.integrality is not None:
        parts["integrality"] = problem.integrality[cols]
    return replace(problem, A=problem.A.to_scipy()[rows][:, cols], **parts)


def serve() -> None:
    import cysimplex as cs

    for line in sys.stdin:
        path, is_relaxed, options = json.loads(line)
        problem, start = model_at(path, options["seed"], is_relaxed=is_relaxed), process_time()
        result = cs.solve(problem, **options)
        counts = result.iterations, result.nodes or 0
        print(json.dumps(Run(process_time() - start, result.status, result.objective, *counts)))


def worker_for(checkout: Path) -> subprocess.Popen[str]:
    paths = os.pathsep.join([str(checkout), str(checkout / "pysrc")])
    return subprocess.Popen(
        [sys.executable, "-u", __file__, "--serve"],
        env=os.environ | {"PYTHONPATH": paths},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(worker: subprocess.Popen[str], request: object) -> Run:
    assert worker.stdin is not None
    assert worker.stdout is not None
    print(json.dumps(request), file=worker.stdin, flush=True)
    return Run(*json.loads(worker.stdout.readline()))


def best_runs(workers: list[subprocess.Popen[str]], request: object, seconds: float) -> list[Run]:
    """Take turns until so many seconds are used, and keep each checkout's fastest run."""
    best = [Run(inf, "", None, 0, 0)] * len(workers)
    for _ in range(MAX_TURNS):
        runs = [ask(worker, request) for worker in workers]
        best = [min(pair, key=lambda run: run.seconds) for pair in zip(best, runs, strict=True)]
        if (seconds := seconds - sum(run.seconds for run in runs)) < 0:
            break
    return best


def disagree(ours: Run, theirs: Run, *, is_integer: bool) -> bool:
    if ours.status not in PROVED or theirs.status not in PROVED:
        return False
    if ours.objective is None or theirs.objective is None:
        return ours.status != theirs.status
    tolerance = (2e-4 if is_integer else 1e-7) * max(1, abs(theirs.objective))
    return abs(ours.objective - theirs.objective) > tolerance


def ratios_of(ours: Run, theirs: Run) -> tuple[float, float, float]:
    return (
        ours.seconds / theirs.seconds,
        (ours.iterations + SHIFT) / (theirs.iterations + SHIFT),
        (ours.nodes + SHIFT) / (theirs.nodes + SHIFT),
    )


def show(name: str, ratios: list[tuple[float, ...]], note: str) -> tuple[float, ...]:
    means = tuple(geometric_mean(column) for column in zip(*ratios, strict=True))
    print(f"{name:20}", *(f"{mean:7.3f}" for mean in means), note, flush=True)
    return means


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("other", type=Path, help="a checkout whose kernels are built in place")
    add("folder", type=Path, help="a folder of MPS or LP files")
    add("--integer", action="store_true", help="keep integrality; the default is to relax")
    add("--seeds", type=int, default=1, help="all but the first also shuffle the model")
    add("--time-limit", type=float, default=60)
    add("--seconds", type=float, default=2, help="for the repeats of one model")
    add("--only", nargs="+", default=["*"], help="patterns of names")
    settings = parser.parse_args(argv)
    workers, means, n_disagreements = [worker_for(HERE), worker_for(settings.other)], [], 0
    print(f"{'this / other':20}    time  pivots   nodes")
    for path in sorted(settings.folder.iterdir()):
        name, pairs = path.name.split(".")[0], []
        if not any(fnmatchcase(name, pattern) for pattern in settings.only):
            continue
        for seed in range(settings.seeds):
            options = {"seed": seed, "time_limit": settings.time_limit}
            request = str(path), not settings.integer, options
            pairs.append(best_runs(workers, request, settings.seconds))
        solved = [sum(pair[k].status in PROVED for pair in pairs) for k in range(2)]
        is_disputed = any(disagree(*pair, is_integer=settings.integer) for pair in pairs)
        note = f"{pairs[0][1].seconds:9.4f} s, solved {solved[0]} / {solved[1]}"
        ratios: list[tuple[float, ...]] = [ratios_of(*pair) for pair in pairs]
        mean = show(name, ratios, note + " DISAGREE" * is_disputed)
        means += [mean] * any(solved)
        n_disagreements += is_disputed
    for worker in workers:
        worker.communicate()
    if means:
        show("geometric mean", means, f"over the {len(means)} that either solves")
    return int(n_disagreements > 0)


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        serve()
    else:
        sys.exit(main())
