"""Let the floating-point engine find the basis, and magnify its errors until it gets them right.

Around an exact basic solution, the model is shifted so that this is the origin, and scaled so that
the worst violation of a bound and of a reduced cost are both 1. Floats see those clearly.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.matrix import SparseMatrix
from cysimplex.core.problem import Problem
from cysimplex.core.result import Basis, Status
from cysimplex.exact.simplex import BASIC, Simplex
from cysimplex.lp.engines import new_engine
from cysimplex.lp.phases import finish
from cysimplex.lp.results import STATUSES, STOPS

if TYPE_CHECKING:
    from cysimplex.checking.arithmetic import Number
    from cysimplex.checking.exact_program import Program
    from cysimplex.core.options import Options
    from lpcore.base.control import SolveControl
    from lpcore.linalg.rational import Columns

MAX_ROUNDS = 12
FEW_VARS = 24  # with no more, exact pivots cost less than a round
FAR = 10**12  # a magnified bound that is farther is dropped
STEEP = 10**6  # and a magnified cost that is steeper is clipped
LARGEST_ENTRY = 10**300


class StoppedError(Exception):
    """A limit or an interrupt has ended the exact work."""

    def __init__(self, status: Status) -> None:
        super().__init__(STOPS[status])
        self.status = status


class Refiner:
    """Solves programs exactly, under the limits of one solve.

    A *step* is the work between two polls: a pivot, a node, or some hundreds of operations.
    """

    def __init__(self, options: Options, control: SolveControl, steps: float = inf) -> None:
        self.options, self.control, self.steps_left = options, control, steps
        self.n_pivots = 0  # the exact ones
        self._rounded: tuple[Columns, SparseMatrix] | None = None

    @property
    def iterations(self) -> int:
        """The pivots of both kinds."""
        return self.control.iterations + self.n_pivots

    def poll(self) -> None:
        """Raise if time is up or the solve was interrupted."""
        self.steps_left -= 1
        if self.steps_left < 0:
            raise StoppedError(Status.ITERATION_LIMIT)
        if (status := STATUSES.get(self.control.outcome())) not in (None, Status.ITERATION_LIMIT):
            raise StoppedError(Status(str(status)))

    def solve(self, program: Program, status: list[int], suspect: int | None = None) -> Simplex:
        """Go from any statuses to a basis that proves an outcome."""
        simplex = Simplex(program, status, suspect)
        for _ in range(MAX_ROUNDS if len(status) > FEW_VARS else 0):
            if simplex.outcome is not None:
                break
            status, has_optimum = self._refined(simplex)
            if status == simplex.status:
                break
            simplex = Simplex(program, status)
            if not has_optimum:
                break
        limit = self.options.iteration_limit
        while simplex.outcome is None:
            if limit is not None and self.iterations >= limit:
                raise StoppedError(Status.ITERATION_LIMIT)
            self.poll()
            simplex.iterate()
            self.n_pivots += simplex.ray is None
        return simplex

    def _refined(self, simplex: Simplex) -> tuple[list[int], bool]:
        """Return the statuses at which the engine ends, and whether that is at an optimum."""
        program, n_cols = simplex.program, simplex.program.n_cols
        problem = _magnified(simplex, self._matrix_of(program))
        engine = new_engine(
            problem._model, self.options, Basis(simplex.status, [0] * len(simplex.basic))
        )
        result = finish(problem, engine, "auto", self.control)
        if result.status is Status.INFEASIBLE:  # the exact method needs the end of a phase 1
            result = finish(problem, engine, "primal", self.control)
        if result.status in STOPS:
            raise StoppedError(result.status)
        assert result.basis is not None
        status = result.basis.col_status.copy()
        status[n_cols:][result.basis.row_status == BASIC] = (
            BASIC  # the same column, but for its sign
        )
        return status.tolist(), result.status is Status.OPTIMAL

    def _matrix_of(self, program: Program) -> SparseMatrix:
        if self._rounded is None or self._rounded[0] is not program.matrix:
            lines = program.matrix.lines
            data = [_clipped(value, LARGEST_ENTRY) for _, values in lines for value in values]
            indices = np.array([row for rows, _ in lines for row in rows], dtype=int)
            starts = np.cumsum([0, *(len(rows) for rows, _ in lines)])
            shape = program.matrix.n_rows, len(lines)
            self._rounded = program.matrix, SparseMatrix(data, indices, starts, shape)
        return self._rounded[1]


def _magnified(simplex: Simplex, matrix: SparseMatrix) -> Problem:
    program, value = simplex.program, simplex.value
    reduced = simplex.reduced_costs(program.cost)[1] if simplex.violated else simplex.reduced
    primal_error = max(
        (
            abs(value[var] - (program.upper if way > 0 else program.lower)[var])
            for var, way in simplex.violated.items()
        ),
        default=1,
    )
    dual_error = max(map(abs, simplex.gains(reduced).values()), default=1)
    primal_error, dual_error = min(primal_error, 1), min(dual_error, 1)

    def distances(bounds: list[Number], missing: float) -> list[float]:
        pairs = zip(bounds, value, strict=True)
        near = [missing if b is None else _clipped((b - z) / primal_error, FAR) for b, z in pairs]
        return [
            missing if distance * missing > 0 and abs(distance) == FAR else distance
            for distance in near
        ]

    return Problem(
        [_clipped(cost / dual_error, STEEP) for cost in reduced],
        matrix,
        row_lower=0.0,
        row_upper=0.0,
        col_lower=distances(program.lower, -inf),
        col_upper=distances(program.upper, inf),
    )


def _clipped(number: Number, limit: int) -> float:
    return float(max(-limit, min(number, limit)))
