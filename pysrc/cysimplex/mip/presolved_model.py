"""A model that presolve has made of the plain form, in one or more steps, and the way back."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cysimplex.lp.engines import new_engine
from lpcore.base.arrays import bound_vector
from lpcore.base.constants import INFEASIBLE, OPTIMAL
from lpcore.model.handle import LpModel
from lpcore.presolve.presolver import Presolver

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.options import Options
    from cysimplex.core.problem import Problem
    from cysimplex.mip.user_rows import UserRow
    from lpcore.base.control import SolveControl

    Vector = NDArray[np.float64]


class PresolvedModel(NamedTuple):
    """Each column is one of the plain form's, and the objective has the same values."""

    model: LpModel
    codes: NDArray[np.int8]
    cols: NDArray[np.intp]
    presolvers: tuple[Presolver, ...]

    @classmethod
    def first(cls, plain: Problem) -> PresolvedModel:
        """Return the plain form itself."""
        assert plain.integrality is not None
        return cls(plain._model, plain.integrality, np.arange(len(plain.c)), ())

    @property
    def bounds(self) -> tuple[Vector, Vector]:
        """The lower and upper bounds of the columns."""
        return self.model.arrays[4], self.model.arrays[5]

    def with_bounds(self, lower: Vector, upper: Vector) -> PresolvedModel:
        """Return the same model with other bounds on its columns."""
        arrays, n_cols = self.model.arrays, len(self.cols)
        bounds = bound_vector("lower", lower, n_cols), bound_vector("upper", upper, n_cols)
        data, indices, indptr, c, _, _, row_lower, row_upper = arrays
        model = LpModel(
            data, indices, indptr, c, *bounds, row_lower, row_upper, 1, self.model.offset
        )
        return self._replace(model=model)

    def presolve(
        self, control: SolveControl, *, may_drop_optima: bool, may_substitute: bool
    ) -> PresolvedModel | None:
        """Return a smaller model, or None if this one is infeasible or unbounded."""
        presolver = Presolver(self.model, control, self.codes, may_drop_optima, may_substitute)
        if presolver.model is None:
            return None if presolver.has_no_optimum else self
        cols = self.cols[presolver.kept_cols]
        return PresolvedModel(presolver.model, presolver.codes, cols, (*self.presolvers, presolver))

    def best_with(self, x: Vector, options: Options, control: SolveControl) -> float:
        """Return the least objective with the integers of x, or -inf if it cannot be found."""
        bounds = (np.where(self.codes != 0, x, bound) for bound in self.bounds)
        vertex = new_engine(self.with_bounds(*bounds).model, options).solve(control, 0)
        return {OPTIMAL: vertex.objective, INFEASIBLE: inf}.get(vertex.outcome, -inf)

    def lift(self, x: Vector) -> Vector:
        """Return the point of the plain form that x stands for."""
        for presolver in reversed(self.presolvers):
            x = presolver.expand_point(x)
        return x

    def lower_rows(self, rows: list[UserRow]) -> list[UserRow]:
        """Restate rows of the plain form. Presolve must have substituted no column."""
        fixed = self.lift(np.zeros(len(self.cols)))
        place = np.full(len(fixed), -1)
        place[self.cols] = np.arange(len(self.cols))
        lowered = []
        for row in rows:
            shift, cols = float(row.values @ fixed[row.cols]), place[row.cols]
            kept = cols >= 0
            lowered.append(
                type(row)(cols[kept], row.values[kept], row.lower - shift, row.upper - shift)
            )
        return lowered
