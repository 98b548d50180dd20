"""Rounding heuristics, from a solved relaxation."""

from lpcore.mip.worker cimport Worker

# Round each fractional column in a direction in which it has no locks, if there is one.
cdef int round_freely(Worker* worker) except -1 nogil

# Round the columns one by one, with propagation, and solve for the continuous ones.
cdef int round_and_propagate(Worker* worker) except -1 nogil

# Fix the columns near x, those farthest above their lower bounds first. False if one fails.
# Either way, worker.point is left with an integral value for each.
cdef bint fix_integers(Worker* worker, const double* x, double threshold) except -1 nogil
