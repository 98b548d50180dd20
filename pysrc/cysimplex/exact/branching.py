"""Plain branch-and-bound over exact linear programs, by best bound."""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import count
from math import gcd, lcm
from typing import TYPE_CHECKING

from cysimplex.checking import arithmetic
from cysimplex.core.result import Status
from cysimplex.exact.simplex import AT_LOWER, AT_ZERO, BASIC
from lpcore.base.constants import INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from collections.abc import Iterator

    from cysimplex.checking.arithmetic import Number
    from cysimplex.checking.exact_program import Program
    from cysimplex.core.problem import Problem
    from cysimplex.exact.refinement import Refiner
    from cysimplex.exact.simplex import Simplex

    Bounds = dict[int, tuple[Number, Number]]
    Node = tuple[Number, int, Bounds, bytes]  # the parent's cost, a tie-break, bounds and statuses

MAX_CUTS = 10


class ExactSearch:
    """One search. What it has found can be read however it ends.

    Attributes:
        x: The best solution so far.
        cost: Its cost. Set beforehand, it is a cost that any solution must be below.
    """

    def __init__(self, problem: Problem, refiner: Refiner, node_limit: float) -> None:
        assert problem.integrality is not None
        codes = problem.integrality.tolist()
        lower, upper = map(arithmetic.from_part, (problem.col_lower, problem.col_upper))
        self.integers = [col for col, code in enumerate(codes) if code & INTEGER]
        self.ranges = {
            col: (lower[col], upper[col]) for col, code in enumerate(codes) if code & SEMICONTINUOUS
        }
        self.refiner, self.node_limit, self.n_nodes = refiner, node_limit, 0
        self.x: list[Number] | None = None
        self.cost: Number = None
        self.open: list[Node] = []
        self._order = count(0, -1)  # of equals the newest comes first, which leads to solutions

    @property
    def bound(self) -> Number:
        """A cost that no solution is below, or None."""
        costs = [self.cost] * (self.x is not None) + [node[0] for node in self.open[:1]]
        return min(costs, default=None)

    def try_guess(self, root: Simplex, guess: list[float]) -> None:
        """Take the best solution with the integers of a floating-point one, if there is any."""
        program, zero = root.program, root.zero
        fixed = {col: (zero + round(guess[col]),) * 2 for col in self.integers}
        if not any(
            _is_outside(fixed[col][0], program.lower[col], program.upper[col]) for col in fixed
        ):
            simplex = self.refiner.solve(program.with_bounds(fixed), root.status)
            if simplex.outcome is Status.OPTIMAL and not self._branches(simplex):
                self._accept(simplex)

    def run(self, root: Simplex) -> bool:
        """ExactSearch below an optimal relaxation. Return False at the node limit."""
        program = root.program
        step = self._cost_step(program)
        self.open = [(program.total_cost(root.value), 1, {}, bytes(root.status))]
        if any(None in (program.lower[col], program.upper[col]) for col in self.integers):
            root = self._with_cuts(root)
            program, self.open[0] = root.program, (*self.open[0][:3], bytes(root.status))
        while self.open and not self._is_beaten(self.open[0][0], step):
            if self.n_nodes >= self.node_limit:
                return False
            bounds, status = self.open[0][2:]
            simplex = self.refiner.solve(program.with_bounds(bounds), list(status))
            heappop(self.open)  # only now, so that a stop leaves its bound in place
            self.n_nodes += 1
            cost = program.total_cost(simplex.value)
            if simplex.outcome is not Status.OPTIMAL or self._is_beaten(cost, step):
                continue
            if not (branches := self._branches(simplex)):
                self._accept(simplex)
            for col, (lower, upper) in branches:
                if None in (lower, upper) or lower <= upper:
                    node = (
                        cost,
                        next(self._order),
                        bounds | {col: (lower, upper)},
                        bytes(simplex.status),
                    )
                    heappush(self.open, node)
            self.refiner.poll()
        self.open.clear()
        return True

    def _accept(self, simplex: Simplex) -> None:
        self.x = simplex.value[: simplex.program.n_cols]
        self.cost = simplex.program.total_cost(self.x)

    def _is_beaten(self, bound: Number, step: Number) -> bool:
        if self.cost is None:
            return False
        return bound >= self.cost or (self.x is not None and bound > self.cost - step)

    def _cost_step(self, program: Program) -> Number:
        """Return a number of which any two solutions' costs differ by a multiple, or else zero."""
        costs = [program.cost[col] for col in self.integers if program.cost[col]]
        if len(costs) < sum(map(bool, program.cost)):
            return 0
        numerator = arithmetic.rational(gcd(*(int(cost.numerator) for cost in costs)))
        return numerator / lcm(*(int(cost.denominator) for cost in costs))

    def _branches(self, simplex: Simplex) -> list[tuple[int, tuple[Number, Number]]]:
        """Split the range of a column whose value is not allowed, if there is one."""
        program, value, zero = simplex.program, simplex.value, simplex.zero
        for col, (lower, upper) in self.ranges.items():
            if value[col] and _is_outside(value[col], lower, upper):
                least, most = program.lower[col], program.upper[col]
                on = (lower, most) if value[col] > 0 else (least, upper)
                return [(col, on), *[(col, (zero, zero))] * (not _is_outside(zero, least, most))]
        fractional = [col for col in self.integers if value[col].denominator != 1]
        if not fractional:
            return []
        col = min(fractional, key=lambda col: abs(2 * (value[col] % 1) - 1))
        floor = value[col] - value[col] % 1
        return [(col, (floor + 1, program.upper[col])), (col, (program.lower[col], floor))]

    def _with_cuts(self, simplex: Simplex) -> Simplex:
        """Add one round of Gomory's cuts. On unbounded integers, branching may never end."""
        program, status = simplex.program, simplex.status.copy()
        for (entries, side), _ in zip(self._gomory_cuts(simplex), range(MAX_CUTS), strict=False):
            program = program.with_row(entries, side)
            status.append(BASIC)
        return self.refiner.solve(program, status)

    def _gomory_cuts(self, simplex: Simplex) -> Iterator[tuple[dict[int, Number], Number]]:
        value, zero, integers = simplex.value, simplex.zero, set(self.integers)
        for col in self.integers:
            if simplex.status[col] != BASIC or not (part := value[col] % 1):
                continue
            unit = [zero + (var == col) for var in range(len(value))]
            entries = {}
            for var, rise in enumerate(simplex.reduced_costs(unit)[1]):
                way = 1 if simplex.status[var] == AT_LOWER else -1
                rate = -way * rise  # at which the column falls as this var leaves its bound
                if var in integers and value[var].denominator == 1:
                    rate = rate % 1 - (rate % 1 > part)
                if rate:
                    entries[var] = way * (rate / part if rate > 0 else -rate / (1 - part))
            if all(simplex.status[var] != AT_ZERO for var in entries):
                yield (
                    entries,
                    zero + 1 + sum(weight * value[var] for var, weight in entries.items()),
                )


def _is_outside(value: Number, lower: Number, upper: Number) -> bool:
    return (lower is not None and value < lower) or (upper is not None and value > upper)
