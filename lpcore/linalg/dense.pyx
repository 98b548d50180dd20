"""Blocked Gaussian elimination with partial pivoting."""

from libc.math cimport fabs

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.intrinsics cimport subtract_four


cdef enum:
    PANEL = 32  # columns of L applied together, few enough to stay in cache


cdef inline double* column_of(const Square* square, int col) noexcept nogil:
    return square.value + <size_t>col * square.size


cdef void eliminate(const Square* square, int first, int end, double* target) noexcept nogil:
    """Apply columns first to end of L to a later column."""
    cdef int size = square.size, col = first, inner, row
    cdef const double* source
    cdef double* a
    while col + 4 <= end:
        a = target + col
        for inner in range(3):
            source = column_of(square, col + inner) + col
            for row in range(inner + 1, 4):
                a[row] -= a[inner] * source[row]
        if a[0] != 0 or a[1] != 0 or a[2] != 0 or a[3] != 0:
            subtract_four(a + 4, column_of(square, col) + col + 4, size, a, size - col - 4)
        col += 4
    for inner in range(col, end):
        subtract_multiple(target, column_of(square, inner), target[inner], inner + 1, size)


cdef inline void subtract_multiple(double* target, const double* source, double times, int first,
                                   int end) noexcept nogil:
    cdef int row
    if times != 0:
        for row in range(first, end):
            target[row] -= times * source[row]


cdef void swap_rows(Square* square, int one, int other) noexcept nogil:
    cdef double* column
    cdef int col
    for col in range(square.size):
        column = column_of(square, col)
        column[one], column[other] = column[other], column[one]
    square.row_label[one], square.row_label[other] = square.row_label[other], square.row_label[one]


cdef void swap_cols(Square* square, int one, int other) noexcept nogil:
    cdef double* left = column_of(square, one)
    cdef double* right = column_of(square, other)
    cdef int row
    for row in range(square.size):
        left[row], right[row] = right[row], left[row]
    square.col_label[one], square.col_label[other] = square.col_label[other], square.col_label[one]


cdef bint pivot_on_largest(Square* square, int col, double least_pivot) noexcept nogil:
    cdef double* column = column_of(square, col)
    cdef double inverse, largest = least_pivot
    cdef int row, best = -1
    for row in range(col, square.size):
        if fabs(column[row]) > largest:
            largest = fabs(column[row])
            best = row
    if best < 0:
        return False
    if best != col:
        swap_rows(square, col, best)
    inverse = 1 / column[col]
    for row in range(col + 1, square.size):
        column[row] *= inverse
    return True


cdef int factorize_square(Square* square, double least_pivot, Control* control) except -1 nogil:
    """Factorize in place. Columns that depend on earlier ones move behind the rank."""
    cdef int first = 0, end = 0, col, outcome
    square.rank = square.size
    while first < square.rank:
        while end < min(first + PANEL, square.rank):
            eliminate(square, first, end, column_of(square, end))
            if pivot_on_largest(square, end, least_pivot):
                end += 1
            else:
                square.rank -= 1
                swap_cols(square, end, square.rank)
        for col in range(end, square.rank):
            eliminate(square, first, end, column_of(square, col))
        outcome = spend(control, <long long>(square.size - first) * (square.size - first) * 4)
        if outcome != RUNNING:
            return outcome
        first = end
    return RUNNING
