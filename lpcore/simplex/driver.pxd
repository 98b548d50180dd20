"""Take a workspace from any basis to an answer for its own costs and bounds."""

from lpcore.pulse cimport Pulse
from lpcore.simplex.workspace cimport Workspace
from lpcore.types cimport Tolerances


cdef enum:
    # In the order of cysimplex.options.METHODS.
    AUTO_METHOD = 0
    DUAL_METHOD = 1
    PRIMAL_METHOD = 2


cdef void begin_solve(Workspace* ws, Tolerances tolerances, Pulse* pulse) noexcept nogil

# The tolerances bound the violations, scaled and unscaled alike. However it ends, the workspace is
# left with the model's costs and bounds, and can be optimized again.
cdef int optimize(Workspace* ws, int method, Tolerances tolerances, Pulse* pulse) except -1 nogil

# Bring the factors, values and duals up to date for the model's own costs and bounds. Values that
# have only drifted through a few pivots need at most one correction.
cdef int settle(Workspace* ws, bint has_drift_only) except -1 nogil
