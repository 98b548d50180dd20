"""Checks of polyhedra, points and columns that round nothing."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.analysis.polyhedra.vectors import dense
from cysimplex.core.keys import by_index, indices_named
from cysimplex.core.kinds import LP_OR_MILP
from cysimplex.core.options import count_from
from cysimplex.core.problem import require_problem
from cysimplex.core.rationals import as_fraction, exact_array
from cysimplex.core.vars import describe_var
from cysimplex.errors import InputError, InputTypeError, SizeLimitError

if TYPE_CHECKING:
    from cysimplex.core.keys import Kind
    from cysimplex.core.problem import Problem
    from cysimplex.core.rationals import Exact


class Limit:
    """The most that a computation may have of whatever it counts."""

    def __init__(self, limit: object, task: str, unit: str) -> None:
        self._most, self._spent = count_from(0, "limit", limit), 0
        self._task, self._unit = task, unit

    def check(self, count: int) -> None:
        """Refuse to have this many."""
        if count > self._most:
            raise SizeLimitError(
                f"{self._task} needs at least {count} {self._unit}, but limit is {self._most}; "
                "pass a larger limit, or a smaller model"
            )

    def spend(self, count: int) -> None:
        """Refuse to have this many on top of those spent before."""
        self._spent += count
        self.check(self._spent)


def shape_of(problem: Problem) -> tuple[int, int]:
    """Check an argument, and return its numbers of rows and columns."""
    require_problem(problem, "a polyhedral analysis", LP_OR_MILP)
    return problem.A.shape


def polyhedron_of(problem: Problem) -> Problem:
    """Check an argument, and return its linear relaxation in Fractions."""
    require_problem(problem, "a polyhedral analysis", LP_OR_MILP)
    return problem.relaxed()._in_fractions()


def exact_by_index(argument: str, given: Any, problem: Problem, kind: Kind) -> Exact:
    """The same as `by_index`, in Fractions. A vertex may lie far beyond the range of floats."""
    if isinstance(given, Mapping):
        values = [as_fraction(f"{argument}[{key!r}]", value) for key, value in given.items()]
        known = dict(zip(indices_named(argument, given, problem, kind), values, strict=True))
        return dense(known, range(problem.A.shape[kind == "column"]))
    by_index(argument, given, problem, kind)  # for its refusals
    return exact_array(as_fraction(f"{argument}[{at}]", item) for at, item in enumerate(given))


def chosen_columns(cols: Any, problem: Problem) -> list[int]:
    """Return the indices of distinct columns, given as a list of indices or names, or as one."""
    if isinstance(cols, str | int | np.integer):
        cols = [cols]
    is_ordered = isinstance(cols, Collection) and not isinstance(cols, bytes | set | frozenset)
    if not is_ordered or getattr(cols, "ndim", 1) != 1:
        found = type(cols).__name__ + (f" of shape {cols.shape}" if hasattr(cols, "shape") else "")
        raise InputTypeError(f"cols must be a list of indices or names, not {found}")
    chosen: list[int] = []
    for key in cols:
        if isinstance(key, bool) or not isinstance(key, str | int | np.integer):
            raise InputTypeError(f"cols holds {key!r}, but needs indices or names")
        [col] = indices_named("cols", {key: None}, problem, "column")
        if col in chosen:
            raise InputError(f"cols holds {describe_var(problem, col)} twice")
        chosen.append(col)
    return chosen
