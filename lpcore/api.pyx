"""Check what another package passes, and hand it to the kernels."""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite, isnan
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from lpcore.base.constants cimport AUTO_METHOD, INFEASIBLE, OPTIMAL, RUNNING, UNBOUNDED
from lpcore.base.control cimport Control, start_control
from lpcore.base.limits cimport check_counts
from lpcore.base.memory cimport Pool, out_of_memory, release, zeroed_ints
from lpcore.base.tolerances cimport INFINITE_BOUND
from lpcore.model.editable cimport (Editable, append, copy_lp, delete_cols, delete_rows,
                                    restart_history, set_entry)
from lpcore.model.entries cimport Entries, append_entry, reserve_entries
from lpcore.model.lp cimport Lp, check_growth, first_crossed
from lpcore.model.solution cimport Answer, size_answer
from lpcore.simplex.apply_edits cimport apply_edits
from lpcore.simplex.proof cimport solve_with_proof
from lpcore.simplex.workspace cimport Workspace, free_workspace, load_model


cdef struct LpSolver:
    Editable model
    Workspace ws
    bint is_loaded    # whether `ws` holds the model at which the history begins
    Answer answer     # its outcome is RUNNING while there is none
    Control control
    double time_limit
    long long iteration_limit
    Pool pool
    Entries entries   # those being checked
    int* last_line    # for each index, the last line to have had it, counting from 1


cdef int refuse(const char* name, int index, double value, const char* rule) except -1 with gil:
    place = name.decode() if index < 0 else f"{name.decode()}[{index}]"
    raise ValueError(f"{place} is {value:.12g}, but must be {rule.decode()}")


cdef int check_index(const char* name, int k, int index, int limit) except -1 nogil:
    return 0 if 0 <= index < limit else refuse(name, k, index, "an index within the model")


cdef int check_finite(const char* name, int k, double value) except -1 nogil:
    return 0 if isfinite(value) else refuse(name, k, value, "finite")


cdef int check_array(const char* name, const void* items, int count) except -1 nogil:
    if count < 0:
        refuse("a count", -1, count, "at least 0")
    return 0 if items != NULL or count == 0 else refuse(name, -1, 0, "an array")


cdef double as_bound(const char* name, int k, double value) except? -1 nogil:
    if isnan(value):
        refuse(name, k, value, "a number or an infinity")
    return value if fabs(value) < INFINITE_BOUND else copysign(INFINITY, value)


cdef int begin_lines(LpSolver* solver, int width) except -1 nogil:
    solver.entries.count = 0
    return zeroed_ints(&solver.pool, &solver.last_line, width)


cdef int take_line(LpSolver* solver, int line, bint is_row, int width, const int* index,
                   const double* value, int first, int end) except -1 nogil:
    """Check a row or column, and list its nonzeros."""
    cdef const char* name = "cols" if is_row else "rows"
    cdef int k
    check_array(name, index, end)
    check_array("values", value, end)
    reserve_entries(&solver.pool, &solver.entries, end - first)
    for k in range(first, end):
        check_index(name, k, index[k], width)
        check_finite("values", k, value[k])
        if solver.last_line[index[k]] == line + 1:
            refuse(name, k, index[k], "given only once")
        solver.last_line[index[k]] = line + 1
        if value[k] != 0:
            append_entry(&solver.entries, line if is_row else index[k],
                         index[k] if is_row else line, value[k])
    return 0


cdef int make_empty(Editable* model) except -1 nogil:
    cdef int start = 0
    cdef double nothing = 0
    cdef Lp empty = Lp(0, 0, &start, &start, &nothing, &nothing, &nothing, &nothing, &nothing,
                       &nothing, 1, 0)
    return copy_lp(model, &empty)


cdef LpSolver* lp_create() except NULL nogil:
    cdef LpSolver* solver = <LpSolver*>calloc(1, sizeof(LpSolver))
    cdef bint is_made = False
    if solver == NULL:
        out_of_memory()
    lp_set_limits(solver, -1, -1)
    try:
        make_empty(&solver.model)
        is_made = True
    finally:
        if not is_made:
            lp_free(solver)
    return solver


cdef void lp_free(LpSolver* solver) noexcept nogil:
    if solver != NULL:
        free_workspace(&solver.ws)
        release(&solver.model.pool)
        release(&solver.pool)
        free(solver)


