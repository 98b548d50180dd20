"""Keep the rows, the editable model and the workspace in step."""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY

from lpcore.editable cimport append, copy_lp, delete_rows, restart_history
from lpcore.linalg.sparse cimport Lines, append_entry, reserve_entries
from lpcore.memory cimport release, resize_reals
from lpcore.mip.common cimport reserve, reserve_rows, transpose, write_row
from lpcore.mip.domain cimport backtrack, lower_of, upper_of
from lpcore.simplex.answer cimport read_farkas, read_point
from lpcore.simplex.basis cimport load_basic_bounds
from lpcore.simplex.driver cimport AUTO_METHOD, optimize
from lpcore.simplex.follow cimport change_bounds, follow_model
from lpcore.simplex.warm cimport go_back, reached_objective, reoptimize
from lpcore.simplex.workspace cimport free_workspace, load_model, restart, working_objective
from lpcore.types cimport CUT_OFF, INFEASIBLE, OPTIMAL, TROUBLE, UNBOUNDED

# A relaxation that is infeasible by less may be so only by the rounding of its cuts.
# Once so many points found that way have been refused, the shortfall is taken to be real.
cdef double LEAST_SHORTFALL = 1e-5
cdef int MOST_VAIN_LENIENCIES = 20


cdef int load_relaxation(Relaxation* relaxation, const Lp* lp, Pulse* pulse) except -1 nogil:
    cdef Lines columns = Lines(lp.col_start, lp.row_index, lp.value)
    cdef int row
    relaxation.pulse = pulse
    relaxation.objective = -INFINITY
    copy_lp(&relaxation.model, lp)
    load_model(&relaxation.ws, lp)
    resize_reals(&relaxation.pool, &relaxation.x, lp.n_cols)
    read_point(&relaxation.ws, relaxation.x)
    reserve_rows(&relaxation.pool, &relaxation.rows, lp.n_rows + 1, lp.col_start[lp.n_cols])
    transpose(&columns, lp.n_cols, &relaxation.rows.lines, lp.n_rows)
    relaxation.n_model_rows = relaxation.rows.count = lp.n_rows
    reserve(&relaxation.pool, &relaxation.row, &relaxation.row_capacity, lp.n_rows, sizeof(RowData))
    for row in range(lp.n_rows):
        relaxation.row[row] = RowData(lp.row_lower[row], lp.row_upper[row], -1)
    return 0


cdef void free_relaxation(Relaxation* relaxation) noexcept nogil:
    free_workspace(&relaxation.ws)
    release(&relaxation.bookmark.pool)
    release(&relaxation.model.pool)
    release(&relaxation.pool)


cdef int add_row(Relaxation* relaxation, Vector row, RowData data) except -1 nogil:
    cdef Rows* rows = &relaxation.rows
    reserve_rows(&relaxation.pool, rows, 1, row.count)
    reserve(&relaxation.pool, &relaxation.row, &relaxation.row_capacity, rows.count,
            sizeof(RowData))
    relaxation.row[rows.count] = data
    write_row(rows, row)
    return 0


cdef int update_rows(Relaxation* relaxation) except -1 nogil:
    cdef Lp* lp = &relaxation.model.lp
    cdef Lines lines = relaxation.rows.lines
    cdef Entries* entries = &relaxation.entries
    cdef int first = lp.n_rows, end = relaxation.rows.count, row, k
    if end > first:
        entries.count = 0
        reserve_entries(&relaxation.pool, entries, lines.start[end] - lines.start[first])
        for row in range(first, end):
            for k in range(lines.start[row], lines.start[row + 1]):
                append_entry(entries, row, lines.index[k], lines.value[k])
        append(&relaxation.model, end - first, 0, entries.item, entries.count)
        for row in range(first, end):
            lp.row_lower[row] = relaxation.row[row].lower
            lp.row_upper[row] = relaxation.row[row].upper
    if relaxation.model.history.reshaped:
        follow_model(&relaxation.ws, lp, &relaxation.model.history, relaxation.pulse)
        restart_history(&relaxation.model)
        relaxation.pulse.work += 10LL * (lp.col_start[lp.n_cols] + lp.n_cols)
    return 0


