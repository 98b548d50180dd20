"""Run the stress test, and exit with 1 on a wrong answer or on too much numerical trouble."""

import argparse
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cysimplex as cs
from stress import large
from stress.families import FAMILIES
from stress.judge import RIGHT, TOLERATED, TROUBLE, VERDICTS, WRONG
from stress.large_trial import run_large_trial
from stress.trial import run_trial, smallest_failure

MAX_TROUBLE = 1e-3
SMALL_COLUMNS = (RIGHT, TOLERATED, TROUBLE, WRONG, "unjudged", "HiGHS differs")


def parse(arguments):
    parser = argparse.ArgumentParser(prog="stress", description=__doc__)
    add = parser.add_argument
    add("--lps", type=int, default=9000)
    add("--milps", type=int, default=900)
    add("--large", action="store_true", help="the families of 100 to 3,000 rows")
    add("--seed", type=int, default=0, help="the first of each family")
    add("--families", nargs="+", choices=[*FAMILIES, *large.LPS | large.MILPS])
    add("--jobs", type=int, default=1, help="processes")
    add("--keep", type=Path, help="a folder for the failures; small ones are shrunk")
    return parser.parse_args(arguments)


def trials(settings, count, integer):
    known = (large.MILPS if integer else large.LPS) if settings.large else FAMILIES
    families = [name for name in settings.families or known if name in known]
    if not families:
        sys.exit(f"none of those is a family of these {'MILPs' if integer else 'LPs'}")
    seeds = (settings.seed + k // len(families) for k in range(count))
    cases = [families[k % len(families)] for k in range(count)], seeds, [integer] * count
    run = run_large_trial if settings.large else run_trial
    if settings.jobs == 1:
        yield from map(run, *cases)
        return
    with ProcessPoolExecutor(settings.jobs) as pool:
        yield from pool.map(run, *cases, chunksize=20)


def report_failure(trial, settings):
    name = f"{trial.family}_{'milp' if trial.integer else 'lp'}_{trial.seed}"
    print(f"{trial.verdict}: {name}, {trial.way}", flush=True)
    if settings.keep is None:
        return
    settings.keep.mkdir(parents=True, exist_ok=True)
    if settings.large:
        problem = large.case(trial.family, trial.seed, integer=trial.integer).problem
    else:
        problem = smallest_failure(trial)
    cs.write(problem, settings.keep / f"{name}.lp")


def passes(settings, count, integer):
    """Print a table in which each model counts once, by its worst verdict."""
    tallies, columns = defaultdict(Counter), VERDICTS if settings.large else SMALL_COLUMNS
    for trial in trials(settings, count, integer):
        tallies[trial.family][trial.verdict or "unjudged"] += 1
        tallies[trial.family]["HiGHS differs"] += not trial.highs_agrees
        if trial.verdict in (TROUBLE, WRONG):
            report_failure(trial, settings)
    total = tallies["all"] = sum(tallies.values(), Counter())
    print(f"{'MILPs' if integer else 'LPs':20}", *(f"{name:>10}" for name in columns))
    for family, tally in tallies.items():
        print(f"{family:20}", *(f"{tally[name]:10}" for name in columns), flush=True)
    return total[WRONG] == 0 and total[TROUBLE] < MAX_TROUBLE * count


def main(arguments=None):
    settings = parse(arguments)
    kinds = (settings.lps, False), (settings.milps, True)
    outcomes = [passes(settings, count, integer) for count, integer in kinds if count]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
