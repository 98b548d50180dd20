"""How set-up, memory and time per pivot grow with a model's size."""

from __future__ import annotations

import argparse
import sys
from math import inf, log2
from typing import TYPE_CHECKING, NamedTuple

from comparison.footprint import MEASURABLE, MIB, RIVALS, MeasurementError, measure
from comparison.solvers import Settings
from generators import FAMILIES

if TYPE_CHECKING:
    from cysimplex import Problem

PROBE_SIZE = 100  # large enough for a family's leading term to dominate its count of nonzeros
COLUMNS = ("nonzeros", "set-up ms", "memory MiB", "us/pivot")


class Figures(NamedTuple):
    """The figures of one model, in the order and units of COLUMNS."""

    nonzeros: int
    setup: float
    memory: float
    pivot_time: float | None


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--family", choices=FAMILIES, default="staircase", help="the models (%(default)s)")
    add("--nonzeros", type=float, nargs="+", default=[1e5, 1e6, 1e7], help="(1e5 1e6 1e7)")
    add("--seconds", type=float, default=10.0, help="of pivoting, at most, in each solve (10)")
    arguments = parser.parse_args(argv)

    if not MEASURABLE:
        parser.error("measuring memory needs Linux and glibc")
    if not all(0 < number < inf for number in (*arguments.nonzeros, arguments.seconds)):
        parser.error("--nonzeros and --seconds must be positive and finite")
    return arguments


def generate(family: str, nonzeros: float) -> Problem:
    """The member with about this many nonzeros, which go as a whole power of a family's size."""
    make = FAMILIES[family]
    small, large = (len(make(size, 0).A.data) for size in (PROBE_SIZE, 2 * PROBE_SIZE))
    power = round(log2(large / small))
    return make(max(2, round(2 * PROBE_SIZE * (nonzeros / large) ** (1 / power))), 0)


def study(solver: str, problem: Problem, seconds: float) -> tuple[Figures, str]:
    """Return a solver's figures, and how its pivoting ended."""
    setup = measure(solver, problem, Settings(iteration_limit=0))
    if setup.answer.status == "time_limit":
        raise MeasurementError(f"{solver} did not finish its set-up")
    run = measure(solver, problem, Settings(time_limit=setup.seconds + seconds))
    pivots, pivoting = run.answer.pivots, run.seconds - setup.seconds
    pivot_time = 1e6 * pivoting / pivots if pivots and pivoting > 0 else None
    figures = Figures(len(problem.A.data), 1e3 * setup.seconds, run.growth / MIB, pivot_time)
    return figures, f"{run.answer.status} after {pivots} pivots"


def cell(now: float | None, before: float | None) -> str:
    figure = "-" if now is None else f"{now:.{0 if now >= 100 else 2}f}"
    factor = f"x{now / before:.2f}" if now and before else ""
    return f" {figure:>10} {factor:7}"


def main(argv: list[str] | None = None) -> int:
    arguments = parse_arguments(argv)
    problems = [generate(arguments.family, nonzeros) for nonzeros in arguments.nonzeros]
    print(f"{'solver':9}" + "".join(f" {column:>10} {'':7}" for column in COLUMNS) + " end")
    exit_code = 0
    for solver in RIVALS:
        before: tuple[float | None, ...] = (None,) * len(COLUMNS)
        for problem in problems:
            try:
                figures, ending = study(solver, problem, arguments.seconds)
            except MeasurementError as error:
                print(f"{error} at {len(problem.A.data)} nonzeros", flush=True)
                exit_code = 1
                break
            print(f"{solver:9}{''.join(map(cell, figures, before))} {ending}", flush=True)
            before = figures
    return exit_code


if __name__ == "__main__":
    sys.exit(main())
