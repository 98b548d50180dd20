"""The L-shaped method: a master over the first stage learns the cost of the second from cuts.

The master has a free column for the expected cost of each group of scenarios. It is unbounded until
it has cuts enough, and its ray is then put to the scenarios just as a point is. They either cut the
ray off, or confirm that the true objective falls along it; so no artificial bound is ever needed.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import pairwise
from math import inf, isfinite
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.batch.executors import checked_executor
from cysimplex.batch.threads import usable_cpus
from cysimplex.core.options import Options, count_from, parse_options
from cysimplex.core.result import Progress, Status
from cysimplex.errors import InputError, InputTypeError, suggestion
from cysimplex.lp.results import STOPS
from cysimplex.modeling.stochastic.cuts import Proposal
from cysimplex.modeling.stochastic.rounds import Question, ask
from cysimplex.solver.dispatch import solve
from cysimplex.solver.persistent import Solver

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from cysimplex.modeling.stochastic.cuts import Reply, Start
    from cysimplex.modeling.stochastic.family import Floats
    from cysimplex.modeling.stochastic.stages import Stages

GROUPS = 32  # whatever the number of workers, so that the answer does not depend on that
ROUNDING = 1e-6  # the relative gap that the tolerances of the solves can account for
DESCENT = 1e-7  # the least rate of descent along a ray that counts, relative to its terms
DAMPED_GAP = 1e-4  # above this gap, proposals go only half way from the best point

_SHARED_OPTIONS = ("gap", "absolute_gap", "time_limit", "iteration_limit", "callback")
_OPTIONS = (*_SHARED_OPTIONS, "threads", "executor", "groups")
_MESSAGES = STOPS | {
    Status.OPTIMAL: "optimal: every scenario is feasible, and the master's bound closes the gap",
    Status.INFEASIBLE: "infeasible: no first-stage decision is feasible in every scenario",
    Status.UNBOUNDED: "unbounded: every scenario is feasible, and the objective improves forever",
    Status.NUMERICAL_TROUBLE: "the master or a scenario could not be solved accurately",
}


class Settings(NamedTuple):
    """Checked options."""

    shared: Options
    executor: Executor | None
    threads: int
    groups: int


def parse_settings(options: dict[str, Any]) -> Settings:
    """Check the keyword arguments of a solve. None stands for the default."""
    for name in options:
        if name not in _OPTIONS:
            hint = suggestion(name, _OPTIONS)
            raise InputTypeError(f"the L-shaped method has no option {name!r}; {hint}")
    given = {name: value for name, value in options.items() if value is not None}
    shared = parse_options({"gap": 1e-6} | {n: given[n] for n in _SHARED_OPTIONS if n in given})
    if "executor" in given and "threads" in given:
        raise InputError("pass either threads or executor, not both")
    return Settings(
        shared,
        checked_executor(given["executor"], Options()) if "executor" in given else None,
        count_from(1, "threads", given.get("threads", usable_cpus())),
        count_from(1, "groups", given.get("groups", GROUPS)),
    )


@dataclass(frozen=True, repr=False, eq=False)
class Outcome:
    """How the method ended, in the user's sense of the objective. See `TwoStageResult`."""

    status: Status
    message: str
    x: Floats | None
    objective: float | None
    bound: float | None
    gap: float | None
    iterations: int
    seconds: float


def solve_stages(stages: Stages, settings: Settings) -> Outcome:
    """Run the method. The threads that it starts end with the call, however that ends."""
    with (
        ThreadPoolExecutor(settings.threads, "cysimplex")
        if settings.executor is None
        else nullcontext(settings.executor)
    ) as executor:
        return _Search(stages, settings, executor).run()


