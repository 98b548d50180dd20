"""The form that the interior-point method solves, scaled:

    minimize cost @ x subject to A @ x == rhs, x[:n_bounded] >= 0 and x[:n_boxed] <= upper.

Its vars are the columns that are not fixed and the slacks of inequalities, each measured from a
bound if it has one. The boxed come first and the free last.
"""

from libc.math cimport INFINITY, fabs

from lpcore.base.memory cimport Pool
from lpcore.linalg.sparse cimport Lines, line_dot
from lpcore.model.lp cimport Lp


cdef struct BarrierForm:
    # It starts as all zero, and ends with the release of its pool.
    Pool pool
    int n_rows
    int n_vars
    int n_boxed
    int n_bounded
    Lines matrix       # by vars
    int* entry_var     # of each entry: loops over all entries then need no unpredictable branch
    double* rhs
    double* cost
    double* upper
    double offset

    # A user's var, which is a column or n_cols + row, is at its origin plus `unit` times ours.
    int* user_var      # [n_vars]
    double* unit       # [n_vars]
    double* row_unit   # [n_rows] the user's row is this times ours
    double cost_unit   # likewise the objective; negative for a maximization


cdef int load_form(BarrierForm* form, const Lp* lp) except -1 nogil


cdef inline double origin_of(double lower, double upper) noexcept nogil:
    """The bound that is nearer to zero, if there is one."""
    if fabs(upper) < fabs(lower):
        return upper
    return lower if lower > -INFINITY else 0


cdef inline int n_entries_of(const BarrierForm* form) noexcept nogil:
    return form.matrix.start[form.n_vars]


cdef inline void add_product(const BarrierForm* form, double sign, const double* x,
                             double* by_row) noexcept nogil:
    cdef const int* row = form.matrix.index
    cdef const int* var = form.entry_var
    cdef const double* value = form.matrix.value
    cdef Py_ssize_t k
    for k in range(n_entries_of(form)):
        by_row[row[k]] += sign * value[k] * x[var[k]]


cdef inline void add_transposed_product(const BarrierForm* form, double sign, const double* y,
                                        double* by_var) noexcept nogil:
    cdef const int* row = form.matrix.index
    cdef const int* var = form.entry_var
    cdef const double* value = form.matrix.value
    cdef Py_ssize_t k
    if n_entries_of(form) > 8LL * form.n_vars:
        for k in range(form.n_vars):
            by_var[k] += sign * line_dot(&form.matrix, k, y)
        return
    for k in range(n_entries_of(form)):
        by_var[var[k]] += sign * value[k] * y[row[k]]


cdef inline void add_multiple(double* items, double times, const double* step,
                              Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(count):
        items[k] += times * step[k]


cdef inline double largest_of(const double* items, Py_ssize_t count) noexcept nogil:
    """The largest magnitude."""
    cdef double even = 0, odd = fabs(items[count - 1]) if count > 0 else 0
    cdef Py_ssize_t k
    for k in range(count >> 1):
        even, odd = max(even, fabs(items[2 * k])), max(odd, fabs(items[2 * k + 1]))
    return max(even, odd)
