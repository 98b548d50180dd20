"""Models that share a matrix, to be solved one after another, and their answers."""

from numpy cimport ndarray

from lpcore.model.handle cimport LpModel
from lpcore.model.lp cimport Lp
from lpcore.model.solution cimport Answer


cdef struct StridedRows:
    char* first
    Py_ssize_t stride


cdef struct Effort:
    long long iterations
    double seconds


cdef class ScenarioBatch:
    # An array that scenarios share keeps its address, by which an engine knows it to be unchanged.
    cdef readonly LpModel template  # gives the matrix
    cdef Py_ssize_t count

    # Point `lp` and `answer` at a scenario; and once it is solved, keep the rest of its answer.
    cdef void select(self, Py_ssize_t k, Lp* lp, Answer* answer) noexcept nogil
    cdef void record(self, Py_ssize_t k, const Answer* answer, Effort effort) noexcept nogil


cdef class StackedScenarios(ScenarioBatch):
    # Scenario k is row k of every array, so none needs a Python object.
    cdef list inputs             # keeps alive what `vectors` points into
    cdef StridedRows[5] vectors  # cost, col_lower, col_upper, row_lower, row_upper
    # Frozen, and undefined for a scenario until it is solved. See Answer for what they mean.
    cdef readonly ndarray outcomes
    cdef readonly ndarray objectives
    cdef readonly ndarray duals
    cdef readonly ndarray reduced_costs
    cdef readonly ndarray statuses  # of the columns, and then of the rows
    cdef ndarray point              # x and the activity, of one scenario at a time
