"""Whether a point is a vertex: the constraints that are active there must determine it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.analysis.polyhedra.arguments import Limit, exact_by_index, polyhedron_of
from cysimplex.analysis.polyhedra.constraints import var_terms
from cysimplex.analysis.polyhedra.vectors import ONE, dense, dot, integral_scale, weighted_sum
from cysimplex.core.matrix import times
from cysimplex.core.text import SIDE_WORDS
from cysimplex.core.vars import describe_var, var_bounds
from cysimplex.pickling import storable

if TYPE_CHECKING:
    from cysimplex.analysis.polyhedra.vectors import Sparse
    from cysimplex.core.problem import Problem
    from cysimplex.core.rationals import Exact


@storable()
@dataclass(frozen=True, eq=False)
class VertexCheck:
    """The verdict of `check_vertex`, true if the point is a vertex.

    Attributes:
        ok: Whether it is.
        message: The reason.
        is_feasible: Whether the point is in the polyhedron.
        active_rows: For each row that is at a side, "lower", "upper" or "both".
        active_cols: Likewise for each column that is at a bound.
        direction: If it is feasible but no vertex, a direction in which it can move both ways.
    """

    ok: bool
    message: str
    is_feasible: bool
    active_rows: dict[int, str]
    active_cols: dict[int, str]
    direction: Exact | None = None

    def __bool__(self) -> bool:
        return self.ok


def check_vertex(problem: Problem, x: Any, *, limit: int = 100_000) -> VertexCheck:
    """Decide, with no tolerance, whether a point is a vertex of a problem's rows and bounds.

    The objective and integrality are ignored. `limit` is on the entries that Gaussian elimination
    on the active rows may compute.

    >>> import cysimplex as cs
    >>> found = cs.check_vertex(cs.Problem(0, [[1, 1], [2, 1]], row_upper=[4, 6]), [3, 0])
    >>> found.ok, found.active_rows, found.active_cols
    (True, {1: 'upper'}, {1: 'lower'})
    """
    problem, budget = polyhedron_of(problem), Limit(limit, "the rank test", "computed entries")
    x = exact_by_index("x", x, problem, "column")
    n_cols, (lower, upper) = len(x), var_bounds(problem)
    level = np.concatenate([x, times(problem.A, x)])
    codes = ((level == lower) + 2 * (level == upper)).tolist()
    cols = {col: SIDE_WORDS[code] for col, code in enumerate(codes[:n_cols]) if code}
    rows = {row: SIDE_WORDS[code] for row, code in enumerate(codes[n_cols:]) if code}
    if broken := np.flatnonzero((level < lower) | (level > upper)).tolist():
        var = broken[0]
        where = "below its lower" if level[var] < lower[var] else "above its upper"
        message = f"not feasible: {describe_var(problem, var)} is {where} bound"
        return VertexCheck(False, message, False, rows, cols)

    terms = var_terms(problem)
    loose = [{col: a for col, a in terms[n_cols + row].items() if col not in cols} for row in rows]
    pivots = _triangular(loose, budget)
    rank = len(cols) + len(pivots)
    reason = f"its {len(rows) + len(cols)} active constraints have rank {rank}"
    if rank == n_cols:
        kind = "a degenerate vertex" if len(rows) + len(cols) > n_cols else "a vertex"
        return VertexCheck(True, f"{kind}: {reason}", True, rows, cols)
    free_col = next(col for col in range(n_cols) if col not in cols and col not in pivots)
    direction = dense(_null_vector(pivots, free_col), range(n_cols))
    message = f"feasible but not a vertex: {reason}, and {n_cols} is needed"
    return VertexCheck(False, message, True, rows, cols, direction)


def _triangular(rows: list[Sparse], limit: Limit) -> dict[int, Sparse]:
    """Return a basis of the rows' span by pivot column. No row has an earlier pivot's column."""
    left = {number: row for number, row in enumerate(rows) if row}
    rows_with = defaultdict(set)
    for number, row in left.items():
        for col in row:
            rows_with[col].add(number)
    pivots = {}
    while left:
        # The shortest row, and then its rarest column, keep the fill low.
        number = min(left, key=lambda number: len(left[number]))
        pivot = left.pop(number)
        for col in pivot:
            rows_with[col].remove(number)
        pivot_col = min(pivot, key=lambda col: len(rows_with[col]))
        pivots[pivot_col] = pivot
        for other in rows_with[pivot_col].copy():
            row = left.pop(other)
            limit.spend(len(row) + len(pivot))
            if row := weighted_sum([(ONE, row), (-row[pivot_col] / pivot[pivot_col], pivot)]):
                left[other] = row
            for col in pivot:
                (rows_with[col].add if col in row else rows_with[col].discard)(other)
    return pivots


def _null_vector(pivots: dict[int, Sparse], free_col: int) -> Sparse:
    """Return a solution of the rows, in whole numbers, that moves a column with no pivot."""
    x = {free_col: ONE}
    for col, row in reversed(pivots.items()):
        x[col] = -dot(row, x) / row[col]
    return weighted_sum([(integral_scale(x.values()), x)])
