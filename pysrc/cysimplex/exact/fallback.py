"""The exact fallback: solve again in rationals where floats leave doubt, and round the answer.

A point that is feasible within the tolerance stands, even if no point is exactly as good: data are
rounded, and the user means the model that has it. All else gives way to an exact answer whose
rounding passes the usual check.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from cysimplex.checking.verify import verify
from cysimplex.core.options import parse_options
from cysimplex.core.records import Incumbent, ProvedBound
from cysimplex.core.result import Result, Status
from cysimplex.exact.phases import IntegerSolve, LinearSolve
from cysimplex.exact.refinement import Refiner, StoppedError
from lpcore.base.arrays import finite_vector
from lpcore.base.constants import SHARP_TOLERANCE
from lpcore.check.checker import (
    ROUNDING_ALLOWANCE,
    VERIFY_TOLERANCE,
    optimum_residuals,
    point_residuals,
)

if TYPE_CHECKING:
    from cysimplex.core.options import Options
    from lpcore.base.control import SolveControl

_BEATEN = "rounding errors hid a better solution from the search, so x may not be the best either"


def solve_exactly_instead(
    first: Result, options: Options, control: SolveControl, steps: int
) -> Result:
    """Return the exact result if it disagrees with `first`, within so many steps of work."""
    settings = parse_options({"start": first.basis}, options)
    check = _check_search if first.problem._kind.has_integers else _check_vertex
    refiner, spent = Refiner(settings, control, steps), control.iterations
    better = first
    try:
        better = check(first, refiner) or first
    except StoppedError:
        pass
    except KeyboardInterrupt as error:
        control.interrupt(error)
    iterations = first.iterations + refiner.iterations - spent
    return replace(better, iterations=iterations, seconds=max(first.seconds, control.seconds))


def _check_vertex(first: Result, refiner: Refiner) -> Result | None:
    solve = LinearSolve(first.problem, refiner)
    if _confirms(solve, first):
        return None
    exact = solve.result()
    if exact.status is Status.INFEASIBLE and first.x is not None and verify(first.problem, first):
        return None
    second = _rounded(exact, refiner.options)
    return None if second is not None and _owes_its_loss_to_rounding(second, first) else second


def _confirms(solve: LinearSolve, first: Result) -> bool:
    """The usual case, in which the exact answer need not be converted at all."""
    if solve.vertex().outcome is not first.status:
        return False
    if first.objective is None:
        return True
    objective = solve.objective(solve.program.total_cost(solve.vertex().value))
    error = abs(objective - Fraction(first.objective)) / max(1, abs(objective))
    return error <= SHARP_TOLERANCE and verify(first.problem, first, tolerance=SHARP_TOLERANCE).ok


def _owes_its_loss_to_rounding(second: Result, first: Result) -> bool:
    """Whether the exact optimum is the worse only by what the data's last bits are worth.

    Rows that were meant to be dependent, and that rounding has set apart, have that effect.
    """
    problem = first.problem
    if (
        first.duals is None
        or second.duals is None
        or not verify(problem, first, tolerance=SHARP_TOLERANCE)
    ):
        return False
    assert first.objective is not None and second.objective is not None and second.x is not None
    loss = (second.objective - first.objective) * (1 if problem.sense == "min" else -1)
    size = abs(second.duals) @ abs(problem.A.toarray()) @ abs(second.x)
    return bool(VERIFY_TOLERANCE * max(1, abs(first.objective)) < loss <= ROUNDING_ALLOWANCE * size)


def _check_search(first: Result, refiner: Refiner) -> Result | None:
    """Look for what the search has missed: a solution that beats its own by more than the gap."""
    problem, options, cutoff = first.problem, refiner.options, None
    sign = 1 if problem.sense == "min" else -1
    if first.objective is not None:
        allowed = max(options.absolute_gap, max(options.gap, 1e-9) * abs(first.objective))
        cutoff = sign * (first.objective - problem.offset) - allowed
    exact = IntegerSolve(problem, refiner).beat(cutoff)
    if exact.status is Status.INFEASIBLE and first.x is not None:
        if first.status is not Status.NUMERICAL_TROUBLE or cutoff is None:
            return None
        bound = sign * cutoff + problem.offset
        gap = abs(1 - bound / first.objective) if first.objective else 0.0
        return replace(
            first, status=Status.OPTIMAL, message=IntegerSolve.COMPLETE, bound=bound, gap=gap
        )
    if exact.status is Status.INFEASIBLE:
        proved = _rounded(exact, options) or replace(exact, farkas=None, message=IntegerSolve.EMPTY)
        return None if first.status is exact.status else _continuing(first, proved)
    if exact.status is first.status is Status.UNBOUNDED or exact.x is None:
        return None
    is_complete = exact.status in (Status.OPTIMAL, Status.UNBOUNDED)
    claim = exact if is_complete else replace(exact, status=Status.OPTIMAL)
    if (found := _rounded(claim, options)) is None:
        return None
    if not is_complete:
        found = replace(found, status=Status.NUMERICAL_TROUBLE, message=_BEATEN)
    return _continuing(first, found)


def _continuing(first: Result, found: Result) -> Result:
    """Give a result the history of the first search, less the bounds that it has disproved."""
    nodes = (first.nodes or 0) + (found.nodes or 0)
    incumbents: tuple[Incumbent, ...] = ()
    if found.objective is not None and found.x is not None:
        last = Incumbent(found.objective, found.x, found.seconds, nodes)
        incumbents = (*(first.incumbents or ()), last)
    bounds = () if found.bound is None else (ProvedBound(found.bound, found.seconds, nodes),)
    return replace(found, nodes=nodes, incumbents=incumbents, bound_history=bounds)


def _rounded(exact: Result, options: Options) -> Result | None:
    """Return the same result in floats, if that is still a proof.

    The objective is rounded by itself, since at a far point the last bits of x can outweigh it.
    """
    problem, model = exact.problem, exact.problem.relaxed()._model
    parts: dict[str, Any] = {}
    try:
        for name in ("x", "duals", "farkas", "ray"):
            if (vector := getattr(exact, name)) is not None:
                unit = max(abs(vector), default=1) if name in ("farkas", "ray") else 1
                parts[name] = finite_vector(name, (vector / unit).astype(float), len(vector))
        for name in ("objective", "bound", "gap"):
            if (number := getattr(exact, name)) is not None:
                parts[name] = float(number)
    except OverflowError:
        return None
    if "duals" in parts:
        _, parts["row_activity"], parts["reduced_costs"] = optimum_residuals(
            model, parts["x"], parts["duals"]
        )
    elif "x" in parts:
        parts["row_activity"] = point_residuals(model, parts["x"])[1]
    rounded = replace(exact, **parts)
    tolerance = min(options.primal_tolerance, options.dual_tolerance)
    return rounded if verify(problem, rounded, tolerance=tolerance) else None
