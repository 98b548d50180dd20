"""The optimal value along a direction in the costs or the sides.

At a breakpoint, the simplex method pivots on the cone or the face to the basis that stays optimal
beyond it, and a ratio test gives the next breakpoint. The model is checked afresh at each.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from math import copysign, inf, isclose, isfinite
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.analysis.curve import Curve, Piece
from cysimplex.analysis.optimal_basis import (
    MAGNIFIED,
    OptimalBasis,
    cone_bounds,
    levels_of,
    prices_of,
    set_all_costs,
    set_var_bounds,
)
from cysimplex.core.keys import finite_by_index
from cysimplex.core.kinds import LP_ONLY
from cysimplex.core.options import nonnegative
from cysimplex.core.problem import in_floats
from cysimplex.core.result import Status
from cysimplex.core.vars import var_bounds
from cysimplex.errors import InputError, InputTypeError, restated_refusals
from cysimplex.solver.persistent import Solver
from lpcore.base.arrays import bound_vector

if TYPE_CHECKING:
    from cysimplex.analysis.optimal_basis import Vector
    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Result

MIN_RATE = 1e-9  # along a magnified direction in the scaled model: less is taken for noise
SAME_SLOPE = 1e-9
SHORTFALLS = (0.0, 1e-9, 1e-6)  # of a leg
BRINK = 1e-6  # how far past the last optimum a proof that there are no more may be


def parametric(
    problem: Problem,
    *,
    costs: Any = None,
    sides: Any = None,
    interval: tuple[float, float] = (-inf, inf),
    time_limit: float | None = None,
) -> Curve:
    """Return the optimal value as a function of t, with `t * costs` or `t * sides` added.

    Args:
        problem: A linear program.
        costs: A direction for `c`: a vector, or a mapping from column indices or names.
        sides: Or a direction for the rows, likewise. Both sides of a row move together.
        interval: The least and greatest t of interest.
        time_limit: In seconds. What is left then is a piece with the status `time_limit`.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")
    >>> cs.parametric(problem, sides=[1, 0]).breakpoints
    array([-4., -1.,  2.])
    """
    problem = in_floats(
        problem,
        "parametric",
        LP_ONLY,
        "an integer model has no parametric curve; pass problem.relaxed()",
    )
    if (costs is None) == (sides is None):
        raise InputTypeError("pass a direction as either costs or sides")
    deadline = perf_counter() + (
        inf if time_limit is None else nonnegative("time_limit", time_limit)
    )
    with restated_refusals():
        least, most = bound_vector("interval", interval, 2).tolist()
    if not most - least >= 0:
        raise InputError(f"interval is ({least}, {most}), which holds no number")
    if costs is not None:
        direction = finite_by_index("costs", costs, problem, "column")
        return _CostPath(problem, direction, deadline).curve(least, most)
    direction = finite_by_index("sides", sides, problem, "row")
    return _SidePath(problem, direction, deadline).curve(least, most)


class _Leg(NamedTuple):
    """What lies beyond an optimum, and how far t can go before the basis has to change."""

    status: Status
    slope: float = 0.0
    length: float = inf


class _Path(ABC):
    """A model that depends on t."""

    def __init__(self, problem: Problem, direction: Vector, deadline: float) -> None:
        self.problem, self.direction, self.deadline = problem, direction, deadline
        self.lower, self.upper = var_bounds(problem)
        self.solver = Solver(problem)
        self.known: dict[float, tuple[float, Vector]] = {}  # the value and x, by t
        self.blocker: int | None = None  # what ended the last leg; rounding may hide it

    @abstractmethod
    def solve_at(self, t: float) -> Result:
        """Solve the model itself."""

    @abstractmethod
    def next_leg(self, at: OptimalBasis, way: int) -> _Leg:
        """Pivot to the basis that stays optimal as t moves this way."""

    @abstractmethod
    def seek_optimum(
        self, result: Result, t: float, least: float, most: float
    ) -> float | list[Piece]:
        """Return a t that has an optimum, unlike this one; or the pieces if none has."""

    def solve(self, solver: Solver | None = None) -> Result:
        return (solver or self.solver).solve(time_limit=max(0.0, self.deadline - perf_counter()))

    def curve(self, least: float, most: float) -> Curve:
        t = min(max(0.0, least), most)
        result = self.solve_at(t)
        if result.status is not Status.OPTIMAL:
            found = self.seek_optimum(result, t, least, most)
            if isinstance(found, list):
                return self.finish(found)
            t, result = found, self.solve_at(found)
            if result.status is not Status.OPTIMAL:
                return self.finish([Piece(least, most, _undecided(result.status), None)])
        assert result.basis is not None
        left = self.walk(t, least, -1)
        self.solver.set_basis(result.basis)
        pieces = [*reversed(left), Piece(t, t, Status.OPTIMAL, 0.0), *self.walk(t, most, 1)]
        return self.finish(_merged(pieces))

    def walk(self, t: float, end: float, way: int) -> list[Piece]:
        """Return the pieces from an optimum at t to the end, in that order."""
        pieces: list[Piece] = []
        self.blocker, status = None, self.solve_at(t).status
        while status is Status.OPTIMAL:
            at = OptimalBasis(self.solver)
            self.known[t] = at.objective, at.level[: len(self.problem.c)]
            if t == end:
                return pieces
            status, slope, length = self.next_leg(at, way)
            if status is not Status.OPTIMAL:
                break
            # Always gain something, even where the leg is lost in the rounding of t.
            length = max(float(length), 1e-15 * abs(t), 1e-300)
            stop = end if length >= abs(end - t) else t + way * length
            if not isfinite(stop):
                return [*pieces, Piece(min(t, stop), max(t, stop), status, slope + 0.0)]
            status, stop = self.arrive(t, stop)
            if status is Status.OPTIMAL:
                pieces.append(Piece(min(t, stop), max(t, stop), status, slope + 0.0))
                t = stop
        return [*pieces, Piece(min(t, end), max(t, end), status, None)]

    def arrive(self, start: float, stop: float) -> tuple[Status, float]:
        """Solve at the end of a leg. On the brink of having no optimum, stop just short of it."""
        basis = self.solver.basis
        assert basis is not None
        for share in SHORTFALLS:
            t = stop + share * (start - stop)
            if (status := self.solve_at(t).status) is Status.OPTIMAL and t != start:
                return status, t
            self.solver.set_basis(basis)
        status = self.solve_at(start + copysign(BRINK * max(1, abs(start)), stop - start)).status
        return status if status in (Status.INFEASIBLE, Status.UNBOUNDED) else _undecided(
            status
        ), start

    def finish(self, pieces: list[Piece]) -> Curve:
        ends = {t for piece in pieces if piece.slope is not None for t in piece[:2]}
        breakpoints = sorted(ends & self.known.keys()) or [*self.known][:1]
        points = np.array([self.known[t][1] for t in breakpoints])
        return Curve(
            self.problem.sense,
            tuple(pieces),
            np.array(breakpoints, dtype=float),
            np.array([self.known[t][0] for t in breakpoints], dtype=float),
            points.reshape(len(breakpoints), len(self.problem.c)),
        )

    def is_spent(self, room: Vector) -> Any:
        """Mark the last blocker, unless the basis has changed and given it room again."""
        return (np.arange(len(room)) == self.blocker) & (room <= BRINK)

    def ratio_test(self, room: Vector, rate: Vector, is_candidate: Any) -> float:
        """Return the step at which the first candidate runs out of room, and remember which."""
        ratios = np.divide(room, rate, out=np.full(len(room), inf), where=is_candidate)
        self.blocker = int(ratios.argmin()) if ratios.min(initial=inf) < inf else None
        return float(ratios.min(initial=inf))


class _SidePath(_Path):
    def __init__(self, problem: Problem, direction: Vector, deadline: float) -> None:
        super().__init__(problem, direction, deadline)
        self.shift = np.concatenate([np.zeros(len(problem.c)), direction])

    def solve_at(self, t: float) -> Result:
        set_var_bounds(self.solver, self.lower + t * self.shift, self.upper + t * self.shift)
        set_all_costs(self.solver, self.problem.c)
        return self.solve()

    def next_leg(self, at: OptimalBasis, way: int) -> _Leg:
        size = (abs(self.shift) / at.unit).max(initial=0) / MAGNIFIED or 1.0
        shift, is_active = way / size * self.shift, np.concatenate(at.active())
        room = np.concatenate([(at.level - at.lower) / at.unit, (at.upper - at.level) / at.unit])
        is_active |= self.is_spent(room)
        at_lower, at_upper = is_active.reshape(2, -1)
        set_var_bounds(self.solver, *cone_bounds(at_lower, at_upper, shift))
        set_all_costs(self.solver, at.cone_costs())
        if (cone := self.solve()).duals is None:
            return _Leg(
                cone.status if cone.status is Status.INFEASIBLE else _undecided(cone.status)
            )
        rise = (levels_of(cone) - shift) / at.unit
        rate = np.concatenate([-rise, rise])
        length = self.ratio_test(room, rate, ~is_active & (rate > MIN_RATE))
        return _Leg(Status.OPTIMAL, float(cone.duals @ self.direction), length / size)

    def seek_optimum(
        self, result: Result, t: float, least: float, most: float
    ) -> float | list[Piece]:
        """Make t a column, and find the values for which the model is feasible."""
        solver, n_cols = Solver(self.problem), len(self.problem.c)
        set_all_costs(solver, np.zeros(n_cols))
        solver.add_cols(0, -self.direction, least, most)
        ends = []
        for way in (-1, 1):
            solver.set_costs(n_cols, way if self.problem.sense == "max" else -way)
            found = self.solve(solver)
            if found.x is None or found.status not in (Status.OPTIMAL, Status.UNBOUNDED):
                return [Piece(least, most, found.status, None)]
            ends.append(way * inf if found.ray is not None else float(found.x[-1]) + 0.0)
            t = min(max(float(found.x[-1]), least), most)
        first, last = ends[0], max(ends)
        t = (first + last) / 2 if isfinite(last - first) else t
        if self.solve_at(t).status is not Status.UNBOUNDED:
            return t
        # A ray does not depend on the sides, so the model is unbounded wherever it is feasible.
        before = [Piece(least, first, Status.INFEASIBLE, None)] * (least < first)
        after = [Piece(last, most, Status.INFEASIBLE, None)] * (last < most)
        return [*before, Piece(first, last, Status.UNBOUNDED, None), *after]


class _CostPath(_Path):
    def solve_at(self, t: float) -> Result:
        set_var_bounds(self.solver, self.lower, self.upper)
        set_all_costs(self.solver, self.problem.c + t * self.direction)
        return self.solve()

    def next_leg(self, at: OptimalBasis, way: int) -> _Leg:
        size = (abs(self.direction) * at.unit[: len(self.direction)]).max(
            initial=0
        ) / MAGNIFIED or 1.0
        loss = at.sign * at.inward() * at.unit / at.objective_unit  # for each unit of a price
        priced = at.priced() & ~self.is_spent(loss * at.price)
        set_var_bounds(self.solver, *at.face_bounds(priced))
        set_all_costs(self.solver, way * at.objective_unit / size * self.direction)
        if (face := self.solve()).duals is None or face.x is None:
            return _Leg(face.status if face.status is Status.UNBOUNDED else _undecided(face.status))
        rate = -loss * prices_of(face)
        length = self.ratio_test(loss * at.price, rate, priced & (rate > MIN_RATE))
        return _Leg(
            Status.OPTIMAL, float(self.direction @ face.x), length * at.objective_unit / size
        )

    def seek_optimum(
        self, result: Result, t: float, least: float, most: float
    ) -> float | list[Piece]:
        """Move t to where each ray in turn stops gaining, while the rays agree on a way."""
        sign, way = 1 if self.problem.sense == "min" else -1, 0.0
        while result.ray is not None:
            rate = float(self.direction @ result.ray)
            is_flat = abs(rate) <= MIN_RATE * (abs(self.direction) @ abs(result.ray))
            if is_flat or sign * rate * way < 0:
                break
            way, before, t = sign * rate, t, -float(self.problem.c @ result.ray) / rate + 0.0
            if not least <= t <= most or (t - before) * way <= 0:
                break
            result = self.solve_at(t)
        return t if result.status is Status.OPTIMAL else [Piece(least, most, result.status, None)]


def _undecided(status: Status) -> Status:
    """Name the reason for a solve that should have had an optimum."""
    return status if status is Status.TIME_LIMIT else Status.NUMERICAL_TROUBLE


def _merged(pieces: list[Piece]) -> list[Piece]:
    """Join optimal neighbours that differ in their bases but not in their slopes."""
    merged = pieces[:1]
    for piece in pieces[1:]:
        last = merged[-1]
        if last.slope is None or piece.slope is None:
            merged.append(piece)
        elif last.start == last.stop:
            merged[-1] = piece
        elif piece.start == piece.stop or isclose(
            last.slope, piece.slope, rel_tol=SAME_SLOPE, abs_tol=1e-14
        ):
            merged[-1] = last._replace(stop=piece.stop)
        else:
            merged.append(piece)
    return merged
