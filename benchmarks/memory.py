"""Peak memory of cysimplex and HiGHS on a folder's largest models."""

from __future__ import annotations

import argparse
import sys
import warnings
from math import inf
from pathlib import Path

import cysimplex as cs
from compare import find_models
from comparison.footprint import MEASURABLE, MIB, RIVALS, MeasurementError, measure
from comparison.solvers import Settings


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="a folder of MPS or LP files, plain or compressed")
    add("--largest", type=int, default=5, metavar="N", help="how many models, by nonzeros (5)")
    add("--time-limit", type=float, default=60.0, metavar="SECONDS", help="for each solve (60)")
    arguments = parser.parse_args(argv)

    if not MEASURABLE:
        parser.error("measuring memory needs Linux and glibc")
    if arguments.largest < 1 or not 0 < arguments.time_limit < inf:
        parser.error("--largest and --time-limit must be positive and finite")
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder")
    arguments.models = find_models(arguments.folder, ["*"])
    if not arguments.models:
        parser.error(f"no model in {arguments.folder}")
    return arguments


def heading(name_width: int) -> str:
    names = "".join(f" | {solver + ', MiB':35}" for solver in RIVALS)
    units = f" | {'growth':>8} {'process':>8} {'status':17}" * len(RIVALS)
    return f"{'':{name_width + 10}}{names} |\n{'model':{name_width}} {'nonzeros':>9}{units} | ratio"


def figures(problem: cs.Problem, settings: Settings) -> str:
    ours, theirs = both = [measure(solver, problem, settings) for solver in RIVALS]
    cells = (f" | {f.growth / MIB:8.1f} {f.peak / MIB:8.1f} {f.answer.status:17}" for f in both)
    ratio = f"{ours.growth / theirs.growth:.2f}" if theirs.growth > 0 else "-"
    return f"{len(problem.A.data):9}{''.join(cells)} | {ratio:>5}"


def main(argv: list[str] | None = None) -> int:
    arguments = parse_arguments(argv)
    warnings.simplefilter("ignore", cs.FormatWarning)  # both solvers get the same reading
    exit_code = 0
    sized = []
    for name, path in arguments.models:
        try:
            sized.append((len(cs.read(path).A.data), name, path))
        except (cs.Error, OSError) as error:
            print(f"{name} not read: {error}")
            exit_code = 1
    largest = sorted(sized, reverse=True)[: arguments.largest]

    name_width = max(map(len, ["model", *(name for _, name, _ in largest)]))
    print(heading(name_width), flush=True)
    for _, name, path in largest:
        try:
            line = figures(cs.read(path).relaxed(), Settings(time_limit=arguments.time_limit))
        except MeasurementError as error:
            line, exit_code = f"not measured: {error}", 1
        print(f"{name:{name_width}} {line}", flush=True)
    return exit_code


if __name__ == "__main__":
    sys.exit(main())
