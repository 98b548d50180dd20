"""What multipliers settle: is a point optimal, how good is it, is an inequality implied."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, isfinite
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.analysis.optimal_basis import cone_bounds, decided, with_var_bounds
from cysimplex.core.keys import finite_by_index
from cysimplex.core.kinds import LP_ONLY, LP_OR_MILP
from cysimplex.core.matrix import transposed_times
from cysimplex.core.options import nonnegative
from cysimplex.core.problem import in_floats
from cysimplex.core.result import Status
from cysimplex.core.vars import describe_var, var_bounds
from cysimplex.errors import InputError, InputTypeError, NumericalError, restated_refusals
from cysimplex.pickling import storable
from cysimplex.solver.dispatch import solve
from cysimplex.solver.persistent import Solver
from lpcore.base.arrays import bound_vector, finite_vector
from lpcore.check import checker

if TYPE_CHECKING:
    from cysimplex.analysis.optimal_basis import Vector
    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Result


@storable()
@dataclass(frozen=True, eq=False)
class Optimality:
    """The verdict of `check_optimality`, true if the point is optimal.

    Attributes:
        ok: Whether it is.
        message: The reason.
        duals: If it is, the duals that prove so.
        reduced_costs: And their reduced costs.
        direction: If it is feasible but not optimal, a direction in which it can improve.
    """

    ok: bool
    message: str
    duals: Vector | None = None
    reduced_costs: Vector | None = None
    direction: Vector | None = None

    def __bool__(self) -> bool:
        return self.ok


@storable()
class DualityGap(NamedTuple):
    """The optimal value lies between `objective` and `bound`, which are `gap` apart."""

    objective: float
    bound: float
    gap: float


@storable()
@dataclass(frozen=True, eq=False)
class Implication:
    """The verdict of `implies`, true if the inequality holds at every feasible point.

    Attributes:
        ok: Whether it does.
        message: The reason.
        row_multipliers: With `col_multipliers`, the combination of sides and bounds that proves it.
        col_multipliers: See docs/guides/duality.md for their signs.
        x: If it does not, a feasible point that violates it.
    """

    ok: bool
    message: str
    row_multipliers: Vector | None = None
    col_multipliers: Vector | None = None
    x: Vector | None = None

    def __bool__(self) -> bool:
        return self.ok


def check_optimality(
    problem: Problem, x: Any, *, tolerance: float = checker.VERIFY_TOLERANCE
) -> Optimality:
    """Decide by complementary slackness whether any point is optimal for a linear program.

    A bound is active if `x` is within `tolerance` of it, relative to its size.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")
    >>> cs.check_optimality(problem, [2, 2]).duals
    array([1., 1.])
    """
    problem = in_floats(
        problem,
        "check_optimality",
        LP_ONLY,
        "duals cannot prove an integer model's optimum; pass problem.relaxed()",
    )
    x, tolerance = finite_by_index("x", x, problem, "column"), nonnegative("tolerance", tolerance)
    residuals, activity = checker.point_residuals(problem._model, x)
    if residuals["primal"] > tolerance:
        return Optimality(False, _infeasibility(problem, residuals))

    # The duals of the cone are zero on every bound that is not active.
    level, (lower, upper) = np.concatenate([x, activity]), var_bounds(problem)
    near = max(tolerance, checker.ROUNDING_ALLOWANCE) * np.maximum(1, abs(level))
    cone = with_var_bounds(problem, *cone_bounds(level - lower <= near, upper - level <= near))
    found = decided(solve(cone), "the proof")
    if found.ray is None:
        message = "optimal: the duals are feasible, and zero wherever x leaves slack"
        return Optimality(True, message, found.duals, found.reduced_costs)
    direction = found.ray / abs(found.ray).max()
    col = int(abs(problem.c * direction).argmax())
    message = (
        "feasible but not optimal: no feasible duals are zero wherever x leaves slack. It improves "
        f"in a direction that {'raises' if direction[col] > 0 else 'lowers'} "
        f"{describe_var(problem, col)}"
    )
    return Optimality(False, message, direction=direction)


def duality_gap(problem: Problem, x: Any, *, duals: Any) -> DualityGap:
    """Return how far `x` can be from optimal, by weak duality. Both must be feasible.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")
    >>> cs.duality_gap(problem, [3, 0], duals=[3, 0])
    DualityGap(objective=9.0, bound=12.0, gap=3.0)
    """
    problem = in_floats(problem, "duality_gap", LP_OR_MILP)
    x = finite_by_index("x", x, problem, "column")
    duals = finite_by_index("duals", duals, problem, "row")
    problem = problem.relaxed()
    residuals, activity, reduced_costs = checker.optimum_residuals(problem._model, x, duals)
    if residuals["primal"] > checker.VERIFY_TOLERANCE:
        raise InputError(f"x is {_infeasibility(problem, residuals)}")
    if residuals["dual"] > checker.VERIFY_TOLERANCE:
        culprit = describe_var(problem, residuals["worst_dual"])
        raise InputError(
            f"the duals are not feasible: the multiplier of {culprit} has the wrong sign"
        )
    sign = 1 if problem.sense == "min" else -1
    level, price = np.concatenate([x, activity]), sign * np.concatenate([reduced_costs, duals])
    pointed_at = np.where(price > 0, *var_bounds(problem))
    gap = max(0.0, float(price @ np.where(np.isfinite(pointed_at), level - pointed_at, 0)))
    return DualityGap(residuals["objective"], residuals["objective"] - sign * gap, gap)


def implies(
    problem: Problem,
    coefficients: Any,
    *,
    lower: float | None = None,
    upper: float | None = None,
    time_limit: float | None = None,
) -> Implication:
    """Decide whether every feasible x has `coefficients @ x >= lower`, or else `<= upper`.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6])
    >>> cs.implies(problem, [3, 2], upper=10).row_multipliers
    array([1., 1.])
    """
    problem = in_floats(problem, "implies", LP_OR_MILP)
    if (lower is None) == (upper is None):
        raise InputTypeError("pass the inequality's side as either lower or upper")
    name, given, sign = ("lower", lower, 1) if upper is None else ("upper", upper, -1)
    with restated_refusals():
        side = float(bound_vector(name, given, 1)[0])
    if not isfinite(side):
        raise InputError(f"{name} is {given}, but must be finite")
    a = finite_by_index("coefficients", coefficients, problem, "column")
    aimed = problem._with(c=a, offset=0.0, sense="min" if sign > 0 else "max")
    found = solve(aimed.relaxed(), time_limit=time_limit)
    verdict = _implication_of(found, side, sign)
    if not verdict and problem._kind.has_integers:
        left = None if time_limit is None else max(0.0, time_limit - found.seconds)
        verdict = _implication_of(solve(aimed, gap=0, absolute_gap=0, time_limit=left), side, sign)
    return verdict


def _implication_of(found: Result, side: float, sign: int) -> Implication:
    """Compare the extreme value of the left-hand side with the side."""
    problem, allowed = found.problem, 1e-9 * max(1, abs(side))
    if found.status is Status.INFEASIBLE:
        y = None if found.farkas is None else sign * found.farkas
        z = None if y is None else 0.0 - transposed_times(problem.A, y)
        return Implication(
            True, f"implied, as is anything, since the model is {found.message}", y, z
        )
    if found.x is not None:
        x, margin = found.x, sign * float(problem.c @ found.x - side)
        if found.ray is not None and not problem._kind.has_integers:
            x = x + max(0.0, margin + max(1, abs(side))) / abs(problem.c @ found.ray) * found.ray
        elif found.ray is not None:
            x = _integer_point_beyond(problem, side - sign * max(1, abs(side)), sign)
        if sign * (problem.c @ x - side) < -allowed:
            return Implication(
                False, f"not implied: x is feasible, and gives {problem.c @ x:.10g}", x=x
            )
    if found.status is not Status.OPTIMAL:
        kind = NumericalError if found.status is Status.NUMERICAL_TROUBLE else InputError
        raise kind(f"the question was not settled: {found.message}")
    message = f"implied: the {'least' if sign > 0 else 'greatest'} value is {found.objective:.10g}"
    if problem._kind.has_integers:
        message += ", which rests on the search, since the relaxation does not imply it"
    return Implication(True, message, found.duals, found.reduced_costs)


def _integer_point_beyond(problem: Problem, value: float, sign: int) -> Vector:
    """Return a solution of an unbounded integer model whose objective is past a value."""
    solver = Solver(problem._with(c=finite_vector("c", 0.0, len(problem.c))))
    solver.add_rows(problem.c, *((-inf, value) if sign > 0 else (value, inf)))
    if (found := solver.solve()).x is None:
        raise NumericalError(f"the question was not settled: {found.message}")
    return found.x


def _infeasibility(problem: Problem, residuals: checker.Residuals) -> str:
    culprit = describe_var(problem, max(0, residuals["worst_primal"]))
    return f"not feasible: {culprit} is outside its bounds, by {residuals['primal']:.3g}"
