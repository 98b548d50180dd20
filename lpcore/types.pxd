"""The plain types that every kernel shares.

Index names: `row`, `col`, `var` (a column, or n_cols + row for that row's slack), `pos` (a place
in the basis) and `k` (a nonzero). All are C ints.
"""

ctypedef signed char flag


cdef extern from *:
    # Files and other solvers spell "no bound" 1e20, 1e30 or DBL_MAX.
    const double INFINITE_BOUND "1e20"
    # People spell it 1e9, 1e15 or 2**63 too. A value that large has errors above the tolerances.
    const double HUGE_BOUND "1e9"
    const double DEFAULT_TOLERANCE "1e-7"


cdef struct Tolerances:
    double primal  # by how much a bound or side may be missed
    double dual    # how far a multiplier may point the wrong way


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


cdef enum:
    # Where a column, or a row's activity, sits in a basic solution.
    AT_LOWER = 0
    BASIC = 1
    AT_UPPER = 2
    AT_ZERO = 3  # nonbasic and free


cdef enum:
    # How a phase ended. Any step that can end one returns RUNNING to let it go on.
    RUNNING = 0
    OPTIMAL = 1
    INFEASIBLE = 2
    UNBOUNDED = 3
    TIME_LIMIT = 4
    ITERATION_LIMIT = 5
    INTERRUPTED = 6
    TROUBLE = 7
    CUT_OFF = 8  # the objective is sure to be worse than one that is known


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