class _Search:
    """The optimum of the minimization lies from `lower` to `upper`, which is the cost of `best`."""

    def __init__(self, stages: Stages, settings: Settings, executor: Executor) -> None:
        self.stages, self.options, self.executor = stages, settings.shared, executor
        self.began, time_limit = perf_counter(), self.options.time_limit
        self.deadline = inf if time_limit is None else self.began + time_limit
        probabilities = stages.family.probabilities
        count = min(settings.groups, len(probabilities))
        ends = [k * len(probabilities) // count for k in range(count + 1)]
        self.groups = [stages.recourse.some(slice(*pair)) for pair in pairwise(ends)]
        self.weights = np.add.reduceat(probabilities, ends[:-1])
        self.starts: list[Start | None] = [None] * count
        self.master = Solver(stages.master, presolve=False)
        self.master.add_cols(self.weights, np.zeros((stages.master.A.shape[0], count)), -inf, inf)
        self.lower, self.upper, self.n_rounds = -inf, inf, 0
        self.best: Floats | None = None
        self.falls_forever = False  # then all that is left is to find any feasible point
        self.last_of_master: Proposal | None = None
        self.was_damped = False

    def run(self) -> Outcome:
        if crossing := self.stages.crossing():
            return self._outcome(Status.INFEASIBLE, crossing)
        step = self._first_proposal()
        while isinstance(step, Proposal):
            step = self._stop() or self._learn_from(step) or self._next_proposal()
        return self._outcome(step, _MESSAGES[step])

    def _first_proposal(self) -> Proposal | Status:
        """The plan for the mean scenario costs one small solve, and is seldom far off."""
        stages, master = self.stages, self.stages.master
        mean = stages.confined(stages.family.mean(), master.col_lower, master.col_upper)
        x = solve(mean, time_limit=self._seconds_left()).x
        return self._next_proposal() if x is None else Proposal(x[stages.first])

    def _next_proposal(self) -> Proposal | Status:
        """Solve the master, and return what to ask the scenarios, or how the search ends."""
        result, n_first = self.master.solve(time_limit=self._seconds_left()), len(self.stages.first)
        if result.ray is not None:
            ray = result.ray[:n_first]
            proposal = Proposal(ray / (abs(ray).max(initial=0) or 1), is_ray=True)
        elif result.status == "optimal" and result.x is not None and result.objective is not None:
            proposal = Proposal(result.x[:n_first])
            if not self.falls_forever:
                self.lower = max(self.lower, result.objective)
        elif result.status == "infeasible" and self.best is not None:
            return Status.NUMERICAL_TROUBLE  # valid cuts cannot cut off a feasible point
        else:
            return result.status
        if self._is_within(self.options.gap, self.options.absolute_gap):
            return Status.OPTIMAL
        is_repeat, self.last_of_master = _are_alike(proposal, self.last_of_master), proposal
        if is_repeat and not self.was_damped:  # its own cuts have not moved it, nor will they again
            return (
                Status.OPTIMAL if self._is_within(ROUNDING, ROUNDING) else Status.NUMERICAL_TROUBLE
            )
        # The master's point swings between extremes while it has few cuts, and those made nearer
        # to the best point teach it more. Undamped proposals end the search on a vertex.
        self.was_damped = False
        if self.best is None or proposal.is_ray or is_repeat or self._is_within(DAMPED_GAP, 0):
            return proposal
        self.was_damped = True
        return Proposal((proposal.x + self.best) / 2)

    def _learn_from(self, proposal: Proposal) -> Status | None:
        """Do one round of the scenarios. Return a status if that ends the search."""
        questions = [
            Question(proposal, *pair) for pair in zip(self.groups, self.starts, strict=True)
        ]
        if (replies := ask(self.executor, questions, self.deadline)) is None:
            return Status.TIME_LIMIT
        statuses = {reply.status for reply in replies}
        if failures := statuses - {Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED}:
            return min(failures)
        self.n_rounds += 1
        self.starts = [reply.start for reply in replies]
        self._add_cuts(replies)
        if Status.UNBOUNDED in statuses:  # that scenario is so wherever it is feasible
            self._seek_feasibility()
        if Status.INFEASIBLE not in statuses:
            costs = self.weights * [reply.cost for reply in replies]
            self._note_costs(proposal, np.append(self.stages.master.c * proposal.x, costs))
        return Status.UNBOUNDED if self.falls_forever and self.best is not None else None

    def _note_costs(self, proposal: Proposal, terms: Floats) -> None:
        """Take in a proposal that every scenario can follow."""
        if proposal.is_ray:
            if terms.sum() < -DESCENT * abs(terms).sum():
                self._seek_feasibility()
        elif (cost := float(terms.sum()) + self.stages.master.offset) < self.upper:
            self.best, self.upper = proposal.x, cost
        elif self.falls_forever:
            self.best = proposal.x

    def _add_cuts(self, replies: list[Reply]) -> None:
        n_first = len(self.stages.first)
        cuts = {group: reply.cut for group, reply in enumerate(replies) if reply.cut is not None}
        rows = np.zeros((len(cuts), n_first + len(replies)))
        for row, (group, cut) in zip(rows, cuts.items(), strict=True):
            row[:n_first], row[n_first + group] = cut.slope, replies[group].status == "optimal"
        self.master.add_rows(rows, [cut.side for cut in cuts.values()])

    def _seek_feasibility(self) -> None:
        self.falls_forever, self.lower = True, -inf
        self.master.set_costs(np.arange(len(self.stages.first) + len(self.groups)), 0)

    def _stop(self) -> Status | None:
        """Report to the callback, and return the reason not to begin a round if there is one."""
        if self.options.callback is not None and self.options.callback(self._progress()):
            return Status.INTERRUPTED
        return Status.ITERATION_LIMIT if self.n_rounds == self.options.iteration_limit else None

    def _is_within(self, gap: float, absolute_gap: float) -> bool:
        distance = self.upper - self.lower
        return isfinite(distance) and distance <= max(absolute_gap, gap * abs(self.upper))

    def _seconds_left(self) -> float:
        return max(self.deadline - perf_counter(), 0)

    def _progress(self) -> Progress:
        lower, upper, sign = min(self.lower, self.upper), self.upper, self.stages.sign
        gap = None
        if isfinite(distance := upper - lower):
            gap = distance and (distance / abs(upper) if upper else inf)
        return Progress(
            phase="l-shaped",
            iterations=self.n_rounds,
            seconds=perf_counter() - self.began,
            objective=sign * upper + 0.0 if isfinite(upper) and not self.falls_forever else None,
            bound=sign * lower + 0.0 if isfinite(lower) else None,
            gap=gap,
        )

    def _outcome(self, status: Status, message: str) -> Outcome:
        if status == "infeasible":
            self.lower = -inf
        end = self._progress()
        return Outcome(
            status,
            message,
            self.best,
            end.objective,
            end.bound,
            end.gap,
            end.iterations,
            end.seconds,
        )


def _are_alike(proposal: Proposal, other: Proposal | None) -> bool:
    if other is None or other.is_ray != proposal.is_ray:
        return False
    return np.allclose(proposal.x, other.x, rtol=1e-12, atol=1e-12)
