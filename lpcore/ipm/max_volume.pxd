"""A basis of nearly maximum volume in a weighted matrix (Schork and Gondzio, 2020).

No entry of its weighted tableau is then large, which makes it a good preconditioner. Each row has
an artificial var of almost no weight, so there is a basis even if the rows are dependent.
"""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.ipm.form cimport BarrierForm
from lpcore.linalg.lu.factor cimport Factor
from lpcore.linalg.sparse cimport Lines, Vector


cdef struct WeightedBasis:
    # It starts as all zero, and ends with free_basis().
    Pool pool
    const BarrierForm* form
    Lines matrix    # the form's, and then the identity
    double* scale   # [n_vars + n_rows] the weight of each column
    int* var        # [n_rows] at each pos
    Factor factor
    Vector column   # scratch
    Vector row
    double* by_row


# `theta` has the squared weights, and those of the basic vars become zero. Gives up, with
# OVERTAKEN, at that much work.
cdef int improve_basis(WeightedBasis* basis, const BarrierForm* form, double* theta,
                       long long last_work, Control* control) except -1 nogil
cdef void free_basis(WeightedBasis* basis) noexcept nogil

# In place, from rows to positions or, if transposed, the other way. Return the work.
cdef long long solve_with_basis(WeightedBasis* basis, double* x, bint transposed) noexcept nogil
