"""Dense LU, for the last rows and columns of a nucleus once they have filled in."""

from lpcore.base.control cimport Control


cdef struct Square:
    # After factorization, the leading rank x rank block of `value` holds U on and above its
    # diagonal and the multipliers of L below. The labels move with their rows and columns.
    int size
    int rank
    double* value   # [size * size], by columns
    int* row_label  # [size]
    int* col_label  # [size]


cdef int factorize_square(Square* square, double least_pivot, Control* control) except -1 nogil
