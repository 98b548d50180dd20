"""Integer models beside HiGHS, or the memory of open nodes; see docs/internals/benchmarks.md."""

from __future__ import annotations

import argparse
import resource
import sys
import warnings
from importlib import import_module
from math import inf
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import cysimplex as cs
from compare import find_models
from comparison.solvers import Highs, Settings

if TYPE_CHECKING:
    from collections.abc import Iterator

SUPPORT = Path(__file__).parents[1] / "tests" / "support"


class Attempt(NamedTuple):
    """Values are in terms of a minimization, and infinite where they do not exist."""

    is_solved: bool
    seconds: float
    objective: float
    bound: float
    nodes: int
    history: list[tuple[float, float]]  # the time and the objective of each incumbent


def run_ours(problem: cs.Problem, limit: float) -> Attempt:
    sign, start = 1 if problem.sense == "min" else -1, perf_counter()
    result = cs.solve(problem, time_limit=limit)
    seconds = perf_counter() - start
    if result.status == "optimal" and not cs.verify(problem, result).ok:
        raise RuntimeError("our solution fails its check")
    objective = inf if result.objective is None else sign * result.objective
    bound = -inf if result.bound is None else sign * result.bound
    history = [(each.seconds, sign * each.objective) for each in result.incumbents or ()]
    is_solved = result.status in ("optimal", "infeasible")
    return Attempt(is_solved, seconds, objective, bound, result.nodes or 0, history)


def run_highs(problem: cs.Problem, limit: float) -> Attempt:
    highs, n_cols = Highs(problem, Settings(time_limit=limit)).highs, len(problem.c)
    highs.setOptionValue("solver", "choose")
    codes = np.asarray(problem.integrality, dtype=np.uint8)
    highs.changeColsIntegrality(n_cols, np.arange(n_cols, dtype=np.int32), codes)
    sign, start = 1 if problem.sense == "min" else -1, perf_counter()
    history: list[tuple[float, float]] = []
    highs.cbMipImprovingSolution.subscribe(
        lambda event: history.append(
            (event.data_out.running_time, sign * event.data_out.objective_function_value)
        )
    )
    highs.run()
    seconds, info = perf_counter() - start, highs.getInfo()
    objective = sign * info.objective_function_value if info.primal_solution_status == 2 else inf
    is_solved = highs.getModelStatus().name in ("kOptimal", "kInfeasible")
    bound = sign * info.mip_dual_bound
    return Attempt(is_solved, seconds, objective, bound, info.mip_node_count, history)


def primal_integral(attempt: Attempt, best: float, limit: float) -> float:
    """Return the mean over the time limit of the incumbent's distance from the best, up to 1."""
    total, since, gap = 0.0, 0.0, 1.0
    for seconds, objective in attempt.history:
        total, since = total + gap * (min(seconds, limit) - since), min(seconds, limit)
        gap = min(abs(objective - best) / max(abs(objective), abs(best), 1e-6), 1.0)
    return (total + gap * (limit - since)) / limit


def everyday_models() -> Iterator[tuple[str, cs.Problem]]:
    sys.path.append(str(SUPPORT))
    built = import_module("stress.large").built
    for name, generator in import_module("everyday").MILPS.items():
        yield name, built(*generator())


def contradict(one: Attempt, other: Attempt) -> bool:
    """Return whether one's bound excludes the other's solution."""
    return one.bound > other.objective + 1e-6 * max(1, abs(other.objective))


def compare(models: Iterator[tuple[str, cs.Problem]], limit: float, shift: float) -> int:
    ratios, n_solved, n_disputes, integrals = {}, np.zeros(2, dtype=int), 0, []
    for name, problem in models:
        if problem.integrality is None:
            continue
        ours, theirs = both = run_ours(problem, limit), run_highs(problem, limit)
        n_solved += [attempt.is_solved for attempt in both]
        if ours.is_solved or theirs.is_solved:
            mine, other = (shift + (each.seconds if each.is_solved else limit) for each in both)
            ratios[name] = mine / other
        if (best := min(ours.objective, theirs.objective)) < inf:
            integrals.append([primal_integral(attempt, best, limit) for attempt in both])
        is_disputed = contradict(ours, theirs) or contradict(theirs, ours)
        n_disputes += is_disputed
        cells = (
            f"{a.seconds:7.3f} s {a.nodes:8} nodes {a.bound:14.8g} to {a.objective:<14.8g}"
            for a in both
        )
        print(f"{name:12}", " | ".join(cells), "DISPUTED" * is_disputed, flush=True)
    print(f"solved: ours {n_solved[0]}, HiGHS {n_solved[1]}; disputed: {n_disputes}")
    if integrals:
        print("primal integral: ours {:.4f}, HiGHS {:.4f}".format(*np.mean(integrals, axis=0)))
    if ratios:
        worst = sorted(ratios, key=ratios.__getitem__, reverse=True)[:5]
        print(f"time ratio {geometric_mean(ratios.values()):.3f} over {len(ratios)} models; worst:")
        print(", ".join(f"{name} {ratios[name]:.2f}" for name in worst))
    return int(n_disputes > 0)


def open_nodes(count: int) -> int:
    """Search a market split by best bound, where hardly a node closes."""
    A = np.random.default_rng(0).integers(0, 100, (6, 60))
    sides = A.sum(axis=1) // 2
    problem = cs.Problem(0, A, row_lower=sides, row_upper=sides, col_upper=1, integrality=1)
    noise = 1 + 1e-3 * np.random.default_rng(1).random(60)
    solver = cs.Solver(problem, branching="fractional", node_selection="bound")
    solver.set_costs(range(60), noise)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    result = solver.solve(node_limit=count, presolve=False, cuts=False, heuristics=False)
    growth = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    tree = solver.solve(
        node_limit=count, presolve=False, cuts=False, heuristics=False, record_tree=True
    ).tree
    n_open = sum(node.fate == "open" for node in tree or ())
    print(f"{result.nodes} nodes solved and {n_open} open, in {growth:.0f} MiB")
    return 0


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("folder", type=Path, nargs="?", help="a folder of MPS or LP files")
    task.add_argument("--everyday", action="store_true", help="the generated planning models")
    task.add_argument("--open-nodes", type=int, metavar="N", help="the memory after N nodes")
    parser.add_argument("--time-limit", type=float, default=20.0, metavar="SECONDS", help="(20)")
    shifting = "added to each time, so that the tiniest models do not decide the mean (0.01)"
    parser.add_argument("--shift", type=float, default=0.01, metavar="SECONDS", help=shifting)
    arguments = parser.parse_args(argv)
    warnings.simplefilter("ignore", cs.FormatWarning)
    if arguments.everyday:
        models = everyday_models()
    elif arguments.folder is not None:
        models = ((name, cs.read(path)) for name, path in find_models(arguments.folder, ["*"]))
    else:
        return open_nodes(arguments.open_nodes)
    return compare(models, arguments.time_limit, arguments.shift)


if __name__ == "__main__":
    sys.exit(main())
