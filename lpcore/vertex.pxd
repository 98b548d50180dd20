from numpy cimport ndarray

from lpcore.model cimport Model


cdef class Vertex:
    # Frozen arrays in the user's units and signs, which the maker of a Vertex fills.
    cdef readonly Model model
    cdef readonly ndarray x
    cdef readonly ndarray duals
    cdef readonly ndarray col_status
    cdef readonly ndarray row_status
