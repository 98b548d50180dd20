"""Reductions that one row shows: empty, singleton, redundant and forcing rows, and doubletons."""

from lpcore.presolve.state cimport Presolve

cdef int reduce_row(Presolve* pre, int row) except -1 nogil
