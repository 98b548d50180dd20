"""Put what a kernel found, and has checked on the user's model, into words and a Result."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.core.options import METHOD_NAMES
from cysimplex.core.result import Basis, Result, Status
from cysimplex.core.vars import describe_var
from lpcore.base import constants

if TYPE_CHECKING:
    from cysimplex.core.problem import Problem
    from lpcore.model.vertex import Vertex

STATUSES = {
    constants.OPTIMAL: Status.OPTIMAL,
    constants.INFEASIBLE: Status.INFEASIBLE,
    constants.UNBOUNDED: Status.UNBOUNDED,
    constants.TIME_LIMIT: Status.TIME_LIMIT,
    constants.ITERATION_LIMIT: Status.ITERATION_LIMIT,
    constants.INTERRUPTED: Status.INTERRUPTED,
    constants.TROUBLE: Status.NUMERICAL_TROUBLE,
    constants.NODE_LIMIT: Status.NODE_LIMIT,
}

STOPS = {
    Status.TIME_LIMIT: "the time limit was reached",
    Status.ITERATION_LIMIT: "the iteration limit was reached",
    Status.INTERRUPTED: "the solve was interrupted",
}

MESSAGES = STOPS | {
    Status.OPTIMAL: "optimal: x and the duals are feasible and complementary",
    Status.INFEASIBLE: "infeasible: the Farkas vector combines the rows into a contradiction",
    Status.UNBOUNDED: "unbounded: x is feasible, and the objective improves along the ray forever",
}


def result_of(problem: Problem, vertex: Vertex, iterations: int, seconds: float) -> Result:
    """Return the parts of a measured vertex that its outcome gives a meaning to."""
    status = STATUSES[vertex.outcome]
    optimal, infeasible, unbounded = (
        status == "optimal",
        status == "infeasible",
        status == "unbounded",
    )
    has_point = vertex.is_feasible and not infeasible
    return Result(
        problem=problem,
        status=status,
        message=MESSAGES.get(status) or _describe_flaw(problem, vertex),
        objective=vertex.objective if has_point and not unbounded else None,
        x=vertex.x if has_point else None,
        row_activity=vertex.activity if has_point else None,
        duals=vertex.duals if optimal else None,
        reduced_costs=vertex.reduced_costs if optimal else None,
        basis=None if vertex.is_interior else basis_of(vertex),
        farkas=vertex.duals if infeasible else None,
        ray=vertex.reduced_costs if unbounded else None,
        iterations=iterations,
        seconds=seconds,
        method=METHOD_NAMES.get(vertex.method),
    )


def basis_of(vertex: Vertex) -> Basis:
    """Return the statuses of a vertex."""
    return Basis._adopt(vertex.col_status, vertex.row_status)


def _describe_flaw(problem: Problem, vertex: Vertex) -> str:
    outcome, residuals = vertex.flaw
    claim = STATUSES[outcome]
    if claim is Status.INFEASIBLE:
        return "the model looks infeasible, but the Farkas vector fails its check"
    if claim is Status.UNBOUNDED:
        return "the model looks unbounded, but the ray or its feasible point fails its check"
    if claim is not Status.OPTIMAL:
        return "the simplex method found no stable pivots"
    error, var, kind = max(
        (residuals["primal"], residuals["worst_primal"], "primal infeasibility"),
        (residuals["dual"], residuals["worst_dual"], "dual infeasibility"),
        (residuals["gap"], residuals["worst_gap"], "duality gap"),
    )
    place = f" at {describe_var(problem, var)}" if var >= 0 else ""
    return f"the optimum found has a {kind} of {error:.3g}{place}"
