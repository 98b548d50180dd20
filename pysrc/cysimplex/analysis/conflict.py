"""Why a model is infeasible: a set of sides and bounds that contradict, with none to spare.

A *member* is one bound of one var. Sets of them are masks of shape (2, vars), lower bounds first.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.analysis.optimal_basis import set_var_bounds, with_var_bounds
from cysimplex.core.kinds import LP_OR_MILP
from cysimplex.core.matrix import entry_columns, submatrix, transposed_times
from cysimplex.core.options import nonnegative
from cysimplex.core.problem import Problem, in_floats
from cysimplex.core.result import Status
from cysimplex.core.text import SIDE_WORDS, html_lines
from cysimplex.core.vars import names_of_cols, names_of_rows, var_bounds
from cysimplex.display.algebra import column_lines, row_lines
from cysimplex.errors import InputError, NumericalError
from cysimplex.pickling import storable
from cysimplex.solver.dispatch import solve
from cysimplex.solver.persistent import Solver
from lpcore.base.arrays import finite_vector
from lpcore.base.constants import SEMICONTINUOUS

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.analysis.optimal_basis import Mask, Vector
    from cysimplex.core.result import Result

    Indices = NDArray[np.intp]

# For each trial of an integer model, in successive passes. A search without bounds may never end.
NODE_LIMITS = (100, 10_000, 1_000_000)


@storable()
@dataclass(frozen=True, repr=False, eq=False)
class Conflict:
    """Rows and column bounds that cannot all hold. It prints as those constraints.

    Attributes:
        rows: Their indices, in order.
        row_sides: For each, whether its "lower" side takes part, its "upper", or "both".
        cols: The columns with a bound that takes part.
        col_sides: Likewise.
        is_irreducible: Whether the rest is proved feasible without any one side or bound.
        problem: The conflict alone: those rows and the columns in them, with no other bounds.
    """

    rows: Indices
    row_sides: tuple[str, ...]
    cols: Indices
    col_sides: tuple[str, ...]
    is_irreducible: bool
    problem: Problem

    def _lines(self) -> list[str]:
        verdict = "Any one" if self.is_irreducible else "It is not proved that each"
        ending = "of them can be dropped to mend that." if self.is_irreducible else "is needed."
        lines = [*row_lines(self.problem), *column_lines(self.problem, with_free=False)]
        return [f"These cannot all hold. {verdict} {ending}", *(f"  {line}" for line in lines)]

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        return html_lines(self._lines())

    def __repr__(self) -> str:
        return f"<Conflict of {len(self.rows)} rows and the bounds of {len(self.cols)} columns>"


def find_conflict(problem: Problem, *, time_limit: float | None = None) -> Conflict:
    """Return an irreducible infeasible set of an infeasible model's rows and bounds.

    Integrality is taken as given. At the time limit, the set is the smallest found so far.

    >>> import cysimplex as cs
    >>> problem = cs.Problem(0, [[1, 1], [1, -1]], row_lower=[3, 0], col_upper=1)
    >>> found = cs.find_conflict(problem)
    >>> found.rows, found.cols
    (array([0]), array([0, 1]))
    """
    problem = in_floats(problem, "find_conflict", LP_OR_MILP)
    seconds = inf if time_limit is None else nonnegative("time_limit", time_limit)
    deadline = perf_counter() + seconds
    problem = problem._with(c=finite_vector("c", 0.0, len(problem.c)))
    members = _first_members(problem, deadline)
    if problem._kind.has_integers:
        members, is_irreducible = _filter_integer(problem, members, deadline)
    else:
        members, is_irreducible = _filter_linear(problem, members, deadline)
    part, n_cols = _Part(problem, members), len(problem.c)
    codes = members[0] + 2 * members[1]
    rows, cols = np.flatnonzero(codes[n_cols:]), np.flatnonzero(codes[:n_cols])
    row_sides = tuple(SIDE_WORDS[code] for code in codes[n_cols + rows])
    col_sides = tuple(SIDE_WORDS[code] for code in codes[cols])
    return Conflict(rows, row_sides, cols, col_sides, is_irreducible, part.problem)


class _Part:
    """The model that some members make, without the rows and columns that they do not touch."""

    def __init__(self, whole: Problem, members: Mask) -> None:
        A, n_cols, is_named = whole.A, len(whole.c), members[0] | members[1]
        is_used = is_named[:n_cols].copy()
        is_used[entry_columns(A)[is_named[n_cols:][A.indices]]] = True
        rows, cols = np.flatnonzero(is_named[n_cols:]), np.flatnonzero(is_used)
        self.vars = np.concatenate([cols, n_cols + rows])
        self.members = members[:, self.vars]
        row_names, col_names = names_of_rows(whole), names_of_cols(whole)
        shell = Problem(
            0,
            submatrix(A, rows, cols),
            integrality=None if whole.integrality is None else whole.integrality[cols],
            row_names=[row_names[row] for row in rows.tolist()],
            col_names=[col_names[col] for col in cols.tolist()],
        )
        self.limits = np.array(var_bounds(whole))[:, self.vars]
        self.problem = with_var_bounds(shell, *self.bounds(self.members))

    def bounds(self, members: Mask) -> tuple[Vector, Vector]:
        return np.where(members[0], self.limits[0], -inf), np.where(members[1], self.limits[1], inf)


def _left(deadline: float) -> float:
    return max(0.0, deadline - perf_counter())


def _all_members(problem: Problem) -> Mask:
    lower, upper = var_bounds(problem)
    return np.array([lower > -inf, upper < inf])


def _first_members(problem: Problem, deadline: float) -> Mask:
    """Prove the model infeasible, and return the members that the proof needs."""
    members = _all_members(problem)
    if (crossed := problem.relaxed()._model.first_crossed()) >= 0:
        members[:, np.arange(members.shape[1]) != crossed] = False
        return members
    result = solve(problem, time_limit=_left(deadline))
    if result.status is Status.NUMERICAL_TROUBLE:
        raise NumericalError(f"the model could not be proved infeasible: {result.message}")
    if result.x is not None:
        raise InputError("the model is feasible, so it has no conflict")
    if result.status is not Status.INFEASIBLE:
        raise InputError(f"the model was not proved infeasible before {result.message}")
    if result.farkas is None:
        return members
    support = _support(result) & members
    if problem.integrality is not None:  # such a column's range takes both bounds to describe
        semi = np.flatnonzero(problem.integrality & SEMICONTINUOUS)
        support[:, semi] = members[:, semi] & support[:, semi].any(axis=0)
    return support


def _support(result: Result) -> Mask:
    """Return the members that a result's Farkas vector combines."""
    A, y = result.problem.A, result.farkas
    assert y is not None
    sizes = np.bincount(entry_columns(A), abs(A.data * y[A.indices]), A.shape[1])
    totals = transposed_times(A, y)
    multipliers = np.concatenate([np.where(abs(totals) > 1e-15 * sizes, -totals, 0), y])
    return np.array([multipliers > 0, multipliers < 0])


