"""What small solves and re-solves cost, beside highspy and SciPy."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from itertools import cycle, islice
from math import inf, isclose
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter
from typing import TYPE_CHECKING, Any

import highspy
import numpy as np
import scipy.optimize

import cysimplex as cs
from comparison.solvers import Highs, Settings
from generators import staircase

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    # The same edit for each solver.
    Edit = tuple[Callable[[cs.Solver], object], Callable[[Any], object]]

MODELS = ("25fv47", "bnl2", "czprob", "ganges", "scfxm3", "sctap3", "ship12l", "stocfor2")
N_EDITS = 60
ROUNDS = 7


def edits_of(kind: str, result: cs.Result, rng: np.random.Generator) -> tuple[Edit, Edit]:
    """An edit that spoils this optimum, and the edit that takes it back."""
    problem, x = result.problem, result.x
    assert x is not None
    (n_rows, n_cols), A = problem.A.shape, problem.A
    used = np.flatnonzero(x > np.maximum(problem.col_lower, 0) + 1e-6)
    col = int(rng.choice(used))
    lower, upper, cost = problem.col_lower[col], problem.col_upper[col], problem.c[col]

    def bound(value: float) -> Edit:
        return (
            lambda ours: ours.set_col_bounds(col, lower, value),
            lambda highs: highs.changeColBounds(col, lower, value),
        )

    def price(value: float) -> Edit:
        return lambda ours: ours.set_costs(col, value), lambda h: h.changeColCost(col, value)

    if kind == "bound":
        return bound(x[col] - 0.1 * (x[col] - max(lower, 0))), bound(upper)
    if kind == "cost":
        return price(cost + abs(cost) + float(np.abs(problem.c).mean())), price(cost)
    if kind == "row":
        cols = np.sort(rng.choice(used, 5, replace=False)).astype(np.int32)
        row, ones, side = np.zeros(n_cols), np.ones(5), 0.95 * x[cols].sum()
        row[cols] = 1
        last_row = np.array([n_rows], dtype=np.int32)
        return (
            (
                lambda ours: ours.add_rows(row, -inf, side),
                lambda h: h.addRow(-inf, side, 5, cols, ones),
            ),
            (lambda ours: ours.delete_rows(n_rows), lambda h: h.deleteRows(1, last_row)),
        )
    entries = slice(A.indptr[col], A.indptr[col + 1])
    rows, values = A.indices[entries], A.data[entries]
    column, cheaper, most = np.zeros(n_rows), cost - 0.1 * abs(cost) - 0.01, 2 * x[col]
    column[rows] = values
    last_col = np.array([n_cols], dtype=np.int32)
    return (
        (
            lambda ours: ours.add_cols(cheaper, column, 0, most),
            lambda highs: highs.addCol(cheaper, 0, most, len(rows), rows, values),
        ),
        (lambda ours: ours.delete_cols(n_cols), lambda h: h.deleteCols(1, last_col)),
    )


def time_resolves(problem: cs.Problem, kind: str) -> tuple[float, float, float, float]:
    """The mean seconds of an edit, a solve and a reading of x, and the mean pivots, of each."""
    ours, highs = cs.Solver(problem), Highs(problem, Settings()).highs
    first = ours.solve()
    highs.run()
    rng = np.random.default_rng(0)
    totals = np.zeros(4)
    for _ in range(N_EDITS):
        edit, undo = edits_of(kind, first, rng)
        start = perf_counter()
        edit[0](ours)
        result = ours.solve()
        middle = perf_counter()
        edit[1](highs)
        highs.run()
        highs.getSolution()
        end = perf_counter()
        info = highs.getInfo()
        if (highs.getModelStatus() == highspy.HighsModelStatus.kOptimal) != (
            result.objective is not None
            and isclose(result.objective, info.objective_function_value, rel_tol=1e-6)
        ):
            raise RuntimeError(f"the solvers disagree after a change of a {kind}")
        totals += middle - start, end - middle, result.iterations, info.simplex_iteration_count
        undo[0](ours)
        undo[1](highs)
        ours.solve()
        highs.run()
    our_time, their_time, our_pivots, their_pivots = totals / N_EDITS
    return our_time, their_time, our_pivots, their_pivots


def resolves(folder: Path) -> Iterator[str]:
    problems = {name: cs.read(folder / f"{name}.mps.gz") for name in MODELS}
    for kind in ("bound", "cost", "row", "column"):
        ratios = []
        for name, problem in problems.items():
            ours, theirs, our_pivots, their_pivots = time_resolves(problem, kind)
            ratios.append(theirs / ours)
            yield (
                f"  {name:9} ours {1e6 * ours:6.0f} us, {our_pivots:5.1f} pivots;"
                f" highspy {1e6 * theirs:6.0f} us, {their_pivots:5.1f} pivots"
            )
        yield f"re-solve, {kind}: {geometric_mean(ratios):.1f} x as fast as highspy"


def race(label: str, ours: Callable[[], object], theirs: Callable[[], object], calls: int) -> str:
    """Time two functions in turn, and compare their median rounds."""
    times: tuple[list[float], list[float]] = [], []
    for _ in range(ROUNDS):
        for run, record in zip((ours, theirs), times, strict=True):
            start = perf_counter()
            run()
            record.append(1e6 * (perf_counter() - start) / calls)
    mine, other = map(median, times)
    return f"{label}: {mine:.1f} us against {other:.1f} us, {other / mine:.2f} x as fast"


def small_calls() -> Iterator[str]:
    rng = np.random.default_rng(0)
    models = [(-rng.random(10), rng.random((10, 10)), 1 + rng.random(10)) for _ in range(200)]
    highs = Highs(cs.Problem([1], [[1]]), Settings()).highs
    zeros, infinities, continuous = np.zeros(10), np.full(10, inf), np.zeros(10, dtype=np.int32)
    start, index = np.arange(0, 100, 10, dtype=np.int32), np.tile(np.arange(10, dtype=np.int32), 10)

    def by_highspy(c: Any, A: Any, b: Any) -> Any:
        bounds = zeros, infinities, -infinities, b
        highs.passModel(10, 10, 100, 2, 1, 0.0, c, *bounds, start, index, A.ravel(), continuous)
        highs.run()
        return highs.getSolution().col_value

    def by_solve(c: Any, A: Any, b: Any) -> Any:
        return cs.solve(cs.Problem(c, A, row_upper=b)).x

    for label, ours, theirs in (
        ("10 x 10, solve and highspy", by_solve, by_highspy),
        (
            "10 x 10, linprog",
            lambda *lp: cs.linprog(*lp).x,
            lambda *lp: scipy.optimize.linprog(*lp).x,
        ),
    ):
        if not all(np.allclose(ours(*model), theirs(*model)) for model in models):
            raise RuntimeError(f"the answers differ in {label}")
        yield race(label, over(models, ours), over(models, theirs), len(models))


def over(models: list[Any], solve: Callable[..., object]) -> Callable[[], object]:
    return lambda: [solve(*model) for model in models]


def batches() -> Iterator[str]:
    for size, count in ((30, 400), (300, 40)):
        yield race_threads([staircase(size, seed) for seed in range(count)])


def race_threads(problems: list[cs.Problem]) -> str:
    return race(
        f"solve_many of {problems[0]!r}, 2 threads and 1",
        lambda: cs.solve_many(problems, threads=2),
        lambda: cs.solve_many(problems, threads=1),
        len(problems),
    )


def import_time() -> Iterator[str]:
    code = "import numpy, time; t = time.time(); import cysimplex; print(time.time() - t)"
    with tempfile.TemporaryDirectory() as cache:  # an installed package has its bytecode
        settings = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        command = [sys.executable, "-c", code]
        times = [float(subprocess.check_output(command, env=settings)) for _ in range(ROUNDS)]
    yield f"import after NumPy: {1e3 * median(times):.1f} ms"


def memory() -> Iterator[str]:
    solver = cs.Solver(staircase(3))
    solver.solve()
    bounds = cycle(np.random.default_rng(0).uniform(0, 30, 997).tolist())
    for done in (1_000, 999_000):
        for k, bound in enumerate(islice(bounds, done)):
            solver.set_col_bounds(k % 7, 0, bound)
            solver.solve()
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        yield f"resident after {done} more re-solves: {pages} pages"


def main(argv: list[str] | None = None) -> None:
    parts: dict[str, Callable[[], Iterator[str]]] = {
        "resolves": lambda: resolves(arguments.netlib),
        "small": small_calls,
        "batches": batches,
        "import": import_time,
        "memory": memory,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("netlib", type=Path, help="the folder of the Netlib models, as .mps.gz")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args(argv)
    for part in arguments.only:
        for line in parts[part]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
