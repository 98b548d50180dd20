"""Run the stress test, and exit with 1 on a wrong answer or on too much numerical trouble."""

import argparse
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cysimplex as cs
from stress.families import FAMILIES
from stress.judge import TROUBLE, VERDICTS, WRONG
from stress.trial import run_trial, smallest_failure

MOST_TROUBLE = 1e-3
COLUMNS = (*VERDICTS, "unjudged", "HiGHS differs")


def parse(arguments):
    parser = argparse.ArgumentParser(prog="stress", description=__doc__)
    parser.add_argument("--lps", type=int, default=9000)
    parser.add_argument("--milps", type=int, default=900)
    parser.add_argument("--seed", type=int, default=0, help="the first of each family")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    parser.add_argument("--keep", type=Path, help="a folder for the failures, shrunk")
    return parser.parse_args(arguments)


def trials(settings, count, integer):
    families = settings.families
    seeds = (settings.seed + k // len(families) for k in range(count))
    cases = [families[k % len(families)] for k in range(count)], seeds, [integer] * count
    if settings.jobs == 1:
        yield from map(run_trial, *cases)
        return
    with ProcessPoolExecutor(settings.jobs) as pool:
        yield from pool.map(run_trial, *cases, chunksize=50)


def report_failure(trial, folder):
    name = f"{trial.family}_{'milp' if trial.integer else 'lp'}_{trial.seed}"
    print(f"{trial.verdict}: {name}, {trial.way}", flush=True)
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)
        cs.write(smallest_failure(trial), folder / f"{name}.lp")


def passes(settings, count, integer):
    """Print a table in which each model counts once, by its worst verdict."""
    tallies = defaultdict(Counter)
    for trial in trials(settings, count, integer):
        tallies[trial.family][trial.verdict or "unjudged"] += 1
        tallies[trial.family]["HiGHS differs"] += not trial.highs_agrees
        if trial.verdict in (TROUBLE, WRONG):
            report_failure(trial, settings.keep)
    total = tallies["all"] = sum(tallies.values(), Counter())
    print(f"{'MILPs' if integer else 'LPs':18}", *(f"{name:>9}" for name in COLUMNS))
    for family, tally in tallies.items():
        print(f"{family:18}", *(f"{tally[name]:9}" for name in COLUMNS), flush=True)
    return total[WRONG] == 0 and total[TROUBLE] < MOST_TROUBLE * count


def main(arguments=None):
    settings = parse(arguments)
    kinds = (settings.lps, False), (settings.milps, True)
    outcomes = [passes(settings, count, integer) for count, integer in kinds if count]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
