"""A problem restated: its dual, and its standard form."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.matrix import entry_columns, from_entries, times, transposed_times
from cysimplex.core.rationals import exact_values, unrounded
from cysimplex.core.result import is_exact, require_result
from cysimplex.core.text import distinct
from cysimplex.core.vars import BOUND_SLACK, describe_var, names_of_cols, names_of_rows, var_bounds
from cysimplex.errors import InputError, restated_refusals
from cysimplex.pickling import unstorable
from lpcore.base.arrays import finite_vector, may_round
from lpcore.base.constants import INFINITE_BOUND, INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Result

    Vector = NDArray[Any]


def dual_of(problem: Problem) -> Problem:
    """Give a multiplier to each finite side and bound. A bound of zero needs none of its own."""
    problem = _unmixed(problem)
    A, (n_rows, n_cols), c = problem.A, problem.A.shape, problem.c
    if (too_large := abs(c) >= INFINITE_BOUND).any():
        culprit = describe_var(problem, int(too_large.argmax()))
        raise InputError(f"the cost of {culprit} is 1e20 or more, which is infinite as a side")
    lower, upper = _usable_bounds(problem)
    has_lower, has_upper, is_fixed = lower > -inf, upper < inf, lower == upper
    is_col = np.arange(n_cols + n_rows) < n_cols
    zero_lower, zero_upper = is_col & (lower == 0), is_col & (upper == 0)

    # Each row has one multiplier in its own place: for its upper side only if it has no lower.
    extra_lower = np.flatnonzero(is_col & has_lower & ~zero_lower)
    extra_upper = np.flatnonzero(has_upper & ~is_fixed & np.where(is_col, ~zero_upper, has_lower))
    owners = np.concatenate([np.arange(n_cols, n_cols + n_rows), extra_lower, extra_upper])
    on_upper = ~has_lower[owners]
    on_upper[len(owners) - len(extra_upper) :] = True
    may_rise = ~on_upper
    may_fall = is_fixed[owners] | (on_upper & has_upper[owners])
    below_cost, above_cost = zero_lower[:n_cols], zero_upper[:n_cols]
    if problem.sense == "max":
        may_rise, may_fall, below_cost, above_cost = may_fall, may_rise, above_cost, below_cost
    sides = np.where(on_upper, upper[owners], lower[owners])

    places, cols = np.arange(len(owners)), entry_columns(A)
    second_place = np.full(n_rows, -1)
    is_second = (places >= n_rows) & (owners >= n_cols)
    second_place[owners[is_second] - n_cols] = places[is_second]
    twice, of_bound = second_place[A.indices] >= 0, owners < n_cols
    names = names_of_cols(problem) + names_of_rows(problem)
    extra_names = [f"{names[var]}.{'value' if is_fixed[var] else 'lower'}" for var in extra_lower]
    extra_names += [f"{names[var]}.upper" for var in extra_upper]
    return problem._new(
        np.where(abs(sides) < inf, sides, 0),
        from_entries(
            np.concatenate([A.data, A.data[twice], np.ones(of_bound.sum(), dtype=int)]),
            np.concatenate([cols, cols[twice], owners[of_bound]]),
            np.concatenate([A.indices, second_place[A.indices[twice]], places[of_bound]]),
            (n_cols, len(owners)),
        ),
        row_lower=np.where(below_cost, -inf, c),
        row_upper=np.where(above_cost, inf, c),
        col_lower=np.where(may_fall, -inf, 0),
        col_upper=np.where(may_rise, inf, 0),
        sense="max" if problem.sense == "min" else "min",
        offset=problem.offset,
        row_names=names[:n_cols],
        col_names=[*names[n_cols:], *distinct(extra_names, names[n_cols:])],
    )


@unstorable("store the problem that it came from")
class StandardForm:
    """A problem as `min c @ x + offset` with `A @ x == b` and `x >= 0`.

    Its first columns and rows are the original ones, shifted or mirrored. Then come the slacks of
    inequalities, the negative parts of free vars, and a row with its slack for each second bound.

    Attributes:
        problem: The standard form. A maximization has its objective negated.
        original: The problem that it was made from.
    """

    def __init__(self, original: Problem) -> None:
        self.original, original = original, _unmixed(original)
        A, (n_rows, n_cols) = original.A, original.A.shape
        lower, upper, is_integer = _integral_bounds(original)
        has_lower, has_upper = lower > -inf, upper < inf
        has_col = (np.arange(len(lower)) < n_cols) | (lower != upper)

        # var = origin + the sum of way * x over the new columns that it owns.
        origin = np.where(has_lower, lower, np.where(has_upper, upper, 0))
        kept, free = np.flatnonzero(has_col), np.flatnonzero(~has_lower & ~has_upper)
        owners = np.concatenate([kept, free])
        ways = np.concatenate(
            [np.where(has_upper & ~has_lower, -1, 1)[kept], np.full(len(free), -1)]
        )
        boxed = np.flatnonzero((has_lower & has_upper)[kept])
        self._origin, self._owners, self._ways = origin, owners, ways

        # The rows are A @ x - activity == 0, and then x + slack == upper - lower.
        places, cols = np.arange(len(owners)), entry_columns(A)
        negative_place = np.full(len(lower), -1)
        negative_place[free] = places[len(kept) :]
        twice, of_row = negative_place[cols] >= 0, owners >= n_cols
        box_rows, ones = n_rows + np.arange(len(boxed)), np.ones(len(boxed), dtype=int)
        blocks = [
            (A.data * ways[cols], A.indices, cols),
            (-A.data[twice], A.indices[twice], negative_place[cols[twice]]),
            (-ways[of_row], owners[of_row] - n_cols, places[of_row]),
            (ones, box_rows, boxed),
            (ones, box_rows, len(owners) + np.arange(len(boxed))),
        ]
        values, in_rows, in_cols = map(np.concatenate, zip(*blocks, strict=True))
        widths = upper[kept[boxed]] - lower[kept[boxed]]
        sides = np.concatenate([origin[n_cols:] - times(A, origin[:n_cols]), widths])
        costs = np.concatenate([original.c, np.zeros(n_rows, dtype=int)])[owners] * ways

        names = names_of_cols(original) + names_of_rows(original)
        box_names = [f"{names[var]}.upper" for var in kept[boxed]]
        new_names = [f"{names[var]}.slack" for var in kept[n_cols:]]
        new_names += [f"{names[var]}.minus" for var in free] + [f"{n}.slack" for n in box_names]
        shift: Any = original.c @ origin[:n_cols]
        self.problem = original._new(
            self._sign * np.concatenate([costs, 0 * ones]),
            from_entries(values, in_rows, in_cols, (len(sides), len(owners) + len(boxed))),
            row_lower=sides,
            row_upper=sides,
            integrality=np.append(is_integer[owners], 0 * ones) if is_integer.any() else None,
            offset=self._sign * (original.offset + shift),
            row_names=[*names[n_cols:], *distinct(box_names, names[n_cols:])],
            col_names=[*names[:n_cols], *distinct(new_names, names[:n_cols])],
        )

    def original_x(self, x: ArrayLike) -> Vector:
        """Return the original columns' values at a point of the standard form."""
        with restated_refusals():
            point = finite_vector("x", x, len(self.problem.c))
        return self._point(exact_values(unrounded("x", x, point)) if may_round(x) else point)

    def original_result(self, result: Result) -> Result:
        """Restate a result of `problem`, with its proof, as one of `original`. It has no basis."""
        require_result(result)
        if result.problem.A.shape != self.problem.A.shape:
            raise InputError(f"result is for {result.problem!r}, and not for this standard form")
        n_rows, sign = self.original.A.shape[0], self._sign
        original = self.original._in_fractions() if is_exact(result) else self.original.rounded()
        x = None if result.x is None else self._point(result.x)
        duals = None if result.duals is None else sign * result.duals[:n_rows] + 0
        return replace(
            result,
            problem=self.original,
            objective=None if result.objective is None else sign * result.objective + 0,
            bound=None if result.bound is None else sign * result.bound + 0,
            x=x,
            row_activity=None if x is None else times(original.A, x),
            duals=duals,
            reduced_costs=None
            if duals is None
            else original.c - transposed_times(original.A, duals),
            farkas=None if result.farkas is None else result.farkas[:n_rows],
            ray=None if result.ray is None else self._direction(result.ray),
            basis=None,
            incumbents=None,
            bound_history=None,
            tree=None,
        )

    @property
    def _sign(self) -> int:
        return 1 if self.original.sense == "min" else -1

    def _point(self, x: Vector) -> Vector:
        origin = self._origin[: len(self.original.c)]
        origin = exact_values(origin) if x.dtype == object else origin.astype(float)
        point: Vector = origin + self._direction(x)
        return point

    def _direction(self, x: Vector) -> Vector:
        moves = np.zeros(len(self._origin), dtype=x.dtype)
        np.add.at(moves, self._owners, self._ways * x[: len(self._ways)])
        return moves[: len(self.original.c)]

    def __repr__(self) -> str:
        return f"<StandardForm {self.problem!r} of {self.original!r}>"


