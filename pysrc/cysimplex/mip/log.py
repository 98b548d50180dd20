"""What a search adds to the log."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from cysimplex.mip.formulation import sign_of

if TYPE_CHECKING:
    from collections.abc import Iterator

    from cysimplex.display.log_table import ProgressTable
    from cysimplex.mip.candidates import Candidates
    from lpcore.mip.tree.search import Search
    from lpcore.model.handle import LpModel


class SearchLog:
    """Objectives are given to it for the plain form, and written in the user's sense."""

    def __init__(self, table: ProgressTable, candidates: Candidates) -> None:
        self.write, self.candidates = table.write, candidates
        self.sign, self.n_told = sign_of(candidates.problem), candidates.incumbents.count
        table.news = self._new_incumbents

    def presolved(self, before: LpModel, after: LpModel, *, is_restart: bool) -> None:
        """Say what presolve has removed."""
        gone = [old - new for old, new in zip(before.size, after.size, strict=True)]
        self.write(
            "{} removed {} rows, {} columns and {} nonzeros, which leaves {}, {} and {}".format(
                "restart: presolve" if is_restart else "presolve", *gone, *after.size
            )
        )

    def root(self, objective: float, method: str | None) -> None:
        """Give the value of the root's relaxation."""
        control = self.candidates.control
        self.write(
            f"root LP: {self._value(objective)}, by {method}, "
            f"after {control.iterations} iterations and {control.seconds:.2f} s"
        )

    def cuts(self, search: Search) -> None:
        """Say which cuts were found, and what they gave."""
        kinds = ", ".join(f"{count} {kind}" for kind, count in search.cuts_found.items() if count)
        self.write(
            f"cuts: {kinds or 'none'} found; {search.n_cuts} kept, "
            f"for a bound of {self._value(search.root_objective)}"
        )

    def summary(self, n_restarts: int) -> None:
        """Say where the solutions came from."""
        incumbents = self.candidates.incumbents
        sources = Counter(map(incumbents.source_of, range(incumbents.count)))
        listed = ", ".join(f"{count} by {source}" for source, count in sources.most_common())
        self.write(f"summary: {n_restarts} restarts; incumbents: {listed or 'none'}")

    def _value(self, objective: float) -> str:
        return f"{self.sign * objective + 0.0:.10g}"

    def _new_incumbents(self) -> Iterator[str]:
        incumbents = self.candidates.incumbents
        while self.n_told < incumbents.count:
            objective, _, seconds, nodes = incumbents.record(self.n_told, 0)
            self.n_told += 1
            yield (
                f"new incumbent {self._value(objective)}, found by "
                f"{incumbents.source_of(self.n_told - 1)} at {seconds:.2f} s and node {nodes}"
            )
