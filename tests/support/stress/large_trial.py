"""Solve one large model as given and in disguises, and hold the answers against one another."""

import numpy as np

import cysimplex as cs
from cysimplex.core.options import parse_options
from cysimplex.mip.phases import solve_mip
from lpcore.base.control import SolveControl
from stress import disguises, judge, large
from stress.eager import eagerly
from stress.trial import Trial

N_DISGUISES = 2
LP_OPTIONS = (
    {},
    {"presolve": False},
    {"method": "primal"},
    {"method": "dual"},
    {"method": "ipm"},
    {"method": "ipm", "presolve": False},
    {"method": "ipm", "crossover": False},
    {"method": "ipm", "crossover": False, "presolve": False},
)
MILP_OPTIONS = (
    {},
    {},
    {"presolve": False},
    {"cuts": False},
    {"heuristics": False},
    {"symmetry": False},
    {"emphasis": "feasibility"},
    {"method": "ipm"},
)


def solve_with_debug_solution(problem, debug_solution, **options):
    """Solve a minimization, and raise if a step removes the debug solution while it is best."""
    settings = parse_options({"gap": 0} | options)
    control = SolveControl(settings.time_limit)
    result = solve_mip(problem, settings, control, debug_solution)
    control.raise_error()
    return result


def largest_value(first):
    """That an answer needs, of any column or row."""
    if first.x is None:
        return 0 if first.status == "infeasible" else np.inf
    if first.status == "unbounded":
        return np.inf
    return max(abs(first.x).max(), abs(first.row_activity).max())


def is_exact_solution(problem, result):
    return result.status == "optimal" and cs.verify(problem, result, tolerance=1e-12).ok


def answers(family, seed, integer):
    """Yield the truth, if it is known, and then each way's name and result.

    The last solve of an integer model has the first one's solution as its debug solution.
    """
    case, rng = large.case(family, seed, integer=integer), np.random.default_rng([seed, 2])
    common = {"time_limit": judge.TIME_LIMIT} | (
        {"gap": 0, "node_limit": judge.MAX_NODES} if integer else {}
    )
    yield case.truth
    yield "as_given", (first := cs.solve(case.problem, **common))
    disguised = disguises.for_values_up_to(largest_value(first))
    if case.twin is not None:
        yield "twin", (twin := cs.solve(case.twin, **common))
        first = twin if case.twin.A.shape == case.problem.A.shape else first
    for turn, disguise in enumerate(rng.choice(disguised, N_DISGUISES, replace=False)):
        options = rng.choice(MILP_OPTIONS if integer else LP_OPTIONS) | {"seed": turn}
        problem, mapped = disguise(rng, case.problem)
        name = f"{disguise.__name__} {options}"
        known = None
        if integer and turn == N_DISGUISES - 1 and is_exact_solution(first.problem, first):
            known = mapped(first.x)
        with eagerly(integer and (seed + turn) % 2 == 0):
            answer = answer_to(name, problem, known, options | common)
        yield answer


def answer_to(name, problem, debug_solution, options):
    if debug_solution is None:
        return name, cs.solve(problem, **options)
    try:
        return name, solve_with_debug_solution(problem, debug_solution, **options)
    except AssertionError as removal:
        return f"{name}: {removal}", None


def claim_of(result):
    """The least that a result shows to be possible."""
    if result.status == "unbounded":
        return judge.Truth("unbounded", None)
    return judge.Truth("infeasible" if result.x is None else "optimal", result.objective)


def run_large_trial(family, seed, integer):
    """With no truth, the best solution found stands for it: an answer that it beats is wrong."""
    truth, *results = answers(family, seed, integer)
    if removals := [way for way, result in results if result is None]:
        return Trial(family, seed, integer, judge.WRONG, removals[0])
    truth = truth or min((claim_of(result) for _, result in results), key=judge.cost)
    verdicts = [(judge.verdict(result.problem, result, truth), way) for way, result in results]
    verdict, way = max(verdicts, key=lambda pair: judge.VERDICTS.index(pair[0]))
    return Trial(family, seed, integer, verdict, way)
