"""Tolerances and small containers.

The model is a minimization. A column's two bounds are both written as lower limits: `end` 2 * col
stands for x[col], and end 2 * col + 1 for -x[col]. So end ^ 1 is the other end of the same column,
and every tightening raises a limit.
"""

from libc.math cimport fabs, floor, rint

from lpcore.base.double_double cimport ULP, Extended, exact_product, extended, plus
from lpcore.base.memory cimport (Pool, next_capacity, renew, reserve, resize_ints, resize_reals,
                                 zeroed_flags)
from lpcore.base.tolerances cimport FEASIBLE
from lpcore.base.types cimport flag
from lpcore.linalg.sparse cimport Lines, Vector


cdef struct EndLimit:
    # The statement that an end is at least a value.
    int end
    double value


cdef struct Sum:
    # A sparse vector that is added to without rounding, so a big M cancels and leaves the rest.
    # `value` is dense, and `index` lists what may be nonzero.
    int count
    int* index
    Extended* value
    flag* is_listed


cdef struct GrowingRows:
    # A matrix by rows that grows at its end. It starts as all zero.
    int count
    int capacity
    int entry_capacity
    Lines lines


cdef inline int end_of(int col, double sign) noexcept nogil:
    """The end that limits sign * x[col] from below."""
    return 2 * col + (sign < 0)


cdef inline double sign_of(int end) noexcept nogil:
    return 1 - 2 * (end & 1)


cdef inline bint is_fractional(double x, double tolerance) noexcept nogil:
    return fabs(x - rint(x)) > tolerance


cdef inline double allowance_of(int n_terms, double size) noexcept nogil:
    """The tolerance of a plain sum, with the most that rounding of terms and data can cost."""
    return FEASIBLE + (n_terms + 8) * ULP * size


cdef inline EndLimit branch_limit(int col, double split, bint up) noexcept nogil:
    """One of x[col] >= floor(split) + 1 and x[col] <= floor(split)."""
    return EndLimit(2 * col, floor(split) + 1) if up else EndLimit(2 * col + 1, -floor(split))


cdef inline int size_sum(Pool* pool, Sum* total, int size) except -1 nogil:
    total.count = 0
    resize_ints(pool, &total.index, size + 1)
    renew(pool, &total.value, size, sizeof(Extended))
    return zeroed_flags(pool, &total.is_listed, size)


cdef inline void add_item(Sum* total, int index, Extended value) noexcept nogil:
    total.index[total.count] = index
    total.count += not total.is_listed[index]
    total.value[index] = plus(total.value[index], value)
    total.is_listed[index] = True


cdef inline void add_vector(Sum* total, Vector vector, double factor) noexcept nogil:
    cdef Sum local = total[0]
    cdef int k
    for k in range(vector.count):
        add_item(&local, vector.index[k], exact_product(factor, vector.value[k]))
    total.count = local.count


cdef inline void clear_sum(Sum* total) noexcept nogil:
    cdef int k
    for k in range(total.count):
        total.value[total.index[k]] = extended(0)
        total.is_listed[total.index[k]] = False
    total.count = 0


cdef inline int reserve_rows(Pool* pool, GrowingRows* rows, int more_rows,
                             long long more_entries) except -1 nogil:
    cdef int capacity
    reserve(pool, &rows.lines.start, &rows.capacity, rows.count + 1LL + more_rows, sizeof(int))
    rows.lines.start[0] = 0
    if rows.lines.start[rows.count] + more_entries >= rows.entry_capacity:
        capacity = next_capacity(rows.lines.start[rows.count] + more_entries)
        resize_ints(pool, &rows.lines.index, capacity)
        resize_reals(pool, &rows.lines.value, capacity)
        rows.entry_capacity = capacity
    return 0


cdef inline void write_row(GrowingRows* rows, Vector row) noexcept nogil:
    """Append a row for which there is room. It may lie further on in the same arrays."""
    cdef int start = rows.lines.start[rows.count], k
    for k in range(row.count):
        rows.lines.index[start + k] = row.index[k]
        rows.lines.value[start + k] = row.value[k]
    rows.count += 1
    rows.lines.start[rows.count] = start + row.count
