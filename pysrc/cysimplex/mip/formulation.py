"""The form that the search works on: a minimization with continuous and integer columns only."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.editing import Draft
from cysimplex.errors import InputError, InputTypeError, input_error, suggestion
from cysimplex.matrix import SparseMatrix
from cysimplex.problem import INTEGER, SEMICONTINUOUS, Problem
from lpcore.arrays import as_reals, bound_vector, code_vector, finite_vector
from lpcore.columns import from_triplets

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Vector = NDArray[np.float64]

BOUND_SLACK = 1e-9  # an integer's bound of 2.9999999999 means 3


def plain_form(problem: Problem) -> Problem:
    """Return the problem as a minimization. Its columns come first, and then any switches."""
    codes, n_cols = problem.integrality, len(problem.c)
    assert codes is not None
    is_integer = (codes & INTEGER) != 0
    lower, upper = _whole_bounds(problem, is_integer)
    relaxed, sign = problem.relaxed(), sign_of(problem)
    wide_lower, wide_upper = _whole_bounds(relaxed, is_integer)
    plain = problem._with(
        c=finite_vector("c", sign * problem.c, n_cols),
        offset=sign * problem.offset,
        sense="min",
        col_lower=bound_vector("col_lower", wide_lower, n_cols),
        col_upper=bound_vector("col_upper", wide_upper, n_cols),
        integrality=code_vector("integrality", is_integer, n_cols, 2),
        row_names=None,
        col_names=None,
    )
    has_gap = ((codes & SEMICONTINUOUS) != 0) & ((lower > 0) | (upper < 0))
    cols = np.flatnonzero(has_gap & (wide_lower < wide_upper))
    return _with_switches(plain, cols, lower[cols], upper[cols]) if len(cols) else plain


def sign_of(problem: Problem) -> float:
    """Return the user's objective over the plain form's."""
    return 1.0 if problem.sense == "min" else -1.0


def _whole_bounds(problem: Problem, is_integer: NDArray[np.bool_]) -> tuple[Vector, Vector]:
    return (
        np.where(is_integer, np.ceil(problem.col_lower - BOUND_SLACK) + 0.0, problem.col_lower),
        np.where(is_integer, np.floor(problem.col_upper + BOUND_SLACK), problem.col_upper),
    )


def _with_switches(plain: Problem, cols: NDArray[np.intp], lower: Vector, upper: Vector) -> Problem:
    """Hold each column between lower * k and upper * k, for a new binary k.

    A range with no far end needs no big M: it is the union of [k, 2 k] times its near end, over
    the whole numbers k.
    """
    (n_rows, n_cols), count = plain.A.shape, len(cols)
    is_endless = (lower == -inf) | (upper == inf)
    lower, upper = (
        np.where(lower == -inf, 2 * upper, lower),
        np.where(upper == inf, 2 * lower, upper),
    )
    draft = Draft(plain)
    empty = SparseMatrix([], [], np.zeros(count + 1, dtype=int), (n_rows, count))
    switches = np.array(draft.add_cols(0, empty, 0, np.where(is_endless, inf, 1), INTEGER, None))
    shape, rows = (count, n_cols + count), np.tile(np.arange(count), 2)
    for ends, least, most in ((lower, 0.0, inf), (upper, -inf, 0.0)):
        entries = np.concatenate([np.ones(count), -ends]), rows, np.concatenate([cols, switches])
        draft.add_rows(
            SparseMatrix._adopt(from_triplets(*entries, *shape), shape), least, most, None
        )
    return draft.problem()


def by_column(argument: str, given: Any, problem: Problem, missing: float) -> Vector:
    """Return a value for each column, from a vector, or a mapping from indices or names."""
    n_cols = len(problem.c)
    try:
        if isinstance(given, Mapping):
            values = np.full(n_cols, missing)
            values[columns_named(argument, given, problem)] = numbers_in(argument, given)
            return values
        values = as_reals(argument, given)
    except (ValueError, TypeError) as refusal:
        raise input_error(refusal) from None
    if values.shape != (n_cols,):
        raise InputError(f"{argument} has shape {values.shape}, but ({n_cols},) is needed")
    return values


def numbers_in(argument: str, mapping: Mapping[Any, Any]) -> Vector:
    """Return the values of a mapping, which must be finite numbers."""
    return finite_vector(f"the values of {argument}", list(mapping.values()), len(mapping))


def columns_named(argument: str, keys: Mapping[Any, Any], problem: Problem) -> list[int]:
    """Return the column of each key, which is an index or a name."""
    names = problem.col_names or ()
    has_names = any(isinstance(key, str) for key in keys)
    numbers = {name: col for col, name in enumerate(names)} if has_names else {}
    cols = []
    for key in keys:
        if isinstance(key, str):
            if key not in numbers:
                hint = suggestion(key, names[:1000]) if 0 < len(names) <= 20 else "check col_names"
                raise InputError(f"{argument} has the key {key!r}, which names no column; {hint}")
            key = numbers[key]
        elif not isinstance(key, (int, Integral)):
            raise InputTypeError(f"{argument} has the key {key!r}, but needs indices or names")
        elif not 0 <= int(key) < len(problem.c):
            raise InputError(f"{argument} has the key {key}, outside 0 to {len(problem.c) - 1}")
        cols.append(int(key))
    return cols
