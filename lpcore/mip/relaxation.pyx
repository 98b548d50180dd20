"""Keep the rows and the bounds of the LP in step with the search, and prove what it finds."""

from libc.math cimport INFINITY, fabs

from lpcore.base.constants cimport CUT_OFF, INFEASIBLE, OPTIMAL, TROUBLE, UNBOUNDED
from lpcore.base.memory cimport release, reserve, resize, resize_reals
from lpcore.linalg.sparse cimport Lines, transpose
from lpcore.mip.common cimport reserve_rows, write_row
from lpcore.mip.domain.dual_proof cimport ReducedCost, combine_rows, evaluate
from lpcore.mip.domain.propagation cimport backtrack, lower_of, upper_of
from lpcore.model.entries cimport append_entry, reserve_entries
from lpcore.simplex.node_lp cimport (append_rows, drop_rows, finish_bounds, free_lp, load_lp,
                                     load_rows, lp_estimate, lp_shortfall, multipliers_of,
                                     read_lp_point, return_to_mark, set_col_bounds, set_new_sides,
                                     solve_dual, solve_precisely)

# A relaxation that is infeasible by less may be so only by the rounding of its cuts.
# Once so many points found that way have been refused, the shortfall is taken to be real.
cdef double MIN_SHORTFALL = 1e-5
cdef int MAX_VAIN_POINTS = 20

cdef double WEAK_BOUND = 1e-4  # relative: a node whose bound lags its objective so is solved again


cdef int load_relaxation(Relaxation* relaxation, const Lp* lp, Control* control) except -1 nogil:
    cdef Lines columns = Lines(lp.col_start, lp.row_index, lp.value)
    cdef int row
    relaxation.control = control
    relaxation.objective = relaxation.bound = -INFINITY
    load_lp(&relaxation.lp, lp, control)
    resize_reals(&relaxation.pool, &relaxation.x, lp.n_cols)
    resize(&relaxation.pool, &relaxation.node_proof.reduced, lp.n_cols, sizeof(ReducedCost))
    resize(&relaxation.pool, &relaxation.side_proof.reduced, lp.n_cols, sizeof(ReducedCost))
    relaxation.node_proof.x = relaxation.side_proof.x = relaxation.x
    read_lp_point(&relaxation.lp, relaxation.x)
    reserve_rows(&relaxation.pool, &relaxation.rows, lp.n_rows + 1, lp.col_start[lp.n_cols])
    transpose(&columns, lp.n_cols, &relaxation.rows.lines, lp.n_rows)
    relaxation.n_model_rows = relaxation.rows.count = lp.n_rows
    reserve(&relaxation.pool, &relaxation.row, &relaxation.row_capacity, lp.n_rows, sizeof(RowData))
    for row in range(lp.n_rows):
        relaxation.row[row] = RowData(lp.row_lower[row], lp.row_upper[row], -1)
    return 0


cdef void free_relaxation(Relaxation* relaxation) noexcept nogil:
    free_lp(&relaxation.lp)
    release(&relaxation.pool)


cdef int add_row(Relaxation* relaxation, Vector row, RowData data) except -1 nogil:
    cdef GrowingRows* rows = &relaxation.rows
    reserve_rows(&relaxation.pool, rows, 1, row.count)
    reserve(&relaxation.pool, &relaxation.row, &relaxation.row_capacity, rows.count,
            sizeof(RowData))
    relaxation.row[rows.count] = data
    write_row(rows, row)
    return 0


cdef int update_rows(Relaxation* relaxation) except -1 nogil:
    cdef Lines lines = relaxation.rows.lines
    cdef Entries* entries = &relaxation.entries
    cdef int first = model_of(relaxation).n_rows, end = relaxation.rows.count, row, k
    if end > first:
        entries.count = 0
        reserve_entries(&relaxation.pool, entries, lines.start[end] - lines.start[first])
        for row in range(first, end):
            for k in range(lines.start[row], lines.start[row + 1]):
                append_entry(entries, row, lines.index[k], lines.value[k])
        append_rows(&relaxation.lp, end - first, entries)
        for row in range(first, end):
            set_new_sides(&relaxation.lp, row, relaxation.row[row].lower, relaxation.row[row].upper)
    return load_rows(&relaxation.lp)


