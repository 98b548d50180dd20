"""Pass a solve's progress to the log and to the user's callback."""

from __future__ import annotations

from time import perf_counter
from typing import TYPE_CHECKING, Any

from cysimplex.core.result import Progress
from lpcore.base import constants
from lpcore.base.control import SolveControl

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.core.options import Options
    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Result

PHASES = {
    constants.DUAL_PHASE_1: "dual 1",
    constants.DUAL_PHASE_2: "dual 2",
    constants.PRIMAL_PHASE_1: "primal 1",
    constants.PRIMAL_PHASE_2: "primal 2",
    constants.BARRIER: "ipm",
    constants.DUAL_PUSH: "crossover",
    constants.PRIMAL_PUSH: "crossover",
}
MEASURES = "objective", "infeasibility", "dual_infeasibility", "gap"  # as a kernel reports them
REPORT_INTERVAL = 0.1  # seconds


class ProgressListener:
    """The listener of a SolveControl."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.start = perf_counter()
        self.callback = options.callback
        self.standing: Callable[[], dict[str, Any]] | None = None  # of a search, if there is one
        self.table = None
        if options.log or options.log_file is not None:
            from cysimplex.display.log_table import ProgressTable  # logging is slow to import

            self.table = ProgressTable(problem, options)

    def __call__(self, phase: int, iterations: int, *measures: float) -> bool:
        """Pass on a report, and return whether to stop."""
        news: dict[str, Any] = (
            dict(zip(MEASURES, measures, strict=False), phase=PHASES[phase])
            if self.standing is None
            else self.standing()
        )
        progress = Progress(iterations=iterations, seconds=perf_counter() - self.start, **news)
        if self.table is not None:
            self.table.add(progress)
        return self.callback is not None and bool(self.callback(progress))


def new_control(problem: Problem, options: Options) -> SolveControl:
    """Start the clock of a solve."""
    if not options.log and options.callback is None and options.log_file is None:
        return SolveControl(options.time_limit, options.iteration_limit)
    listener = ProgressListener(problem, options)
    return SolveControl(options.time_limit, options.iteration_limit, listener, REPORT_INTERVAL)


def conclude(control: SolveControl, result: Result) -> Result:
    """Close the log, and raise what a callback or Ctrl-C raised during the solve."""
    listener = control.listener
    if isinstance(listener, ProgressListener) and listener.table is not None:
        listener.table.close(result)
    control.raise_error()
    return result
