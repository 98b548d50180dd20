"""A linear program in exact numbers: minimize cost @ z with [A -I] @ z == 0 and bounds on z.

A *var* is a column, or the activity of row `var - n_cols`. Its reduced cost is that row's dual.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

from cysimplex.checking import arithmetic
from lpcore.linalg.rational import Columns

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.checking.arithmetic import Number
    from cysimplex.core.problem import Problem


@dataclass(frozen=True)
class Program:
    """The lists are by var, are shared between programs, and never change."""

    matrix: Columns
    cost: list[Number]
    lower: list[Number]
    upper: list[Number]
    sign: int  # the user's objective is sign * cost @ z + offset
    offset: Number
    poll: Callable[[], object]

    @classmethod
    def of(cls, problem: Problem, poll: Callable[[], object] = lambda: None) -> Program:
        """Convert a problem without its integrality. Long loops call `poll`, which may raise."""
        A, n_rows, from_part = problem.A, problem.A.shape[0], arithmetic.from_part
        rows, values, zero = A.indices.tolist(), from_part(A.data), arithmetic.rational(0)
        lines = [(rows[start:end], values[start:end]) for start, end in pairwise(A.indptr.tolist())]
        minus_one, sign = [zero - 1], 1 if problem.sense == "min" else -1
        lines += [([row], minus_one) for row in range(n_rows)]
        costs = from_part(problem.c)
        return cls(
            Columns(lines, n_rows, zero, poll),
            (costs if sign > 0 else [-cost for cost in costs]) + [zero] * n_rows,
            from_part(problem.col_lower) + from_part(problem.row_lower),
            from_part(problem.col_upper) + from_part(problem.row_upper),
            sign,
            arithmetic.from_number(problem.offset),
            poll,
        )

    @property
    def n_cols(self) -> int:
        """The number of the user's columns."""
        return len(self.cost) - self.matrix.n_rows

    def total_cost(self, z: list[Number]) -> Number:
        """Return `cost @ z`, for all the vars or just the columns."""
        terms = (cost * value for cost, value in zip(self.cost, z, strict=False) if cost and value)
        return sum(terms, self.matrix.zero)

    def with_bounds(self, bounds: dict[int, tuple[Number, Number]]) -> Program:
        """Replace the lower and upper bounds of some vars."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for var, (least, most) in bounds.items():
            lower[var], upper[var] = least, most
        return replace(self, lower=lower, upper=upper)

    def with_row(self, entries: dict[int, Number], lower: Number) -> Program:
        """Append the row `entries @ z >= lower`. Entries on rows stand for those rows' terms."""
        old, row, n_cols = self.matrix, self.matrix.n_rows, self.n_cols
        weights = [entries.get(var, old.zero) for var in range(len(self.cost))]
        values = old.reduced(weights[:n_cols], [-weight for weight in weights[n_cols:]])
        lines = [*old.lines, ([row], [old.zero - 1])]
        for col, value in enumerate(values):
            if value:
                lines[col] = [*lines[col][0], row], [*lines[col][1], value]
        return replace(
            self,
            matrix=Columns(lines, row + 1, old.zero, self.poll),
            cost=[*self.cost, old.zero],
            lower=[*self.lower, lower],
            upper=[*self.upper, None],
        )
