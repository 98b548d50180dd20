"""The log of a solve: the model, a table of progress, and the outcome."""

from __future__ import annotations

import logging
import sys
from typing import TYPE_CHECKING

from cysimplex.display import survey
from cysimplex.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from cysimplex.core.options import Options
    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Progress, Result

ROW_INTERVAL = 1.0  # seconds

# The title, the field of Progress, the width and the format.
_Columns = tuple[tuple[str, str, int, str], ...]
_LP_COLUMNS: _Columns = (
    ("iteration", "iterations", 10, "d"),
    ("phase", "phase", 10, "s"),
    ("objective", "objective", 19, ".10g"),
    ("infeasibility", "infeasibility", 15, ".3g"),
    ("seconds", "seconds", 10, ".2f"),
)
_IPM_COLUMNS: _Columns = (
    *_LP_COLUMNS[:3],
    ("primal residual", "infeasibility", 17, ".2e"),
    ("dual residual", "dual_infeasibility", 15, ".2e"),
    ("gap", "gap", 10, ".2e"),
    _LP_COLUMNS[-1],
)
_SEARCH_COLUMNS: _Columns = (
    ("nodes", "nodes", 10, "d"),
    ("incumbent", "objective", 19, ".10g"),
    ("bound", "bound", 19, ".10g"),
    ("gap", "gap", 11, ".2%"),
    ("iterations", "iterations", 12, "d"),
    ("seconds", "seconds", 10, ".2f"),
)


class ProgressTable:
    """Writes a solve's progress to the `cysimplex` logger, at level INFO, or to a file.

    Asking for the table is enough to see it: it passes a level that was never set, and goes to
    standard error where the program has no handler.
    """

    def __init__(self, problem: Problem, options: Options) -> None:
        self.logger = logging.getLogger("cysimplex") if options.log else None
        self.path = options.log_file
        self.next_row, self.phase = 0.0, ""
        self.columns: _Columns = ()
        self.news: Callable[[], Iterable[str]] = (
            tuple  # what a search has to tell, before each line
        )
        self.write(f"solving {problem!r}")
        if problem._kind.has_integers:
            self._describe(problem.rounded())

    def _describe(self, problem: Problem) -> None:
        ranges = survey.ranges_of(problem)
        self.write(f"rows: {survey.counts_text(survey.row_counts(problem))}")
        self.write(f"columns: {survey.counts_text(survey.col_counts(problem))}")
        parts = (f"{part} {survey.range_text(ends)}" for part, ends in ranges.items())
        self.write(f"coefficient ranges: {', '.join(parts)}")
        for doubt in survey.doubts_about(problem, ranges):
            self.write(f"warning: {doubt}")

    def add(self, progress: Progress) -> None:
        """Write a row if one is due: for each interior iterate, and as crossover begins."""
        self._tell_news()
        columns = _LP_COLUMNS if progress.nodes is None else _SEARCH_COLUMNS
        columns = _IPM_COLUMNS if progress.phase == "ipm" else columns
        begins_crossover = progress.phase == "crossover" != self.phase
        if progress.seconds < self.next_row and progress.phase != "ipm" and not begins_crossover:
            return
        self.next_row, self.phase = progress.seconds + ROW_INTERVAL, progress.phase
        if columns is not self.columns:
            self.columns = columns
            self.write("".join(f"{title:>{width}}" for title, _, width, _ in columns))
        values = [(getattr(progress, name), width, form) for _, name, width, form in columns]
        self.write("".join(f"{'-' if v is None else format(v, f):>{w}}" for v, w, f in values))

    def close(self, result: Result) -> None:
        """Say how the solve ended."""
        objective = (
            "" if result.objective is None else f", objective {float(result.objective):.12g}"
        )
        if result.gap is not None and result.bound is not None:
            bound, gap = float(result.bound), float(result.gap)
            objective += f", bound {bound:.12g}, gap {gap:.2%}, {result.nodes} nodes"
        self.write(
            f"{result.status}{objective}, {result.iterations} iterations, {result.seconds:.3f} s"
        )

    def write(self, line: str) -> None:
        """Log one line."""
        self._tell_news()
        self._emit(line)

    def _tell_news(self) -> None:
        for line in self.news():
            self._emit(line)

    def _emit(self, line: str) -> None:
        if self.path is not None:
            try:
                with open(self.path, "a", encoding="utf-8", errors="backslashreplace") as file:
                    print(line, file=file)
            except (OSError, ValueError) as failure:
                path, self.path = self.path, None
                raise InputError(f"log_file {path!r} cannot be written: {failure}") from None
        logger = self.logger
        if logger is None or logger.level > logging.INFO or logger.manager.disable >= logging.INFO:
            return
        record = logger.makeRecord(logger.name, logging.INFO, __file__, 0, line, (), None)
        if logger.hasHandlers():
            logger.handle(record)
        else:
            logging.StreamHandler(sys.stderr).handle(record)
