from numpy cimport ndarray

from lpcore.check cimport Answer
from lpcore.model cimport Model


cdef class Vertex:
    # Frozen arrays, which the maker of a Vertex fills through `answer`.
    cdef readonly Model model
    cdef readonly ndarray x
    cdef readonly ndarray activity
    cdef readonly ndarray duals
    cdef readonly ndarray reduced_costs
    cdef readonly ndarray col_status
    cdef readonly ndarray row_status
    cdef Answer answer
