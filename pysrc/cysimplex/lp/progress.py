"""The progress table of `log=True`."""

from __future__ import annotations

import logging
import sys
from time import perf_counter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cysimplex.problem import Problem
    from cysimplex.result import Result

PHASES = ("dual 1", "dual 2", "primal 1", "primal 2")  # in the order of lpcore/pulse.pxd


class ProgressTable:
    """Writes a solve's progress to the `cysimplex` logger, at level INFO.

    Asking for the table is enough to see it: it passes a level that was never set, and goes to
    standard error where the program has no handler.
    """

    def __init__(self, problem: Problem) -> None:
        self.logger = logging.getLogger("cysimplex")
        self.start = perf_counter()
        self.has_heading = False
        self.write(f"solving {problem!r}")

    def __call__(self, phase: int, iterations: int, objective: float, infeasibility: float) -> None:
        """Add a row."""
        if not self.has_heading:
            self.write(" iteration  phase             objective  infeasibility   seconds")
            self.has_heading = True
        self.write(
            f"{iterations:>10}  {PHASES[phase]:<8} {objective:>18.10g} {infeasibility:>14.3g}"
            f" {perf_counter() - self.start:>9.2f}"
        )

    def close(self, result: Result) -> None:
        """Say how the solve ended."""
        objective = "" if result.objective is None else f", objective {result.objective:.12g}"
        self.write(
            f"{result.status}{objective}, {result.iterations} iterations, {result.seconds:.3f} s"
        )

    def write(self, line: str) -> None:
        """Log one line."""
        logger = self.logger
        if logger.level > logging.INFO or logger.manager.disable >= logging.INFO:
            return
        record = logger.makeRecord(logger.name, logging.INFO, __file__, 0, line, (), None)
        if logger.hasHandlers():
            logger.handle(record)
        else:
            logging.StreamHandler(sys.stderr).handle(record)
