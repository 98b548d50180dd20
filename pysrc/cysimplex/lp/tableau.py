"""Lines of the tableau, in the textbook's signs: no slack is negative at a feasible point."""

from __future__ import annotations

from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.vars import describe_var
from cysimplex.errors import InputError, InputTypeError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem
    from lpcore.simplex.engine import Engine


def var_signs(problem: Problem) -> NDArray[np.int_]:
    """Return -1 for each row with only a lower side, whose slack is a surplus, and else 1."""
    is_surplus = (problem.row_upper == np.inf) & (problem.row_lower > -np.inf)
    return np.concatenate([np.ones(len(problem.c), dtype=int), np.where(is_surplus, -1, 1)])


def tableau_line(
    problem: Problem, engine: Engine, var: object, *, is_row: bool
) -> NDArray[np.float64]:
    """Return a var's row or column, with an item for each var. The engine has its factors."""
    signs = var_signs(problem)
    if isinstance(var, bool) or not isinstance(var, Integral):
        raise InputTypeError(f"var must be an integer, not {var!r}")
    if not 0 <= (index := int(var)) < len(signs):
        raise InputError(f"var is {index}, outside the range 0 to {len(signs) - 1}")
    if (line := engine.tableau_line(index, is_row)) is None:
        raise InputError(
            f"{describe_var(problem, index)} is not basic, so the tableau has no row for it"
        )
    return np.asarray(line * signs * signs[index] + 0.0)
