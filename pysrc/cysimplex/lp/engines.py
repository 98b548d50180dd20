"""Run the engine that the options ask for on one model, or let "auto" find the better one."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from cysimplex.core.options import METHODS, PRICING_RULES
from cysimplex.lp.sifting import is_worth_sifting, sifted_basis
from lpcore.base.constants import AUTO_METHOD, IPM_METHOD, OPTIMAL, OVERTAKEN
from lpcore.simplex.engine import Engine

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.core.options import Options
    from cysimplex.core.result import Basis
    from lpcore.base.control import SolveControl
    from lpcore.ipm.engine import InteriorPoint
    from lpcore.model.handle import LpModel
    from lpcore.model.vertex import Vertex

    Check = Callable[[Vertex], bool]

MIN_TO_SWITCH = 5000  # rows, columns and nonzeros: with fewer, the simplex method is never slow
# The relative errors at which an interior point is tried as the answer. Crossover needs the first.
BARRIER_TOLERANCES = 1e-8, 1e-10, 1e-12
USEFUL_ERROR = 1e-2  # a stalled iterate this good is still a better start than none


def may_use_ipm(model: LpModel, options: Options) -> bool:
    """Return whether a cold solve may come to the interior-point method."""
    if options.method == "auto":
        return options.pricing == "auto" and sum(model.size) >= MIN_TO_SWITCH
    return options.method == "ipm"


def optimize(model: LpModel, options: Options, control: SolveControl, is_proved: Check) -> Vertex:
    """Solve from nothing. Only an interior answer has been checked, by `is_proved`."""
    if not may_use_ipm(model, options):
        return _pivot(_sifted_engine(model, options, control), METHODS[options.method], control)
    from lpcore.ipm.engine import InteriorPoint  # ten kernels that small models never need

    interior, engine = InteriorPoint(model, control), None
    if options.method == "ipm":
        vertex = _by_ipm(interior, options, control, is_proved)
    else:
        engine = _sifted_engine(model, options, control)
        with interior:
            vertex = _pivot(engine, AUTO_METHOD, control)
        if vertex.outcome == OVERTAKEN:
            vertex = None
            with suppress(MemoryError):
                vertex = _by_ipm(interior, options, control, is_proved)
    # Certificates come from the simplex method.
    return vertex or _pivot(engine or new_engine(model, options), AUTO_METHOD, control)


def _by_ipm(
    interior: InteriorPoint, options: Options, control: SolveControl, is_proved: Check
) -> Vertex | None:
    """None if the iterates diverge, stall far from an optimum, or meet a limit."""
    for tolerance in BARRIER_TOLERANCES:
        outcome = interior.solve(tolerance)
        if control.outcome() or interior.error > USEFUL_ERROR:
            return None
        point = interior.vertex()
        if not options.crossover and is_proved(point):
            return point
        if options.crossover or outcome != OPTIMAL:
            break
    interior.release()
    engine = new_engine(point.model, options)
    engine.cross_over(point, control)
    vertex = _pivot(engine, AUTO_METHOD, control)
    vertex.method = IPM_METHOD
    return vertex


def _pivot(engine: Engine, method: int, control: SolveControl) -> Vertex:
    outcome = engine.optimize(control, method)
    vertex = engine.vertex()
    vertex.outcome = outcome
    return vertex


def may_sift(model: LpModel, options: Options) -> bool:
    """Return whether a cold solve begins with some of the columns."""
    return options.method == "auto" and is_worth_sifting(model)


def _sifted_engine(model: LpModel, options: Options, control: SolveControl) -> Engine:
    start = None
    if may_sift(model, options):
        start = sifted_basis(
            model, lambda part: new_engine(part, options), control, options.dual_tolerance
        )
    return new_engine(model, options, start)


def new_engine(model: LpModel, options: Options, start: Basis | None = None) -> Engine:
    """Load a model into the simplex engine, at the given basis or else the slack basis."""
    engine = Engine(model, seed=options.seed)
    configure(engine, options)
    if start is not None:
        engine.start_from(start.col_status, start.row_status)
    return engine


def configure(engine: Engine, options: Options) -> None:
    """Pass on the options that may change from one solve to the next."""
    pricing = PRICING_RULES[options.pricing]
    engine.configure(pricing, options.primal_tolerance, options.dual_tolerance)
