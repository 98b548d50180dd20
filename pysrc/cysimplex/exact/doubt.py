"""How much exact work an answer gets that double-double arithmetic could not settle."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.options import FLOAT_OPTIONS
from cysimplex.result import Status

if TYPE_CHECKING:
    from cysimplex.options import Options
    from cysimplex.result import Result
    from lpcore.pulse import Watch

# A step is about a millisecond of exact arithmetic. A solve that took long is allowed more.
STEPS, STEPS_IN_TROUBLE = 500, 10_000
WORK_PER_STEP = 5_000_000
ITEMS_PER_STEP = 25  # rows, columns and nonzeros that a step can convert and check

_PROVED = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


def reviewed(result: Result, options: Options, watch: Watch) -> Result:
    """Return the exact result, rounded, if it disagrees with this one and costs little enough."""
    problem, in_trouble = result.problem, result.status is Status.NUMERICAL_TROUBLE
    steps = (STEPS_IN_TROUBLE if in_trouble else STEPS) + watch.work // WORK_PER_STEP
    if not (in_trouble or result.status in _PROVED):
        return result
    if sum(problem._model.size) > ITEMS_PER_STEP * steps:
        return result
    if problem._has_integers and any(getattr(options, name) for name in FLOAT_OPTIONS):
        return result
    from cysimplex.exact.review import second_opinion  # slow to import, and seldom needed

    return second_opinion(result, options, watch, steps)
