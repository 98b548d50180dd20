"""The order of the phases: presolve, sifting, simplex, postsolve, and a finish on the original."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.core.options import METHODS, PRICING_RULES
from cysimplex.core.result import Basis, Result, Status
from cysimplex.core.vars import crossed_bounds
from cysimplex.errors import InputError, InputTypeError
from cysimplex.lp.results import STATUSES, STOPS, result_of
from cysimplex.lp.sifting import is_worth_sifting, sifted_basis
from lpcore.base.constants import AUTO_METHOD
from lpcore.check.conditioning import measure_vertex
from lpcore.simplex.engine import Engine

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.core.options import Method, Options
    from cysimplex.core.problem import Problem
    from lpcore.base.control import SolveControl
    from lpcore.model.handle import LpModel
    from lpcore.model.vertex import Vertex

    Fallback = Callable[[Result, Options, SolveControl], Result]

POSTSOLVED_NOISE = 1e-11  # a postsolved optimum that is less accurate gets more pivots
MIN_TO_PRESOLVE = 200  # rows, columns and nonzeros: with fewer, pivots cost less than set-up


def solve_lp(
    problem: Problem, options: Options, control: SolveControl, fallback: Fallback | None = None
) -> Result:
    """Solve a problem that has no discrete columns. A result in doubt goes through `fallback`."""
    refuse_lazy_constraints(options)
    start = (
        None if options.start is None else checked_basis("start", options.start, problem.A.shape)
    )
    if (crossed := crossed_result(problem)) is not None:
        return crossed
    vertex = find_vertex(problem._model, options, control, start)
    result = result_of(problem, vertex, control.iterations, control.seconds)
    return fallback(result, options, control) if vertex.in_doubt and fallback else result


def find_vertex(
    model: LpModel, options: Options, control: SolveControl, start: Basis | None = None
) -> Vertex:
    """Solve a model whose bounds do not cross."""
    vertex = solve_by_smaller(model, options, control) if start is None else None
    return vertex or new_engine(model, options, start).solve(control, METHODS[options.method])


def refuse_lazy_constraints(options: Options) -> None:
    """A linear program has no search to call them, and its answer would ignore them."""
    if options.lazy_constraints is not None:
        raise InputError(
            "lazy_constraints need an integer model; for a linear program, add the violated rows "
            "to a Solver or Model and solve again"
        )


def checked_basis(argument: str, basis: object, shape: tuple[int, int]) -> Basis:
    """Refuse anything but the basis of a model of this size."""
    if not isinstance(basis, Basis):
        raise InputTypeError(f"{argument} must be a Basis, for a linear program")
    n_rows, n_cols = len(basis.row_status), len(basis.col_status)
    if (n_rows, n_cols) != shape:
        raise InputError(
            f"{argument} has statuses for {n_rows} rows and {n_cols} columns, "
            f"but the model has {shape[0]} and {shape[1]}"
        )
    return basis


def crossed_result(problem: Problem) -> Result | None:
    """Return the answer to a problem in which some column's or row's own bounds cross."""
    crossing = crossed_bounds(problem)
    return Result(problem=problem, status=Status.INFEASIBLE, message=crossing) if crossing else None


def solve_by_smaller(model: LpModel, options: Options, control: SolveControl) -> Vertex | None:
    """Solve by way of a smaller model. None if neither presolve nor sifting offers one."""
    vertex = _solve_presolved(model, options, control)
    if vertex is None and (start := _sifted(model, options, control)):
        return new_engine(model, options, start).solve(control, AUTO_METHOD)
    return vertex


def _sifted(model: LpModel, options: Options, control: SolveControl) -> Basis | None:
    if options.method != "auto" or not is_worth_sifting(model):
        return None
    return sifted_basis(
        model, lambda part: new_engine(part, options), control, options.dual_tolerance
    )


def _postsolved(
    model: LpModel, options: Options, control: SolveControl
) -> tuple[Vertex, int] | None:
    """Solve the reduced model, and return the original's vertex and the outcome.

    The reduced model and its engine end with this call, so that a second engine has their memory.
    """
    if not options.presolve or sum(model.size) < MIN_TO_PRESOLVE:
        return None
    from lpcore.presolve.presolver import Presolver  # a dozen kernels that small models never need

    presolver = Presolver(model.without_huge_bounds(), control)
    if presolver.model is None:
        return None
    engine = new_engine(presolver.model, options, _sifted(presolver.model, options, control))
    outcome = engine.optimize(control, METHODS[options.method])
    return presolver.expand(engine.vertex()), outcome


def _solve_presolved(model: LpModel, options: Options, control: SolveControl) -> Vertex | None:
    if (postsolved := _postsolved(model, options, control)) is None:
        return None
    vertex, outcome = postsolved
    tolerances = options.primal_tolerance, options.dual_tolerance
    is_final = measure_vertex(vertex, model, outcome, *tolerances, POSTSOLVED_NOISE)
    if is_final or STATUSES[outcome] in STOPS:
        return vertex
    # Certificates, and any accuracy lost on the way back, are found on the user's own model.
    engine = new_engine(model, options)
    engine.resume(vertex)
    return engine.solve(control, AUTO_METHOD)


def new_engine(model: LpModel, options: Options, start: Basis | None = None) -> Engine:
    """Load a model, at the given basis or else the slack basis."""
    engine = Engine(model, seed=options.seed)
    configure(engine, options)
    if start is not None:
        engine.start_from(start.col_status, start.row_status)
    return engine


def configure(engine: Engine, options: Options) -> None:
    """Pass on the options that may change from one solve to the next."""
    pricing = PRICING_RULES[options.pricing]
    engine.configure(pricing, options.primal_tolerance, options.dual_tolerance)


def finish(problem: Problem, engine: Engine, method: Method, control: SolveControl) -> Result:
    """Go on from the engine's basis to a proved answer, a limit, or the end of the repairs."""
    vertex = engine.solve(control, METHODS[method])
    return result_of(problem, vertex, control.iterations, control.seconds)
