"""Which floating-point answers get a second opinion in exact arithmetic, and for how much work."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.options import FLOAT_OPTIONS
from cysimplex.result import Status
from lpcore.doubt import MOST_DOUBTED_ROWS, has_wide_row

if TYPE_CHECKING:
    from cysimplex.options import Options
    from cysimplex.result import Result
    from lpcore.pulse import Watch

# An exact operation costs more the more rows there are, so these bound the cost of a step.
MOST_ROWS_IN_TROUBLE = 300
ITEMS_PER_ROW = 30  # rows, columns and nonzeros, for each row that is allowed
MOST_NODES = 200
STEPS, STEPS_IN_TROUBLE = 1500, 20_000

_PROVED = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


def reviewed(result: Result, options: Options, watch: Watch, *, in_doubt: bool) -> Result:
    """Return the result, or a truer one. `in_doubt` is the kernels' own opinion of it."""
    problem, in_trouble = result.problem, result.status is Status.NUMERICAL_TROUBLE
    most_rows = MOST_ROWS_IN_TROUBLE if in_trouble else MOST_DOUBTED_ROWS
    if problem.A.shape[0] > most_rows or sum(problem._model.size) > ITEMS_PER_ROW * most_rows:
        return result
    if problem._has_integers:
        if any(getattr(options, name) for name in FLOAT_OPTIONS):
            return result
        in_doubt = (result.nodes or 0) <= MOST_NODES and (in_doubt or has_wide_row(problem._model))
    if not (in_trouble or (in_doubt and result.status in _PROVED)):
        return result
    from cysimplex.exact.review import second_opinion  # slow to import, and seldom needed

    return second_opinion(result, options, watch, STEPS_IN_TROUBLE if in_trouble else STEPS)
