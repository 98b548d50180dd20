"""The points that the kernel cannot accept by itself: they need an LP, or the user's verdict."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.editing import Draft
from cysimplex.core.matrix import SparseMatrix
from cysimplex.core.options import tolerances_of
from cysimplex.core.records import Incumbent
from cysimplex.core.result import Status
from cysimplex.lp.phases import solve_lp
from cysimplex.mip.formulation import sign_of
from cysimplex.mip.pool import SolutionPool
from cysimplex.mip.user_rows import UserRows
from lpcore.base.arrays import bound_vector, finite_vector
from lpcore.mip.tree.incumbents import Incumbents
from lpcore.model.columns import from_rows

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.options import Options
    from cysimplex.core.problem import Problem
    from lpcore.base.control import SolveControl

    Vector = NDArray[np.float64]


# A relaxation cannot see that it is infeasible by less than its tolerance, so a search could bring
# every point of such a region in turn. After so many, the tolerance decides.
MAX_NEAR_MISSES = 50
ROUNDING_CHANGE = 1e-9  # relative: a polished solution that differs by less is the same one


class Candidates:
    """Repairs points of the plain form, shows them to the callbacks, and hands on the solutions.

    Attributes:
        searched: The plain form, less any huge bounds that the search goes without.
    """

    def __init__(
        self, problem: Problem, plain: Problem, options: Options, control: SolveControl
    ) -> None:
        assert plain.integrality is not None
        self.problem, self.plain, self.options, self.control = problem, plain, options, control
        self.searched, self.is_integer = plain, plain.integrality != 0
        self.incumbents = Incumbents(plain._model, plain.integrality, control, options)
        self.user_rows = UserRows(problem)
        self.n_near_misses = 0
        self.pool = None
        if options.pool_size > 1:
            self.pool = SolutionPool(problem, options.pool_size, options.pool_gap)
        if options.cutoff is not None:
            self.incumbents.raise_standard(sign_of(problem) * options.cutoff)

    def search_in(self, searched: Problem) -> None:
        """Go on with other huge bounds."""
        self.searched = searched
        self.incumbents.search_in(searched._model)

    def offer(self, point: Vector, nodes: int) -> None:
        """Take a nearly feasible, nearly integral point, if it leads to a better solution."""
        if (x := self.incumbents.offer(point, nodes)) is not None:
            self.repair(x, nodes)

    @property
    def is_any_solution_best(self) -> bool:
        """Whether one solution is all that the search is for."""
        return self.pool is None and not self.plain.c.any()

    def repair(self, x: Vector, nodes: int) -> None:
        """Take a rounded point, with new continuous values if it needs them."""
        incumbents, is_polished = self.incumbents, not self.incumbents.is_mixed
        if self.pool and self.pool.knows(x):
            return
        if incumbents.is_mixed and (
            self.options.lazy_constraints
            or self.pool
            or not incumbents.is_feasible(x, exactly=True)
        ):
            (status, polished), is_polished = self._polished(x, self.control), True
            if polished is not None:
                x = polished
            elif status is Status.NUMERICAL_TROUBLE and self._breaks_lazy_rows(x):
                return  # they may be all that keeps the relaxation from its huge bounds
            elif self._refuses_near_miss(x):
                return
        self._consider(x, nodes, is_polished=is_polished)

    def solve_leaf(self, point: Vector, nodes: int) -> bool:
        """Take the best solution, if any, with a point's integers. False if it cannot be found."""
        x, is_mixed = self.incumbents.rounded(point), self.incumbents.is_mixed
        if self.pool and self.pool.knows(x):
            return True
        if is_mixed:
            status, polished = self._polished(x, self.control)
            if polished is None:
                return status is Status.INFEASIBLE
            x = polished
        if not self.incumbents.is_feasible(x):
            return not is_mixed
        self._consider(x, nodes, is_polished=True)
        return True

    def polish(self, control: SolveControl, nodes: int) -> None:
        """Give the best solution the best continuous values for its integers."""
        incumbents = self.incumbents
        if incumbents.is_polished:
            return
        x = self._polished(incumbents.x, control)[1]
        if x is None or not incumbents.is_feasible(x) or incumbents.overreaches(x):
            return
        change = (incumbents.value(x) - incumbents.objective) / max(1.0, abs(incumbents.objective))
        if change < -ROUNDING_CHANGE and incumbents.is_at_limit:
            incumbents.amend(x)
        elif change < -ROUNDING_CHANGE:
            incumbents.credit("polishing")
            self._accept(x, nodes, is_polished=True)
        elif change <= ROUNDING_CHANGE:
            incumbents.amend(x)

    def record(self, number: int) -> Incumbent:
        """Return a solution as the user sees it. The last is the best."""
        objective, x, seconds, nodes = self.incumbents.record(number, len(self.problem.c))
        return Incumbent(sign_of(self.problem) * objective + 0.0, x, seconds, nodes)

    def pooled(self) -> tuple[Incumbent, ...]:
        """Return the pool as the user sees it. There must be one."""
        assert self.pool is not None
        sign = sign_of(self.problem)
        return tuple(
            Incumbent(sign * objective + 0.0, self.user_columns(x), seconds, nodes)
            for objective, x, seconds, nodes in self.pool.best
        )

    def user_columns(self, x: Vector) -> Vector:
        """Return a read-only copy without the switches."""
        n_cols = len(self.problem.c)
        return finite_vector("x", x[:n_cols], n_cols)

    def _consider(self, x: Vector, nodes: int, *, is_polished: bool) -> None:
        incumbents = self.incumbents
        if not incumbents.is_wanted(x) or not incumbents.is_feasible(x):
            return
        if incumbents.overreaches(x):
            incumbents.has_overreached = True
        elif not self._breaks_lazy_rows(x):
            self._accept(x, nodes, is_polished=is_polished)

    def _accept(self, x: Vector, nodes: int, *, is_polished: bool) -> None:
        if self.pool:
            self.pool.add(objective := self.incumbents.value(x), x, self.control.seconds, nodes)
            self.incumbents.raise_standard(self.pool.ceiling, self.pool.to_beat)
            if objective >= self.incumbents.objective:
                return
        self.incumbents.accept(x, nodes, is_polished)
        on_incumbent = self.options.on_incumbent
        if on_incumbent is not None and on_incumbent(self.record(self.incumbents.count - 1)):
            self.control.interrupt()

    def _breaks_lazy_rows(self, x: Vector) -> bool:
        lazy_constraints = self.options.lazy_constraints
        return lazy_constraints is not None and (
            any(row.is_violated(x) for row in self.user_rows.rows)
            or self.user_rows.take("lazy_constraints", lazy_constraints(self.user_columns(x)), x)
        )

    def _refuses_near_miss(self, x: Vector) -> bool:
        """Decide on a point for whose integers no continuous values are quite feasible."""
        self.n_near_misses += self.incumbents.is_feasible(x)
        return self.n_near_misses <= MAX_NEAR_MISSES

    def _polished(self, x: Vector, control: SolveControl) -> tuple[Status, Vector | None]:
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
        result = solve_lp(fixed, tolerances_of(self.options), control)
        if result.status is not Status.OPTIMAL or result.x is None:
            return result.status, None
        # A value that is moved onto its bound can break a row in which it has a large entry.
        points = self.incumbents.rounded(result.x), np.where(self.is_integer, x, result.x)
        return result.status, max(points, key=self.incumbents.is_feasible)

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
