"""Put a proposal to every group of scenarios, on an executor."""

from __future__ import annotations

import os
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import TYPE_CHECKING, Any

from cysimplex.batch.threads import WAKE_INTERVAL
from cysimplex.modeling.stochastic.cuts import reply_to
from lpcore.base.control import SolveControl

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

    from cysimplex.modeling.stochastic.cuts import Proposal, Reply, Start
    from cysimplex.modeling.stochastic.stages import Recourse


class Question:
    """All that a worker needs, so it does not matter which worker gets it."""

    def __init__(self, proposal: Proposal, group: Recourse, start: Start | None) -> None:
        self.arguments = proposal, group, start
        self.control = SolveControl()
        self.token = os.urandom(16).hex()

    def __reduce__(self) -> tuple[Any, ...]:
        return Question, self.arguments

    def __dask_tokenize__(self) -> str:
        return self.token  # Dask would otherwise hash the stacks


def answer(question: Question) -> Reply:
    """Solve a group, in a worker."""
    return reply_to(*question.arguments, question.control)


def ask(executor: Executor, questions: list[Question], deadline: float) -> list[Reply] | None:
    """Return the replies in order, or None at the deadline. Any exit stops the other work."""
    futures: list[Future[Reply]] = []
    # Not wait(), which never hears of a future that a shutdown cancels.
    finished: SimpleQueue[Future[Reply]] = SimpleQueue()
    try:
        for question in questions:
            futures.append(executor.submit(answer, question))
            futures[-1].add_done_callback(finished.put)
        n_pending = len(futures)
        while n_pending:
            if (seconds_left := deadline - perf_counter()) <= 0:
                return None
            try:
                future = finished.get(timeout=min(seconds_left, WAKE_INTERVAL))
            except Empty:
                continue
            future.result()  # raises what the worker did
            n_pending -= 1
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()
        for question in questions:
            question.control.interrupt()  # reaches those that run in this process
