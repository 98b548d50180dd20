"""What the adapters for modelling packages, their hosts, have in common."""

from __future__ import annotations

from contextlib import contextmanager
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.matrix import SparseMatrix, from_entries
from cysimplex.core.result import Result, is_exact
from cysimplex.errors import restated_refusals
from cysimplex.solver.dispatch import solve

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Mapping

    from numpy.typing import ArrayLike

    from cysimplex.core.problem import Problem

LINEAR_ONLY = "cysimplex solves linear and mixed-integer linear models only"

_VECTORS = ("x", "row_activity", "duals", "reduced_costs", "farkas", "ray")


@contextmanager
def importing(host: str) -> Iterator[None]:
    """Name the extra to install if a host is missing, or too old to have what is imported."""
    try:
        yield
    except ImportError as error:
        raise ImportError(
            f"this adapter needs {host}, in a version that comes with the {host} extra: "
            f"pip install 'cysimplex[{host}]' ({error})",
            name=host,
        ) from error


class Rows:
    """Constraints, gathered one at a time."""

    def __init__(self) -> None:
        self.lower: list[float] = []
        self.upper: list[float] = []
        self._cols: list[int] = []
        self._values: list[float] = []
        self._starts = [0]

    def add(
        self, cols: Iterable[int], values: Iterable[Any], lower: float | None, upper: float | None
    ) -> None:
        """Append a row. None stands for a missing side."""
        self._cols.extend(cols)
        self._values.extend(values)
        self._starts.append(len(self._cols))
        self.lower.append(-inf if lower is None else lower)
        self.upper.append(inf if upper is None else upper)

    def matrix(self, n_cols: int) -> SparseMatrix:
        """Return the coefficients."""
        n_rows = len(self.lower)
        rows = np.repeat(np.arange(n_rows), np.diff(self._starts))
        cols = np.array(self._cols, dtype=np.intp)
        with restated_refusals():
            return from_entries(self._values, rows, cols, (n_rows, n_cols))


def filled(values: Iterable[Any], missing: float) -> list[Any]:
    """Put a number in the place of each None."""
    return [missing if value is None else value for value in values]


def without_none(**options: object) -> dict[str, object]:
    """Return the options that a host has set."""
    return {name: value for name, value in options.items() if value is not None}


def warm_start_for(problem: Problem, last: object, values: Callable[[], ArrayLike]) -> object:
    """Return the `start` option: the host's values for an integer model, or else the last basis.

    `values` gives NaN where a column has none. `last` counts if it is a Result that fits.
    """
    if problem._kind.has_integers:
        start = np.asarray(values(), dtype=np.float64)
        is_known = np.isfinite(start)
        return np.where(is_known, start, np.nan) if is_known.any() else None
    if isinstance(last, Result) and last.problem.A.shape == problem.A.shape:
        return last.basis
    return None


def solve_in_floats(problem: Problem, options: Mapping[str, object]) -> Result:
    """Solve, and round an exact answer, since the hosts compute in floats."""
    result = solve(problem, **options)
    if not is_exact(result):
        return result
    rounded: dict[str, Any] = {}
    for name in (*_VECTORS, "objective", "bound", "gap"):
        if (value := getattr(result, name)) is not None:
            rounded[name] = value.astype(np.float64) if name in _VECTORS else float(value)
    return replace(result, **rounded)
