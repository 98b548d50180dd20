"""A search with no relaxation, as in a SAT solver: decide, propagate, learn, jump back."""

from libc.stdint cimport uint64_t

from lpcore.mip.worker cimport Worker


# Return whether it has fixed every integer. It starts from the values in worker.point, or NaN, and
# leaves its last ones there. It leaves the domain at the root.
cdef bint search_by_conflicts(Worker* worker, long long budget, uint64_t seed) except -1 nogil
