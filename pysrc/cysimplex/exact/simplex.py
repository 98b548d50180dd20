"""A basic solution in exact numbers, and the primal simplex method that goes on from it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.core.result import BasisStatus, Status
from lpcore.linalg.rational import RationalFactor

if TYPE_CHECKING:
    from cysimplex.checking.arithmetic import Number
    from cysimplex.checking.exact_program import Program

AT_LOWER, BASIC, AT_UPPER, AT_ZERO = map(int, BasisStatus)

MAX_EXCHANGES = 30
STALL = 10  # degenerate pivots in a row, after which Bland's rule keeps them from cycling


class Simplex:
    """Phase 1 minimizes the sum of the violations, and phase 2 the cost.

    Attributes:
        status: Of each var. Those given are repaired if they make no basis.
        basic: The var at each pos.
        value: Of each var.
        violated: For each var outside its bounds, 1 if it is above them and -1 if below.
        duals: Of the present phase. With no way forward in phase 1, they are a Farkas vector.
        reduced: Their reduced costs.
        attractive: The reduced cost of each var whose move would gain in that phase.
        ray: By var, once one is found.
    """

    def __init__(self, program: Program, status: list[int], suspect: int | None = None) -> None:
        """`suspect` is a basic var whose row of the tableau may prove infeasibility by itself."""
        self.program, self.status, self.zero = program, status.copy(), program.matrix.zero
        self.ray: list[Number] | None = None
        self.n_stalled = 0
        self.basic, self.factor = self._regular_basis()
        self.value = [self._rest(var) for var in range(len(status))]
        levels = self.factor.ftran(program.matrix.times(self.value))
        for var, level in zip(self.basic, levels, strict=True):
            self.value[var] = -level
        if suspect is not None:
            self._price([suspect])
        if suspect is None or self.outcome is not Status.INFEASIBLE:
            self._price(self.basic)

    @property
    def outcome(self) -> Status | None:
        """What this basis proves, if anything."""
        if self.attractive:
            return None if self.ray is None else Status.UNBOUNDED
        return Status.INFEASIBLE if self.violated else Status.OPTIMAL

    def reduced_costs(self, cost: list[Number]) -> tuple[list[Number], list[Number]]:
        """Return the duals and reduced costs of this basis for any costs."""
        duals = self.factor.btran([cost[var] for var in self.basic])
        return duals, self.program.matrix.reduced(cost, duals)

    def column(self, var: int) -> list[Number]:
        """Return how fast each basic var falls as this one rises."""
        dense = [self.zero] * len(self.basic)
        for row, value in zip(*self.program.matrix.lines[var], strict=True):
            dense[row] = value
        return self.factor.ftran(dense)

    def iterate(self) -> None:
        """Make one pivot or bound flip, or find the ray."""
        gains = self.attractive
        entering = (
            min(gains) if self.n_stalled >= STALL else max(gains, key=lambda var: abs(gains[var]))
        )
        way, column = 1 if gains[entering] < 0 else -1, self.column(entering)
        rises = {var: -way * rate for var, rate in zip(self.basic, column, strict=True) if rate}
        rises[entering] = self.zero + way
        if (blocker := min(filter(None, map(self._block, rises.items())), default=None)) is None:
            self.ray = [rises.get(var, self.zero) for var in range(len(self.value))]
            return
        step, leaving, resting = blocker
        self.n_stalled = 0 if step else self.n_stalled + 1
        for var, rise in rises.items() if step else ():
            self.value[var] += step * rise
        self.status[entering] = BASIC
        self.status[leaving] = resting
        if leaving != entering:
            pos = self.basic.index(leaving)
            self.basic[pos] = entering
            self.factor.exchange(pos, column)
            if self.factor.n_exchanges >= MAX_EXCHANGES:
                self.factor = RationalFactor(self.program.matrix, self.basic)
        self._price(self.basic)

    def _block(self, move: tuple[int, Number]) -> tuple[Number, int, int] | None:
        """Return the step at which a var meets a bound, the var, and its status there."""
        var, rise = move
        value, lower, upper = self.value[var], self.program.lower[var], self.program.upper[var]
        if lower is not None and value < lower:
            return ((lower - value) / rise, var, AT_LOWER) if rise > 0 else None
        if upper is not None and value > upper:
            return ((upper - value) / rise, var, AT_UPPER) if rise < 0 else None
        bound, resting = (upper, AT_UPPER) if rise > 0 else (lower, AT_LOWER)
        return None if bound is None else ((bound - value) / rise, var, resting)

    def _regular_basis(self) -> tuple[list[int], RationalFactor]:
        status, matrix, n_cols = self.status, self.program.matrix, self.program.n_cols
        named = [var for var, code in enumerate(status) if code == BASIC]
        spare = [var for var in range(n_cols, len(status)) if status[var] != BASIC]
        basic = (named + spare)[: matrix.n_rows]
        if (factor := RationalFactor(matrix, basic)).left_rows:
            for pos, row in zip(factor.left_positions, factor.left_rows, strict=True):
                basic[pos] = n_cols + row
            factor = RationalFactor(matrix, basic)
        for var in named:
            status[var] = AT_LOWER
        for var in basic:
            status[var] = BASIC
        return basic, factor

    def _rest(self, var: int) -> Number:
        """Put a nonbasic var at the bound that its status names, else the other, else at zero."""
        status, lower, upper = self.status[var], self.program.lower[var], self.program.upper[var]
        if status == BASIC:
            return self.zero
        if upper is not None and (status == AT_UPPER or lower is None):
            self.status[var] = AT_UPPER
            return upper
        self.status[var] = AT_ZERO if lower is None else AT_LOWER
        return self.zero if lower is None else lower

    def _price(self, watched: list[int]) -> None:
        program, value, lower, upper = (
            self.program,
            self.value,
            self.program.lower,
            self.program.upper,
        )
        self.violated = {
            var: -1 for var in watched if lower[var] is not None and value[var] < lower[var]
        }
        self.violated |= {
            var: 1 for var in watched if upper[var] is not None and value[var] > upper[var]
        }
        cost = program.cost
        if self.violated:
            cost = [self.zero] * len(cost)
            for var, excess in self.violated.items():
                cost[var] += excess
        self.duals, self.reduced = self.reduced_costs(cost)
        self.attractive = self.gains(self.reduced)

    def gains(self, reduced: list[Number]) -> dict[int, Number]:
        """Return those reduced costs that a move of their var would gain by."""
        value, lower, upper = self.value, self.program.lower, self.program.upper
        return {
            var: cost
            for var, cost in enumerate(reduced)
            if cost and value[var] != (lower[var] if cost > 0 else upper[var])
        }