cdef int lp_load(LpSolver* solver, int n_rows, int n_cols, const double* cost,
                 const int* col_start, const int* row_index, const double* value,
                 const double* col_lower, const double* col_upper, const double* row_lower,
                 const double* row_upper, bint maximize) except -1 nogil:
    cdef Editable model
    cdef int row, col
    check_array("cost", cost, n_cols)
    check_array("col_start", col_start, n_cols)
    check_array("col_lower", col_lower, n_cols)
    check_array("col_upper", col_upper, n_cols)
    check_array("row_lower", row_lower, n_rows)
    check_array("row_upper", row_upper, n_rows)
    check_counts(n_rows, n_cols, 0)  # before col_start is read that far
    check_counts(n_rows, n_cols, col_start[n_cols] if n_cols > 0 else 0)
    begin_lines(solver, n_rows)
    for col in range(n_cols):
        if not 0 <= col_start[col] <= col_start[col + 1]:
            refuse("col_start", col, col_start[col], "from 0 to the next item")
        take_line(solver, col, False, n_rows, row_index, value, col_start[col], col_start[col + 1])
    memset(&model, 0, sizeof(Editable))
    try:
        make_empty(&model)
        append(&model, n_rows, n_cols, solver.entries.item, solver.entries.count)
        for col in range(n_cols):
            check_finite("cost", col, cost[col])
            model.lp.cost[col] = cost[col]
            model.lp.col_lower[col] = as_bound("col_lower", col, col_lower[col])
            model.lp.col_upper[col] = as_bound("col_upper", col, col_upper[col])
        for row in range(n_rows):
            model.lp.row_lower[row] = as_bound("row_lower", row, row_lower[row])
            model.lp.row_upper[row] = as_bound("row_upper", row, row_upper[row])
        model.lp.sense = -1 if maximize else 1
        model, solver.model = solver.model, model
    finally:
        release(&model.pool)
    solver.is_loaded = False
    return withdraw(solver)


cdef inline int withdraw(LpSolver* solver) noexcept nogil:
    solver.answer.outcome = RUNNING
    return 0


cdef int lp_set_cost(LpSolver* solver, int col, double cost) except -1 nogil:
    check_index("col", -1, col, solver.model.lp.n_cols)
    check_finite("cost", -1, cost)
    solver.model.lp.cost[col] = cost
    return withdraw(solver)


cdef int lp_set_col_bounds(LpSolver* solver, int col, double lower, double upper) except -1 nogil:
    check_index("col", -1, col, solver.model.lp.n_cols)
    upper = as_bound("upper", -1, upper)
    solver.model.lp.col_lower[col] = as_bound("lower", -1, lower)
    solver.model.lp.col_upper[col] = upper
    return withdraw(solver)


cdef int lp_set_row_bounds(LpSolver* solver, int row, double lower, double upper) except -1 nogil:
    check_index("row", -1, row, solver.model.lp.n_rows)
    upper = as_bound("upper", -1, upper)
    solver.model.lp.row_lower[row] = as_bound("lower", -1, lower)
    solver.model.lp.row_upper[row] = upper
    return withdraw(solver)


cdef int lp_set_coefficient(LpSolver* solver, int row, int col, double value) except -1 nogil:
    check_index("row", -1, row, solver.model.lp.n_rows)
    check_index("col", -1, col, solver.model.lp.n_cols)
    check_finite("value", -1, value)
    check_growth(&solver.model.lp, 0, 0, value != 0)
    set_entry(&solver.model, row, col, value)
    return withdraw(solver)


cdef int check_indices(const char* name, const int* indices, int count, int limit) except -1 nogil:
    cdef int k
    check_array(name, indices, count)
    for k in range(count):
        check_index(name, k, indices[k], limit)
    return 0


cdef int lp_delete_rows(LpSolver* solver, int count, const int* rows) except -1 nogil:
    check_indices("rows", rows, count, solver.model.lp.n_rows)
    delete_rows(&solver.model, rows, count)
    return withdraw(solver)


cdef int lp_delete_cols(LpSolver* solver, int count, const int* cols) except -1 nogil:
    check_indices("cols", cols, count, solver.model.lp.n_cols)
    delete_cols(&solver.model, cols, count)
    return withdraw(solver)


