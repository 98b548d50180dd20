"""The form that the search works on: a minimization with continuous and integer columns only."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.editing import Draft
from cysimplex.matrix import SparseMatrix, from_entries
from cysimplex.problem import BOUND_SLACK, INTEGER, SEMICONTINUOUS, Problem
from lpcore.arrays import bound_vector, code_vector, finite_vector

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Vector = NDArray[np.float64]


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
        draft.add_rows(from_entries(*entries, shape), least, most, None)
    return draft.problem()
