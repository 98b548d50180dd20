"""A linear program as the kernels see it."""

from lpcore.base.limits cimport check_counts
from lpcore.base.tolerances cimport HUGE_BOUND, INFINITE_BOUND
from lpcore.base.types cimport flag


cdef struct Lp:
    # A borrowed view of: optimize cost @ x + offset
    # subject to row_lower <= A @ x <= row_upper and col_lower <= x <= col_upper.
    # A is stored by columns, with no zeros and no repeated row in a column. Costs and entries are
    # finite; a missing bound is an IEEE infinity.
    int n_rows
    int n_cols
    int* col_start      # [n_cols + 1]
    int* row_index      # [col_start[n_cols]]
    double* value       # [col_start[n_cols]]
    double* cost        # [n_cols]
    double* col_lower   # [n_cols]
    double* col_upper   # [n_cols]
    double* row_lower   # [n_rows]
    double* row_upper   # [n_rows]
    double sense        # 1 to minimize, -1 to maximize
    double offset


cdef struct History:
    # How a model's matrix has changed since it had this many rows and columns.
    int n_rows
    int n_cols
    bint reshaped       # false if it has not
    int* row_origin     # the number that each row had then, or -1 for a new one
    int* col_origin
    flag* col_edited    # whether an entry that the column had then, or lacked, has been set


cdef inline double var_lower(const Lp* lp, int var) noexcept nogil:
    """Of a column, or of the activity of row var - n_cols."""
    return lp.col_lower[var] if var < lp.n_cols else lp.row_lower[var - lp.n_cols]


cdef inline double var_upper(const Lp* lp, int var) noexcept nogil:
    return lp.col_upper[var] if var < lp.n_cols else lp.row_upper[var - lp.n_cols]


cdef inline bint is_empty(double lower, double upper) noexcept nogil:
    return not upper - lower >= 0  # equal infinities give NaN


cdef inline bint is_huge(double bound, double opposite) noexcept nogil:
    """Whether an upper bound may stand for none. For a lower one, negate both."""
    return HUGE_BOUND <= bound < INFINITE_BOUND and opposite < 0.5 * bound


cdef inline int first_crossed(const Lp* lp) noexcept nogil:
    """The first var whose bounds admit no real number, or -1."""
    cdef int col, row
    for col in range(lp.n_cols):
        if is_empty(lp.col_lower[col], lp.col_upper[col]):
            return col
    for row in range(lp.n_rows):
        if is_empty(lp.row_lower[row], lp.row_upper[row]):
            return lp.n_cols + row
    return -1


cdef inline int check_growth(const Lp* lp, long long more_rows, long long more_cols,
                             long long more_entries) except -1 nogil:
    return check_counts(lp.n_rows + more_rows, lp.n_cols + more_cols,
                        lp.col_start[lp.n_cols] + more_entries)