cdef int lp_add_row(LpSolver* solver, double lower, double upper, int count, const int* cols,
                    const double* values) except -1 nogil:
    cdef int row = solver.model.lp.n_rows, n_cols = solver.model.lp.n_cols
    lower = as_bound("lower", -1, lower)
    upper = as_bound("upper", -1, upper)
    check_growth(&solver.model.lp, 1, 0, count)
    begin_lines(solver, n_cols)
    take_line(solver, row, True, n_cols, cols, values, 0, count)
    append(&solver.model, 1, 0, solver.entries.item, solver.entries.count)
    lp_set_row_bounds(solver, row, lower, upper)
    return row


cdef int lp_add_col(LpSolver* solver, double cost, double lower, double upper, int count,
                    const int* rows, const double* values) except -1 nogil:
    cdef int col = solver.model.lp.n_cols, n_rows = solver.model.lp.n_rows
    check_finite("cost", -1, cost)
    lower = as_bound("lower", -1, lower)
    upper = as_bound("upper", -1, upper)
    check_growth(&solver.model.lp, 0, 1, count)
    begin_lines(solver, n_rows)
    take_line(solver, col, False, n_rows, rows, values, 0, count)
    append(&solver.model, 0, 1, solver.entries.item, solver.entries.count)
    lp_set_cost(solver, col, cost)
    lp_set_col_bounds(solver, col, lower, upper)
    return col


cdef int lp_set_limits(LpSolver* solver, double seconds, long long iterations) except -1 nogil:
    seconds = as_bound("seconds", -1, seconds)
    solver.time_limit = seconds if seconds >= 0 else INFINITY
    solver.iteration_limit = iterations if iterations >= 0 else LLONG_MAX
    return 0


cdef int lp_solve(LpSolver* solver) except -1 nogil:
    cdef const Lp* lp = &solver.model.lp
    cdef Answer answer
    withdraw(solver)
    start_control(&solver.control, solver.time_limit, solver.iteration_limit)
    if first_crossed(lp) >= 0:
        return INFEASIBLE
    size_answer(&solver.pool, &solver.answer, lp)
    if solver.is_loaded:
        apply_edits(&solver.ws, lp, &solver.model.history, &solver.control)
    else:
        free_workspace(&solver.ws)
        memset(&solver.ws, 0, sizeof(Workspace))
        load_model(&solver.ws, lp)
        solver.is_loaded = True
    restart_history(&solver.model)
    answer = solver.answer  # a repair that raises must leave no unproved answer behind
    solve_with_proof(&solver.ws, lp, AUTO_METHOD, &solver.control, &answer)
    solver.answer = answer
    return answer.outcome


cdef int lp_n_rows(const LpSolver* solver) noexcept nogil:
    return solver.model.lp.n_rows


cdef int lp_n_cols(const LpSolver* solver) noexcept nogil:
    return solver.model.lp.n_cols


cdef inline bint has_point(const Answer* answer) noexcept nogil:
    return answer.outcome != RUNNING and answer.outcome != INFEASIBLE and answer.is_feasible


cdef long long lp_iterations(const LpSolver* solver) noexcept nogil:
    return solver.control.iterations


cdef double lp_objective(const LpSolver* solver) noexcept nogil:
    if has_point(&solver.answer) and solver.answer.outcome != UNBOUNDED:
        return solver.answer.residuals.objective
    return NAN


cdef const double* lp_x(const LpSolver* solver) noexcept nogil:
    return solver.answer.x if has_point(&solver.answer) else NULL


cdef const double* lp_row_activity(const LpSolver* solver) noexcept nogil:
    return solver.answer.activity if has_point(&solver.answer) else NULL


cdef const double* lp_duals(const LpSolver* solver) noexcept nogil:
    return solver.answer.duals if solver.answer.outcome == OPTIMAL else NULL


cdef const double* lp_reduced_costs(const LpSolver* solver) noexcept nogil:
    return solver.answer.reduced_costs if solver.answer.outcome == OPTIMAL else NULL


cdef const double* lp_farkas(const LpSolver* solver) noexcept nogil:
    return solver.answer.duals if solver.answer.outcome == INFEASIBLE else NULL


cdef const double* lp_ray(const LpSolver* solver) noexcept nogil:
    return solver.answer.reduced_costs if solver.answer.outcome == UNBOUNDED else NULL
