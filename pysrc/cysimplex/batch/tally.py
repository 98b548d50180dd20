"""Collect the outcomes of a batch, and show its progress."""

from __future__ import annotations

import sys
from time import monotonic
from typing import TYPE_CHECKING, Self

from cysimplex.core.result import Result

if TYPE_CHECKING:
    from collections.abc import Callable

TERMINAL_INTERVAL = 0.1  # seconds
FILE_INTERVAL = 5.0  # seconds


class BatchTally:
    """The outcomes so far. Any thread may `record`, but only the caller's may `report`."""

    def __init__(self, total: int, progress: bool | Callable[[int, int], object]) -> None:
        self.results: list[Result | None] = [None] * total
        self.errors: dict[int, BaseException] = {}
        self._finished: list[int] = []  # appending is atomic, where adding to a count is not
        self._reported = 0
        self._counter = Counter() if progress is True else None
        self._listener = progress if callable(progress) else self._counter

    def record(self, index: int, outcome: Result | BaseException) -> None:
        """Keep the final outcome of an item."""
        if isinstance(outcome, Result):
            self.results[index] = outcome
        else:
            self.errors[index] = outcome
        self._finished.append(index)

    def report(self) -> None:
        """Tell the listener of each item that was recorded since the last report."""
        if self._listener is not None:
            while self._reported < len(self._finished):
                self._reported += 1
                self._listener(self._reported, len(self.results))

    def __enter__(self) -> Self:
        if self._counter is not None:
            self._counter(0, len(self.results))
        return self

    def __exit__(self, *_: object) -> None:
        if self._counter is not None:
            self._counter.close()


class Counter:
    """Writes `done/total` to standard error: in place on a terminal, and as lines elsewhere."""

    def __init__(self) -> None:
        self._in_place = sys.stderr.isatty()
        self._next_write = 0.0

    def __call__(self, done: int, total: int) -> None:
        if done < total and monotonic() < self._next_write:
            return
        self._next_write = monotonic() + (TERMINAL_INTERVAL if self._in_place else FILE_INTERVAL)
        text = f"{done}/{total} problems"
        sys.stderr.write(f"\r{text}" if self._in_place else f"{text}\n")
        sys.stderr.flush()

    def close(self) -> None:
        """End the line, so that a prompt or a traceback starts on its own."""
        if self._in_place:
            sys.stderr.write("\n")
