"""Clique merging: extend rows of which at most one literal holds, and drop the rows they cover."""

from lpcore.presolve.state cimport Presolve

cdef int merge_cliques(Presolve* pre, long long budget) except -1 nogil
