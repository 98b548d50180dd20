"""Geometric scaling, then equilibration of the columns."""

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

cdef int MAX_PASSES = 6
cdef double WORTHWHILE_GAIN = 0.8  # passes go on while the spread shrinks to this share
cdef double EVEN_SPREAD = 4        # entries within this factor of 1 are left as they are
cdef double LARGEST_SCALE = 2.0 ** 40
cdef double LARGEST_MEAN_COST = 1024


cdef inline double nearest_power_of_two(double x) noexcept nogil:
    cdef uint64_t bits
    x *= 1.4142135623730951
    memcpy(&bits, &x, sizeof(double))
    bits &= 0x7FF0000000000000ULL
    memcpy(&x, &bits, sizeof(double))
    return x


cdef inline double clamped(double scale) noexcept nogil:
    return min(max(scale, 1 / LARGEST_SCALE), LARGEST_SCALE)


cdef bint is_even(const Lp* lp) noexcept nogil:
    cdef int k
    for k in range(lp.col_start[lp.n_cols]):
        if not 1 / EVEN_SPREAD <= fabs(lp.value[k]) <= EVEN_SPREAD:
            return False
    return True


cdef double balance(const Lp* lp, double* row_scale, double* row_least, double* row_most,
                    bint columns_too) noexcept nogil:
    """Centre each column's and then each row's extremes on 1. Return the widest row's spread."""
    cdef double least, most, magnitude, col_scale = 1, spread = 1
    cdef int row, col, k
    for row in range(lp.n_rows):
        row_least[row] = INFINITY
        row_most[row] = 0
    for col in range(lp.n_cols):
        if columns_too:
            least = INFINITY
            most = 0
            for k in range(lp.col_start[col], lp.col_start[col + 1]):
                magnitude = fabs(lp.value[k]) * row_scale[lp.row_index[k]]
                least = min(least, magnitude)
                most = max(most, magnitude)
            col_scale = clamped(1 / (sqrt(least) * sqrt(most))) if most > 0 else 1
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            row = lp.row_index[k]
            magnitude = fabs(lp.value[k]) * col_scale
            row_least[row] = min(row_least[row], magnitude)
            row_most[row] = max(row_most[row], magnitude)
    for row in range(lp.n_rows):
        if row_least[row] > 0 and 0 < row_most[row] < INFINITY:
            row_scale[row] = clamped(1 / (sqrt(row_least[row]) * sqrt(row_most[row])))
            spread = max(spread, row_most[row] / row_least[row])
    return spread


cdef void choose_scales(const Lp* lp, double* scale, double* row_least,
                        double* row_most) noexcept nogil:
    cdef double* row_scale = scale + lp.n_cols
    cdef double most, spread, last_spread = INFINITY
    cdef int row, col, k
    for k in range(lp.n_cols + lp.n_rows):
        scale[k] = 1
    if is_even(lp):
        return
    for k in range(MAX_PASSES):
        spread = balance(lp, row_scale, row_least, row_most, k > 0)
        if spread > WORTHWHILE_GAIN * last_spread:
            break
        last_spread = spread
    for row in range(lp.n_rows):
        row_scale[row] = nearest_power_of_two(row_scale[row])
    for col in range(lp.n_cols):
        most = 0
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            most = max(most, fabs(lp.value[k]) * row_scale[lp.row_index[k]])
        if most > 0:
            scale[col] = nearest_power_of_two(clamped(1 / most))
    for row in range(lp.n_rows):
        row_scale[row] = 1 / row_scale[row]


cdef void scale_new_rows(const Lp* lp, double* scale, double* row_least,
                         double* row_most) noexcept nogil:
    cdef double* slack_scale = scale + lp.n_cols
    cdef double magnitude, mean
    cdef int n_new = 0, row, col, k
    for row in range(lp.n_rows):
        row_least[row] = INFINITY
        row_most[row] = 0
        n_new += slack_scale[row] == 0
    if n_new == 0:
        return
    for col in range(lp.n_cols):
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            row = lp.row_index[k]
            if slack_scale[row] == 0:
                magnitude = fabs(lp.value[k]) * (scale[col] if scale[col] > 0 else 1)
                row_least[row] = min(row_least[row], magnitude)
                row_most[row] = max(row_most[row], magnitude)
    for row in range(lp.n_rows):
        if slack_scale[row] == 0:
            mean = sqrt(row_least[row]) * sqrt(row_most[row])
            slack_scale[row] = nearest_power_of_two(clamped(mean)) if mean > 0 else 1


cdef void extend_scales(const Lp* lp, double* scale, double* row_least,
                        double* row_most) noexcept nogil:
    cdef double most
    cdef int col, k
    scale_new_rows(lp, scale, row_least, row_most)
    for col in range(lp.n_cols):
        if scale[col] == 0:
            most = 0
            for k in range(lp.col_start[col], lp.col_start[col + 1]):
                most = max(most, fabs(lp.value[k]) / scale[lp.n_cols + lp.row_index[k]])
            scale[col] = nearest_power_of_two(clamped(1 / most)) if most > 0 else 1


cdef double choose_cost_scale(const Lp* lp, const double* scale) noexcept nogil:
    """Keep costs large enough for the dual tolerance to matter, and small enough to meet it."""
    cdef double total = 0, mean
    cdef int col, count = 0
    for col in range(lp.n_cols):
        total += fabs(lp.cost[col]) * scale[col]
        count += lp.cost[col] != 0
    if not 1e-250 < total < 1e250:
        return 1 if total < 1 else 2.0 ** -830
    mean = total / count
    return nearest_power_of_two(min(max(mean, 1.0), LARGEST_MEAN_COST) / mean)
