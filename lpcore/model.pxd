from lpcore.types cimport Lp


cdef class Model:
    # `lp` points into the arrays, which this object keeps alive.
    cdef Lp lp
    cdef readonly tuple arrays
