"""Solve, check, and repair what fails the check."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from cysimplex.lp.proof import (
    STATUSES,
    STOPS,
    UnprovedError,
    optimal_result,
    proved_result,
    stopped_result,
)
from cysimplex.options import METHODS, PRICING_RULES
from cysimplex.problem import crossed_bounds
from cysimplex.result import Result, Status
from lpcore.presolve.reduction import Reduction
from lpcore.simplex.engine import Engine

if TYPE_CHECKING:
    from cysimplex.options import Method, Options
    from cysimplex.problem import Problem
    from lpcore.model import Model
    from lpcore.pulse import Watch

TOLERANCE = 1e-7  # on bounds and reduced costs: a tenth of what the check allows
POSTSOLVED_TOLERANCE = 1e-7  # a postsolved optimum that is less accurate gets more pivots
LEAST_TO_PRESOLVE = 200  # rows, columns and nonzeros: with fewer, pivots cost less than set-up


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
    model = problem._model
    if options.presolve and sum(model.size) >= LEAST_TO_PRESOLVE:
        reduction = Reduction(model, watch)
        if reduction.model is not None:
            return _solve_reduced(problem, reduction, reduction.model, options, watch)
    return finish(problem, new_engine(model, options), options.method, options, watch)


def _solve_reduced(
    problem: Problem, reduction: Reduction, reduced: Model, options: Options, watch: Watch
) -> Result:
    engine = new_engine(reduced, options)
    status = STATUSES[engine.optimize(watch, METHODS.index(options.method), TOLERANCE)]
    vertex = reduction.expand(engine.vertex())
    if status in STOPS:
        return stopped_result(problem, vertex, status, STOPS[status], watch)
    if status is Status.OPTIMAL:
        try:
            return optimal_result(problem, vertex, POSTSOLVED_TOLERANCE, watch)
        except UnprovedError:
            pass
    # Certificates, and any accuracy lost on the way back, are found on the user's own model.
    engine = new_engine(problem._model, options)
    engine.start_from(vertex.col_status, vertex.row_status)
    return finish(problem, engine, "auto", options, watch)


def new_engine(model: Model, options: Options, *, scaled: bool = True) -> Engine:
    """Load a model, at its slack basis."""
    return Engine(model, PRICING_RULES.index(options.pricing), options.seed, scaled)


def finish(
    problem: Problem, engine: Engine, method: Method, options: Options, watch: Watch
) -> Result:
    """Go on from the engine's basis to a proved answer, a limit, or the end of the repairs."""
    try:
        return _attempt(problem, engine, method, TOLERANCE, watch)
    except UnprovedError as flaw:
        reason = str(flaw)
    for repair in REPAIRS:
        if repair.restart:
            engine = new_engine(problem._model, options, scaled=repair.scaled)
        try:
            return _attempt(problem, engine, repair.method, repair.tolerance, watch)
        except UnprovedError:
            continue
    return stopped_result(problem, engine.vertex(), Status.NUMERICAL_TROUBLE, reason, watch)


def _attempt(
    problem: Problem, engine: Engine, method: Method, tolerance: float, watch: Watch
) -> Result:
    status = STATUSES[engine.optimize(watch, METHODS.index(method), tolerance)]
    return proved_result(problem, engine, status, watch)
