"""Read an answer out of a workspace, in the user's units and signs."""

from lpcore.linalg.sparse cimport Vector
from lpcore.simplex.workspace cimport Workspace
from lpcore.types cimport Lp, flag


cdef void read_point(const Workspace* ws, double* x) noexcept nogil
cdef void read_duals(const Workspace* ws, double* duals) noexcept nogil
cdef void read_statuses(const Workspace* ws, flag* col_status, flag* row_status) noexcept nogil

# The nonzero duals for the model's own costs, found afresh from the factors; and the nonzero Farkas
# multipliers. Both are in ws.spare, and good until that is next used.
cdef Vector find_duals(Workspace* ws) noexcept nogil
cdef Vector list_farkas(Workspace* ws) noexcept nogil

# Clean ws.certificate of noise, and return whether the result holds for `lp`, the loaded model.
cdef bint read_farkas(const Workspace* ws, const Lp* lp, double* y) noexcept nogil
cdef bint read_ray(const Workspace* ws, const Lp* lp, double* ray, double* scratch) noexcept nogil
