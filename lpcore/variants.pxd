"""Models that share a matrix, and their answers, with no Python object for each.

Variant k is row k of every array. An input whose rows are all one (a stride of zero) gives each
variant the same pointer, by which the engine knows that it has not changed.
"""

from numpy cimport ndarray

from lpcore.check cimport Answer
from lpcore.model cimport Model
from lpcore.types cimport Lp


cdef struct Rows:
    char* first
    Py_ssize_t stride


cdef class Variants:
    cdef readonly Model template  # gives the matrix, the sense and the offset
    cdef Py_ssize_t count
    cdef list inputs              # keeps alive what `vectors` points into
    cdef Rows[5] vectors          # cost, col_lower, col_upper, row_lower, row_upper
    # Frozen, and undefined for a variant until it is solved. See Answer for what they mean.
    cdef readonly ndarray outcomes
    cdef readonly ndarray objectives
    cdef readonly ndarray duals
    cdef readonly ndarray reduced_costs
    cdef readonly ndarray statuses  # of the columns, and then of the rows
    cdef ndarray point              # x and the activity, of one variant at a time

    # Point `lp` and `answer` at a variant; and once it is solved, keep the rest of its answer.
    cdef void select(self, Py_ssize_t k, Lp* lp, Answer* answer) noexcept nogil
    cdef void record(self, Py_ssize_t k, const Answer* answer) noexcept nogil
