"""Run cysimplex, HiGHS and Clp side by side on a folder of models.

Integer models are relaxed. The exit code is 1 if a file cannot be read, if one of our answers
fails `verify`, or if every peer contradicts it.
"""

from __future__ import annotations

import argparse
import csv
import os
import re
import sys
import warnings
from contextlib import ExitStack
from fnmatch import fnmatchcase
from importlib.util import find_spec
from math import inf
from pathlib import Path

import cysimplex as cs
from comparison import report
from comparison.judge import Contest
from comparison.solvers import DEFAULT_SOLVERS, PACKAGES, SOLVERS, Settings
from comparison.worker import Worker
from cysimplex.core.options import METHODS

MODEL_FILE = re.compile(r"(.+)\.(mps|lp)(\.gz|\.bz2|\.xz)?", re.IGNORECASE)


def comma_list(text: str) -> list[str]:
    return list(dict.fromkeys(text.split(",")))


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="a folder of MPS or LP files, plain or compressed")
    add("--no-presolve", action="store_true", help="turn presolve off in every solver")
    add("--method", choices=METHODS, default="auto", help="ours, and a peer's simplex method")
    add("--time-limit", type=float, default=60.0, metavar="SECONDS", help="for each solve (60)")
    add(
        "--solvers",
        type=comma_list,
        default=",".join(DEFAULT_SOLVERS),
        metavar="A,B",
        help="the first is compared with the others (%(default)s)",
    )
    add("--only", type=comma_list, default="*", metavar="A,B", help="model names, or patterns")
    add("--csv", type=Path, default=os.devnull, metavar="FILE", help="also write the runs to FILE")
    arguments = parser.parse_args(argv)

    if not 0 < arguments.time_limit < inf:
        parser.error("--time-limit must be positive and finite")
    for solver in arguments.solvers:
        if solver not in SOLVERS:
            parser.error(f"unknown solver {solver!r}; choose from {', '.join(SOLVERS)}")
        if find_spec(PACKAGES[solver]) is None:
            parser.error(f"{solver} needs the package {PACKAGES[solver]}: pip install '.[bench]'")
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder")
    arguments.models = find_models(arguments.folder, arguments.only)
    if not arguments.models:
        parser.error(f"no model in {arguments.folder} matches {','.join(arguments.only)}")
    return arguments


def find_models(folder: Path, patterns: list[str]) -> list[tuple[str, Path]]:
    matches = ((MODEL_FILE.fullmatch(path.name), path) for path in sorted(folder.iterdir()))
    models = [(match[1], path) for match, path in matches if match]
    return [(name, path) for name, path in models if any(fnmatchcase(name, p) for p in patterns)]


def main(argv: list[str] | None = None) -> int:
    arguments = parse_arguments(argv)
    warnings.simplefilter("ignore", cs.FormatWarning)  # every solver gets the same reading
    settings = Settings(arguments.method, not arguments.no_presolve, arguments.time_limit)
    name_width = max(len("model"), *(len(name) for name, _ in arguments.models))
    workers = [Worker(solver, settings) for solver in arguments.solvers]
    contests = []
    exit_code = 0
    with ExitStack() as cleanup:
        for worker in workers:
            cleanup.callback(worker.stop)
        rows = csv.writer(cleanup.enter_context(arguments.csv.open("w", buffering=1, newline="")))
        rows.writerow(report.CSV_HEADER)
        print(report.heading(arguments.solvers, name_width), flush=True)
        try:
            for name, path in arguments.models:
                try:
                    problem = cs.read(path).relaxed()
                except (cs.Error, OSError) as error:
                    print(f"{name:{name_width}} not read: {error}", flush=True)
                    exit_code = 1
                    continue
                runs = {worker.solver: worker.run(problem) for worker in workers}
                contests.append(Contest(name, runs, settings.time_limit))
                print(report.table_row(contests[-1], name_width), flush=True)
                rows.writerows(report.csv_rows(contests[-1]))
        except KeyboardInterrupt:
            exit_code = 130
    if contests:
        print(*report.summary(contests), sep="\n")
    return exit_code or int(any(contest.we_failed() for contest in contests))


if __name__ == "__main__":
    sys.exit(main())
