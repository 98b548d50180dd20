"""An optimal basis, and the two linear programs that describe its surroundings.

The *cone* keeps only the active bounds, moved to zero: its optimum is a rate of change. The *face*
fixes every var that has a price: its points are the optima. Both start from the basis at hand, and
neither needs a step size. A *var* is a column, or the activity of row `var - n_cols`.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.kinds import LP_OR_MILP
from cysimplex.core.matrix import transposed_times
from cysimplex.core.problem import require_problem
from cysimplex.core.result import BasisStatus, Status, require_result
from cysimplex.core.vars import var_bounds
from cysimplex.errors import InputError, NumericalError
from cysimplex.solver.persistent import Solver
from lpcore.base.arrays import bound_vector
from lpcore.base.constants import INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Result

    Vector = NDArray[np.float64]
    Mask = NDArray[np.bool_]

NEGLIGIBLE = 1e-9  # a distance or a price in the scaled model that counts as zero
MAGNIFIED = 1024.0  # a direction's length in it, so that the tolerance hides none of its parts


class OptimalBasis:
    """A Solver's latest result, which is optimal, as vectors over the vars.

    Attributes:
        level: The value of each var.
        price: Its reduced cost or dual.
        unit: The change in it that is 1 in the scaled model.
    """

    def __init__(self, solver: Solver) -> None:
        result, engine = solver.result, solver._engine
        assert result is not None and result.basis is not None and engine is not None
        self.solver, self.result, self.problem = solver, result, result.problem
        self.objective = float(result.objective or 0.0)
        self.sign = 1.0 if self.problem.sense == "min" else -1.0
        self.lower, self.upper = var_bounds(self.problem)
        self.level, self.price = levels_of(result), prices_of(result)
        self.status = np.concatenate([result.basis.col_status, result.basis.row_status])
        self.unit, self.objective_unit = engine.units()

    def tolerance(self) -> Vector:
        """Return the distance within which each var counts as being at a bound."""
        return NEGLIGIBLE * np.maximum(self.unit, abs(self.level))

    def active(self) -> tuple[Mask, Mask]:
        """Return which vars are at their lower bounds, and which at their upper."""
        tolerance = self.tolerance()
        return (
            (self.level - self.lower <= tolerance) | (self.status == BasisStatus.AT_LOWER),
            (self.upper - self.level <= tolerance) | (self.status == BasisStatus.AT_UPPER),
        )

    def inward(self) -> Vector:
        """Return the way in which each nonbasic var can leave its bound, and 0 for the others."""
        ways = np.array([1.0, 0.0, -1.0, 0.0])[self.status]
        return np.where(self.lower < self.upper, ways, 0.0)

    def priced(self) -> Mask:
        """Return which vars would worsen the objective by leaving their bounds."""
        loss = self.sign * self.inward() * self.price
        return np.asarray(loss * self.unit > NEGLIGIBLE * self.objective_unit)

    def cone_costs(self) -> Vector:
        """Return the costs without the wrong-way prices that the tolerance has let through.

        Nothing stops a direction in the cone, so the least of them could make it unbounded.
        """
        is_wrong = (self.sign * self.inward() * self.price < 0) | (
            self.status == BasisStatus.AT_ZERO
        )
        noise, n_cols = self.price * is_wrong, len(self.problem.c)
        shifts: Vector = noise[:n_cols] + transposed_times(self.problem.A, noise[n_cols:])
        return self.problem.c - shifts

    def face_bounds(self, fixed: Mask) -> tuple[Vector, Vector]:
        """Return the bounds that hold these nonbasic vars where they are."""
        inward = self.inward() * fixed
        return np.where(inward < 0, self.upper, self.lower), np.where(
            inward > 0, self.lower, self.upper
        )


def resumed(result: Result, wanted: str) -> Solver:
    """Return a Solver at a result's optimum. That of an integer model has its integers fixed."""
    require_result(result)
    require_problem(result.problem, wanted, LP_OR_MILP)
    is_integer = result.problem._kind.has_integers
    if result.x is None or (result.status is not Status.OPTIMAL and not is_integer):
        hint = "; cs.find_conflict says why" * (result.status is Status.INFEASIBLE)
        raise InputError(f"{wanted} needs an optimum, but the status is {result.status}{hint}")
    if is_integer:
        solver = Solver(with_integers_fixed(result.problem.rounded(), result.x.astype(float)))
    else:
        solver = Solver(result.problem.rounded())
        if result.basis is not None:
            solver.set_basis(result.basis)
    if (again := decided(solver.solve(), wanted)).status is not Status.OPTIMAL:
        which = "with its integers fixed" if is_integer else "of this result"
        raise InputError(f"{wanted} needs an optimum, but the model {which} is {again.status}")
    return solver


def cone_bounds(
    at_lower: Mask, at_upper: Mask, shift: Vector | float = 0.0
) -> tuple[Vector, Vector]:
    """Return the bounds on a direction, when the active bounds themselves move by `shift`."""
    return np.where(at_lower, shift, -inf), np.where(at_upper, shift, inf)


def set_var_bounds(solver: Solver, lower: Vector, upper: Vector) -> None:
    """Replace all the bounds and sides of a Solver's model."""
    n_rows, n_cols = solver.problem.A.shape
    solver.set_col_bounds(np.arange(n_cols), lower[:n_cols], upper[:n_cols])
    solver.set_row_bounds(np.arange(n_rows), lower[n_cols:], upper[n_cols:])


def set_all_costs(solver: Solver, costs: Vector) -> None:
    """Replace all the costs of a Solver's model."""
    solver.set_costs(np.arange(len(costs)), costs)


def with_var_bounds(problem: Problem, lower: Vector, upper: Vector) -> Problem:
    """Return a problem that differs only in its bounds and sides."""
    n_rows, n_cols = problem.A.shape
    return problem._with(
        col_lower=bound_vector("col_lower", lower[:n_cols], n_cols),
        col_upper=bound_vector("col_upper", upper[:n_cols], n_cols),
        row_lower=bound_vector("row_lower", lower[n_cols:], n_rows),
        row_upper=bound_vector("row_upper", upper[n_cols:], n_rows),
    )


def with_integers_fixed(problem: Problem, x: Vector) -> Problem:
    """Return the linear program that keeps every discrete choice of a solution."""
    codes, (lower, upper) = problem.integrality, var_bounds(problem)
    assert codes is not None
    is_off = ((codes & SEMICONTINUOUS) != 0) & (x == 0)
    is_off &= (problem.col_lower > 0) | (problem.col_upper < 0)
    fixed = np.flatnonzero(((codes & INTEGER) != 0) | is_off)
    lower[fixed] = upper[fixed] = x[fixed]
    return with_var_bounds(problem._with(integrality=None), lower, upper)


def levels_of(result: Result) -> Vector:
    """Return the value of each var, for a result that has a point."""
    assert result.x is not None and result.row_activity is not None
    return np.concatenate([result.x, result.row_activity])


def prices_of(result: Result) -> Vector:
    """Return the multiplier of each var, for an optimal result."""
    assert result.reduced_costs is not None and result.duals is not None
    return np.concatenate([result.reduced_costs, result.duals])


def decided(result: Result, wanted: str) -> Result:
    """Pass on the result of an auxiliary solve, which has no limit, if it has a proof."""
    if result.status is Status.NUMERICAL_TROUBLE:
        raise NumericalError(f"{wanted} could not be computed: {result.message}")
    return result
