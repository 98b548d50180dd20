"""Equations that are combinations of the others."""

from lpcore.presolve.state cimport Presolve

# Their sides are not compared. If they contradict, the answer fails its check on the original
# model, where the simplex method then finds the proof.
cdef int remove_dependent_equations(Presolve* pre, long long budget) except -1 nogil
