"""Solves with the basis to about 30 digits, by iterative refinement on its ordinary factors."""

from libc.math cimport fabs

from lpcore.base.double_double cimport Extended
from lpcore.base.memory cimport Pool
from lpcore.simplex.workspace cimport Workspace


cdef struct System:
    # Each array has n_rows items. The caller fills the first two.
    Extended* rhs
    double* rhs_size     # the sum of the magnitudes that made each item of rhs
    Extended* solution   # an item that cannot be told from zero is zero
    double* sensitivity  # how far each item moves for a relative change of 1 in all the data
    # Scratch.
    Extended* residual
    double* size


cdef extern from *:
    # Relative to a sensitivity, with room for the chance in its estimate.
    const double REFINED_ERROR "1e-24"


cdef int size_system(Pool* pool, System* system, int n_rows) except -1 nogil

# Solve B @ solution = rhs, from rows to positions, or the transpose. False if that diverges.
cdef bint solve_refined(Workspace* ws, System* system, bint transposed) noexcept nogil


cdef inline void clear_rhs(System* system, int n_rows) noexcept nogil:
    cdef int k
    for k in range(n_rows):
        system.rhs[k] = Extended(0, 0)
        system.rhs_size[k] = 0


cdef inline void set_rhs(System* system, int k, double value) noexcept nogil:
    system.rhs[k] = Extended(value, 0)
    system.rhs_size[k] = fabs(value)