def _filter_linear(problem: Problem, members: Mask, deadline: float) -> tuple[Mask, bool]:
    """Drop each member in turn. Where the rest still contradict, their proof may drop more."""
    part = _Part(problem, members)
    solver, kept, is_irreducible = Solver(part.problem), part.members.copy(), True
    solver.solve(time_limit=_left(deadline))
    for end, var in np.argwhere(kept).tolist():
        if not kept[end, var]:
            continue
        if _left(deadline) == 0:
            is_irreducible = False
            break
        kept[end, var] = False
        set_var_bounds(solver, *part.bounds(kept))
        result = solver.solve(time_limit=_left(deadline))
        if result.status is not Status.INFEASIBLE:
            kept[end, var] = True
            is_irreducible &= result.x is not None
        elif result.farkas is not None:
            kept &= _support(result)
    members = np.zeros_like(members)
    members[:, part.vars] = kept
    return members, is_irreducible


def _filter_integer(problem: Problem, members: Mask, deadline: float) -> tuple[Mask, bool]:
    """Drop members in blocks, and halve a block that cannot go."""
    members = members.copy()
    undecided = np.argwhere(members.T)[::-1]  # rows first: they hold the search together less
    for node_limit in NODE_LIMITS:
        blocks, doubtful = [undecided] if len(undecided) else [], []
        while blocks:
            if _left(deadline) == 0:
                return members, False
            block, trial = blocks.pop(), members.copy()
            trial[block[:, 1], block[:, 0]] = False
            part = _Part(problem, trial).problem
            result = solve(part, node_limit=node_limit, time_limit=_left(deadline))
            if result.status is Status.INFEASIBLE:
                members = trial
            elif len(block) > 1:
                blocks += reversed(np.array_split(block, 2))
            elif result.x is None:
                doubtful.append(block[0])
        undecided = np.array(doubtful)
    return members, len(undecided) == 0
