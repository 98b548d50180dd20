"""The one place that maps a problem's kind and options to an engine, and to its fallbacks."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from cysimplex.core.kinds import ProblemKind
from cysimplex.core.options import float_options_in, parse_options
from cysimplex.core.problem import require_problem
from cysimplex.core.result import Status
from cysimplex.display.progress import conclude, new_control
from cysimplex.lp.phases import find_vertex, solve_lp
from cysimplex.lp.results import result_of

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.core.options import Options
    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Result
    from cysimplex.mip.phases import PausedSearch
    from lpcore.base.control import SolveControl


# A step is about a millisecond of exact arithmetic. A solve that took long is allowed more.
STEPS, STEPS_IN_TROUBLE = 500, 10_000
WORK_PER_STEP = 5_000_000
ITEMS_PER_STEP = 25  # rows, columns and nonzeros that a step can convert and check

_PROVED = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


def solve(problem: Problem, **options: object) -> Result:
    """Solve a linear or integer program. The answer is checked against `problem` first.

    Args:
        problem: The model.
        **options: `method`, `presolve`, `time_limit` and the others in docs/guides/solving.md.

    >>> import cysimplex as cs
    >>> result = cs.solve(cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max"))
    >>> print(result.status, result.objective, result.x, result.duals)
    optimal 10.0 [2. 2.] [1. 1.]
    """
    require_problem(problem)
    settings = parse_options(options)
    control = new_control(problem, settings)
    return conclude(control, solve_controlled(problem, settings, control))


def solve_controlled(
    problem: Problem,
    options: Options,
    control: SolveControl,
    keep: Callable[[PausedSearch], None] | None = None,
) -> Result:
    """Solve from nothing. Each engine but the simplex is imported when it is first needed.

    A search that a limit stops is given to `keep`.
    """
    if options.exact:
        from cysimplex.exact.phases import solve_exactly

        return solve_exactly(problem, options, control)
    if problem._rounded is not None:
        return replace(solve_controlled(problem._rounded, options, control, keep), problem=problem)
    if problem._kind is ProblemKind.LP:
        return solve_lp(problem, options, control, lp_fallback)
    from cysimplex.mip.phases import solve_mip

    result = solve_mip(problem, options, control, keep=keep)
    is_in_trouble = result.status is Status.NUMERICAL_TROUBLE
    return _exact_fallback(result, options, control) if is_in_trouble else result


def is_warm_startable(problem: Problem) -> bool:
    """Return whether a kept simplex engine can solve the problem."""
    return problem._kind is ProblemKind.LP


def lp_fallback(doubtful: Result, options: Options, control: SolveControl) -> Result:
    """After trouble, try each method that has not yet failed. If doubt is left, solve exactly."""
    problem = doubtful.problem
    for method in ("primal", "dual"):
        if doubtful.status is Status.NUMERICAL_TROUBLE and method != options.method:
            vertex = find_vertex(
                problem._model, parse_options({"method": method}, options), control
            )
            result = result_of(problem, vertex, control.iterations, control.seconds)
            if not vertex.in_doubt:
                return result
            if result.status is Status.NUMERICAL_TROUBLE:
                result = replace(doubtful, iterations=result.iterations, seconds=result.seconds)
            doubtful = result
    return _exact_fallback(doubtful, options, control)


def _exact_fallback(result: Result, options: Options, control: SolveControl) -> Result:
    """Return the exact result, rounded, if it disagrees with this one and costs little enough."""
    problem, in_trouble = result.problem, result.status is Status.NUMERICAL_TROUBLE
    steps = (STEPS_IN_TROUBLE if in_trouble else STEPS) + control.work // WORK_PER_STEP
    if not (in_trouble or result.status in _PROVED):
        return result
    if sum(problem._model.size) > ITEMS_PER_STEP * steps:
        return result
    if problem._kind.has_integers and float_options_in(options):
        return result
    from cysimplex.exact.fallback import solve_exactly_instead

    return solve_exactly_instead(result, options, control, steps)
