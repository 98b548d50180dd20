"""The progress table of `log=True`."""

from __future__ import annotations

import logging
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cysimplex.problem import Problem
    from cysimplex.result import Progress, Result

ROW_INTERVAL = 1.0  # seconds


class ProgressTable:
    """Writes a solve's progress to the `cysimplex` logger, at level INFO.

    Asking for the table is enough to see it: it passes a level that was never set, and goes to
    standard error where the program has no handler.
    """

    def __init__(self, problem: Problem) -> None:
        self.logger = logging.getLogger("cysimplex")
        self.next_row = 0.0
        self.write(f"solving {problem!r}")

    def add(self, progress: Progress) -> None:
        """Write a row, if one is due."""
        if progress.seconds < self.next_row:
            return
        if self.next_row == 0:
            self.write(" iteration  phase             objective  infeasibility   seconds")
        self.next_row = progress.seconds + ROW_INTERVAL
        self.write(
            f"{progress.iterations:>10}  {progress.phase:<8} {progress.objective:>18.10g}"
            f" {progress.infeasibility:>14.3g} {progress.seconds:>9.2f}"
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
