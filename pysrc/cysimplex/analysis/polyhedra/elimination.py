"""Fourier-Motzkin elimination, and the back-substitution that undoes it."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from cysimplex.analysis.polyhedra.constraints import combination
from cysimplex.analysis.polyhedra.redundancy import irredundant, unimplied
from cysimplex.analysis.polyhedra.vectors import ONE, ZERO, dot

if TYPE_CHECKING:
    from fractions import Fraction

    from cysimplex.analysis.polyhedra.arguments import Limit
    from cysimplex.analysis.polyhedra.constraints import Halfspace
    from cysimplex.analysis.polyhedra.vectors import Sparse


class EliminationStep(NamedTuple):
    """An eliminated column, and what held it between values of the columns that were left."""

    col: int
    constraints: list[Halfspace]

    def value_at(self, x: Sparse) -> Fraction:
        """Return the value nearest to zero that suits a point of the columns that were left."""
        value = ZERO
        for constraint in self.constraints:
            coefficient = constraint.terms[self.col]
            end = (constraint.side - dot(constraint.terms, x)) / coefficient
            if constraint.is_equation:
                return end
            value = max(value, end) if coefficient > 0 else min(value, end)
        return value


def eliminate(
    system: list[Halfspace], cols: set[int], limit: Limit
) -> tuple[list[Halfspace], list[EliminationStep]]:
    """Project a feasible system along these columns, to one with nothing redundant."""
    steps = []
    while pivots := [
        (equation, col)
        for equation in system
        if equation.is_equation
        for col in sorted(cols.intersection(equation.terms))
    ]:
        uses = Counter(col for constraint in system for col in constraint.terms)
        equation, col = min(pivots, key=lambda it: (len(it[0].terms) - 1) * (uses[it[1]] - 1))
        limit.spend(sum(_cost(other, equation) for other in system if col in other.terms))
        steps.append(EliminationStep(col, [equation]))
        system = [_cancel(col, other, equation) for other in system if other is not equation]

    system = irredundant([], system, limit)
    while (next_col := _cheapest(system, cols)) is not None:
        below = [it for it in system if it.terms.get(next_col, 0) > 0]
        above = [it for it in system if it.terms.get(next_col, 0) < 0]
        limit.spend(sum(_cost(low, high) for low in below for high in above))
        steps.append(EliminationStep(next_col, below + above))
        derived = [_cancel(next_col, low, high) for low in below for high in above]
        # A point that breaks only an untouched constraint still does so in the projection.
        needed = [it for it in system if next_col not in it.terms]
        # By Chernikov's rule a facet has at most one more source than there are steps. After other
        # removals that is no proof, but it lets a small program dispose of most of the rest.
        likely = [it for it in derived if len(it.origin) <= len(steps) + 1]
        suspects = [it for it in derived if len(it.origin) > len(steps) + 1]
        system = irredundant(needed, likely + unimplied(suspects, needed + likely, limit), limit)
    return system, steps


def _cheapest(system: list[Halfspace], cols: set[int]) -> int | None:
    """Return the column whose elimination leaves the fewest inequalities, if any is in use."""
    below = Counter(col for it in system for col, value in it.terms.items() if value > 0)
    above = Counter(col for it in system for col, value in it.terms.items() if value < 0)
    in_use = sorted(cols.intersection(below + above))
    return min(in_use, key=lambda col: (below[col] - 1) * (above[col] - 1), default=None)


def _cost(one: Halfspace, other: Halfspace) -> int:
    """Count the coefficients and multipliers that go into a sum of two constraints."""
    return sum(len(it.terms) + len(it.origin) for it in (one, other))


def _cancel(col: int, constraint: Halfspace, pivot: Halfspace) -> Halfspace:
    """Add the multiple of an equation, or of an opposed inequality, that removes a column."""
    if col not in constraint.terms:
        return constraint
    weight = -constraint.terms[col] / pivot.terms[col]
    return combination([(ONE, constraint), (weight, pivot)]).normalized()
