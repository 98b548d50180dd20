"""The Chvatal-Gomory cut: add up rows, and round what integrality allows."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, inf, isfinite
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.analysis.polyhedra.arguments import exact_by_index, polyhedron_of
from cysimplex.core.matrix import transposed_times
from cysimplex.core.rationals import exact_array
from cysimplex.core.text import bounded_text, number_text, sum_text
from cysimplex.core.vars import describe_var, names_of_cols
from cysimplex.errors import InputError
from cysimplex.pickling import storable
from lpcore.base.constants import INTEGER

if TYPE_CHECKING:
    from cysimplex.core.problem import Problem
    from cysimplex.core.rationals import Exact


@storable()
@dataclass(frozen=True, repr=False, eq=False)
class Cut:
    """`lower <= coefficients @ x <= upper`, with one side infinite. It prints as algebra."""

    coefficients: Exact
    lower: Fraction | float
    upper: Fraction | float
    col_names: tuple[str, ...]

    def __str__(self) -> str:
        body = sum_text(zip(self.coefficients, self.col_names, strict=True))
        return bounded_text(body, self.lower, self.upper)

    def __repr__(self) -> str:
        return f"<Cut {self}>"


def chvatal_gomory_cut(problem: Problem, multipliers: Any) -> Cut:
    """Add up the rows with these multipliers, and round the sum to whole numbers.

    Positive multipliers take upper sides and negative ones lower sides, for a `<=` cut. If the rows
    lack those sides, it is the reverse, for a `>=` cut. Every integer solution satisfies the cut.

    >>> import cysimplex as cs
    >>> from fractions import Fraction
    >>> problem = cs.Problem(0, [[3, 4]], row_upper=8, integrality=1, col_names=["x", "y"])
    >>> print(cs.chvatal_gomory_cut(problem, [Fraction(1, 3)]))
    x + y <= 2
    """
    relaxed = polyhedron_of(problem)
    y = exact_by_index("multipliers", multipliers, problem, "row")
    if problem.integrality is None or not (problem.integrality & INTEGER).any():
        raise InputError("a cut needs integer columns, but the problem has none; set integrality")
    sign = _orientation(relaxed, y)
    y = sign * y  # a `>=` cut is the `<=` cut of the opposite multipliers, mirrored
    side = y[y != 0] @ _sides_taken(relaxed, y)[y != 0]
    coefficients = []
    for col, total in enumerate(transposed_times(relaxed.A, y)):
        lower, upper = relaxed.col_lower[col], relaxed.col_upper[col]
        is_integer = bool(problem.integrality[col] & INTEGER)
        if (rounding := _rounding(total, lower, upper, is_integer)) is None:
            missing = "lower" if total > 0 else "upper"
            flaw = "is free" if is_integer else f"is continuous with no {missing} bound"
            raise InputError(
                f"the sum cannot be rounded: {describe_var(problem, col)} {flaw}, and has the "
                f"coefficient {number_text(sign * total)} in it"
            )
        coefficient, bound = rounding
        coefficients.append(Fraction(sign * coefficient))
        side += (coefficient - total) * bound
    side = Fraction(sign * floor(side))
    lower, upper = (-inf, side) if sign > 0 else (side, inf)
    return Cut(exact_array(coefficients), lower, upper, names_of_cols(problem))


def _sides_taken(problem: Problem, y: Exact) -> Exact:
    """Return the side of each row that bounds its multiple from above."""
    return np.where(y > 0, problem.row_upper, problem.row_lower)


def _orientation(problem: Problem, y: Exact) -> int:
    """Return 1 if the rows add up to a `<=` inequality, or else -1 if to a `>=` one."""
    reasons = []
    for sign, relation in ((1, "<="), (-1, ">=")):
        lacking = np.flatnonzero((y != 0) & (abs(_sides_taken(problem, sign * y)) == inf))
        if not lacking.size:
            return sign
        row = int(lacking[0])
        side = "an upper" if sign * y[row] > 0 else "a lower"
        culprit = describe_var(problem, len(problem.c) + row)
        reasons.append(f"for {relation}, {culprit} would need {side} side")
    raise InputError(f"the signs of the multipliers give no inequality: {'; '.join(reasons)}")


def _rounding(total: Fraction, lower: Any, upper: Any, is_integer: bool) -> tuple[int, Any] | None:
    """Return a column's coefficient in a `<=` cut, and the bound that pays for the change."""
    if total == 0 or (is_integer and total.denominator == 1):
        return int(total), 0
    if not is_integer:
        bound = lower if total > 0 else upper
        return (0, bound) if isfinite(bound) else None
    if isfinite(lower):
        return floor(total), ceil(lower)
    return (ceil(total), floor(upper)) if isfinite(upper) else None
