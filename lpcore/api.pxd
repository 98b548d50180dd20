"""The solver for other Cython packages. This is the only file of lpcore that is kept stable.

The model is: minimize (or maximize) cost @ x subject to row_lower <= A @ x <= row_upper and
col_lower <= x <= col_upper. A missing bound is INFINITY, or any magnitude from 1e20.

Nothing here needs the GIL. Arguments are checked and copied; bad ones raise ValueError and change
nothing. One LpSolver must not be used by two threads at once. See docs/guides/embedding.md.
"""

cdef struct LpSolver


cdef enum:
    # What lp_solve() returns. The first three have passed their check.
    LP_OPTIMAL = 1
    LP_INFEASIBLE = 2
    LP_UNBOUNDED = 3
    LP_TIME_LIMIT = 4
    LP_ITERATION_LIMIT = 5
    LP_NUMERICAL_TROUBLE = 7


# A new solver holds a minimization with no rows and no columns. Freeing NULL does nothing.
cdef LpSolver* lp_create() except NULL nogil
cdef void lp_free(LpSolver* solver) noexcept nogil

# Replace the model. Column j has the entries from col_start[j] up to col_start[j + 1], in any
# order of rows but with none twice.
cdef int lp_load(LpSolver* solver, int n_rows, int n_cols, const double* cost,
                 const int* col_start, const int* row_index, const double* value,
                 const double* col_lower, const double* col_upper, const double* row_lower,
                 const double* row_upper, bint maximize) except -1 nogil

# Edits. The next solve goes on from the basis of the last.
cdef int lp_set_cost(LpSolver* solver, int col, double cost) except -1 nogil
cdef int lp_set_col_bounds(LpSolver* solver, int col, double lower, double upper) except -1 nogil
cdef int lp_set_row_bounds(LpSolver* solver, int row, double lower, double upper) except -1 nogil
cdef int lp_set_coefficient(LpSolver* solver, int row, int col, double value) except -1 nogil
cdef int lp_delete_rows(LpSolver* solver, int count, const int* rows) except -1 nogil
cdef int lp_delete_cols(LpSolver* solver, int count, const int* cols) except -1 nogil

# These return the index of what they add.
cdef int lp_add_row(LpSolver* solver, double lower, double upper, int count, const int* cols,
                    const double* values) except -1 nogil
cdef int lp_add_col(LpSolver* solver, double cost, double lower, double upper, int count,
                    const int* rows, const double* values) except -1 nogil

# Limits for each later solve. A negative one means none.
cdef int lp_set_limits(LpSolver* solver, double seconds, long long iterations) except -1 nogil

# Ctrl-C raises KeyboardInterrupt, and leaves the solver usable.
cdef int lp_solve(LpSolver* solver) except -1 nogil

cdef int lp_n_rows(const LpSolver* solver) noexcept nogil
cdef int lp_n_cols(const LpSolver* solver) noexcept nogil

# The answer of the last solve, as a cysimplex.Result defines it. What does not exist is NULL, or
# NaN. An edit withdraws the answer, and arrays are valid until the next lp_solve() or lp_free().
cdef long long lp_iterations(const LpSolver* solver) noexcept nogil
cdef double lp_objective(const LpSolver* solver) noexcept nogil
cdef const double* lp_x(const LpSolver* solver) noexcept nogil
cdef const double* lp_row_activity(const LpSolver* solver) noexcept nogil
cdef const double* lp_duals(const LpSolver* solver) noexcept nogil
cdef const double* lp_reduced_costs(const LpSolver* solver) noexcept nogil
cdef const double* lp_farkas(const LpSolver* solver) noexcept nogil
cdef const double* lp_ray(const LpSolver* solver) noexcept nogil
