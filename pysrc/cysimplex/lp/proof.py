"""Turn what an engine found into a result, if it passes the check on the user's model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.problem import describe_var
from cysimplex.result import Basis, Result, Status
from lpcore.check import DEFAULT_TOLERANCE, optimum_residuals, point_residuals

if TYPE_CHECKING:
    from cysimplex.problem import Problem
    from lpcore.pulse import Watch
    from lpcore.simplex.engine import Engine
    from lpcore.vertex import Vertex

# By the outcome codes of lpcore/types.pxd.
STATUSES = {
    1: Status.OPTIMAL,
    2: Status.INFEASIBLE,
    3: Status.UNBOUNDED,
    4: Status.TIME_LIMIT,
    5: Status.ITERATION_LIMIT,
    6: Status.INTERRUPTED,
    7: Status.NUMERICAL_TROUBLE,
}

STOPS = {
    Status.TIME_LIMIT: "the time limit was reached",
    Status.ITERATION_LIMIT: "the iteration limit was reached",
    Status.INTERRUPTED: "the solve was interrupted",
}


class UnprovedError(Exception):
    """An answer failed its check, for the reason given."""


def proved_result(problem: Problem, engine: Engine, status: Status, watch: Watch) -> Result:
    """Return the engine's answer with its proof, or raise UnprovedError."""
    if status is Status.OPTIMAL:
        return optimal_result(problem, engine.vertex(), DEFAULT_TOLERANCE, watch)
    if status is Status.INFEASIBLE:
        return _infeasible_result(problem, engine, watch)
    if status is Status.UNBOUNDED:
        return _unbounded_result(problem, engine, watch)
    if status is Status.NUMERICAL_TROUBLE:
        raise UnprovedError("the simplex method found no stable pivots")
    return stopped_result(problem, engine.vertex(), status, STOPS[status], watch)


def optimal_result(problem: Problem, vertex: Vertex, tolerance: float, watch: Watch) -> Result:
    """Return an optimum, or raise UnprovedError."""
    x, duals = vertex.x, vertex.duals
    residuals, activity, reduced_costs = optimum_residuals(problem._model, x, duals)
    if max(residuals["primal"], residuals["dual"], residuals["gap"]) > tolerance:
        error, var, kind = max(
            (residuals["primal"], residuals["worst_primal"], "primal infeasibility"),
            (residuals["dual"], residuals["worst_dual"], "dual infeasibility"),
            (residuals["gap"], residuals["worst_gap"], "duality gap"),
        )
        place = f" at {describe_var(problem, var)}" if var >= 0 else ""
        raise UnprovedError(f"the optimum found has a {kind} of {error:.3g}{place}")
    return Result(
        problem=problem,
        status=Status.OPTIMAL,
        message="optimal: x and the duals are feasible and complementary",
        objective=residuals["objective"],
        x=x,
        row_activity=activity,
        duals=duals,
        reduced_costs=reduced_costs,
        basis=_basis_of(vertex),
        iterations=watch.iterations,
        seconds=watch.seconds,
    )


def _infeasible_result(problem: Problem, engine: Engine, watch: Watch) -> Result:
    farkas = engine.farkas()
    if farkas is None:
        raise UnprovedError("the model looks infeasible, but the Farkas vector fails its check")
    return Result(
        problem=problem,
        status=Status.INFEASIBLE,
        message="infeasible: the Farkas vector combines the rows into a contradiction",
        farkas=farkas,
        basis=_basis_of(engine.vertex()),
        iterations=watch.iterations,
        seconds=watch.seconds,
    )


def _unbounded_result(problem: Problem, engine: Engine, watch: Watch) -> Result:
    vertex, ray = engine.vertex(), engine.ray()
    x = vertex.x
    residuals, activity = point_residuals(problem._model, x)
    if ray is None or residuals["primal"] > DEFAULT_TOLERANCE:
        part = "ray" if ray is None else "feasible point"
        raise UnprovedError(f"the model looks unbounded, but the {part} fails its check")
    return Result(
        problem=problem,
        status=Status.UNBOUNDED,
        message="unbounded: x is feasible, and the objective improves along the ray forever",
        x=x,
        row_activity=activity,
        ray=ray,
        basis=_basis_of(vertex),
        iterations=watch.iterations,
        seconds=watch.seconds,
    )


def stopped_result(
    problem: Problem, vertex: Vertex, status: Status, message: str, watch: Watch
) -> Result:
    """Return the basis that a solve had reached, and its point if that is feasible."""
    x = vertex.x
    residuals, activity = point_residuals(problem._model, x)
    feasible = residuals["primal"] <= DEFAULT_TOLERANCE
    return Result(
        problem=problem,
        status=status,
        message=message,
        objective=residuals["objective"] if feasible else None,
        x=x if feasible else None,
        row_activity=activity if feasible else None,
        basis=_basis_of(vertex),
        iterations=watch.iterations,
        seconds=watch.seconds,
    )


def _basis_of(vertex: Vertex) -> Basis:
    return Basis._adopt(vertex.col_status, vertex.row_status)
