
from numpy cimport ndarray

from lpcore.model.handle cimport LpModel
from lpcore.model.solution cimport Answer


cdef class Vertex:
    # Frozen arrays, which the maker of a Vertex fills through `answer`.
    cdef readonly LpModel model
    cdef readonly ndarray x
    cdef readonly ndarray activity
    cdef readonly ndarray duals
    cdef readonly ndarray reduced_costs
    cdef readonly ndarray col_status
    cdef readonly ndarray row_status
    cdef Answer answer
