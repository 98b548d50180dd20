"""The order of the phases: presolve, dualizing, an engine, postsolve, and a last finish."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.core.options import METHODS
from cysimplex.core.result import Basis, Result, Status
from cysimplex.core.vars import crossed_bounds
from cysimplex.errors import InputError, InputTypeError
from cysimplex.lp.engines import may_sift, may_use_ipm, new_engine, optimize
from cysimplex.lp.results import STATUSES, STOPS, result_of
from lpcore.base.constants import AUTO_METHOD
from lpcore.check.conditioning import measure_interior, measure_vertex

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.core.options import Method, Options
    from cysimplex.core.problem import Problem
    from lpcore.base.control import SolveControl
    from lpcore.model.handle import LpModel
    from lpcore.model.vertex import Vertex
    from lpcore.presolve.dualizer import Dualizer
    from lpcore.presolve.presolver import Presolver
    from lpcore.simplex.engine import Engine

    Fallback = Callable[[Result, Options, SolveControl], Result]

POSTSOLVED_NOISE = 1e-11  # a postsolved optimum that is less accurate gets more pivots
MIN_TO_PRESOLVE = 200  # rows, columns and nonzeros: with fewer, pivots cost less than set-up
MIN_TO_DUALIZE = 500  # rows
DUALIZING_GAIN = 3  # the least factor by which the dual must have fewer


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
    vertex = solve_cold(model, options, control) if start is None else None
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


def solve_cold(model: LpModel, options: Options, control: SolveControl) -> Vertex | None:
    """Solve by way of a smaller model or another engine. None if plain pivots are all there is."""
    if (vertex := _postsolved(model, options, control)) is None or vertex.is_interior:
        return vertex
    tolerances = options.primal_tolerance, options.dual_tolerance
    is_final = measure_vertex(vertex, model, *tolerances, POSTSOLVED_NOISE)
    if is_final or STATUSES[vertex.outcome] in STOPS:
        return vertex
    # Certificates, and any accuracy lost on the way back, are found on the user's own model.
    engine = new_engine(model, options)
    engine.resume(vertex)
    final = engine.solve(control, AUTO_METHOD)
    final.method = vertex.method
    return final


def _postsolved(model: LpModel, options: Options, control: SolveControl) -> Vertex | None:
    """The smaller models and their engine end with this call, so a second has their memory."""
    if sum(model.size) < MIN_TO_PRESOLVE and options.method != "ipm":
        return None
    reduced = model.without_huge_bounds()
    steps = _reductions(reduced, options, control) if options.presolve else []
    if steps:
        reduced = steps[-1][0]
    elif not (may_use_ipm(model, options) or may_sift(model, options)):
        return None
    proved: list[Vertex] = []

    def expanded(vertex: Vertex) -> Vertex:
        for _, step in reversed(steps):
            vertex = step.expand(vertex)
        return vertex

    def is_proved(point: Vertex) -> bool:
        point = expanded(point)
        if measure_interior(point, model, options.primal_tolerance, options.dual_tolerance):
            proved.append(point)
        return bool(proved)

    vertex = optimize(reduced, options, control, is_proved)
    return proved[0] if proved else expanded(vertex)


def _reductions(
    model: LpModel, options: Options, control: SolveControl
) -> list[tuple[LpModel, Presolver | Dualizer]]:
    """Return each smaller model with its way back: presolved, and then dualized if that pays."""
    from lpcore.presolve.dualizer import Dualizer, count_dual_rows  # small models need neither
    from lpcore.presolve.presolver import Presolver

    steps: list[tuple[LpModel, Presolver | Dualizer]] = []
    if (presolver := Presolver(model, control)).model is not None:
        steps.append((model := presolver.model, presolver))
    if (
        options.method != "primal"
        and model.size[0] >= max(MIN_TO_DUALIZE, DUALIZING_GAIN * count_dual_rows(model))
        and not control.outcome()
    ):
        steps.append(((dualizer := Dualizer(model)).model, dualizer))
        if (presolver := Presolver(dualizer.model, control)).model is not None:
            steps.append((presolver.model, presolver))
    return steps


def finish(problem: Problem, engine: Engine, method: Method, control: SolveControl) -> Result:
    """Go on from the engine's basis to a proved answer, a limit, or the end of the repairs."""
    vertex = engine.solve(control, METHODS[method])
    return result_of(problem, vertex, control.iterations, control.seconds)
