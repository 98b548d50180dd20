"""What exact linear programs say about a list of normalized constraints."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any

from cysimplex.analysis.polyhedra.constraints import combination
from cysimplex.analysis.polyhedra.vectors import ONE, dense, integral_scale
from cysimplex.core.matrix import from_entries
from cysimplex.core.problem import Problem
from cysimplex.core.result import Status
from cysimplex.errors import NumericalError
from cysimplex.solver.dispatch import solve

if TYPE_CHECKING:
    from cysimplex.analysis.polyhedra.arguments import Limit
    from cysimplex.analysis.polyhedra.constraints import Halfspace
    from cysimplex.analysis.polyhedra.vectors import Sparse
    from cysimplex.core.result import Result


def contradiction_in(system: list[Halfspace]) -> Halfspace | None:
    """Derive `0 >= side` with a positive side and whole multipliers, if the system is empty."""
    farkas: Any = _Program(system).minimize({}, set()).farkas
    if farkas is None:
        return None
    total = combination([part for part in zip(farkas, system, strict=True) if part[0]])
    return (
        replace(total, is_equation=False).times(integral_scale(total.origin.values())).normalized()
    )


def irredundant(
    needed: list[Halfspace], doubtful: list[Halfspace], limit: Limit
) -> list[Halfspace]:
    """Return a feasible system without those doubtful constraints that the rest implies."""
    doubtful = _tightest(doubtful)
    system = needed + doubtful
    limit.spend(len(doubtful) * sum(len(constraint.terms) for constraint in system))
    program = _Program(system)
    dropped: set[Halfspace] = set()
    stops = Counter(way for constraint in system for way in _ways_stopped(constraint))
    # From the back, and equations last: of two that imply each other, the plainer one stays.
    doubtful.sort(key=lambda constraint: not constraint.is_equation)
    for constraint in reversed(doubtful):
        ways = _ways_stopped(constraint)
        if any(stops[way] == 1 for way in ways):
            continue  # nothing else stops that column from moving that way
        if program.is_implied(constraint, dropped | {constraint}):
            dropped.add(constraint)
            stops.subtract(ways)
    return [constraint for constraint in system if constraint not in dropped]


def unimplied(suspects: list[Halfspace], system: list[Halfspace], limit: Limit) -> list[Halfspace]:
    """Return those suspects that a feasible system does not imply."""
    if not suspects:
        return []
    limit.spend(len(suspects) * sum(len(constraint.terms) for constraint in system))
    program = _Program(system)
    return [it for it in _tightest(suspects) if not program.is_implied(it, set())]


def _tightest(system: list[Halfspace]) -> list[Halfspace]:
    """Keep one of each set of parallel constraints, and none that has no terms."""
    best: dict[object, Halfspace] = {}
    for constraint in system:
        key = constraint.is_equation, frozenset(constraint.terms.items())
        if constraint.terms and (key not in best or constraint.side > best[key].side):
            best[key] = constraint
    return list(best.values())


def _ways_stopped(constraint: Halfspace) -> list[tuple[int, bool]]:
    """List the moves of one column that can break a constraint, as (column, whether down)."""
    if constraint.is_equation:
        return [(col, is_down) for col in constraint.terms for is_down in (True, False)]
    return [(col, value > 0) for col, value in constraint.terms.items()]


class _Program:
    """A system over the columns that it uses, whose matrix is built once."""

    def __init__(self, system: list[Halfspace]) -> None:
        self._system = system
        self._cols = sorted({col for constraint in system for col in constraint.terms})
        place = {col: at for at, col in enumerate(self._cols)}
        values: Any = [value for constraint in system for value in constraint.terms.values()]
        rows = [row for row, constraint in enumerate(system) for _ in constraint.terms]
        cols = [place[col] for constraint in system for col in constraint.terms]
        self._A = from_entries(values, rows, cols, (len(system), len(place)))

    def is_implied(self, constraint: Halfspace, without: set[Halfspace]) -> bool:
        """Return whether the system implies a constraint when some of its own are left out."""
        if not constraint.terms.keys() <= set(self._cols):
            return False
        halves = [constraint, constraint.times(-ONE)] if constraint.is_equation else [constraint]
        for half in halves:
            least: Any = self.minimize(half.terms, without)
            if least.status is not Status.OPTIMAL or least.objective < half.side:
                return False
        return True

    def minimize(self, costs: Sparse, without: set[Halfspace]) -> Result:
        """Solve exactly, with some constraints left out."""
        lower: Any = [-inf if it in without else it.side for it in self._system]
        upper: Any = [
            it.side if it.is_equation and it not in without else inf for it in self._system
        ]
        c = dense(costs, self._cols)
        problem = Problem(c, self._A, row_lower=lower, row_upper=upper, col_lower=-inf)
        result = solve(problem, exact=True)
        if result.status not in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
            raise NumericalError(f"the projection could not be computed: {result.message}")
        return result
