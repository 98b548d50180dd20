"""Solves whose exceptions are outcomes, and which another thread can stop."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.solver import solve_watched
from cysimplex.watching import conclude, new_watch

if TYPE_CHECKING:
    from cysimplex.options import Options
    from cysimplex.problem import Problem
    from cysimplex.result import Result
    from lpcore.pulse import Watch


class Runner:
    """Solves problems with one set of options, in any number of threads."""

    def __init__(self, settings: Options) -> None:
        self.settings = settings
        self.stopped = False
        self._watches: set[Watch] = set()

    def attempt(self, problem: Problem) -> Result | Exception:
        """Return the result, or what the solve raised. Ctrl-C and SystemExit pass through."""
        try:
            return self._solve(problem)
        except MemoryError as error:
            # The frames hold the workspace, and the other problems need that memory.
            return error.with_traceback(None)
        except Exception as error:
            return error

    def stop(self) -> None:
        """Interrupt the solves in progress, and any that start later."""
        self.stopped = True
        for watch in self._watches.copy():
            watch.interrupt()

    def _solve(self, problem: Problem) -> Result:
        watch = new_watch(problem, self.settings)
        self._watches.add(watch)
        try:
            if self.stopped:  # `stop` may have come too early to see this watch
                watch.interrupt()
            return conclude(watch, solve_watched(problem, self.settings, watch))
        finally:
            self._watches.discard(watch)

    def __reduce__(self) -> tuple[type[Runner], tuple[Options]]:
        return Runner, (self.settings,)
