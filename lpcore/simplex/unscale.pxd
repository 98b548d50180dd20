"""Read an answer out of a workspace, in the user's units and signs."""

from lpcore.base.types cimport flag
from lpcore.model.lp cimport Lp
from lpcore.simplex.workspace cimport Workspace

cdef void read_point(const Workspace* ws, double* x) noexcept nogil
cdef void read_duals(const Workspace* ws, double* duals) noexcept nogil
cdef void read_statuses(const Workspace* ws, flag* col_status, flag* row_status) noexcept nogil

# Clean ws.evidence.certificate of noise, and return whether the result holds for `lp`, the loaded
# model.
cdef bint read_farkas(const Workspace* ws, const Lp* lp, double* y) noexcept nogil
cdef bint read_ray(const Workspace* ws, const Lp* lp, double* ray, double* scratch) noexcept nogil
