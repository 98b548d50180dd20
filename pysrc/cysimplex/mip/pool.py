"""The best distinct solutions. Two are the same if their integer columns are."""

from __future__ import annotations

from bisect import insort
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lpcore.base.constants import INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem

    Vector = NDArray[np.float64]


class Pooled(NamedTuple):
    """A solution of the plain form."""

    objective: float
    x: Vector
    seconds: float
    nodes: int


class SolutionPool:
    """It remembers every solution that it is shown, and keeps the best `size` within the gap."""

    def __init__(self, problem: Problem, size: int, gap: float | None) -> None:
        assert problem.integrality is not None
        self.size, self.gap = size, inf if gap is None else gap
        self.integers = np.flatnonzero(problem.integrality & INTEGER)
        self.switched = np.flatnonzero(problem.integrality == SEMICONTINUOUS)
        self.best: list[Pooled] = []
        self.objectives: dict[bytes, float] = {}

    @property
    def to_beat(self) -> float:
        """The objective that a solution must improve on to enter."""
        return self.best[-1].objective if len(self.best) == self.size else inf

    @property
    def ceiling(self) -> float:
        """The greatest objective within the gap."""
        if not self.best or self.gap == inf:
            return inf
        return self.best[0].objective + self.gap * abs(self.best[0].objective)

    def knows(self, x: Vector) -> bool:
        """Return whether it has seen the one best solution with these integers."""
        return len(self.switched) == 0 and self._key(x) in self.objectives

    def add(self, objective: float, x: Vector, seconds: float, nodes: int) -> None:
        """Take a solution, in place of a worse one with the same integers."""
        key = self._key(x)
        if key in self.objectives:
            if objective >= self.objectives[key]:
                return
            self.best = [kept for kept in self.best if self._key(kept.x) != key]
        self.objectives[key] = objective
        insort(self.best, Pooled(objective, x, seconds, nodes), key=attrgetter("objective"))
        most = self.ceiling + 1e-9 * max(1.0, abs(self.ceiling))
        while len(self.best) > self.size or self.best[-1].objective > most:
            self.best.pop()

    def _key(self, x: Vector) -> bytes:
        return (x[self.integers] + 0.0).tobytes() + (abs(x[self.switched]) > 1e-9).tobytes()
