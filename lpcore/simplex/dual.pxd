"""The dual simplex method."""

from lpcore.simplex.workspace cimport Workspace

# Start from fresh values and duals. OPTIMAL refers to the working costs, which the method perturbs
# and shifts; INFEASIBLE leaves the Farkas multipliers in ws.evidence.certificate. Without
# `phase_one`, a start that is not dual feasible is made so by shifting.
cdef int run_dual(Workspace* ws, bint phase_one) except -1 nogil
