"""The shadow of a polyhedron on some of its columns, with the proof of each inequality."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

from cysimplex.analysis.polyhedra.arguments import (
    Limit,
    chosen_columns,
    exact_by_index,
    polyhedron_of,
    shape_of,
)
from cysimplex.analysis.polyhedra.constraints import Halfspace, constraints_of, first_crossed
from cysimplex.analysis.polyhedra.elimination import EliminationStep, eliminate
from cysimplex.analysis.polyhedra.redundancy import contradiction_in
from cysimplex.analysis.polyhedra.vectors import ONE, dense, stacked
from cysimplex.core.problem import Problem
from cysimplex.core.text import bounded_text, html_lines, sum_text
from cysimplex.core.vars import describe_var, names_of_cols, names_of_rows
from cysimplex.errors import InputError
from cysimplex.pickling import unstorable

if TYPE_CHECKING:
    from cysimplex.analysis.polyhedra.vectors import Sparse
    from cysimplex.core.rationals import Exact


class _Row(NamedTuple):
    terms: Sparse
    lower: Any
    upper: Any
    origin: Sparse


@unstorable("store its `problem`, or the arguments that made it")
class Projection:
    """What `project` returns. It prints as its rows, each with its derivation.

    Attributes:
        problem: The projected system: free columns, no objective, and no redundant row.
        cols: The original index of each of its columns.
        row_multipliers: For each of its rows, the multiplier of each original row.
        col_multipliers: And that of each column's bound; see docs/guides/polyhedra.md for signs.
        is_feasible: Whether the polyhedron has a point. If not, the one row is a contradiction.
        farkas: If it has none, the proof, as in a Result.
    """

    def __init__(
        self,
        original: Problem,
        cols: list[int],
        system: list[Halfspace],
        steps: list[EliminationStep],
    ) -> None:
        n_rows, n_cols = original.A.shape
        self._original, self._system, self._steps = original, system, steps
        self.cols = tuple(cols)
        self._rows = rows = [_as_row(constraint, cols) for constraint in system]
        names = names_of_cols(original)
        shadow = Problem(
            0,
            stacked([dense(row.terms, cols) for row in rows], len(cols)),
            row_lower=[row.lower for row in rows],
            row_upper=[row.upper for row in rows],
            col_lower=-inf,
            col_names=[names[col] for col in cols],
        )
        self.problem = shadow._in_fractions()
        n_vars = n_cols + n_rows
        origins = stacked([dense(row.origin, range(n_vars)) for row in rows], n_vars)
        self.row_multipliers: Exact = origins[:, n_cols:]
        self.col_multipliers: Exact = origins[:, :n_cols]
        self.is_feasible = all(constraint.terms for constraint in system)
        has_proof = not self.is_feasible and system[0].origin
        self.farkas: Exact | None = self.row_multipliers[0] if has_proof else None

    def extend(self, point: Any = ()) -> Exact:
        """Return a point of the polyhedron that has these values in the projection's columns.

        >>> import cysimplex as cs
        >>> problem = cs.Problem(0, [[1, 2]], row_lower=4, row_upper=6)
        >>> print(*cs.project(problem, [0]).extend([1]))
        1 3/2
        """
        values = exact_by_index("point", point, self.problem, "column")
        x = dict(zip(self.cols, values, strict=True))
        for row, constraint in enumerate(self._system):
            if not constraint.holds_at(x):
                raise InputError(f"point is outside the projection: it breaks {self._line(row)}")
        for step in reversed(self._steps):
            x[step.col] = step.value_at(x)
        return dense(x, range(len(self._original.c)))

    def _line(self, number: int) -> str:
        original, row = self._original, self._rows[number]
        body = sum_text(zip(dense(row.terms, self.cols), names_of_cols(self.problem), strict=True))
        if (crossed := first_crossed(original)) is None:
            names = [*names_of_rows(original), *(f"bound({it})" for it in names_of_cols(original))]
            multipliers = [*self.row_multipliers[number], *self.col_multipliers[number]]
            source = sum_text(zip(multipliers, names, strict=True))
        else:
            source = f"the crossed bounds of {describe_var(original, crossed)}"
        return f"{bounded_text(body, row.lower, row.upper)}, from {source}"

    def _lines(self) -> list[str]:
        return [self._line(row) for row in range(len(self._system))] or ["no constraints"]

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        return html_lines(self._lines())

    def __repr__(self) -> str:
        extent = f"{len(self._system)} rows" if self.is_feasible else "empty"
        return f"<Projection onto {len(self.cols)} columns: {extent}>"


def project(problem: Problem, cols: Any, *, limit: int = 200_000) -> Projection:
    """Eliminate all but these columns from a problem's rows and bounds, by Fourier-Motzkin.

    The objective and integrality are ignored. `limit` is on the coefficients handled, in adding up
    constraints and in the linear programs that test them for redundancy.

    >>> import cysimplex as cs
    >>> problem = cs.Problem(0, [[1, 1], [1, -1]], row_upper=[4, 1], col_names=["x", "y"])
    >>> print(cs.project(problem, ["x"]))
    x >= 0, from bound(x)
    x <= 5/2, from 1/2 r0 + 1/2 r1
    """
    n_rows, n_cols = shape_of(problem)
    budget = Limit(limit, "the projection", "coefficients handled")
    budget.check((n_rows + n_cols) * (n_rows + n_cols + len(problem.A.data)))
    kept, problem = chosen_columns(cols, problem), polyhedron_of(problem)
    if first_crossed(problem) is not None:
        return Projection(problem, kept, [Halfspace({}, ONE, False, {})], [])
    system = [constraint.normalized() for constraint in constraints_of(problem)]
    if contradiction := contradiction_in(system):
        return Projection(problem, kept, [contradiction], [])
    return Projection(problem, kept, *eliminate(system, set(range(n_cols)) - set(kept), budget))


def _as_row(constraint: Halfspace, cols: list[int]) -> _Row:
    """Turn a constraint so that its first coefficient is positive."""
    is_flipped = next((constraint.terms[col] < 0 for col in cols if col in constraint.terms), False)
    turned = constraint.times(-ONE) if is_flipped else constraint
    lower = turned.side if turned.is_equation or not is_flipped else -inf
    upper = turned.side if turned.is_equation or is_flipped else inf
    return _Row(turned.terms, lower, upper, turned.origin)
