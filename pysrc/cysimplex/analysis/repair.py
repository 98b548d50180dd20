"""The cheapest way to move sides and bounds so that a model becomes feasible."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.analysis.optimal_basis import with_var_bounds
from cysimplex.core.keys import Kind, by_index
from cysimplex.core.kinds import LP_OR_MILP
from cysimplex.core.matrix import entry_columns, from_entries, times
from cysimplex.core.problem import Problem, in_floats
from cysimplex.core.result import Status
from cysimplex.core.text import Table, html_paragraph
from cysimplex.core.vars import describe_var, names_of_cols, names_of_rows, var_bounds
from cysimplex.errors import InputError, NumericalError, restated_refusals
from cysimplex.pickling import storable
from cysimplex.solver.dispatch import solve
from lpcore.base.arrays import bound_vector
from lpcore.base.constants import SEMICONTINUOUS

if TYPE_CHECKING:
    from cysimplex.analysis.optimal_basis import Mask, Vector


@storable()
@dataclass(frozen=True, repr=False, eq=False)
class Repair:
    """Changes of sides and bounds that make a model feasible. It prints as a table of them.

    Attributes:
        status: `optimal` if no changes cost less, or else the limit that ended the search.
        cost: The weighted sum of the changes.
        row_changes: For each row, how far its lower side falls and its upper side rises: (rows, 2).
        col_changes: The same for the columns' bounds.
        problem: The model with those changes.
        x: A feasible point of it.
    """

    status: Status
    cost: float
    row_changes: Vector
    col_changes: Vector
    problem: Problem
    x: Vector

    def _table(self) -> Table:
        changes = np.concatenate([self.col_changes, self.row_changes]) * (-1, 1)
        bounds = np.transpose(var_bounds(self.problem))
        names = names_of_cols(self.problem) + names_of_rows(self.problem)
        moved = np.argwhere(changes).tolist()
        return Table(
            ["kind", "name", "bound", "change", "new value"],
            [
                ["column" if var < len(self.x) else "row" for var, _ in moved],
                [names[var] for var, _ in moved],
                [("lower", "upper")[end] for _, end in moved],
                [changes[var, end] for var, end in moved],
                [bounds[var, end] for var, end in moved],
            ],
        )

    def __str__(self) -> str:
        return f"Cost: {self.cost:.10g} ({self.status})\n{self._table().text()}"

    def _repr_html_(self) -> str:
        return html_paragraph(f"Cost: {self.cost:.10g} ({self.status})") + self._table().html()

    def __repr__(self) -> str:
        return f"<Repair {self.status}: cost {self.cost:.10g}>"


def find_repair(
    problem: Problem, *, row_weights: Any = 1.0, col_weights: Any = inf, **options: object
) -> Repair:
    """Return the changes of sides and bounds of least weighted sum that make a model feasible.

    Args:
        problem: The model. Its integrality stays as it is.
        row_weights: The cost of moving each row's side by 1, or inf if it may not move: one number,
            a vector, or a mapping from the indices or names of those that may.
        col_weights: The same for the columns' bounds.
        **options: Those of `solve`.

    >>> import cysimplex as cs
    >>> cs.find_repair(cs.Problem(0, [[1, 1]], row_lower=3, col_upper=1)).problem.row_lower
    array([2.])
    """
    problem = in_floats(problem, "find_repair", LP_OR_MILP)
    n_cols, (lower, upper) = len(problem.c), var_bounds(problem)
    weights = np.concatenate(
        [
            _checked_weights("col_weights", col_weights, problem, "column"),
            _checked_weights("row_weights", row_weights, problem, "row"),
        ]
    )
    if problem.integrality is not None:
        weights[np.flatnonzero(problem.integrality & SEMICONTINUOUS)] = inf
    if (is_absurd := (lower == inf) | (upper == -inf)).any():
        culprit = describe_var(problem, int(is_absurd.argmax()))
        raise InputError(f"no finite change mends the infinite bound of {culprit}")
    is_soft = weights < inf
    result = solve(_elastic(problem, weights, is_soft), **options)
    if result.status is Status.INFEASIBLE:
        raise InputError(
            "the model is infeasible even without the rows and bounds that may move; "
            "give more of them finite row_weights or col_weights"
        )
    if result.x is None:
        kind = NumericalError if result.status is Status.NUMERICAL_TROUBLE else InputError
        raise kind(f"no repair was found: {result.message}")

    x = result.x[:n_cols]
    level = np.concatenate([x, times(problem.A, x)])
    changes = np.column_stack([lower - level, level - upper])
    changes[~is_soft[:, None] | (changes <= 1e-9 * np.maximum(1, abs(level))[:, None])] = 0
    lower, upper = np.where(changes.T > 0, level, [lower, upper])
    return Repair(
        result.status,
        float(weights[is_soft] @ changes[is_soft].sum(axis=1)),
        changes[n_cols:],
        changes[:n_cols],
        with_var_bounds(problem, lower, upper),
        x,
    )


def _checked_weights(argument: str, given: Any, problem: Problem, kind: Kind) -> Vector:
    if isinstance(given, Mapping):
        given = by_index(argument, given, problem, kind, inf)
    with restated_refusals():
        weights = bound_vector(argument, given, problem.A.shape[kind == "column"])
    if (weights < 0).any():
        raise InputError(
            f"{argument}[{weights.argmin()}] is {weights.min()}, but must be at least 0"
        )
    return weights


def _elastic(problem: Problem, weights: Vector, is_soft: Mask) -> Problem:
    """Turn soft column bounds into rows, and give each soft side a column that stretches it."""
    A, (n_rows, n_cols), (lower, upper) = problem.A, problem.A.shape, var_bounds(problem)
    # Crossed bounds cost their distance anywhere between them, and that much more outside.
    lower, upper = np.where(is_soft & (lower > upper), [upper, lower], [lower, upper])
    soft_cols = np.flatnonzero(is_soft[:n_cols])
    owners = np.concatenate([np.arange(n_cols, n_cols + n_rows), soft_cols])  # of each row
    ends, rows = np.nonzero(np.isfinite([lower[owners], upper[owners]]) & is_soft[owners])
    zeros = np.zeros(len(rows))
    return Problem(
        np.concatenate([np.zeros(n_cols), weights[owners[rows]]]),
        from_entries(
            np.concatenate([A.data, np.ones(len(soft_cols)), 1 - 2 * ends]),
            np.concatenate([A.indices, np.arange(n_rows, len(owners)), rows]),
            np.concatenate([entry_columns(A), soft_cols, n_cols + np.arange(len(rows))]),
            (len(owners), n_cols + len(rows)),
        ),
        row_lower=lower[owners],
        row_upper=upper[owners],
        col_lower=np.append(np.where(is_soft, -inf, lower)[:n_cols], zeros),
        col_upper=np.append(np.where(is_soft, inf, upper)[:n_cols], zeros + inf),
        integrality=None if problem.integrality is None else np.append(problem.integrality, zeros),
    )
