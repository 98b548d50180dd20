"""Put one model through every way of solving it."""

from typing import NamedTuple

from stress import judge, ways
from stress.families import model
from stress.shrink import shrunk


class Trial(NamedTuple):
    family: str
    seed: int
    integer: bool
    verdict: str | None  # the worst of any way; None if there is no exact answer to judge by
    way: ways.Way | str | None = None
    highs_agrees: bool = True


def worst_verdict(problem, exact, tried):
    """Return it with the first way that has it."""
    results = ((ways.solve(problem, way, judge.TIME_LIMIT), way) for way in tried)
    verdicts = [(judge.verdict(problem, result, exact), way) for result, way in results]
    return max(verdicts, key=lambda pair: judge.VERDICTS.index(pair[0]))


def run_trial(family, seed, integer):
    problem = model(family, seed, integer=integer)
    if (exact := judge.exact_answer(problem)) is None:
        return Trial(family, seed, integer, None)
    verdict, way = worst_verdict(problem, exact, ways.ways(seed, integer=integer))
    peer = ways.solve_with_highs(problem, judge.TIME_LIMIT)
    return Trial(family, seed, integer, verdict, way, judge.agrees(*peer, exact))


def smallest_failure(trial):
    """Shrink a trial's model for as long as the same way has the same verdict."""

    def fails(problem):
        exact = judge.exact_answer(problem)
        return exact is not None and worst_verdict(problem, exact, [trial.way])[0] == trial.verdict

    return shrunk(model(trial.family, trial.seed, integer=trial.integer), fails)
