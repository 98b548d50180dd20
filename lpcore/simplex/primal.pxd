"""The primal simplex method."""

from lpcore.simplex.workspace cimport Workspace

# Start from fresh values and duals. OPTIMAL and UNBOUNDED refer to the working bounds, which the
# method perturbs and shifts. A ray, or Farkas multipliers, are left in ws.evidence.certificate.
cdef int run_primal(Workspace* ws) except -1 nogil
