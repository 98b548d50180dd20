"""From a solved relaxation: round, go to its nearest point, and so on."""

from lpcore.mip.worker cimport Worker

cdef int pump(Worker* worker, long long budget) except -1 nogil
