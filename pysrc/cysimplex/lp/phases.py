"""The order of the phases: presolve, sifting, simplex, postsolve, and a finish on the original."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from cysimplex.errors import InputError, InputTypeError
from cysimplex.lp.results import STATUSES, STOPS, result_of
from cysimplex.lp.sifting import is_worth_sifting, sifted_basis
from cysimplex.options import METHODS, PRICING_RULES, parse_options
from cysimplex.problem import crossed_bounds
from cysimplex.result import Basis, Result, Status
from lpcore.simplex.engine import Engine

if TYPE_CHECKING:
    from cysimplex.options import Method, Options
    from cysimplex.problem import Problem
    from lpcore.model import Model
    from lpcore.pulse import Watch
    from lpcore.vertex import Vertex

POSTSOLVED_NOISE = 1e-11  # a postsolved optimum that is less accurate gets more pivots
LEAST_TO_PRESOLVE = 200  # rows, columns and nonzeros: with fewer, pivots cost less than set-up


def solve_lp(problem: Problem, options: Options, watch: Watch) -> Result:
    """Solve a problem that has no discrete columns."""
    refuse_lazy_constraints(options)
    start = (
        None if options.start is None else checked_basis("start", options.start, problem.A.shape)
    )
    result = crossed_result(problem)
    if result is None and start is None:
        result = solve_by_smaller(problem, options, watch)
    if result is None:
        engine = new_engine(problem._model, options, start)
        result = finish(problem, engine, options.method, watch)
    return result


def solve_otherwise(failed: Result, options: Options, watch: Watch) -> Result:
    """Solve from nothing by each method that has not yet failed, until one does not."""
    for method in ("primal", "dual"):
        if method != options.method:
            watch.clear_doubt()
            settings = parse_options({"method": method, "start": None}, options)
            result = solve_lp(failed.problem, settings, watch)
            if result.status is not Status.NUMERICAL_TROUBLE:
                return result
    return replace(failed, iterations=watch.iterations, seconds=watch.seconds)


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


def solve_by_smaller(problem: Problem, options: Options, watch: Watch) -> Result | None:
    """Solve by way of a smaller model. None if neither presolve nor sifting offers one."""
    result = _solve_presolved(problem, options, watch)
    if result is None and (start := _sifted(problem._model, options, watch)):
        return finish(problem, new_engine(problem._model, options, start), "auto", watch)
    return result


def _sifted(model: Model, options: Options, watch: Watch) -> Basis | None:
    if options.method != "auto" or not is_worth_sifting(model):
        return None
    return sifted_basis(
        model, lambda part: new_engine(part, options), watch, options.dual_tolerance
    )


def _postsolved(model: Model, options: Options, watch: Watch) -> tuple[Vertex, int] | None:
    """Solve the reduced model, and return the original's vertex and the outcome.

    The reduced model and its engine end with this call, so that a second engine has their memory.
    """
    if not options.presolve or sum(model.size) < LEAST_TO_PRESOLVE:
        return None
    from lpcore.presolve.reduction import Reduction  # a dozen kernels that small models never need

    reduction = Reduction(model.without_huge_bounds(), watch)
    if reduction.model is None:
        return None
    engine = new_engine(reduction.model, options, _sifted(reduction.model, options, watch))
    outcome = engine.optimize(watch, METHODS.index(options.method))
    return reduction.expand(engine.vertex()), outcome


def _solve_presolved(problem: Problem, options: Options, watch: Watch) -> Result | None:
    if (postsolved := _postsolved(problem._model, options, watch)) is None:
        return None
    vertex, outcome = postsolved
    tolerances = options.primal_tolerance, options.dual_tolerance
    is_settled = vertex.measure(problem._model, outcome, *tolerances, POSTSOLVED_NOISE)
    if (is_settled and not watch.in_doubt) or STATUSES[outcome] in STOPS:
        return result_of(problem, vertex, watch.iterations, watch.seconds)
    # Certificates, and any accuracy lost on the way back, are found on the user's own model.
    engine = new_engine(problem._model, options)
    engine.start_from(vertex.col_status, vertex.row_status)
    return finish(problem, engine, "auto", watch)


def new_engine(model: Model, options: Options, start: Basis | None = None) -> Engine:
    """Load a model, at the given basis or else the slack basis."""
    engine = Engine(model, seed=options.seed)
    configure(engine, options)
    if start is not None:
        engine.start_from(start.col_status, start.row_status)
    return engine


def configure(engine: Engine, options: Options) -> None:
    """Pass on the options that may change from one solve to the next."""
    pricing = PRICING_RULES.index(options.pricing)
    engine.configure(pricing, options.primal_tolerance, options.dual_tolerance)


def finish(problem: Problem, engine: Engine, method: Method, watch: Watch) -> Result:
    """Go on from the engine's basis to a proved answer, a limit, or the end of the repairs."""
    vertex = engine.solve(watch, METHODS.index(method))
    return result_of(problem, vertex, watch.iterations, watch.seconds)
