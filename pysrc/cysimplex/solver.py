"""The front door: check the request and hand it to the right method."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.errors import InputError, InputTypeError
from cysimplex.lp.phases import solve_lp
from cysimplex.options import parse_options
from cysimplex.problem import Problem
from lpcore.pulse import Watch

if TYPE_CHECKING:
    from cysimplex.result import Result


def solve(problem: Problem, **options: object) -> Result:
    """Solve a linear program. The answer is checked against `problem` before it is returned.

    Args:
        problem: The model. One with discrete columns is refused: pass `problem.relaxed()`.
        **options: `method`, `pricing`, `presolve`, `time_limit`, `iteration_limit`, `log`, `seed`,
            `threads` and `gap`, which docs/solving.md describes.
    """
    if not isinstance(problem, Problem):
        raise InputTypeError(f"problem must be a Problem, not {type(problem).__name__}")
    settings = parse_options(options)
    if problem._has_integers:
        raise InputError(
            "the problem has integer or semi-continuous columns, which solve() does not take; "
            "pass problem.relaxed() to solve its linear relaxation"
        )
    if not settings.log:
        return solve_lp(problem, settings, Watch(settings.time_limit, settings.iteration_limit))

    from cysimplex.lp.progress import ProgressTable  # logging is slow to import

    table = ProgressTable(problem)
    watch = Watch(settings.time_limit, settings.iteration_limit, table)
    result = solve_lp(problem, settings, watch)
    table.close(result)
    return result
