"""Solve many independent problems, on threads or on an executor."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol, cast

from cysimplex.batch.failures import describe, portable
from cysimplex.batch.tally import BatchTally
from cysimplex.batch.threads import solve_on_threads, usable_cpus
from cysimplex.core.options import count_from, parse_options
from cysimplex.core.problem import Problem
from cysimplex.errors import Error, InputError, InputTypeError

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from concurrent.futures import Executor

    from cysimplex.core.result import Result

_FAILURES_NAMED = 3


class _Client(Protocol):
    """A Dask client, as far as a batch needs it."""

    def get_executor(self) -> Executor: ...


class BatchError(Error):
    """Some items of a batch have no result.

    Attributes:
        results: The result of each item in order, or None where it failed.
        errors: The exception of each item that failed, by index.
    """

    def __init__(self, results: list[Result | None], errors: dict[int, BaseException]) -> None:
        self.results = results
        self.errors = dict(sorted(errors.items()))
        first = list(self.errors)[:_FAILURES_NAMED]
        parts = [f"[{index}] {describe(errors[index])}" for index in first]
        if len(errors) > len(first):
            parts.append(f"and {len(errors) - len(first)} more")
        super().__init__(f"{len(errors)} of {len(results)} problems failed: {'; '.join(parts)}")

    def __reduce__(self) -> tuple[Any, ...]:
        errors = {index: portable(error) for index, error in self.errors.items()}
        return type(self), (self.results, errors), vars(self) | {"errors": errors}


def solve_many(
    problems: Iterable[Problem],
    *,
    threads: int | None = None,
    executor: Executor | _Client | None = None,
    chunk_size: int | None = None,
    progress: bool | Callable[[int, int], object] = False,
    **options: object,
) -> list[Result]:
    """Solve each problem as `solve` would, in parallel, and return the results in order.

    Args:
        problems: The models, which need have nothing in common.
        threads: How many to solve at once in this process. By default, one for each CPU.
        executor: A `concurrent.futures` executor or a Dask client, to use in place of threads.
        chunk_size: How many problems make one task of the executor.
        progress: True for a counter on standard error, or a function of `(done, total)`.
        **options: Those of `solve`. Limits hold for each problem.

    Raises:
        BatchError: After all the rest are done, if some items failed. It holds their results.

    >>> import cysimplex as cs
    >>> problems = [cs.Problem([1], [[1]], row_lower=side) for side in (2, 5)]
    >>> [result.objective for result in cs.solve_many(problems, threads=2)]
    [2.0, 5.0]
    """
    settings = parse_options(options)
    threads = None if threads is None else count_from(1, "threads", threads)
    chunk_size = None if chunk_size is None else count_from(1, "chunk_size", chunk_size)
    if not isinstance(progress, bool) and not callable(progress):
        raise InputTypeError(f"progress must be True, False or callable, not {progress!r}")
    if executor is None:
        if chunk_size is not None:
            raise InputError("chunk_size needs an executor; threads take one problem at a time")
    elif threads is not None:
        raise InputError("pass either threads or executor, not both")
    else:
        # concurrent.futures is slow to import.
        from cysimplex.batch.executors import checked_executor, solve_on_executor

        executor = checked_executor(executor, settings)
    items = _listed(problems)

    with BatchTally(len(items), progress) as tally:
        jobs = {}
        for index, item in enumerate(items):
            if isinstance(item, Problem):
                jobs[index] = item
            else:
                refusal = f"problems[{index}] must be a Problem, not {type(item).__name__}"
                tally.record(index, InputTypeError(refusal))
        tally.report()
        if executor is None:
            solve_on_threads(jobs, settings, tally, threads or usable_cpus())
        else:
            solve_on_executor(jobs, settings, tally, executor, chunk_size)
    if tally.errors:
        raise BatchError(tally.results, tally.errors) from tally.errors[min(tally.errors)]
    return cast("list[Result]", tally.results)


def _listed(problems: Iterable[object]) -> list[object]:
    refusal = f"problems must be an iterable of Problems, not {type(problems).__name__}"
    if isinstance(problems, (str, bytes)):
        raise InputTypeError(refusal)
    try:
        iterator = iter(problems)
    except TypeError:
        raise InputTypeError(refusal) from None
    return list(iterator)
