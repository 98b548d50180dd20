"""A solver for Pyomo. Importing this module registers it as `SolverFactory("cysimplex")`."""

from __future__ import annotations

import logging
import re
from contextlib import contextmanager
from datetime import UTC, datetime
from io import StringIO
from math import inf, nan
from threading import get_ident
from time import perf_counter
from typing import TYPE_CHECKING, Any

from cysimplex.adapters.hosts import (
    filled,
    importing,
    solve_in_floats,
    warm_start_for,
    without_none,
)
from cysimplex.adapters.pyomo_model import Translation
from cysimplex.core.result import Status
from cysimplex.core.version import __version__

with importing("pyomo"):
    from pyomo.common.collections import ComponentMap
    from pyomo.common.config import Bool, ConfigValue
    from pyomo.common.timing import HierarchicalTimer
    from pyomo.contrib.solver.common import util
    from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
    from pyomo.contrib.solver.common.config import BranchAndBoundConfig
    from pyomo.contrib.solver.common.factory import SolverFactory
    from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
    from pyomo.contrib.solver.common.solution_loader import SolutionLoader
    from pyomo.core.staleflag import StaleFlagManager

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import TextIO

    from numpy.typing import NDArray

    from cysimplex.core.result import Result

__all__ = ["CySimplex"]

_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.NODE_LIMIT: TerminationCondition.iterationLimit,
    Status.SOLUTION_LIMIT: TerminationCondition.iterationLimit,
    Status.CUTOFF: TerminationCondition.objectiveLimit,
    Status.INTERRUPTED: TerminationCondition.interrupted,
    Status.NUMERICAL_TROUBLE: TerminationCondition.error,
}


class CySimplex(SolverBase):
    """Solves a Pyomo model in memory. `results.extra_info.result` is the `Result`.

    It takes Pyomo's usual settings, `rel_gap`, `abs_gap` and `warmstart`. Any option of
    `cysimplex.solve` goes in `solver_options`.

    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.x = pyo.Var(domain=pyo.NonNegativeIntegers)
    >>> model.profit = pyo.Objective(expr=3 * model.x, sense=pyo.maximize)
    >>> model.wood = pyo.Constraint(expr=2 * model.x <= 9)
    >>> CySimplex().solve(model).incumbent_objective, model.x.value
    (12.0, 4.0)
    """

    CONFIG = BranchAndBoundConfig()
    CONFIG.declare(
        "warmstart",
        ConfigValue(
            default=False,
            domain=Bool,
            description="Start an integer model from its variables' values, "
            "and a linear program from this solver's last basis.",
        ),
    )
    CONFIG.declare(
        "warmstart_discrete_vars",
        ConfigValue(default=False, domain=Bool, description="Other solvers' name for warmstart."),
    )

    _last: Result | None = None

    def available(self) -> Any:
        """Return that it is: there is no program or licence to look for."""
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        """Return the release numbers of cysimplex."""
        return tuple(map(int, re.findall(r"\d+", __version__)[:3]))

    def solve(self, model: Any, **settings: Any) -> Any:
        """Solve `model` and return Pyomo's `Results`. The settings hold for this call alone."""
        timestamp, began = datetime.now(UTC), perf_counter()
        config = self.config(value=settings, preserve_implicit=True)
        timer = config.timer or HierarchicalTimer()
        StaleFlagManager.mark_all_as_stale()
        with _timed(timer, "translate"):
            translation = Translation(model, config.symbolic_solver_labels)
        options, log = self._options(config, translation), StringIO()
        with _timed(timer, "optimize"), _logging_to([log, *config.tee] if options["log"] else []):
            result = self._last = solve_in_floats(translation.problem, options)

        results = _results_of(result, translation.objective is not None)
        results.solution_loader = loader = self._loader(model, translation, result)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, log.getvalue()
        if config.raise_exception_on_nonoptimal_result and result.status is not Status.OPTIMAL:
            raise util.NoOptimalSolutionError
        if config.load_solutions:
            if result.x is None:
                raise util.NoFeasibleSolutionError
            loader.load_solution()
        timing = results.timing_info
        timing.start_timestamp, timing.wall_time = timestamp, perf_counter() - began
        timing.timer = timer
        return results

    def _loader(self, model: Any, translation: Translation, result: Result) -> _Loader:
        return _Loader(model, translation, result)

    def _options(self, config: Any, translation: Translation) -> dict[str, object]:
        options = without_none(
            log=bool(config.tee),
            time_limit=config.time_limit,
            threads=config.threads or None,
            gap=config.rel_gap,
            absolute_gap=config.abs_gap,
        )
        if config.warmstart or config.warmstart_discrete_vars:
            values = (variable.value for variable in translation.variables)
            options["start"] = warm_start_for(
                translation.problem, self._last, lambda: filled(values, nan)
            )
        options.update(config.solver_options.value())
        return options