def _unmixed(problem: Problem) -> Problem:
    return problem if problem._rounded is None else problem._in_fractions()


def _usable_bounds(problem: Problem) -> tuple[Vector, Vector]:
    lower, upper = var_bounds(problem)
    if (is_absurd := (lower == inf) | (upper == -inf)).any():
        culprit = describe_var(problem, int(is_absurd.argmax()))
        raise InputError(f"{culprit} has a lower bound of inf or an upper bound of -inf")
    return lower, upper


def _integral_bounds(problem: Problem) -> tuple[Vector, Vector, NDArray[np.bool_]]:
    """Round the bounds of integer columns inwards, so that a shift keeps them integer."""
    lower, upper = _usable_bounds(problem)
    codes = np.zeros(len(lower), dtype=np.int8)
    if problem.integrality is not None:
        codes[: len(problem.c)] = problem.integrality
    if (codes & SEMICONTINUOUS).any():
        culprit = describe_var(problem, int((codes & SEMICONTINUOUS).argmax()))
        raise InputError(f"{culprit} is semi-continuous, which a standard form cannot express")
    is_integer = codes == INTEGER
    has_lower, has_upper = is_integer & (lower > -inf), is_integer & (upper < inf)
    slack = 0 if lower.dtype == object else BOUND_SLACK
    lower[has_lower] = -((slack - lower[has_lower]) // 1)
    upper[has_upper] = (upper[has_upper] + slack) // 1
    return lower, upper, is_integer
