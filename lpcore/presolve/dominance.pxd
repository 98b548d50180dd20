"""Bound the duals, and so find dominated columns and rows that are always tight."""

from lpcore.presolve.state cimport Presolve

cdef int reduce_by_dual_bounds(Presolve* pre) except -1 nogil