class _ClassicCySimplex(LegacySolverWrapper, CySimplex):
    """What `pyomo.environ.SolverFactory` makes. Pyomo's own wrapper has no `warmstart`."""

    def warm_start_capable(self) -> bool:
        return True

    def solve(self, model: Any, *args: Any, warmstart: bool | None = None, **settings: Any) -> Any:
        # The wrapper stores a call's settings in the solver, where they would outlast the call.
        # It also turns an assignment to `config` into an update, hence `__dict__`.
        config, options = self.config, self.options
        self.__dict__["config"] = config(preserve_implicit=True)
        try:
            if warmstart is not None:
                self.config.warmstart = warmstart
            given = [settings.pop(name, None) or {} for name in ("options", "solver_options")]
            merged = {**options.value(), **given[0], **given[1]}
            return super().solve(model, *args, options=merged, **settings)
        finally:
            self.__dict__["config"] = config

    def _loader(self, model: Any, translation: Translation, result: Result) -> _Loader:
        return _ClassicLoader(model, translation, result)


SolverFactory.register("cysimplex", doc="The cysimplex LP and MILP solver")(
    CySimplex, _ClassicCySimplex
)


class _Loader(SolutionLoader):
    """One solve's answer, which later solves leave valid."""

    def __init__(self, model: Any, translation: Translation, result: Result) -> None:
        self._pyomo_model = model  # where the base class looks for suffixes
        self._variables, self._constraints = translation.variables, translation.constraints
        self._result = result

    def get_number_of_solutions(self) -> int:
        return int(self._result.x is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._result.x is None:
            raise util.NoSolutionError
        return ComponentMap(_pairs(self._variables, self._result.x, vars_to_load))

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if self._result.duals is None:
            raise util.NoDualsError
        return dict(_pairs(self._constraints, self._result.duals, cons_to_load))

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._result.reduced_costs is None:
            raise util.NoReducedCostsError
        return ComponentMap(_pairs(self._variables, self._result.reduced_costs, vars_to_load))

    def load_import_suffixes(self) -> None:
        if self._result.duals is None:  # a `dual` suffix must not cost an integer model its answer
            self._collect_and_clear_import_suffixes()
        else:
            super().load_import_suffixes()


class _ClassicLoader(_Loader):
    """With `load_solutions=False` the wrapper asks for the duals of any point, to fill suffixes."""

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        return {} if self._result.duals is None else super().get_duals(cons_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        return {} if self._result.duals is None else super().get_reduced_costs(vars_to_load)


def _pairs(
    components: Sequence[Any], values: NDArray[Any], wanted: Sequence[Any] | None
) -> list[tuple[Any, float]]:
    pairs = list(zip(components, values.tolist(), strict=True))
    if wanted is None:
        return pairs
    ids = {id(component) for component in wanted}
    return [pair for pair in pairs if id(pair[0]) in ids]


def _results_of(result: Result, has_objective: bool) -> Any:
    results = Results()
    results.termination_condition = _CONDITIONS[result.status]
    bound = result.bound
    if result.status is Status.OPTIMAL:
        results.solution_status = SolutionStatus.optimal
        bound = result.objective if bound is None else bound
    elif result.x is not None:
        results.solution_status = SolutionStatus.feasible
    if has_objective:
        no_bound = -inf if result.problem.sense == "min" else inf
        results.incumbent_objective = result.objective
        results.objective_bound = no_bound if bound is None else bound
    results.extra_info.result = result
    return results


@contextmanager
def _timed(timer: Any, step: str) -> Iterator[None]:
    timer.start(step)
    try:
        yield
    finally:
        timer.stop(step)


@contextmanager
def _logging_to(streams: Sequence[TextIO]) -> Iterator[None]:
    """Copy the log of this thread's solve to each stream."""
    logger, thread = logging.getLogger("cysimplex"), get_ident()
    handlers = [logging.StreamHandler(stream) for stream in streams]
    for handler in handlers:
        handler.addFilter(lambda _: get_ident() == thread)
        logger.addHandler(handler)
    try:
        yield
    finally:
        for handler in handlers:
            logger.removeHandler(handler)
