"""A problem's columns and then its rows, as one list of vars: their bounds and their names."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem

BOUND_SLACK = 1e-9  # an integer's bound of 2.9999999999 means 3


def var_bounds(problem: Problem) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the lower and upper bounds of the vars: the columns, and then the rows."""
    return (
        np.concatenate([problem.col_lower, problem.row_lower]),
        np.concatenate([problem.col_upper, problem.row_upper]),
    )


def names_of_cols(problem: Problem) -> tuple[str, ...]:
    """Return the names of the columns, made up if it has none."""
    return problem.col_names or tuple(f"x{col}" for col in range(problem.A.shape[1]))


def names_of_rows(problem: Problem) -> tuple[str, ...]:
    """Return the names of the rows, made up if it has none."""
    return problem.row_names or tuple(f"r{row}" for row in range(problem.A.shape[0]))


def describe_var(problem: Problem, var: int) -> str:
    """Name a column, or row `var - n_cols`, for a message."""
    n_cols = len(problem.c)
    if var < n_cols:
        kind, index, names = "column", var, problem.col_names
    else:
        kind, index, names = "row", var - n_cols, problem.row_names
    return f"{kind} {index}" if names is None else f"{kind} {index} ({names[index]!r})"


def crossed_bounds(problem: Problem) -> str | None:
    """Describe the first column or row whose own bounds admit no value, if there is one."""
    if problem._kind.has_integers:
        problem = problem.relaxed()  # a semi-continuous column can always be zero
    var = problem._model.first_crossed()
    if var < 0 and problem._rounded is not None:  # by less than a float can tell
        lowers, uppers = var_bounds(problem)
        var = next(iter(np.flatnonzero(lowers > uppers).tolist()), -1)
    if var < 0:
        return None
    row = var - len(problem.c)
    lower = problem.col_lower[var] if row < 0 else problem.row_lower[row]
    upper = problem.col_upper[var] if row < 0 else problem.row_upper[row]
    return (
        f"the bounds of {describe_var(problem, var)} cross: "
        f"no number is at least {lower} and at most {upper}"
    )