cdef int remove_rows(Relaxation* relaxation, const int* rows, int count) except -1 nogil:
    cdef GrowingRows* kept = &relaxation.rows
    cdef int n_rows = kept.count, start, end, row, k = 0
    if count == 0:
        return 0
    drop_rows(&relaxation.lp, rows, count)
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
    cdef int col, k
    for k in range(domain.n_changed):
        col = domain.changed[k]
        domain.is_changed[col] = False
        set_col_bounds(&relaxation.lp, col, lower_of(domain, col), upper_of(domain, col))
    finish_bounds(&relaxation.lp)
    relaxation.control.work += domain.work
    domain.n_changed = domain.work = 0


cdef double prove_bound(Relaxation* relaxation, const Domain* domain, int outcome,
                        int purpose) noexcept nogil:
    cdef DualProof* proof = proof_for(relaxation, purpose)
    proof.lp, proof.has_costs = model_of(relaxation), outcome != INFEASIBLE
    relaxation.control.work += combine_rows(proof, &relaxation.rows.lines,
                                            multipliers_of(&relaxation.lp, outcome))
    evaluate(proof, domain.limit)
    return proof.bound


cdef int solve_once(Relaxation* relaxation, const Domain* domain, double cutoff,
                    long long max_pivots, int purpose, double forgiven) except -1 nogil:
    cdef NodeLp* lp = &relaxation.lp
    cdef int outcome = solve_dual(lp, cutoff, max_pivots, purpose == STRONG_BRANCH, forgiven)
    if outcome == CUT_OFF:
        if prove_bound(relaxation, domain, outcome, purpose) > cutoff:
            return CUT_OFF
        outcome = solve_dual(lp, INFINITY, max_pivots, purpose == STRONG_BRANCH, forgiven)
    if outcome == OPTIMAL and (purpose != DIVE or lp_estimate(lp) > cutoff):
        if prove_bound(relaxation, domain, outcome, purpose) > cutoff:
            return CUT_OFF
    return outcome


cdef int solve_with_care(Relaxation* relaxation, const Domain* domain, int outcome,
                         double cutoff) except -1 nogil:
    """For a node whose multipliers prove too little. A precise answer needs no more proof."""
    outcome = solve_precisely(&relaxation.lp, outcome)
    if outcome != OPTIMAL and outcome != INFEASIBLE:
        return outcome
    prove_bound(relaxation, domain, outcome, NODE)  # to fix columns by, and to learn from
    relaxation.bound = lp_estimate(&relaxation.lp)
    return CUT_OFF if outcome == OPTIMAL and relaxation.bound > cutoff else outcome


cdef bint needs_care(const Relaxation* relaxation, int outcome, double cutoff) noexcept nogil:
    cdef double objective = lp_estimate(&relaxation.lp)
    if outcome == INFEASIBLE:
        return not relaxation.bound > 0
    if outcome != OPTIMAL:
        return outcome == TROUBLE or outcome == UNBOUNDED
    return (objective > cutoff
            or not objective - relaxation.bound <= WEAK_BOUND * max(1.0, fabs(objective)))


cdef int solve_relaxation(Relaxation* relaxation, Domain* domain, double cutoff,
                          long long max_pivots, int purpose) except -1 nogil:
    follow_domain(relaxation, domain)
    cdef int outcome = solve_once(relaxation, domain, cutoff, max_pivots, purpose, 0)
    relaxation.forgave_shortfall = (outcome == INFEASIBLE
                                    and lp_shortfall(&relaxation.lp) < MIN_SHORTFALL
                                    and relaxation.n_vain_points < MAX_VAIN_POINTS)
    if relaxation.forgave_shortfall:
        outcome = solve_once(relaxation, domain, cutoff, max_pivots, purpose, MIN_SHORTFALL)
    if outcome == INFEASIBLE:
        if not prove_bound(relaxation, domain, outcome, purpose) > 0 and purpose != NODE:
            outcome = TROUBLE
    if purpose == NODE:
        relaxation.bound = relaxation.node_proof.bound
        if needs_care(relaxation, outcome, cutoff):
            outcome = solve_with_care(relaxation, domain, outcome, cutoff)
    relaxation.objective = lp_estimate(&relaxation.lp)
    if outcome == CUT_OFF:
        relaxation.objective = max(cutoff, proof_for(relaxation, purpose).bound)
    elif outcome == OPTIMAL and purpose != STRONG_BRANCH:
        read_lp_point(&relaxation.lp, relaxation.x)
    return outcome


cdef void return_to_bookmark(Relaxation* relaxation, Domain* domain, int n_steps) noexcept nogil:
    backtrack(domain, n_steps)
    follow_domain(relaxation, domain)
    return_to_mark(&relaxation.lp)
