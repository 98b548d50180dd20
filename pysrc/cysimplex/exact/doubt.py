"""Which floating-point answers get a second opinion in exact arithmetic, and for how much work."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.options import FLOAT_OPTIONS
from cysimplex.result import Status

if TYPE_CHECKING:
    from cysimplex.matrix import SparseMatrix
    from cysimplex.options import Options
    from cysimplex.result import Result
    from lpcore.pulse import Watch

WIDEST_ROW = 2e6  # past this ratio, a term can hide in the tolerance of another
# An exact operation costs more the more rows there are, so these bound the cost of a step.
MOST_ROWS, MOST_ROWS_IN_TROUBLE = 100, 300
ITEMS_PER_ROW = 30  # rows, columns and nonzeros, for each row that is allowed
MOST_NODES = 200
STEPS, STEPS_IN_TROUBLE = 3000, 20_000

_PROVED = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


def reviewed(result: Result, options: Options, watch: Watch, *, in_doubt: bool) -> Result:
    """Return the result, or a truer one. `in_doubt` is the kernels' own opinion of it."""
    problem, in_trouble = result.problem, result.status is Status.NUMERICAL_TROUBLE
    most_rows = MOST_ROWS_IN_TROUBLE if in_trouble else MOST_ROWS
    if problem.A.shape[0] > most_rows or sum(problem._model.size) > ITEMS_PER_ROW * most_rows:
        return result
    if problem._has_integers:
        if any(getattr(options, name) for name in FLOAT_OPTIONS):
            return result
        in_doubt = (result.nodes or 0) <= MOST_NODES and (in_doubt or _has_wide_row(problem.A))
    if not (in_trouble or (in_doubt and result.status in _PROVED)):
        return result
    from cysimplex.exact.review import second_opinion  # slow to import, and seldom needed

    return second_opinion(result, options, watch, STEPS_IN_TROUBLE if in_trouble else STEPS)


def _has_wide_row(matrix: SparseMatrix) -> bool:
    sizes = abs(matrix.data)
    if not sizes.size or sizes.max() / WIDEST_ROW <= sizes.min():
        return False
    least, most = np.full(matrix.shape[0], inf), np.zeros(matrix.shape[0])
    np.minimum.at(least, matrix.indices, sizes)
    np.maximum.at(most, matrix.indices, sizes)
    return bool((most / WIDEST_ROW > least).any())
