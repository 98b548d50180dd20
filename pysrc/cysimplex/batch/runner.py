"""Solves whose exceptions are outcomes, and which another thread can stop."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.display.progress import conclude, new_control
from cysimplex.solver.dispatch import solve_controlled

if TYPE_CHECKING:
    from cysimplex.core.options import Options
    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Result
    from lpcore.base.control import SolveControl


class Runner:
    """Solves problems with one set of options, in any number of threads."""

    def __init__(self, settings: Options) -> None:
        self.settings = settings
        self.stopped = False
        self._controls: set[SolveControl] = set()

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
        for control in self._controls.copy():
            control.interrupt()

    def _solve(self, problem: Problem) -> Result:
        control = new_control(problem, self.settings)
        self._controls.add(control)
        try:
            if self.stopped:  # `stop` may have come too early to see this control
                control.interrupt()
            return conclude(control, solve_controlled(problem, self.settings, control))
        finally:
            self._controls.discard(control)

    def __reduce__(self) -> tuple[type[Runner], tuple[Options]]:
        return Runner, (self.settings,)
