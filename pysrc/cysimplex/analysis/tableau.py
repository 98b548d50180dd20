"""The whole tableau of a basis, for small models."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.kinds import LP_OR_MILP
from cysimplex.core.matrix import times, transposed_times
from cysimplex.core.options import Options, count_from, switch
from cysimplex.core.problem import require_problem
from cysimplex.core.result import Basis, BasisStatus
from cysimplex.core.text import Table
from cysimplex.core.vars import crossed_bounds, names_of_cols, names_of_rows
from cysimplex.errors import InputError, SizeLimitError
from cysimplex.lp.engines import new_engine
from cysimplex.lp.phases import checked_basis
from cysimplex.lp.tableau import tableau_line, var_signs
from cysimplex.pickling import storable
from lpcore.base.control import SolveControl

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem

    Numbers = NDArray[Any]
    Solution = tuple[Numbers, Numbers, Numbers]  # the entries, x and the duals


@storable()
@dataclass(frozen=True, repr=False, eq=False)
class Tableau:
    """The constraints solved for the basic vars. It prints as a table.

    A *var* is a column, or the slack of row `var - n_cols`: see docs/guides/teaching.md.

    Attributes:
        names: Of each var. A slack has the name of its row.
        basic: The var of each row of the tableau, in rising order.
        entries: How fast each basic var falls as each var rises, in the shape (rows, vars).
        values: Of the basic vars.
        reduced_costs: How fast the objective rises with each var.
        objective: At this basic solution, feasible or not.
    """

    names: tuple[str, ...]
    basic: NDArray[np.intp]
    entries: Numbers
    values: Numbers
    reduced_costs: Numbers
    objective: Any

    def _table(self) -> Table:
        labels = [*(self.names[var] for var in self.basic), "objective"]
        columns = np.vstack([self.entries, self.reduced_costs]).T.tolist()
        return Table(
            ["basic", *self.names, "value"], [labels, *columns, [*self.values, self.objective]]
        )

    def __str__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def __repr__(self) -> str:
        return f"<Tableau of {len(self.basic)} rows and {len(self.names)} vars>"


def tableau(
    problem: Problem, basis: Basis | None = None, *, exact: bool = False, limit: int = 250_000
) -> Tableau:
    """Return the tableau of any basis of a problem's relaxation.

    Args:
        problem: The model.
        basis: By default, that of the slacks.
        exact: Compute in Fractions.
        limit: The most entries. `Solver.tableau_row` and `tableau_col` serve larger models.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")
    >>> cs.tableau(problem, cs.solve(problem).basis).reduced_costs
    array([ 0.,  0., -1., -1.])
    """
    require_problem(problem, "tableau", LP_OR_MILP)
    n_rows, n_cols = problem.A.shape
    if (size := n_rows * (n_rows + n_cols)) > count_from(0, "limit", limit):
        raise SizeLimitError(
            f"the tableau has {size} entries, more than limit={limit}; "
            "raise it, or take single lines from Solver.tableau_row and Solver.tableau_col"
        )
    if crossing := crossed_bounds(problem):
        raise InputError(f"the model has no basic solution, since {crossing}")
    basis = Basis([0] * n_cols, [1] * n_rows) if basis is None else basis
    checked_basis("basis", basis, problem.A.shape)
    basic = np.flatnonzero(np.append(basis.col_status, basis.row_status) == BasisStatus.BASIC)
    if len(basic) != n_rows:
        raise InputError(f"basis has {len(basic)} basic columns and rows, but needs {n_rows}")

    if switch("exact", exact):
        problem = problem.relaxed()._in_fractions()
        entries, x, duals = _in_fractions(problem, basis, basic)
    else:
        problem = problem.relaxed().rounded()
        entries, x, duals = _in_floats(problem, basis, basic)
    signs, zero = var_signs(problem), 0 * problem.offset
    sides = np.where(signs[n_cols:] > 0, problem.row_upper, problem.row_lower)
    slacks = np.where(abs(sides) < inf, sides, zero) - times(problem.A, x)
    reduced_costs = signs * np.concatenate([problem.c - transposed_times(problem.A, duals), -duals])
    reduced_costs[basic] = zero
    return Tableau(
        names_of_cols(problem) + names_of_rows(problem),
        basic,
        entries.reshape(n_rows, n_rows + n_cols),
        (signs * np.concatenate([x, slacks]))[basic] + abs(zero),
        reduced_costs + abs(zero),
        problem.c @ x + problem.offset,
    )


def _in_floats(problem: Problem, basis: Basis, basic: NDArray[np.intp]) -> Solution:
    engine, control = new_engine(problem._model, Options(), basis), SolveControl()
    engine.refresh_solution(control)
    control.raise_error()
    vertex = engine.vertex()
    _require_kept(basic, np.append(vertex.col_status, vertex.row_status))
    entries = [tableau_line(problem, engine, var, is_row=True) for var in basic]
    return np.array(entries), vertex.x, vertex.duals


def _in_fractions(problem: Problem, basis: Basis, basic: NDArray[np.intp]) -> Solution:
    from cysimplex.checking.arithmetic import to_fractions  # slow to import
    from cysimplex.checking.exact_program import Program
    from cysimplex.exact.simplex import Simplex

    program, n_cols = Program.of(problem), len(problem.c)
    simplex = Simplex(program, basis.col_status.tolist() + basis.row_status.tolist())
    _require_kept(basic, np.array(simplex.status))
    signs = var_signs(problem)
    signs[n_cols:] *= -1  # the exact method's var for a row is its activity
    columns = np.array([to_fractions(simplex.column(var)) for var in range(len(signs))])
    duals = program.sign * to_fractions(simplex.reduced_costs(program.cost)[0])
    entries = columns.reshape(len(signs), len(basic)).T * np.outer(signs[basic], signs)
    return entries, to_fractions(simplex.value[:n_cols]), duals


def _require_kept(basic: NDArray[np.intp], status: NDArray[Any]) -> None:
    if (status[basic] != BasisStatus.BASIC).any():
        raise InputError("basis is singular: its columns are linearly dependent")
