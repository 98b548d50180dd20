"""The system of kkt.pxd by conjugate gradients, where its factor would be dense.

Early iterates need only the diagonal of the normal equations as a preconditioner, and later ones a
basis. Each gives up, with OVERTAKEN, where it would cost nearly as much as the factor.
"""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.ipm.form cimport BarrierForm
from lpcore.ipm.max_volume cimport WeightedBasis


cdef struct Krylov:
    # It starts as all zero, and ends with free_krylov().
    Pool pool
    const BarrierForm* form
    double factor_work  # of one iteration with the factor
    bint has_basis
    WeightedBasis basis
    double tolerance
    double* theta       # [n_vars] the inverse of the diagonal; 0 for a basic var
    double* miss        # [n_vars] what the last solve has left of `f`; 0 unless the var is basic
    double* weight      # [n_rows] by pos if there is a basis
    double* solution    # [n_rows] likewise, as are the next three
    double* residual
    double* direction
    double* image
    double* by_row


cdef int size_krylov(Krylov* krylov, const BarrierForm* form, double factor_work) except -1 nogil
cdef void free_krylov(Krylov* krylov) noexcept nogil

cdef int precondition(Krylov* krylov, const double* diagonal, double mu,
                      Control* control) except -1 nogil

# `f` and `g` become `dx` and `dy`.
cdef int solve_krylov(Krylov* krylov, double* f, double* g, Control* control) except -1 nogil
