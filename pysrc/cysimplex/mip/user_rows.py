"""The rows that `lazy_constraints` and `user_cuts` return."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.core.keys import indices_named, numbers_in
from cysimplex.errors import Error, InputTypeError, input_error
from lpcore.base.arrays import bound_vector, finite_vector
from lpcore.base.constants import FEASIBLE

if TYPE_CHECKING:
    from collections.abc import Iterable

    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem


class UserRow(NamedTuple):
    """lower <= values @ x[cols] <= upper, with sorted columns and no zeros."""

    cols: NDArray[np.intp]
    values: NDArray[np.float64]
    lower: float
    upper: float

    def is_violated(self, x: NDArray[np.float64]) -> bool:
        """Return whether x misses the row by more than the tolerance and rounding."""
        terms = self.values * x[self.cols]
        activity, allowed = terms.sum(), FEASIBLE + 1e-13 * abs(terms).sum()
        return not self.lower - allowed <= activity <= self.upper + allowed


class UserRows:
    """All the rows so far, each once. Searches take them over in order."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rows: list[UserRow] = []
        self.keys: set[tuple[bytes, bytes, float, float]] = set()

    def take(self, source: str, returned: Iterable[Any] | None, x: NDArray[np.float64]) -> bool:
        """Keep those of a callback's rows that x violates, and return whether there are any."""
        if returned is None:
            return False
        if isinstance(returned, (str, Mapping)) or not np.iterable(returned):
            raise InputTypeError(f"{source} must return a list of rows, not {returned!r}")
        rows = [self._checked(f"row {k} from {source}", item) for k, item in enumerate(returned)]
        violated = [row for row in rows if row.is_violated(x)]
        for row in violated:
            key = row.cols.tobytes(), row.values.tobytes(), row.lower, row.upper
            if key not in self.keys:
                self.keys.add(key)
                self.rows.append(row)
        return bool(violated)

    def _checked(self, name: str, item: Any) -> UserRow:
        if not (isinstance(item, (tuple, list)) and len(item) == 3):
            raise InputTypeError(f"{name} must be (coefficients, lower, upper), not {item!r}")
        coefficients, n_cols = item[0], len(self.problem.c)
        try:
            if isinstance(coefficients, Mapping):
                named = indices_named(name, coefficients, self.problem, "column")
                cols, places = np.unique(np.array(named, dtype=np.intp), return_inverse=True)
                values = np.zeros(len(cols))
                np.add.at(values, places, numbers_in(name, coefficients))
            else:
                cols, values = np.arange(n_cols), finite_vector(name, coefficients, n_cols)
            lower, upper = bound_vector(f"the sides of {name}", item[1:], 2).tolist()
        except Error:
            raise
        except (ValueError, TypeError) as refusal:
            raise input_error(refusal) from None
        if not upper - lower >= 0:  # nothing satisfies it, which an empty row says as well
            return UserRow(cols[:0], np.zeros(0), 1.0, 1.0)
        return UserRow(cols[values != 0], values[values != 0], lower, upper)
