"""Solve, check, and repair what fails the check."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from cysimplex.lp.proof import STATUSES, UnprovedError, proved_result, stopped_result
from cysimplex.options import METHODS, PRICING_RULES
from cysimplex.problem import crossed_bounds
from cysimplex.result import Result, Status
from lpcore.simplex.engine import Engine

if TYPE_CHECKING:
    from cysimplex.options import Method, Options
    from cysimplex.problem import Problem
    from lpcore.pulse import Watch

TOLERANCE = 1e-7  # on bounds and reduced costs: a tenth of what the check allows


class Repair(NamedTuple):
    """A way to try again after an answer has failed its check."""

    method: Method
    tolerance: float
    restart: bool = False
    scaled: bool = True


REPAIRS = (
    Repair("auto", 1e-9),
    Repair("primal", 1e-10),
    Repair("dual", 1e-9, restart=True, scaled=False),
    Repair("primal", 1e-11),
    Repair("primal", 1e-9, restart=True),
    Repair("dual", 1e-11),
)


def solve_lp(problem: Problem, options: Options, watch: Watch) -> Result:
    """Solve a problem that has no discrete columns."""
    if crossing := crossed_bounds(problem):
        return Result(
            problem=problem, status=Status.INFEASIBLE, message=crossing, seconds=watch.seconds
        )
    return finish(problem, new_engine(problem, options), options, watch)


def new_engine(problem: Problem, options: Options, *, scaled: bool = True) -> Engine:
    """Load a problem, at its slack basis."""
    return Engine(problem._model, PRICING_RULES.index(options.pricing), options.seed, scaled)


def finish(problem: Problem, engine: Engine, options: Options, watch: Watch) -> Result:
    """Go on from the engine's basis to a proved answer, a limit, or the end of the repairs."""
    try:
        return _attempt(problem, engine, options.method, TOLERANCE, watch)
    except UnprovedError as flaw:
        reason = str(flaw)
    for repair in REPAIRS:
        if repair.restart:
            engine = new_engine(problem, options, scaled=repair.scaled)
        try:
            return _attempt(problem, engine, repair.method, repair.tolerance, watch)
        except UnprovedError:
            continue
    return stopped_result(problem, engine, Status.NUMERICAL_TROUBLE, reason, watch)


def _attempt(
    problem: Problem, engine: Engine, method: Method, tolerance: float, watch: Watch
) -> Result:
    status = STATUSES[engine.optimize(watch, METHODS.index(method), tolerance)]
    return proved_result(problem, engine, status, watch)
