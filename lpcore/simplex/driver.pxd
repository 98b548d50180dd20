"""Take a workspace from any basis to an answer for its own costs and bounds."""

from lpcore.base.control cimport Control
from lpcore.base.types cimport Tolerances
from lpcore.simplex.workspace cimport Workspace

cdef void begin_solve(Workspace* ws, Tolerances tolerances, Control* control) noexcept nogil

# The tolerances bound the violations, scaled and unscaled alike. However it ends, the workspace is
# left with the model's costs and bounds, and can be optimized again.
cdef int optimize(Workspace* ws, int method, Tolerances tolerances,
                  Control* control) except -1 nogil

# Bring the factors, values and duals up to date for the model's own costs and bounds. Values that
# have only drifted through a few pivots need at most one correction.
cdef int refresh_solution(Workspace* ws, bint has_drift_only) except -1 nogil
