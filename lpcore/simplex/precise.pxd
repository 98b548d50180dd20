"""The primal simplex method in double-double, for the last pivots on an ill-conditioned model.

It has no fixed tolerances: it acts on any violation that the last bits of the data cannot explain,
and pivots on any entry that is not zero. A pivot costs as much as dozens of ordinary ones.
"""

from lpcore.simplex.workspace cimport Workspace

# Go on from the present basis, which may be that of a proof of infeasibility by the row of the
# basic var `culprit` (else -1). It ends as optimize() does, and with TROUBLE once the control has
# counted `budget` more work or a basis is too ill-conditioned even for this. Then `bound` is the
# least objective of the workspace's that was seen at a feasible basis, or infinite. At an
# optimum, ws.basis.objective is that of the values before they were rounded.
cdef int run_precise(Workspace* ws, int culprit, long long budget, double* bound) except -1 nogil
