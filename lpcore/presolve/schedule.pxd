"""Which reductions run when, and for how long."""

from lpcore.presolve.state cimport Presolve

# Return RUNNING, or the reason why the control stopped it. The model is valid either way.
cdef int reduce_model(Presolve* pre) except -1 nogil
