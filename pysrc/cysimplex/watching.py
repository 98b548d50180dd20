"""Pass a solve's progress to the log and to the user's callback."""

from __future__ import annotations

from time import perf_counter
from typing import TYPE_CHECKING, Any

from cysimplex.result import Progress
from lpcore.pulse import Watch

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.options import Options
    from cysimplex.problem import Problem
    from cysimplex.result import Result

PHASES = ("dual 1", "dual 2", "primal 1", "primal 2")  # in the order of lpcore/pulse.pxd
REPORT_INTERVAL = 0.1  # seconds


class Audience:
    """The listener of a Watch."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.start = perf_counter()
        self.callback = options.callback
        self.standing: Callable[[], dict[str, Any]] | None = None  # of a search, if there is one
        self.table = None
        if options.log:
            from cysimplex.log_table import ProgressTable  # logging is slow to import

            self.table = ProgressTable(problem)

    def __call__(self, phase: int, iterations: int, objective: float, infeasibility: float) -> bool:
        """Pass on a report, and return whether to stop."""
        news: dict[str, Any] = (
            {"phase": PHASES[phase], "objective": objective, "infeasibility": infeasibility}
            if self.standing is None
            else self.standing()
        )
        progress = Progress(iterations=iterations, seconds=perf_counter() - self.start, **news)
        if self.table is not None:
            self.table.add(progress)
        return self.callback is not None and bool(self.callback(progress))


def new_watch(problem: Problem, options: Options) -> Watch:
    """Start the clock of a solve."""
    if not options.log and options.callback is None:
        return Watch(options.time_limit, options.iteration_limit)
    audience = Audience(problem, options)
    return Watch(options.time_limit, options.iteration_limit, audience, REPORT_INTERVAL)


def conclude(watch: Watch, result: Result) -> Result:
    """Close the log, and raise what a callback or Ctrl-C raised during the solve."""
    audience = watch.listener
    if isinstance(audience, Audience) and audience.table is not None:
        audience.table.close(result)
    watch.raise_error()
    return result
