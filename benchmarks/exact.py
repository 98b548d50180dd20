"""Exact solving beside QSopt_ex's esolver; see docs/internals/benchmarks.md."""

from __future__ import annotations

import argparse
import gzip
import re
import subprocess
import sys
import tempfile
import warnings
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter
from typing import TYPE_CHECKING

import cysimplex as cs
from compare import find_models

if TYPE_CHECKING:
    from collections.abc import Callable

    Attempt = tuple[float, Fraction | None]  # the seconds, and the optimum without its offset

TRIVIAL = b"NAME\nROWS\n N obj\n G r\nCOLUMNS\n x obj 1 r 1\nRHS\n rhs r 1\nENDATA\n"


def run_ours(path: Path, limit: float) -> Attempt:
    start = perf_counter()
    problem = cs.read(path, exact=True)
    result = cs.solve(problem.relaxed(), exact=True, time_limit=limit)
    seconds = perf_counter() - start
    if result.status != "optimal" or result.objective is None or seconds > limit:
        return limit, None
    return seconds, Fraction(result.objective) - Fraction(problem.offset)


def run_esolver(path: Path, limit: float) -> Attempt:
    solution, start = path.with_suffix(".sol"), perf_counter()
    solution.write_text("")
    # A timeout in subprocess.run would poll, and so round the time up.
    command = ["timeout", str(limit), "esolver", "-O", str(solution), str(path)]
    subprocess.run(command, capture_output=True, check=False)
    seconds = perf_counter() - start
    value = re.search(r"Value = (\S+)", solution.read_text())
    return min(seconds, limit), Fraction(value[1]) if value else None


def quickest(run: Callable[[Path, float], Attempt], path: Path, limit: float) -> Attempt:
    attempts = [run(path, limit)]
    while len(attempts) < 5 and sum(seconds for seconds, _ in attempts) < 0.3:
        attempts.append(run(path, limit))
    return min(attempts, key=lambda attempt: attempt[0])


def compare(models: list[tuple[str, Path]], plain: Path, limit: float) -> int:
    plain.write_bytes(TRIVIAL)
    start_up = quickest(run_esolver, plain, limit)[0]
    ratios, n_ours, n_theirs, n_disputes = {}, 0, 0, 0
    for name, path in models:
        content = path.read_bytes()
        plain.write_bytes(
            (gzip.decompress(content) if path.suffix == ".gz" else content).replace(b"\r", b"")
        )
        (ours, our_value), (theirs, their_value) = (
            quickest(run, plain, limit) for run in (run_ours, run_esolver)
        )
        n_ours, n_theirs = n_ours + (our_value is not None), n_theirs + (their_value is not None)
        note = "" if their_value is not None or theirs == limit else "esolver gave no answer"
        if None not in (our_value, their_value) and our_value != their_value:
            note, n_disputes = "DISPUTED", n_disputes + 1
        if not note and min(ours, theirs) < limit:
            ratios[name] = ours / max(theirs - start_up, start_up / 10)
        print(f"{name:12} ours {ours:8.3f} s, esolver {theirs:8.3f} s {note}", flush=True)
    print(f"solved: ours {n_ours}, esolver {n_theirs}; disputed: {n_disputes}")
    print(f"time ratio {geometric_mean(ratios.values()):.3f} over {len(ratios)} models")
    print(f"esolver's start-up, which is taken off its times: {1e3 * start_up:.1f} ms")
    return int(n_disputes > 0)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of MPS files, plain or gzipped")
    parser.add_argument("--only", default="*", help="model names or patterns, with commas")
    parser.add_argument("--time-limit", type=float, default=60.0, metavar="SECONDS", help="(60)")
    arguments = parser.parse_args(argv)
    warnings.simplefilter("ignore", cs.FormatWarning)
    sys.set_int_max_str_digits(0)
    models = find_models(arguments.folder, arguments.only.split(","))
    with tempfile.TemporaryDirectory() as folder:
        return compare(models, Path(folder) / "model.mps", arguments.time_limit)


if __name__ == "__main__":
    sys.exit(main())
