"""The handle by which Python presolves a model. A search lifts its points through `way_back`."""

from numpy cimport ndarray

from lpcore.model.handle cimport LpModel
from lpcore.presolve.postsolve cimport Postsolve


cdef class Presolver:
    cdef LpModel original
    cdef readonly LpModel model
    cdef readonly ndarray codes  # of the columns that are left
    cdef readonly bint has_no_optimum
    cdef Postsolve way_back
