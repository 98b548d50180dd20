"""Solve, by a sparse LDL':    -diagonal * dx + A.T @ dy == f
                               A @ dx + regularization * dy == g
"""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.ipm.form cimport BarrierForm
from lpcore.ipm.kkt_pattern cimport KktPattern
from lpcore.linalg.ldl.supernodes cimport Ldl
from lpcore.linalg.sparse cimport Lines


cdef struct Fold:
    # The entries of a folded column from some row on, in the order of elimination.
    int first
    int end
    int var


cdef struct Kkt:
    # It starts as all zero, and ends with free_kkt().
    Pool pool
    const BarrierForm* form
    KktPattern pattern
    Ldl ldl
    double* theta      # [n_vars] the inverse of the diagonal; 0 for a var that is kept
    Lines folded       # by vars, with places for indices, rising
    Fold* fold         # by place
    int* first_fold    # [size + 1]
    double* constant   # what the kept columns put in ldl.matrix
    double* by_place   # scratch
    double* by_row


# Once `pattern` has been found.
cdef int lay_out_kkt(Kkt* kkt, const BarrierForm* form, Control* control) except -1 nogil
cdef void free_kkt(Kkt* kkt) noexcept nogil

cdef int factorize_kkt(Kkt* kkt, const double* diagonal, double regularization,
                       Control* control) except -1 nogil

# `f` and `g` become `dx` and `dy`.
cdef int solve_kkt(Kkt* kkt, double* f, double* g, double* by_var, Control* control) except -1 nogil
