"""Keep the rows, the editable model and the workspace in step."""

from libc.math cimport INFINITY, fabs

from lpcore.check cimport size_answer
from lpcore.editable cimport append, copy_lp, delete_rows, restart_history
from lpcore.linalg.sparse cimport Lines, append_entry, reserve_entries
from lpcore.memory cimport release, resize, resize_reals
from lpcore.mip.common cimport reserve, reserve_rows, transpose, write_row
from lpcore.mip.domain cimport backtrack, lower_of, upper_of
from lpcore.mip.dual_proof cimport ReducedCost, combine_rows, evaluate
from lpcore.simplex.answer cimport find_duals, list_farkas, read_point
from lpcore.simplex.basis cimport load_basic_bounds
from lpcore.simplex.driver cimport AUTO_METHOD, optimize
from lpcore.simplex.follow cimport change_bounds, follow_model
from lpcore.simplex.precise cimport run_precise
from lpcore.simplex.proof cimport solve_with_proof
from lpcore.simplex.warm cimport go_back, reached_objective, reoptimize
from lpcore.simplex.workspace cimport free_workspace, load_model, working_objective
from lpcore.types cimport CUT_OFF, INFEASIBLE, OPTIMAL, TROUBLE, UNBOUNDED

# A relaxation that is infeasible by less may be so only by the rounding of its cuts.
# Once so many points found that way have been refused, the shortfall is taken to be real.
cdef double LEAST_SHORTFALL = 1e-5
cdef int MOST_VAIN_LENIENCIES = 20

cdef long long PRECISE_WORK = 5_000_000  # and more for a larger model
cdef double WEAK_BOUND = 1e-4  # relative: a node whose bound lags its objective so is solved again


cdef int load_relaxation(Relaxation* relaxation, const Lp* lp, Pulse* pulse) except -1 nogil:
    cdef Lines columns = Lines(lp.col_start, lp.row_index, lp.value)
    cdef int row
    relaxation.pulse = pulse
    relaxation.objective = relaxation.bound = -INFINITY
    copy_lp(&relaxation.model, lp)
    load_model(&relaxation.ws, lp)
    resize_reals(&relaxation.pool, &relaxation.x, lp.n_cols)
    resize(&relaxation.pool, &relaxation.node_proof.reduced, lp.n_cols, sizeof(ReducedCost))
    resize(&relaxation.pool, &relaxation.side_proof.reduced, lp.n_cols, sizeof(ReducedCost))
    relaxation.node_proof.x = relaxation.side_proof.x = relaxation.x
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


cdef double prove_bound(Relaxation* relaxation, const Domain* domain, int outcome,
                        int purpose) except? -1 nogil:
    cdef DualProof* proof = proof_for(relaxation, purpose)
    cdef Workspace* ws = &relaxation.ws
    cdef Vector multipliers = Vector(0, NULL, NULL)
    if outcome == INFEASIBLE:
        multipliers = list_farkas(ws)
    elif ws.has_factor:
        multipliers = find_duals(ws)
    proof.lp, proof.has_costs = &relaxation.model.lp, outcome != INFEASIBLE
    relaxation.pulse.work += combine_rows(proof, &relaxation.rows.lines, multipliers)
    evaluate(proof, domain.limit)
    return proof.bound


cdef int pivot(Relaxation* relaxation, double cutoff, long long most_pivots,
               int purpose) except -1 nogil:
    cdef Workspace* ws = &relaxation.ws
    cdef int outcome
    if ws.is_warm:
        return reoptimize(ws, cutoff, most_pivots, purpose == TRIAL, relaxation.pulse)
    outcome = optimize(ws, AUTO_METHOD, ws.asked, relaxation.pulse)
    ws.objective = working_objective(ws)
    return outcome


cdef int solve_once(Relaxation* relaxation, const Domain* domain, double cutoff,
                    long long most_pivots, int purpose) except -1 nogil:
    cdef int outcome = pivot(relaxation, cutoff, most_pivots, purpose)
    if outcome == CUT_OFF:
        if prove_bound(relaxation, domain, outcome, purpose) > cutoff:
            return CUT_OFF
        outcome = pivot(relaxation, INFINITY, most_pivots, purpose)
    if outcome == OPTIMAL and (purpose != DIVE or reached_objective(&relaxation.ws) > cutoff):
        if prove_bound(relaxation, domain, outcome, purpose) > cutoff:
            return CUT_OFF
    return outcome