cdef int remove_rows(Relaxation* relaxation, const int* rows, int count) except -1 nogil:
    cdef Rows* kept = &relaxation.rows
    cdef int n_rows = kept.count, start, end, row, k = 0
    if count == 0:
        return 0
    delete_rows(&relaxation.model, rows, count)
    kept.count = rows[0]
    end = kept.lines.start[rows[0]]
    for row in range(rows[0], n_rows):
        start = end
        end = kept.lines.start[row + 1]
        if k < count and rows[k] == row:
            k += 1
        else:
            relaxation.row[kept.count] = relaxation.row[row]
            write_row(kept, Vector(end - start, kept.lines.index + start, kept.lines.value + start))
    return 0


cdef void follow_domain(Relaxation* relaxation, Domain* domain) noexcept nogil:
    cdef Workspace* ws = &relaxation.ws
    cdef Lp* lp = &relaxation.model.lp
    cdef bint any_basic = False
    cdef int col, k
    for k in range(domain.n_changed):
        col = domain.changed[k]
        domain.is_changed[col] = False
        if lp.col_lower[col] != lower_of(domain, col) or lp.col_upper[col] != upper_of(domain, col):
            lp.col_lower[col] = lower_of(domain, col)
            lp.col_upper[col] = upper_of(domain, col)
            change_bounds(ws, col, lp.col_lower[col] / ws.scale[col],
                          lp.col_upper[col] / ws.scale[col])
            any_basic |= ws.is_basic[col]
    if any_basic:
        load_basic_bounds(ws)
    relaxation.pulse.work += domain.work
    domain.n_changed = domain.work = 0


cdef int solve_cold(Relaxation* relaxation, double cutoff) except -1 nogil:
    cdef Workspace* ws = &relaxation.ws
    cdef int outcome = optimize(ws, AUTO_METHOD, 1e-7, relaxation.pulse)
    ws.objective = working_objective(ws)
    return CUT_OFF if outcome == OPTIMAL and reached_objective(ws) > cutoff else outcome


cdef int solve_once(Relaxation* relaxation, double cutoff, long long most_pivots,
                    bint is_trial) except -1 nogil:
    cdef Workspace* ws = &relaxation.ws
    cdef int outcome
    if ws.is_warm:
        outcome = reoptimize(ws, cutoff, most_pivots, is_trial, relaxation.pulse)
    else:
        outcome = solve_cold(relaxation, cutoff)
    if (outcome == TROUBLE or outcome == UNBOUNDED) and most_pivots == LLONG_MAX:
        restart(ws, &relaxation.model.lp, True)
        outcome = solve_cold(relaxation, cutoff)
    return outcome


cdef bint is_proved_infeasible(Relaxation* relaxation) noexcept nogil:
    cdef const Lp* lp = &relaxation.model.lp
    relaxation.pulse.work += lp.col_start[lp.n_cols]
    return read_farkas(&relaxation.ws, lp, relaxation.ws.check_work)


cdef int solve_relaxation(Relaxation* relaxation, Domain* domain, double cutoff,
                          long long most_pivots, bint is_trial) except -1 nogil:
    cdef Workspace* ws = &relaxation.ws
    follow_domain(relaxation, domain)
    cdef int outcome = solve_once(relaxation, cutoff, most_pivots, is_trial)
    relaxation.was_lenient = (outcome == INFEASIBLE and ws.shortfall < LEAST_SHORTFALL
                              and relaxation.n_vain_leniencies < MOST_VAIN_LENIENCIES)
    if relaxation.was_lenient:
        ws.leniency = LEAST_SHORTFALL
        outcome = solve_once(relaxation, cutoff, most_pivots, is_trial)
        ws.leniency = 0
        relaxation.pulse.in_doubt |= outcome != INFEASIBLE
    if outcome == INFEASIBLE and not is_proved_infeasible(relaxation):
        relaxation.pulse.in_doubt = True
        outcome = TROUBLE
    relaxation.objective = reached_objective(ws)
    if outcome == OPTIMAL and not is_trial:
        read_point(ws, relaxation.x)
    return outcome


cdef void return_to_bookmark(Relaxation* relaxation, Domain* domain, int n_steps) noexcept nogil:
    backtrack(domain, n_steps)
    follow_domain(relaxation, domain)
    go_back(&relaxation.ws, &relaxation.bookmark)
    relaxation.pulse.work += relaxation.ws.n_vars
