"""Shift, mirror, sort and scale a model's vars."""

from libc.math cimport ilogb, ldexp, rint
from libc.string cimport memcpy

from lpcore.base.memory cimport discard, resize_ints, resize_reals
from lpcore.model.lp cimport var_lower, var_upper
from lpcore.model.scaling cimport choose_scales


cdef enum:
    BOXED, ONE_SIDED, FREE, FIXED


cdef inline int class_of(const Lp* lp, int var) noexcept nogil:
    cdef double lower = var_lower(lp, var), upper = var_upper(lp, var)
    return FIXED if lower == upper else (lower == -INFINITY) + (upper == INFINITY)


cdef int sort_vars(BarrierForm* form, const Lp* lp) except -1 nogil:
    cdef int count = 0, wanted, var
    resize_ints(&form.pool, &form.user_var, lp.n_cols + lp.n_rows + 1)
    for wanted in range(FIXED):
        form.n_boxed, form.n_bounded = form.n_bounded, count
        for var in range(lp.n_cols + lp.n_rows):
            form.user_var[count] = var
            count += class_of(lp, var) == wanted
    form.n_vars = count
    return 0


cdef void copy_vars(BarrierForm* form, const Lp* lp, const double* scale) noexcept nogil:
    cdef Lines matrix = form.matrix
    cdef int count = 0, var, given, k
    cdef double lower, upper, unit
    for var in range(form.n_vars):
        given = form.user_var[var]
        lower, upper = var_lower(lp, given), var_upper(lp, given)
        unit = form.unit[var] = -scale[given] if origin_of(lower, upper) == upper else scale[given]
        matrix.start[var], form.cost[var] = count, 0
        if var < form.n_boxed:
            form.upper[var] = (upper - lower) / scale[given]
        if given >= lp.n_cols:
            matrix.index[count], matrix.value[count] = given - lp.n_cols, -unit / scale[given]
            form.entry_var[count] = var
            count += 1
            continue
        form.cost[var] = lp.cost[given] * unit
        for k in range(lp.col_start[given], lp.col_start[given + 1]):
            matrix.index[count], form.entry_var[count] = lp.row_index[k], var
            matrix.value[count] = lp.value[k] * unit / form.row_unit[lp.row_index[k]]
            count += 1
    matrix.start[form.n_vars] = count


cdef void shift_rows(BarrierForm* form, const Lp* lp) noexcept nogil:
    cdef double origin
    cdef int row, col, k
    form.offset = lp.offset
    for row in range(lp.n_rows):
        form.rhs[row] = origin_of(lp.row_lower[row], lp.row_upper[row])
    for col in range(lp.n_cols):
        origin = origin_of(lp.col_lower[col], lp.col_upper[col])
        form.offset += lp.cost[col] * origin
        for k in range(lp.col_start[col], lp.col_start[col + 1] if origin != 0 else 0):
            form.rhs[lp.row_index[k]] -= lp.value[k] * origin
    for row in range(lp.n_rows):
        form.rhs[row] /= form.row_unit[row]


cdef double typical_size(const double* items, int count) noexcept nogil:
    """A power of two near the geometric mean of the nonzeros; or 0."""
    cdef double largest = largest_of(items, count), total = 0
    cdef int n_counted = 0, k
    for k in range(count):
        if fabs(items[k]) > 1e-8 * largest:
            total += ilogb(items[k])
            n_counted += 1
    return ldexp(1, <int>rint(total / n_counted)) if n_counted > 0 else 0


cdef void normalize(BarrierForm* form, double sense) noexcept nogil:
    """Bring the sides and the costs near 1, which the regularization presumes."""
    cdef double side = (typical_size(form.rhs, form.n_rows)
                        or typical_size(form.upper, form.n_boxed) or 1)
    cdef double cost = sense * (typical_size(form.cost, form.n_vars) or 1)
    cdef int k
    for k in range(form.n_rows):
        form.rhs[k] /= side
        form.row_unit[k] *= side
    for k in range(form.n_boxed):
        form.upper[k] /= side
    for k in range(form.n_vars):
        form.cost[k] /= cost
        form.unit[k] *= side
    form.cost_unit = cost * side
    form.offset /= form.cost_unit


cdef int load_form(BarrierForm* form, const Lp* lp) except -1 nogil:
    cdef Pool* pool = &form.pool
    cdef size_t n_rows = lp.n_rows, n_entries = lp.col_start[lp.n_cols] + n_rows
    cdef double* scale = NULL
    form.n_rows = lp.n_rows
    sort_vars(form, lp)
    resize_ints(pool, &form.matrix.start, form.n_vars + 1)
    resize_ints(pool, &form.matrix.index, n_entries)
    resize_reals(pool, &form.matrix.value, n_entries)
    resize_ints(pool, &form.entry_var, n_entries)
    resize_reals(pool, &form.rhs, n_rows)
    resize_reals(pool, &form.row_unit, n_rows)
    resize_reals(pool, &form.cost, form.n_vars)
    resize_reals(pool, &form.unit, form.n_vars)
    resize_reals(pool, &form.upper, form.n_boxed)
    resize_reals(pool, &scale, lp.n_cols + n_rows)
    choose_scales(lp, scale, form.rhs, form.row_unit)
    memcpy(form.row_unit, scale + lp.n_cols, n_rows * sizeof(double))
    copy_vars(form, lp, scale)
    discard(pool, &scale)
    shift_rows(form, lp)
    normalize(form, lp.sense)
    return 0
