"""A starting basis for a wide model, from optima over a growing set of its columns.

It is only a start: the whole model's engine goes on from it, and alone decides the answer.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.options import METHODS
from cysimplex.core.result import Basis, BasisStatus, Status
from cysimplex.lp.results import STATUSES
from lpcore.simplex.sifting import restricted, widened

if TYPE_CHECKING:
    from collections.abc import Callable

    from lpcore.base.control import SolveControl
    from lpcore.model.handle import LpModel
    from lpcore.simplex.engine import Engine

MIN_COLS = 2000
MIN_WIDTH = 30  # columns for each row
SHORT_COLUMN = 3  # entries on average, as in a network
MAX_ROUNDS = 20


def is_worth_sifting(model: LpModel) -> bool:
    """Whether a few of the columns are likely to hold a good solution.

    Equations over long columns, as in set partitioning, are seldom even satisfied by a few.
    """
    n_rows, n_cols, n_entries = model.size
    if n_cols < max(MIN_COLS, MIN_WIDTH * n_rows):
        return False
    *_, row_lower, row_upper = model.arrays
    n_equations = np.count_nonzero(row_lower == row_upper)
    return n_entries <= SHORT_COLUMN * n_cols or bool(n_equations < n_rows / 2)


def sifted_basis(
    model: LpModel, load: Callable[[LpModel], Engine], control: SolveControl, tolerance: float
) -> Basis | None:
    """Return the last round's basis, or None if the slack basis is the better start."""
    n_rows, n_cols, _ = model.size
    *_, col_lower, _, _, _ = model.arrays
    is_working, _ = widened(model, (col_lower != 0).view(np.int8), np.zeros(n_rows), tolerance)
    col_status, row_status = np.full(n_cols, BasisStatus.AT_LOWER, dtype=np.int8), None
    for _ in range(MAX_ROUNDS):
        if len(cols := np.flatnonzero(is_working)) > n_cols / 2:
            break
        engine, n_before = load(restricted(model, is_working)), control.iterations
        if row_status is not None:
            engine.start_from(col_status[cols], row_status)
        status = STATUSES[engine.optimize(control, METHODS["auto"])]
        vertex = engine.vertex()
        if np.count_nonzero(vertex.col_status == BasisStatus.AT_UPPER) > n_rows:
            return None  # many more will follow, and the dual method flips them in bulk
        col_status[cols], row_status = vertex.col_status, vertex.row_status
        is_nearing_feasibility = status is Status.INFEASIBLE and control.iterations > n_before
        if status is not Status.OPTIMAL and not is_nearing_feasibility:
            break
        is_working, n_attractive = widened(model, is_working, vertex.duals, tolerance)
        if status is Status.OPTIMAL and n_attractive == 0:
            break
    return None if row_status is None else Basis(col_status, row_status)