cdef int solve_precisely(Relaxation* relaxation, int outcome) except -1 nogil:
    """Finish in double-double: from where the pivots ended, or else after the repairs of an LP."""
    cdef Workspace* ws = &relaxation.ws
    cdef long long budget = PRECISE_WORK + 3000LL * ws.matrix.start[ws.n_vars]
    cdef double best
    if outcome == OPTIMAL or outcome == INFEASIBLE:
        outcome = run_precise(ws, ws.culprit if outcome == INFEASIBLE else -1, budget, &best)
        if outcome != TROUBLE:
            return outcome
    size_answer(&relaxation.pool, &relaxation.answer, &relaxation.model.lp)
    outcome = solve_with_proof(ws, &relaxation.model.lp, AUTO_METHOD, relaxation.pulse,
                               &relaxation.answer)
    return outcome if outcome == UNBOUNDED else run_precise(ws, ws.culprit, budget, &best)


cdef int solve_with_care(Relaxation* relaxation, const Domain* domain, int outcome,
                         double cutoff) except -1 nogil:
    """For a node whose multipliers prove too little. A precise answer needs no more proof."""
    outcome = solve_precisely(relaxation, outcome)
    if outcome != OPTIMAL and outcome != INFEASIBLE:
        return outcome
    prove_bound(relaxation, domain, outcome, NODE)  # to fix columns by, and to learn from
    relaxation.bound = reached_objective(&relaxation.ws)
    return CUT_OFF if outcome == OPTIMAL and relaxation.bound > cutoff else outcome


cdef bint needs_care(const Relaxation* relaxation, int outcome, double cutoff) noexcept nogil:
    cdef double objective = reached_objective(&relaxation.ws)
    if outcome == INFEASIBLE:
        return not relaxation.bound > 0
    if outcome != OPTIMAL:
        return outcome == TROUBLE or outcome == UNBOUNDED
    return (objective > cutoff
            or not objective - relaxation.bound <= WEAK_BOUND * max(1.0, fabs(objective)))


cdef int solve_relaxation(Relaxation* relaxation, Domain* domain, double cutoff,
                          long long most_pivots, int purpose) except -1 nogil:
    cdef Workspace* ws = &relaxation.ws
    follow_domain(relaxation, domain)
    cdef int outcome = solve_once(relaxation, domain, cutoff, most_pivots, purpose)
    relaxation.was_lenient = (outcome == INFEASIBLE and ws.shortfall < LEAST_SHORTFALL
                              and relaxation.n_vain_leniencies < MOST_VAIN_LENIENCIES)
    if relaxation.was_lenient:
        ws.leniency = LEAST_SHORTFALL
        outcome = solve_once(relaxation, domain, cutoff, most_pivots, purpose)
        ws.leniency = 0
    if outcome == INFEASIBLE:
        if not prove_bound(relaxation, domain, outcome, purpose) > 0 and purpose != NODE:
            outcome = TROUBLE
    if purpose == NODE:
        relaxation.bound = relaxation.node_proof.bound
        if needs_care(relaxation, outcome, cutoff):
            outcome = solve_with_care(relaxation, domain, outcome, cutoff)
    relaxation.objective = reached_objective(ws)
    if outcome == CUT_OFF:
        relaxation.objective = max(cutoff, proof_for(relaxation, purpose).bound)
    elif outcome == OPTIMAL and purpose != TRIAL:
        read_point(ws, relaxation.x)
    return outcome


cdef void return_to_bookmark(Relaxation* relaxation, Domain* domain, int n_steps) noexcept nogil:
    backtrack(domain, n_steps)
    follow_domain(relaxation, domain)
    go_back(&relaxation.ws, &relaxation.bookmark)
    relaxation.pulse.work += relaxation.ws.n_vars
