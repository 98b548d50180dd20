"""Rows, and columns, that are multiples of one another."""

from lpcore.presolve.state cimport Presolve

cdef int reduce_parallel_rows(Presolve* pre) except -1 nogil
cdef int reduce_parallel_cols(Presolve* pre) except -1 nogil
