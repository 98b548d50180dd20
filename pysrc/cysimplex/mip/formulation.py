"""The form that the search works on: a minimization with continuous and integer columns only."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.editing import Draft
from cysimplex.core.matrix import SparseMatrix, from_entries
from cysimplex.core.options import Options, parse_options
from cysimplex.core.problem import Problem
from cysimplex.core.vars import BOUND_SLACK
from lpcore.base.arrays import bound_vector, code_vector, finite_vector
from lpcore.base.constants import HUGE_BOUND, INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Vector = NDArray[np.float64]


def plain_form(problem: Problem) -> Problem:
    """Return the problem as a minimization. Its columns come first, and then any switches."""
    codes, n_cols = problem.integrality, len(problem.c)
    assert codes is not None
    is_integer = (codes & INTEGER) != 0
    lower, upper = _integral_bounds(problem, is_integer)
    relaxed, sign = problem.relaxed(), sign_of(problem)
    wide_lower, wide_upper = _integral_bounds(relaxed, is_integer)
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


def without_huge_bounds(plain: Problem, least: float) -> tuple[Problem, float]:
    """Drop the huge bounds from `least` on. Return the smallest magnitude dropped too."""
    model = plain._model.without_huge_bounds(least)
    if model is plain._model:
        return plain, inf
    old, new = np.concatenate(plain._model.arrays[4:]), np.concatenate(model.arrays[4:])
    names = "col_lower", "col_upper", "row_lower", "row_upper"
    bounds = {
        name: bound_vector(name, vector, len(vector))
        for name, vector in zip(names, model.arrays[4:], strict=True)
    }
    return plain._with(**bounds), float(abs(old[old != new]).min())


def widened_form(problem: Problem, options: Options) -> tuple[Problem, Options] | None:
    """Return a plain form that has the tolerances built in, and the options to search it with.

    None unless a tolerance is looser than its default, which the search itself works to.
    """
    defaults = Options()
    row_room = max(options.primal_tolerance - defaults.primal_tolerance, 0)
    is_loose = options.integer_tolerance > defaults.integer_tolerance
    if not (row_room or is_loose):
        return None
    n_rows, codes = problem.A.shape[0], problem.integrality
    assert codes is not None
    cols = np.flatnonzero(codes & INTEGER if is_loose else [])
    draft = Draft(
        problem._with(
            row_lower=bound_vector("row_lower", problem.row_lower - row_room, n_rows),
            row_upper=bound_vector("row_upper", problem.row_upper + row_room, n_rows),
            integrality=code_vector("integrality", codes & ~(is_loose * INTEGER), len(codes), 4),
            row_names=None,
            col_names=None,
        )
    )
    if count := len(cols):  # each integer becomes continuous, and stays near a new one
        room = options.integer_tolerance - defaults.primal_tolerance
        lower, upper = problem.relaxed().col_lower[cols], problem.relaxed().col_upper[cols]
        empty = SparseMatrix([], [], np.zeros(count + 1, dtype=int), (n_rows, count))
        integers = draft.add_cols(0, empty, lower - room, upper + room, INTEGER, None)
        entries = np.repeat([1.0, -1.0], count), np.tile(np.arange(count), 2), np.r_[cols, integers]
        draft.add_rows(from_entries(*entries, (count, len(codes) + count)), -room, room, None)
    strict = {
        "primal_tolerance": min(options.primal_tolerance, defaults.primal_tolerance),
        "integer_tolerance": min(options.integer_tolerance, defaults.integer_tolerance),
    }
    return plain_form(draft.problem()), parse_options(strict, options)


def sign_of(problem: Problem) -> float:
    """Return the user's objective over the plain form's."""
    return 1.0 if problem.sense == "min" else -1.0


def _integral_bounds(problem: Problem, is_integer: NDArray[np.bool_]) -> tuple[Vector, Vector]:
    return (
        np.where(is_integer, np.ceil(problem.col_lower - BOUND_SLACK) + 0.0, problem.col_lower),
        np.where(is_integer, np.floor(problem.col_upper + BOUND_SLACK), problem.col_upper),
    )


def _with_switches(plain: Problem, cols: NDArray[np.intp], lower: Vector, upper: Vector) -> Problem:
    """Hold each column between lower * k and upper * k, for a new binary k.

    A range with no far end needs no big M: it is the union of [k, 2 k] times its near end, over
    the integers k. One with a huge end is treated alike, and the column's own bound holds it.
    """
    (n_rows, n_cols), count = plain.A.shape, len(cols)
    lower = np.where(lower < HUGE_BOUND * np.minimum(upper, -1), -inf, lower)
    upper = np.where(upper > HUGE_BOUND * np.maximum(lower, 1), inf, upper)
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
