"""Decide which answers agree, and so which times may be compared."""

from __future__ import annotations

from dataclasses import dataclass
from math import isclose
from typing import TYPE_CHECKING

from comparison.solvers import NO_OPTIMUM, OURS, Answer

if TYPE_CHECKING:
    from comparison.worker import Run

OBJECTIVE_TOLERANCE = 1e-6
CONCLUSIONS = ("optimal", "infeasible", "unbounded", NO_OPTIMUM)


def agree(first: Answer, second: Answer) -> bool:
    """Whether two conclusions can both be right."""
    statuses = {first.status, second.status}
    if "optimal" not in statuses:
        return len(statuses - {NO_OPTIMUM}) <= 1
    if len(statuses) > 1 or first.objective is None or second.objective is None:
        return False
    tolerance = OBJECTIVE_TOLERANCE
    return isclose(first.objective, second.objective, rel_tol=tolerance, abs_tol=tolerance)


def describe(answer: Answer) -> str:
    if answer.status == "optimal":
        return f"optimal {answer.objective:.12g}"
    return answer.status if answer.status in CONCLUSIONS else f"{answer.status} ({answer.detail})"


@dataclass(frozen=True)
class Contest:
    """Every solver's run on one model."""

    model: str
    runs: dict[str, Run]
    time_limit: float

    def concluded(self) -> list[str]:
        return [name for name, run in self.runs.items() if run.answer.status in CONCLUSIONS]

    def fault(self, solver: str) -> str | None:
        """What is wrong with a solver's answer. Ours, having been verified, is the standard."""
        answer, concluded = self.runs[solver].answer, self.concluded()
        if answer.status == "time_limit":
            return None
        if solver not in concluded:
            return f"{solver} ended in {describe(answer)}"
        judge = OURS if OURS in concluded else concluded[0]
        standard = self.runs[judge].answer
        if agree(answer, standard):
            return None
        return f"{solver} says {describe(answer)}, but {judge} says {describe(standard)}"

    def we_failed(self) -> bool:
        """Whether our answer is unproved, or every peer that has an answer contradicts it."""
        if OURS not in self.runs:
            return False
        objections = [self.fault(peer) for peer in self.concluded() if peer != OURS]
        contradicted = OURS in self.concluded() and bool(objections) and all(objections)
        return contradicted or self.fault(OURS) is not None

    def seconds(self, solver: str) -> float | None:
        """The time that counts: a peer's fault leaves it out, and ours costs the whole limit."""
        if self.fault(solver) is None:
            return self.runs[solver].seconds
        return self.time_limit if solver == OURS else None

    def time_ratio(self, solver: str, peer: str) -> float | None:
        top, bottom = self.seconds(solver), self.seconds(peer)
        return top / bottom if top and bottom else None

    def pivot_ratio(self, solver: str, peer: str) -> float | None:
        """Defined where both pivoted their way to the right answer."""
        if any(name not in self.concluded() or self.fault(name) for name in (solver, peer)):
            return None
        top, bottom = self.runs[solver].answer.pivots, self.runs[peer].answer.pivots
        return top / bottom if top and bottom else None
