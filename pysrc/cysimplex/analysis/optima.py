"""The set of all optimal solutions: whether it is one point, its vertices, and a ray."""

from __future__ import annotations

from collections import deque
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.analysis.optimal_basis import (
    OptimalBasis,
    decided,
    levels_of,
    resumed,
    set_all_costs,
    set_var_bounds,
    with_var_bounds,
)
from cysimplex.core.kinds import LP_ONLY
from cysimplex.core.matrix import transposed_times
from cysimplex.core.options import count_from
from cysimplex.core.problem import require_problem
from cysimplex.core.result import BasisStatus, require_result
from cysimplex.pickling import unstorable
from cysimplex.solver.persistent import Solver

if TYPE_CHECKING:
    from collections.abc import Iterator

    from cysimplex.analysis.optimal_basis import Mask, Vector
    from cysimplex.core.result import Result

APART = 1e-6  # closer points, in the scaled model, cannot be told from the solver's tolerance


@unstorable("store its `face`, or the result that it came from")
class Optima:
    """The optimal solutions of a linear program, as `optima` returns them.

    Attributes:
        face: The problem whose feasible points are exactly the optima.
        is_unique: Whether there is only one.
        ray: A direction in which an optimum can move for ever and stay one, or None.
    """

    def __init__(self, at: OptimalBasis) -> None:
        priced = at.priced()
        self._sign, self._unit, self._first = at.sign, at.unit, at.result
        self._lower, self._upper = at.face_bounds(priced)
        self.face = with_var_bounds(at.problem, self._lower, self._upper)
        self.is_unique = True
        self.ray: Vector | None = None

        # The nonbasic vars determine the point, so it is enough to see how far they can go.
        solver = at.solver
        set_var_bounds(solver, self._lower, self._upper)
        free = np.flatnonzero(at.status == BasisStatus.AT_ZERO)
        self._look(solver, at.inward() * ~priced / at.unit)
        for var in free.tolist():
            ends = [self._look(solver, self._along(var, way)) for way in (1, -1)]
            if all(_statuses(end)[var] == BasisStatus.AT_ZERO for end in ends):
                self._lower[var] = self._upper[var] = 0  # a whole line, which has no vertex
                set_var_bounds(solver, self._lower, self._upper)
        if free.size:
            self._first = self._push(solver, 0 * at.unit)

    def vertices(self, limit: int | None = 100) -> Iterator[Vector]:
        """Yield each optimal vertex once, as it is found, up to `limit` of them or without one."""
        return islice(
            self._distinct_vertices(), None if limit is None else count_from(0, "limit", limit)
        )

    def _look(self, solver: Solver, weights: Vector) -> Result:
        """Push the vars, and note what that shows about the face."""
        result = self._push(solver, weights)
        if self.ray is None and result.ray is not None:
            self.ray = result.ray / abs(result.ray).max()
        moved = ~self._is_near(levels_of(result), levels_of(self._first))
        self.is_unique &= self.ray is None and not moved.any()
        return result

    def _push(self, solver: Solver, weights: Vector) -> Result:
        """Maximize `weights @ vars` over the Solver's model."""
        n_cols = len(self.face.c)
        gains = weights[:n_cols] + transposed_times(self.face.A, weights[n_cols:])
        set_all_costs(solver, -self._sign * gains)
        result = decided(solver.solve(), "the set of optima")
        return self._first if result.x is None else result  # empty only within the tolerance

    def _distinct_vertices(self) -> Iterator[Vector]:
        seen: set[bytes] = set()
        for result in [self._first] if self.is_unique else self._search():
            key = np.packbits(self._tight(result)).tobytes()
            if key not in seen and result.x is not None:
                seen.add(key)
                yield result.x

    def _search(self) -> Iterator[Result]:
        """Yield every vertex, some more than once, by splitting the face into its own faces.

        Any other vertex has a bound tight that the one at hand has not. Branch k holds the k-th
        such bound tight, and leaves the vertices on the earlier ones to the earlier branches.
        Unlike a walk over bases, this is indifferent to degeneracy. Bounds are numbered with the
        lower ones first.
        """
        n_vars = len(self._unit)
        solver = Solver(self.face, start=self._first.basis)
        limits = np.concatenate([self._lower, self._upper])
        yield self._first
        queue: deque[tuple[list[int], list[int], Mask]] = deque()
        queue.append(([], np.flatnonzero(np.isfinite(limits)).tolist(), self._tight(self._first)))
        while queue:
            held, choices, tight = queue.popleft()
            bounds = limits.copy()
            bounds[[(bound + n_vars) % len(limits) for bound in held]] = limits[held]
            set_var_bounds(solver, bounds[:n_vars], bounds[n_vars:])
            reached = {}
            for bound in (bound for bound in choices if not tight[bound]):
                result = self._push(
                    solver, self._along(bound % n_vars, 1 if bound >= n_vars else -1)
                )
                yield result
                if (now_tight := self._tight(result))[[bound, *held]].all():
                    reached[bound] = now_tight
            left = [bound for bound in choices if tight[bound]] + [*reversed(reached)]
            for bound, now_tight in reached.items():
                left.pop()
                queue.append(([*held, bound], left.copy(), now_tight))

    def _along(self, var: int, way: int) -> Vector:
        weights = np.zeros(len(self._unit))
        weights[var] = way / self._unit[var]
        return weights

    def _tight(self, result: Result) -> Mask:
        level = levels_of(result)
        return np.concatenate(
            [self._is_near(level, self._lower), self._is_near(level, self._upper)]
        )

    def _is_near(self, level: Vector, target: Vector) -> Mask:
        return np.asarray(abs(level - target) <= APART * self._unit + 1e-9 * abs(level))

    def __repr__(self) -> str:
        extent = "one point" if self.is_unique else "bounded" if self.ray is None else "unbounded"
        return f"<Optima: {extent}>"


def optima(result: Result) -> Optima:
    """Find out whether a linear program has optima besides this one.

    >>> import cysimplex as cs
    >>> found = cs.optima(cs.solve(cs.Problem([1, 1], [[1, 1]], row_lower=2)))
    >>> found.is_unique, sorted(x.tolist() for x in found.vertices())
    (False, [[0.0, 2.0], [2.0, 0.0]])
    """
    require_result(result)
    require_problem(
        result.problem,
        "optima",
        LP_ONLY,
        "the optima of an integer model form no face, and cannot be listed",
    )
    return Optima(OptimalBasis(resumed(result, "the set of optima")))


def _statuses(result: Result) -> np.typing.NDArray[np.int8]:
    assert result.basis is not None
    return np.concatenate([result.basis.col_status, result.basis.row_status])
