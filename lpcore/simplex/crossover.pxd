"""From a nearly optimal interior point to a nearly optimal basis (Megiddo, 1991)."""

from lpcore.base.control cimport Control
from lpcore.simplex.workspace cimport Workspace

# `x` and `duals` are in the user's units. optimize() then has few pivots left to make, if any.
cdef int cross_over(Workspace* ws, const double* x, const double* duals,
                    Control* control) except -1 nogil
