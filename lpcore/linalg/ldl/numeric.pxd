"""The left-looking supernodal factorization, without pivoting, and solves with it."""

from lpcore.base.control cimport Control
from lpcore.linalg.ldl.ordering cimport Ordering
from lpcore.linalg.ldl.supernodes cimport Ldl


cdef int factorize_ldl(Ldl* ldl, Control* control) except -1 nogil

# In place. Return the work.
cdef long long solve_ldl(const Ldl* ldl, double* x) noexcept nogil


cdef inline double factor_work(const Ordering* ordering) noexcept nogil:
    """About what factorize_ldl() would spend."""
    return ordering.n_products / 24 + 2.5 * ordering.n_entries
