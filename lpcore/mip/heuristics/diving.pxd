"""Diving heuristics, from a solved relaxation, by a rule of constants.pxd."""

from lpcore.mip.worker cimport Worker

cdef int dive(Worker* worker, int rule, long long budget) except -1 nogil
