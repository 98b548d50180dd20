
from lpcore.model.lp cimport Lp


cdef class LpModel:
    # `lp` points into the arrays, which this object keeps alive.
    cdef Lp lp
    cdef readonly tuple arrays
