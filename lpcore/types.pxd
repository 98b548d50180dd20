"""The plain types that every kernel shares.

Index names: `row`, `col`, `var` (a column, or n_cols + row for that row's slack), `pos` (a place
in the basis) and `k` (a nonzero). All are C ints.
"""

ctypedef signed char flag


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
