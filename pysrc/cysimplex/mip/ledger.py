"""The one place where a point becomes a solution: made whole, checked, and shown to the user."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.editing import Draft
from cysimplex.lp.phases import solve_lp
from cysimplex.matrix import SparseMatrix
from cysimplex.mip.formulation import sign_of
from cysimplex.mip.user_rows import UserRows
from cysimplex.options import tolerances_of
from cysimplex.records import Incumbent
from cysimplex.result import Status
from lpcore.arrays import bound_vector, finite_vector
from lpcore.check import point_residuals
from lpcore.columns import from_rows

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.options import Options
    from cysimplex.problem import Problem
    from lpcore.pulse import Watch

    Vector = NDArray[np.float64]

EXACT = 1e-9  # a point that misses no row by more needs no new continuous values for now
# A relaxation cannot see that it is infeasible by less than its tolerance, so a search could bring
# every point of such a region in turn. After so many, the tolerance decides.
MOST_NEAR_MISSES = 50


class Ledger:
    """The best solution of the plain form, and the rows that the user's callbacks have added.

    Attributes:
        searched: The plain form, less any huge bounds that the search goes without.
        has_overreached: A better solution of that has broken one of them.
    """

    def __init__(self, problem: Problem, plain: Problem, options: Options, watch: Watch) -> None:
        assert plain.integrality is not None
        self.problem, self.plain, self.options, self.watch = problem, plain, options, watch
        self.searched, self.has_overreached = plain, False
        self.tolerance = options.primal_tolerance
        self.is_integer = plain.integrality != 0
        self.is_mixed = not self.is_integer.all()
        self.user_rows = UserRows(problem)
        self.objective = inf
        self.x: Vector | None = None
        self.is_polished = True
        self.n_near_misses = 0
        self.history: list[Incumbent] = []

    def offer(self, point: Vector, nodes: int) -> None:
        """Take a nearly feasible, nearly whole point, if a better solution can be made of it."""
        x = self._made_whole(point)
        if self._value(x) >= self.objective:
            return
        lazy_constraints = self.options.lazy_constraints
        is_polished = not self.is_mixed
        if self.is_mixed and (lazy_constraints or not self._is_exact(x)):
            (status, polished), is_polished = self._polished(x, self.watch), True
            if polished is not None:
                x = polished
            elif status is Status.NUMERICAL_TROUBLE and self._breaks_lazy_rows(x):
                return  # they may be all that keeps the relaxation from its huge bounds
            elif self._refuses(x):
                return
        self._consider(x, nodes, is_polished=is_polished)

    def solve_leaf(self, point: Vector, nodes: int) -> bool:
        """Take the best solution, if any, with a point's integers. False if it cannot be found."""
        x = self._made_whole(point)
        if self.is_mixed:
            status, polished = self._polished(x, self.watch)
            if polished is None:
                return status is Status.INFEASIBLE
            x = polished
        if self._miss(x) > self.tolerance:
            return not self.is_mixed
        self._consider(x, nodes, is_polished=True)
        return True

    def _consider(self, x: Vector, nodes: int, *, is_polished: bool) -> None:
        if self._value(x) >= self.objective or self._miss(x) > self.tolerance:
            return
        if self._overreaches(x):
            self.has_overreached = True
            return
        if not self._breaks_lazy_rows(x):
            self.is_polished = is_polished
            self._accept(x, nodes)

    def _breaks_lazy_rows(self, x: Vector) -> bool:
        lazy_constraints = self.options.lazy_constraints
        return lazy_constraints is not None and (
            any(row.is_violated(x) for row in self.user_rows.rows)
            or self.user_rows.take("lazy_constraints", lazy_constraints(self.users_part(x)), x)
        )

    def polish(self, watch: Watch, nodes: int) -> None:
        """Give the best solution the best continuous values for its integers."""
        if self.x is None or self.is_polished:
            return
        x = self._polished(self.x, watch)[1]
        if x is None or self._miss(x) > self.tolerance or self._overreaches(x):
            return
        change = (self._value(x) - self.objective) / max(1.0, abs(self.objective))
        if change < -1e-9:
            self._accept(x, nodes)
        elif change <= 1e-9:
            self.x, self.objective = x, self._value(x)
            last = self.history.pop()
            self.history.append(self._record(x)._replace(seconds=last.seconds, nodes=last.nodes))

    def users_part(self, x: Vector) -> Vector:
        """Return a read-only copy without the switches."""
        n_cols = len(self.problem.c)
        return finite_vector("x", x[:n_cols], n_cols)

    def _refuses(self, x: Vector) -> bool:
        """Judge a point for whose integers no continuous values are quite feasible."""
        self.n_near_misses += self._miss(x) <= self.tolerance
        return self.n_near_misses <= MOST_NEAR_MISSES

    def _accept(self, x: Vector, nodes: int) -> None:
        self.x, self.objective = x, self._value(x)
        self.history.append(self._record(x)._replace(nodes=nodes))
        if self.options.on_incumbent is not None and self.options.on_incumbent(self.history[-1]):
            self.watch.interrupt()

    def _record(self, x: Vector) -> Incumbent:
        objective = sign_of(self.problem) * self.objective + 0.0
        return Incumbent(objective, self.users_part(x), self.watch.seconds, 0)

    def _value(self, x: Vector) -> float:
        return float((self.plain.c * x).sum()) + self.plain.offset

    def _made_whole(self, point: Vector) -> Vector:
        x = np.where(self.is_integer, np.rint(point), point)
        return np.minimum(np.maximum(x, self.searched.col_lower), self.searched.col_upper) + 0.0

    def _miss(self, x: Vector) -> float:
        return point_residuals(self.searched._model, x)[0]["primal"]

    def _is_exact(self, x: Vector) -> bool:
        residuals = point_residuals(self.searched._model, x)[0]
        return residuals["primal"] <= self.tolerance and residuals["noise"] <= EXACT

    def _overreaches(self, x: Vector) -> bool:
        return (
            self.searched is not self.plain
            and point_residuals(self.plain._model, x)[0]["primal"] > self.tolerance
        )

    def _polished(self, x: Vector, watch: Watch) -> tuple[Status, Vector | None]:
        """Solve for the continuous columns. Return how that ended, and the optimum if any."""
        plain, n_cols = self._with_user_rows(), len(x)
        lower, upper = (
            np.where(self.is_integer, x, end) for end in (plain.col_lower, plain.col_upper)
        )
        fixed = plain._with(
            col_lower=bound_vector("col_lower", lower, n_cols),
            col_upper=bound_vector("col_upper", upper, n_cols),
            integrality=None,
        )
        watch.clear_doubt()  # that of the search is about other bases
        result = solve_lp(fixed, tolerances_of(self.options), watch)
        if result.status is not Status.OPTIMAL or result.x is None:
            return result.status, None
        # A value that is moved onto its bound can break a row in which it has a large entry.
        clipped, x = self._made_whole(result.x), np.where(self.is_integer, x, result.x)
        return result.status, min(clipped, x, key=lambda point: self._miss(point) > self.tolerance)

    def _with_user_rows(self) -> Problem:
        rows = self.user_rows.rows
        if not rows:
            return self.searched
        cols, values, lower, upper = zip(*rows, strict=True)
        shape, starts = (len(rows), len(self.plain.c)), np.cumsum([0, *map(len, cols)])
        block = from_rows(np.concatenate(values), np.concatenate(cols), starts, *shape)
        draft = Draft(self.searched)
        draft.add_rows(SparseMatrix._adopt(block, shape), lower, upper, None)
        return draft.problem()
