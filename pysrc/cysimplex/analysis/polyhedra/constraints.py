"""A polyhedron as a list of inequalities and equations, each with its derivation."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, isfinite
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.analysis.polyhedra.vectors import ONE, ZERO, dot, integral_scale, weighted_sum
from cysimplex.core.matrix import entry_columns
from cysimplex.core.vars import var_bounds

if TYPE_CHECKING:
    from fractions import Fraction

    from cysimplex.analysis.polyhedra.vectors import Sparse
    from cysimplex.core.problem import Problem

LARGEST_COEFFICIENT = 10**9  # larger whole numbers are hard on readers and on floats
LARGEST_SIDE = 10**19  # a Problem takes 1e20 for infinity


@dataclass(frozen=True, eq=False)
class Halfspace:
    """`terms @ x >= side`, or `== side`.

    `origin` has the multiplier of each var (the columns, and then the rows) that derives it. A
    positive one takes the var's lower bound, and a negative one its upper.
    """

    terms: Sparse
    side: Fraction
    is_equation: bool
    origin: Sparse

    def holds_at(self, x: Sparse) -> bool:
        """Return whether a point satisfies it."""
        level = dot(self.terms, x)
        return level == self.side if self.is_equation else level >= self.side

    def times(self, factor: Fraction) -> Halfspace:
        """Return a multiple. A negative multiple of an inequality is to be read with `<=`."""
        return combination([(factor, self)])

    def normalized(self) -> Halfspace:
        """Return the one multiple that stands for all the positive ones."""
        scale = integral_scale(self.terms.values())
        largest = max(map(abs, self.terms.values()), default=ZERO)
        if scale * largest > LARGEST_COEFFICIENT:
            scale = 1 / largest
        if scale * abs(self.side) > LARGEST_SIDE:
            scale = 1 / abs(self.side)
        return self if scale == 1 else self.times(scale)


def combination(parts: list[tuple[Fraction, Halfspace]]) -> Halfspace:
    """Add up constraints, each times its weight."""
    return Halfspace(
        weighted_sum((weight, part.terms) for weight, part in parts),
        sum((weight * part.side for weight, part in parts), ZERO),
        all(part.is_equation for _, part in parts),
        weighted_sum((weight, part.origin) for weight, part in parts),
    )


def var_terms(problem: Problem) -> list[Sparse]:
    """Return each var of a problem in Fractions as a sum of columns."""
    A = problem.A
    rows: list[Sparse] = [{} for _ in range(A.shape[0])]
    for row, col, value in zip(A.indices.tolist(), entry_columns(A).tolist(), A.data, strict=True):
        rows[row][col] = value
    return [{col: ONE} for col in range(A.shape[1])] + rows


def first_crossed(problem: Problem) -> int | None:
    """Return the first var whose own bounds admit no value."""
    lower, upper = var_bounds(problem)
    crossed = np.flatnonzero((lower > upper) | (lower == inf) | (upper == -inf))
    return int(crossed[0]) if crossed.size else None


def constraints_of(problem: Problem) -> list[Halfspace]:
    """List the bounds and then the rows of a problem in Fractions, none of which may cross."""
    system = []
    for var, (terms, lower, upper) in enumerate(
        zip(var_terms(problem), *var_bounds(problem), strict=True)
    ):
        if isfinite(lower):
            system.append(Halfspace(terms, lower, lower == upper, {var: ONE}))
        if isfinite(upper) and lower != upper:
            system.append(Halfspace(terms, upper, False, {var: ONE}).times(-ONE))
    return system
