"""What each cost, side and bound is worth, and how far it can move."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.analysis.optimal_basis import (
    MAGNIFIED,
    OptimalBasis,
    cone_bounds,
    decided,
    resumed,
    set_all_costs,
    set_var_bounds,
)
from cysimplex.core.options import switch
from cysimplex.core.result import BasisStatus, Status
from cysimplex.core.text import Table, html_paragraph
from cysimplex.core.vars import names_of_cols, names_of_rows
from cysimplex.errors import InputError, InputTypeError, NumericalError, suggestion
from cysimplex.pickling import storable
from lpcore.base.control import SolveControl

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.analysis.optimal_basis import Vector
    from cysimplex.core.result import Result

    Pairs = NDArray[np.float64]  # of shape (n, 2): at the low end of a range, and at the high end


@storable()
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Sensitivity:
    """Prices, and the ranges over which the basis stays optimal as one number changes.

    It prints as a report. docs/guides/sensitivity.md describes each attribute.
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
    solver, control = resumed(result, "a sensitivity report"), SolveControl()
    optimum, engine = solver.result, solver._engine
    assert optimum is not None and engine is not None
    assert optimum.duals is not None and optimum.reduced_costs is not None
    is_basic = optimum.basis is not None and optimum.basis.col_status == int(BasisStatus.BASIC)
    reports, is_degenerate = engine.ranges(control)
    control.raise_error()
    cols, rows = reports[: len(optimum.problem.c)], reports[len(optimum.problem.c) :]
    sides, side_ranges = rows[:, 16], rows[:, 12:14]
    down, up = (
        _one_sided_prices(OptimalBasis(solver), sides, side_ranges).T if one_sided else (None, None)
    )
    # The columns of `reports` are the fields of Report in lpcore/simplex/ranging.pxd.
    return Sensitivity(
        result=optimum,
        integers_fixed=result.problem._kind.has_integers,
        is_degenerate=is_degenerate,
        reduced_costs=np.where(is_basic, 0.0, optimum.reduced_costs),  # without rounding noise
        cost_lower=cols[:, 0],
        cost_upper=cols[:, 1],
        cost_objectives=cols[:, 2:4],
        col_lower_range=cols[:, 4:6],
        col_lower_objectives=cols[:, 6:8],
        col_upper_range=cols[:, 8:10],
        col_upper_objectives=cols[:, 10:12],
        duals=optimum.duals,
        rhs=sides,
        slack=rows[:, 17],
        rhs_lower=side_ranges[:, 0],
        rhs_upper=side_ranges[:, 1],
        rhs_objectives=rows[:, 14:16],
        price_down=down,
        price_up=up,
    )


def _one_sided_prices(at: OptimalBasis, sides: Vector, ranges: Pairs) -> Pairs:
    """Solve the cone for each way in which a side cannot move without a change of basis."""
    n_cols, solver = len(at.problem.c), at.solver
    prices = np.repeat(at.price[n_cols:, None], 2, axis=1)
    is_stuck = abs(ranges - at.level[n_cols:, None]) <= at.tolerance()[n_cols:, None]
    lower, upper = cone_bounds(*at.active())
    set_var_bounds(solver, lower, upper)
    set_all_costs(solver, at.cone_costs())
    for row, end in np.argwhere(is_stuck).tolist():
        var = n_cols + row
        on_lower, on_upper = sides[row] == at.lower[var], sides[row] == at.upper[var]
        if (lower[var] if on_lower else upper[var]) != 0:
            continue  # the side is not active, so it has room on both hands
        step = (1 if end else -1) * MAGNIFIED * at.unit[var]
        solver.set_row_bounds(
            row, step if on_lower else lower[var], step if on_upper else upper[var]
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
