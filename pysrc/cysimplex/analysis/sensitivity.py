"""What each cost, side and bound is worth, and how far it can move."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.analysis.optimum import (
    MAGNIFIED,
    Optimum,
    cone_bounds,
    decided,
    set_all_costs,
    set_var_bounds,
)
from cysimplex.errors import InputError, InputTypeError, NumericalError, suggestion
from cysimplex.options import switch
from cysimplex.problem import names_of_cols, names_of_rows
from cysimplex.result import BasisStatus, Status
from cysimplex.text import Table, html_paragraph

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.analysis.optimum import Mask, Vector
    from cysimplex.result import Result

    Pairs = NDArray[np.float64]  # of shape (n, 2): at the low end of a range, and at the high end

_WAYS = np.array([-1.0, 1.0])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sensitivity:
    """Prices, and the ranges over which the basis stays optimal as one number changes.

    It prints as a report. docs/sensitivity.md describes each attribute.
    """

    result: Result
    integers_fixed: bool
    is_degenerate: bool

    reduced_costs: Vector
    cost_lower: Vector
    cost_upper: Vector
    cost_objectives: Pairs
    col_lower_range: Pairs
    col_lower_objectives: Pairs
    col_upper_range: Pairs
    col_upper_objectives: Pairs

    duals: Vector
    rhs: Vector
    slack: Vector
    rhs_lower: Vector
    rhs_upper: Vector
    rhs_objectives: Pairs
    price_down: Vector | None
    price_up: Vector | None

    def to_pandas(self, part: str) -> Any:
        """Return the table of the "cols", the "bounds" or the "rows" as a pandas DataFrame."""
        tables = self._tables()
        if not isinstance(part, str):
            raise InputTypeError(f"part must be one of {tuple(tables)}, not {part!r}")
        if part not in tables:
            raise InputError(f"unknown part {part!r}; {suggestion(part, tables)}")
        return tables[part].to_pandas()

    def _tables(self) -> dict[str, Table]:
        result, problem = self.result, self.result.problem
        cols = {"column": names_of_cols(problem), "value": result.x}
        cols |= {"reduced cost": self.reduced_costs, "cost": problem.c}
        cols |= _range_columns("cost", (self.cost_lower, self.cost_upper), self.cost_objectives)
        bounds: dict[str, Any] = {"column": cols["column"], "lower": problem.col_lower}
        bounds |= _range_columns("lower", self.col_lower_range.T, self.col_lower_objectives)
        bounds |= {"upper": problem.col_upper}
        bounds |= _range_columns("upper", self.col_upper_range.T, self.col_upper_objectives)
        rows = {"row": names_of_rows(problem), "activity": result.row_activity}
        rows |= {"slack": self.slack, "shadow price": self.duals}
        if self.price_up is not None:
            rows |= {"price down": self.price_down, "price up": self.price_up}
        rows |= {"side": self.rhs}
        rows |= _range_columns("side", (self.rhs_lower, self.rhs_upper), self.rhs_objectives)
        parts: dict[str, dict[str, Any]] = {"cols": cols, "rows": rows, "bounds": bounds}
        return {name: Table([*part], [*part.values()]) for name, part in parts.items()}

    def _notes(self) -> list[str]:
        notes = [f"Objective: {self.result.objective:.10g} ({self.result.problem.sense})"]
        if self.integers_fixed:
            notes.append("These figures are for the linear program with the integers fixed.")
        if self.is_degenerate:
            hint = " Pass one_sided=True for both." * (self.price_up is None)
            notes.append(f"The optimum is degenerate: more and less may differ in price.{hint}")
        return notes

    def __str__(self) -> str:
        tables = (table.text() for table in self._tables().values())
        return "\n\n".join(["\n".join(self._notes()), *tables])

    def _repr_html_(self) -> str:
        tables = (table.html() for table in self._tables().values())
        return "".join([*map(html_paragraph, self._notes()), *tables])

    def __repr__(self) -> str:
        return f"<Sensitivity of {self.result.problem!r}>"


def sensitivity(result: Result, *, one_sided: bool = False) -> Sensitivity:
    """Return the prices and ranges at an optimum; for an integer model, with its integers fixed.

    Args:
        result: An optimal result, or one of an integer model that has a solution.
        one_sided: Also find each row's true price for a fall and for a rise of its side. They
            differ from the dual only at a degenerate optimum, and cost a re-solve each there.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")
    >>> cs.sensitivity(cs.solve(problem)).rhs_upper
    array([6., 8.])
    """
    one_sided = switch("one_sided", one_sided)
    at = Optimum.of(result, "a sensitivity report")
    n_cols = len(at.problem.c)
    cols, rows = slice(n_cols), slice(n_cols, None)
    leeway, cost_leeway = at.ranges()
    cost_moves = cost_leeway[cols] * _WAYS
    costs = at.problem.c[:, None] + cost_moves
    lower_range, lower_objectives = _bound_ranges(at, leeway, BasisStatus.AT_LOWER)
    upper_range, upper_objectives = _bound_ranges(at, leeway, BasisStatus.AT_UPPER)

    # A row's side is the nearer one. The two sides of an equation move together.
    on_lower = np.where(at.status == BasisStatus.BASIC, _is_nearer_lower(at), at.status == 0)
    side = np.where(on_lower, at.lower, at.upper)
    is_equation, equation_moves = (at.lower == at.upper)[rows, None], leeway[rows] * _WAYS
    sides = np.where(on_lower[rows, None], lower_range[rows], upper_range[rows])
    np.add(side[rows, None], equation_moves, out=sides, where=is_equation)
    objectives = np.where(on_lower[rows, None], lower_objectives[rows], upper_objectives[rows])
    objectives = np.where(is_equation, _reached(at, at.price[rows], equation_moves), objectives)

    at_lower, at_upper = at.active()
    is_active = at_lower | at_upper
    down, up = _one_sided_prices(at, on_lower, sides).T if one_sided else (None, None)
    return Sensitivity(
        result=at.result,
        integers_fixed=result.problem._has_integers,
        is_degenerate=bool((is_active & (at.status == BasisStatus.BASIC)).any()),
        reduced_costs=at.price[cols],
        cost_lower=costs[:, 0],
        cost_upper=costs[:, 1],
        cost_objectives=_reached(at, at.level[cols], cost_moves),
        col_lower_range=lower_range[cols],
        col_lower_objectives=lower_objectives[cols],
        col_upper_range=upper_range[cols],
        col_upper_objectives=upper_objectives[cols],
        duals=at.price[rows],
        rhs=side[rows],
        slack=np.where(is_active, 0.0, abs(side - at.level))[rows],
        rhs_lower=sides[:, 0],
        rhs_upper=sides[:, 1],
        rhs_objectives=objectives,
        price_down=down,
        price_up=up,
    )


def _is_nearer_lower(at: Optimum) -> Mask:
    return at.level - at.lower < at.upper - at.level


def _bound_ranges(at: Optimum, leeway: Pairs, status: BasisStatus) -> tuple[Pairs, Pairs]:
    """Return the range of one bound of each var, and the objective at its ends.

    A bound on which the var rests takes the var along, as far as its other bound. Any other can
    come in as far as the var, and go out without end.
    """
    rests, moves = at.status == status, leeway * _WAYS
    level = np.clip(at.level, at.lower, at.upper)
    if status is BasisStatus.AT_LOWER:
        np.minimum(moves[:, 1], at.upper - level, out=moves[:, 1])
        moves[~rests] = -inf, 0.0
    else:
        np.maximum(moves[:, 0], at.lower - level, out=moves[:, 0])
        moves[~rests] = 0.0, inf
    return level[:, None] + moves, _reached(at, at.price * rests, moves)


def _reached(at: Optimum, rates: Vector, moves: Pairs) -> Pairs:
    """Return the objective after each move. A rate of zero beats a move without end."""
    changes = np.zeros_like(moves)
    np.multiply(rates[:, None], moves, out=changes, where=rates[:, None] != 0)
    return at.objective + changes


def _one_sided_prices(at: Optimum, on_lower: Mask, sides: Pairs) -> Pairs:
    """Solve the cone for each way in which a side cannot move without a change of basis."""
    n_cols, solver = len(at.problem.c), at.solver
    prices = np.repeat(at.price[n_cols:, None], 2, axis=1)
    is_stuck = abs(sides - at.level[n_cols:, None]) <= at.tolerance()[n_cols:, None]
    lower, upper = cone_bounds(*at.active())
    set_var_bounds(solver, lower, upper)
    set_all_costs(solver, at.cone_costs())
    for row, end in np.argwhere(is_stuck).tolist():
        var = n_cols + row
        if (lower[var] if on_lower[var] else upper[var]) != 0:
            continue  # the side is not active, so it has room on both hands
        step, is_equation = _WAYS[end] * MAGNIFIED * at.unit[var], at.lower[var] == at.upper[var]
        solver.set_row_bounds(
            row,
            step if on_lower[var] or is_equation else lower[var],
            step if not on_lower[var] or is_equation else upper[var],
        )
        cone = decided(solver.solve(), "a one-sided price")
        if cone.status is Status.UNBOUNDED:
            raise NumericalError(
                "a one-sided price could not be computed: the duals are too inexact"
            )
        prices[row, end] = at.sign * step * inf if cone.duals is None else cone.duals[row]
        solver.set_row_bounds(row, lower[var], upper[var])
    return prices


def _range_columns(name: str, ends: Any, objectives: Pairs) -> dict[str, Any]:
    return {
        f"{name} from": ends[0],
        f"{name} to": ends[1],
        f"objective at {name} from": objectives[:, 0],
        f"objective at {name} to": objectives[:, 1],
    }
