"""Ranging beside HiGHS, and conflicts confirmed by it; see docs/internals/benchmarks.md."""

from __future__ import annotations

import argparse
import sys
import warnings
from math import inf
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

import cysimplex as cs
from compare import find_models
from comparison.solvers import Highs, Settings

if TYPE_CHECKING:
    from collections.abc import Callable

TIME_LIMIT = 20.0  # for the solve that comes before ranging


def least_time(prepare: Callable[[], Any], run: Callable[[Any], object]) -> float:
    """Repeat for half a second or five runs, and return the least time of `run`."""
    times: list[float] = []
    begin = perf_counter()
    while not times or (len(times) < 5 and perf_counter() - begin < 0.5):
        subject = prepare()
        start = perf_counter()
        run(subject)
        times.append(perf_counter() - start)
    return min(times)


def ranging_times(problem: cs.Problem) -> tuple[float, float] | None:
    def solved_by_highs() -> Any:
        highs = Highs(
            problem, Settings(time_limit=TIME_LIMIT)
        ).highs  # it keeps a ranging once made
        highs.run()
        return highs

    def range_by_highs(highs: Any) -> None:
        if not highs.getRanging()[1].valid:
            raise LookupError

    if (result := cs.solve(problem, time_limit=TIME_LIMIT)).status != "optimal":
        return None
    try:
        return least_time(lambda: result, cs.sensitivity), least_time(
            solved_by_highs, range_by_highs
        )
    except LookupError:
        return None


def ranging(folder: Path) -> int:
    ratios = {}
    for name, path in find_models(folder, ["*"]):
        if (times := ranging_times(cs.read(path).relaxed())) is None:
            print(f"{name:12} not solved by both")
            continue
        ratios[name] = times[0] / times[1]
        print(
            f"{name:12} ours {1e3 * times[0]:9.2f} ms, HiGHS {1e3 * times[1]:9.2f} ms", flush=True
        )
    worst = max(ratios, key=ratios.__getitem__)
    print(f"time ratio {geometric_mean(ratios.values()):.3f} over {len(ratios)} models")
    print(f"worst: {worst} {ratios[worst]:.2f}")
    return 0


def doubts_of_highs(part: cs.Problem) -> tuple[str, int]:
    """Return HiGHS's status for a conflict, and how many members it does not find needed."""
    highs = Highs(part, Settings(presolve=False)).highs

    def status() -> str:
        highs.run()
        if highs.getModelStatus().name not in ("kOptimal", "kInfeasible"):
            highs.clearSolver()
            highs.run()
        return str(highs.getModelStatus().name)

    whole, n_doubts = status(), 0
    for change, lower, upper in (
        (highs.changeRowBounds, part.row_lower, part.row_upper),
        (highs.changeColBounds, part.col_lower, part.col_upper),
    ):
        for end, index in np.argwhere(np.isfinite([lower, upper])).tolist():
            change(index, *((lower[index], inf) if end else (-inf, upper[index])))
            n_doubts += status() != "kOptimal"
            change(index, lower[index], upper[index])
    return whole, n_doubts


def conflicts(folder: Path) -> int:
    n_confirmed = 0
    models = find_models(folder, ["*"])
    for name, path in models:
        problem, start = cs.read(path).relaxed(), perf_counter()
        conflict = cs.find_conflict(problem, time_limit=60)
        seconds = perf_counter() - start
        status, n_doubts = doubts_of_highs(conflict.problem)
        n_confirmed += status == "kInfeasible" and n_doubts == 0
        print(
            f"{name:10} {seconds:7.3f} s {len(conflict.rows):5} rows {len(conflict.cols):5} bounds"
            f"{'' if conflict.is_irreducible else ', not proved irreducible'};"
            f" HiGHS: {status[1:]}, {n_doubts} members in doubt",
            flush=True,
        )
    print(f"confirmed: {n_confirmed} of {len(models)}")
    return 0


def main(argv: list[str] | None = None) -> int:
    tasks = {"ranging": ranging, "conflicts": conflicts}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=tasks)
    parser.add_argument("folder", type=Path, help="a folder of MPS or LP files")
    arguments = parser.parse_args(argv)
    warnings.simplefilter("ignore", cs.FormatWarning)
    return tasks[arguments.task](arguments.folder)


if __name__ == "__main__":
    sys.exit(main())
