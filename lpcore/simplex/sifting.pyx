"""Choose the columns of a wide model that are worth pivoting on. See cysimplex/lp/sifting.py.

A column outside the working set rests at a lower bound of zero, so leaving it out moves no side.
Each row keeps a shortlist: the DEPTH such columns in it with the least scores, in rising order.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy
from numpy cimport import_array, ndarray
import numpy as np

from lpcore.base.arrays cimport (checked_flags, checked_reals, flags_of, ints_of, new_flags,
                                 new_ints, new_reals, reals_of)
from lpcore.base.types cimport flag
from lpcore.model.handle cimport LpModel
from lpcore.model.lp cimport Lp

import_array()


cdef enum:
    DEPTH = 10


cdef inline void shortlist(double* scores, int* cols, double score, int col) noexcept nogil:
    cdef int k = DEPTH - 1
    while k > 0 and score < scores[k - 1]:
        scores[k], cols[k] = scores[k - 1], cols[k - 1]
        k -= 1
    scores[k], cols[k] = score, col


cdef int fill_shortlists(const Lp* lp, const double* duals, const flag* is_working,
                         double tolerance, double* scores, int* cols) noexcept nogil:
    """The score is the reduced cost for a unit of the column's size. Count the attractive."""
    cdef int n_attractive = 0, col, k
    cdef Py_ssize_t first
    cdef double score, size
    for col in range(lp.n_cols):
        if is_working[col] or lp.col_start[col] == lp.col_start[col + 1] or lp.col_upper[col] == 0:
            continue
        score, size = lp.cost[col], 0
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            score -= lp.value[k] * duals[lp.row_index[k]]
            size += fabs(lp.value[k])
        n_attractive += lp.sense * score < -tolerance
        score *= lp.sense / size
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            first = DEPTH * <Py_ssize_t>lp.row_index[k]
            if score < scores[first + DEPTH - 1]:
                shortlist(scores + first, cols + first, score, col)
    return n_attractive


def widened(LpModel model not None, ndarray is_working, ndarray duals, double tolerance):
    """Return the working set with every shortlist added, and how many outside it would improve."""
    cdef const Lp* lp = &model.lp
    cdef const flag* before = checked_flags(is_working, lp.n_cols)
    cdef const double* prices = checked_reals(duals, lp.n_rows)
    cdef Py_ssize_t n_places = DEPTH * <Py_ssize_t>lp.n_rows, k
    cdef ndarray scores = np.full(n_places, INFINITY), cols = new_ints(n_places)
    cdef ndarray after = new_flags(lp.n_cols)
    cdef double* score = reals_of(scores)
    cdef int* col = ints_of(cols)
    cdef int n_attractive
    with nogil:
        n_attractive = fill_shortlists(lp, prices, before, tolerance, score, col)
    memcpy(flags_of(after), before, lp.n_cols * sizeof(flag))
    for k in range(n_places):
        if score[k] < INFINITY:
            flags_of(after)[col[k]] = True
    return after, n_attractive


def restricted(LpModel model not None, ndarray is_working):
    """Return the model with only its working columns."""
    cdef const Lp* lp = &model.lp
    cdef const flag* is_kept = checked_flags(is_working, lp.n_cols)
    cdef int n_kept = 0, n_entries = 0, col, k
    for col in range(lp.n_cols):
        if is_kept[col]:
            n_kept += 1
            n_entries += lp.col_start[col + 1] - lp.col_start[col]
    cdef ndarray data = new_reals(n_entries), indices = new_ints(n_entries)
    cdef ndarray indptr = new_ints(n_kept + 1)
    n_kept = n_entries = ints_of(indptr)[0] = 0
    for col in range(lp.n_cols):
        if is_kept[col]:
            for k in range(lp.col_start[col], lp.col_start[col + 1]):
                reals_of(data)[n_entries] = lp.value[k]
                ints_of(indices)[n_entries] = lp.row_index[k]
                n_entries += 1
            n_kept += 1
            ints_of(indptr)[n_kept] = n_entries
    cols = np.flatnonzero(is_working)
    return LpModel(data, indices, indptr, *[vector[cols] for vector in model.arrays[3:6]],
                   *model.arrays[6:], lp.sense, lp.offset)
