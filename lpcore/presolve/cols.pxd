"""Reductions that one column shows: fixed, empty and singleton columns, and dual fixing."""

from lpcore.presolve.state cimport Presolve

cdef int reduce_col(Presolve* pre, int col) except -1 nogil

# Make a row an equation at a side where every optimum has it. If that is infinite, give up.
cdef int tighten_row(Presolve* pre, int row, int side) except -1 nogil
