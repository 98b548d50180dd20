"""Keep an editable model and its workspace in step, and unscale what a search asks for."""

from libc.math cimport INFINITY, fabs

from lpcore.base.constants cimport (AUTO_METHOD, INFEASIBLE, ITERATION_LIMIT, OPTIMAL,
                                    PRIMAL_METHOD, TROUBLE, UNBOUNDED)
from lpcore.base.memory cimport release, reserve, resize_ints
from lpcore.base.tolerances cimport TIGHTEST_TOLERANCE
from lpcore.linalg.lu.solve cimport btran
from lpcore.model.editable cimport append, copy_lp, delete_rows, restart_history
from lpcore.model.solution cimport size_answer
from lpcore.simplex.apply_edits cimport apply_data, apply_edits
from lpcore.simplex.basis cimport load_basic_bounds
from lpcore.simplex.driver cimport optimize
from lpcore.simplex.pivot_row cimport arrange_rows, price
from lpcore.simplex.precise cimport run_precise
from lpcore.simplex.proof cimport solve_with_proof
from lpcore.simplex.reoptimize cimport (go_back, reoptimize, restore_snapshot, set_bookmark,
                                        take_snapshot)
from lpcore.simplex.start cimport take_basis
from lpcore.simplex.unscale cimport read_point, read_statuses
from lpcore.simplex.workspace cimport EITHER, free_workspace, load_model, working_objective

cdef long long PRECISE_WORK = 5_000_000  # and more for a larger model


cdef int number_rows(NodeLp* lp, int first, int count) except -1 nogil:
    cdef RowSerials* serials = &lp.serials
    cdef int row
    reserve(&lp.pool, &serials.row, &serials.capacity, <long long>serials.count + count,
            sizeof(int))
    resize_ints(&lp.pool, &serials.of_row, first + count)
    for row in range(first, first + count):
        serials.of_row[row], serials.row[serials.count] = serials.count, row
        serials.count += 1
    return 0


cdef int load_lp(NodeLp* lp, const Lp* model, Control* control) except -1 nogil:
    lp.ws.control = control
    copy_lp(&lp.model, model)
    number_rows(lp, 0, model.n_rows)
    return load_model(&lp.ws, model)


cdef void configure_lp(NodeLp* lp, int pricing, uint64_t seed, Tolerances asked) noexcept nogil:
    lp.ws.pricing.rule, lp.ws.live.random_state, lp.ws.settings.asked = pricing, seed, asked


cdef void free_lp(NodeLp* lp) noexcept nogil:
    free_workspace(&lp.ws)
    release(&lp.bookmark.pool)
    release(&lp.model.pool)
    release(&lp.pool)


cdef void finish_bounds(NodeLp* lp) noexcept nogil:
    if lp.has_moved_basic_bound:
        load_basic_bounds(&lp.ws)
        lp.has_moved_basic_bound = False


cdef int append_rows(NodeLp* lp, int count, const Entries* entries) except -1 nogil:
    number_rows(lp, lp.model.lp.n_rows, count)
    return append(&lp.model, count, 0, entries.item, entries.count)


cdef int drop_rows(NodeLp* lp, const int* rows, int count) except -1 nogil:
    cdef RowSerials* serials = &lp.serials
    cdef int n_gone = 0, serial, row
    for row in range(rows[0], lp.model.lp.n_rows):
        serial = serials.of_row[row]
        if n_gone < count and rows[n_gone] == row:
            serials.row[serial] = -1
            n_gone += 1
        else:
            serials.of_row[row - n_gone], serials.row[serial] = serial, row - n_gone
    return delete_rows(&lp.model, rows, count)


cdef int load_rows(NodeLp* lp) except -1 nogil:
    cdef const Lp* model = &lp.model.lp
    cdef Control* control = lp.ws.control
    if lp.model.history.reshaped:
        apply_edits(&lp.ws, model, &lp.model.history, control)
        restart_history(&lp.model)
        lp.ws.control = control
        control.work += 10LL * (model.col_start[model.n_cols] + model.n_cols)
    return 0


cdef void load_costs(NodeLp* lp) noexcept nogil:
    apply_data(&lp.ws, &lp.model.lp, NULL)


cdef int solve_cold(Workspace* ws, long long max_pivots) except -1 nogil:
    """A basis that a limit leaves half way still counts as cold."""
    cdef Control* control = ws.control
    cdef long long limit = control.stop.iteration_limit
    cdef int outcome
    control.stop.iteration_limit = control.iterations + min(limit - control.iterations, max_pivots)
    try:
        outcome = optimize(ws, AUTO_METHOD, ws.settings.asked, control)
    finally:
        control.stop.iteration_limit = limit
    ws.basis.objective = working_objective(ws)
    ws.basis.is_warm &= outcome != ITERATION_LIMIT
    return outcome


cdef int solve_dual(NodeLp* lp, double cutoff, long long max_pivots, bint is_strong_branch,
                    double forgiven) except -1 nogil:
    cdef Workspace* ws = &lp.ws
    cdef int outcome
    ws.settings.forgiven = forgiven
    if ws.basis.is_warm:
        outcome = reoptimize(ws, cutoff, max_pivots, is_strong_branch, ws.control)
    else:
        outcome = solve_cold(ws, max_pivots)
    ws.settings.forgiven = 0
    return outcome


cdef int solve_primal(NodeLp* lp) except -1 nogil:
    return optimize(&lp.ws, PRIMAL_METHOD, lp.ws.settings.asked, lp.ws.control)


cdef int solve_precisely(NodeLp* lp, int outcome) except -1 nogil:
    cdef Workspace* ws = &lp.ws
    cdef long long budget = PRECISE_WORK + 3000LL * ws.model.matrix.start[ws.n_vars]
    cdef double best
    if outcome == OPTIMAL or outcome == INFEASIBLE:
        outcome = run_precise(ws, ws.evidence.culprit if outcome == INFEASIBLE else -1, budget,
                              &best)
        if outcome != TROUBLE:
            return outcome
    size_answer(&lp.pool, &lp.answer, &lp.model.lp)
    outcome = solve_with_proof(ws, &lp.model.lp, AUTO_METHOD, ws.control, &lp.answer)
    return outcome if outcome == UNBOUNDED else run_precise(ws, ws.evidence.culprit, budget, &best)


cdef void read_lp_point(const NodeLp* lp, double* x) noexcept nogil:
    read_point(&lp.ws, x)


cdef void read_basis(const NodeLp* lp, flag* col_status, flag* row_status) noexcept nogil:
    read_statuses(&lp.ws, col_status, row_status)


cdef inline Vector unscaled(Workspace* ws, double unit) noexcept nogil:
    cdef Vector y = ws.tmp.spare
    cdef int k
    for k in range(y.count):
        y.value[k] /= ws.model.scale[ws.n_cols + y.index[k]] * unit
    return y


cdef Vector multipliers_of(NodeLp* lp, int outcome) noexcept nogil:
    """The duals are found afresh, for the model's own costs."""
    cdef Workspace* ws = &lp.ws
    cdef Vector* y = &ws.tmp.spare
    cdef int count = 0, k
    for k in range(ws.n_rows if outcome == INFEASIBLE or ws.factor.is_valid else 0):
        y.index[count] = k
        y.value[count] = (ws.evidence.certificate[k] if outcome == INFEASIBLE
                          else ws.model.cost[ws.basis.var[k]])
        count += y.value[count] != 0
    y.count = count
    if outcome == INFEASIBLE or count == 0:
        return unscaled(ws, 1)
    btran(&ws.factor, y, y)
    return unscaled(ws, ws.model.cost_scale)


cdef Vector tableau_multipliers(NodeLp* lp, int pos) noexcept nogil:
    cdef double one = 1
    cdef Vector unit = Vector(1, &pos, &one)
    cdef Vector* y = &lp.ws.tmp.spare
    cdef int count = 0, k
    btran(&lp.ws.factor, &unit, y)
    for k in range(y.count):
        y.index[count], y.value[count] = y.index[k], y.value[k]
        count += fabs(y.value[k]) > TIGHTEST_TOLERANCE
    y.count = count
    return unscaled(&lp.ws, 1 / lp.ws.model.scale[lp.ws.basis.var[pos]])


cdef int find_penalties(NodeLp* lp, int col, double up, double down, const flag* is_integer,
                        Penalties* out) except -1 nogil:
    cdef Workspace* ws = &lp.ws
    cdef double one = 1, rate, cost, least
    cdef int pos = 0, var, which, k
    cdef Vector unit = Vector(1, &pos, &one)
    while ws.basis.var[pos] != col:
        pos += 1
    arrange_rows(ws)
    btran(&ws.factor, &unit, &ws.tmp.inverse_row)
    ws.control.work += price(ws, &ws.tmp.inverse_row)
    out.gain[0] = out.gain[1] = INFINITY
    for k in range(ws.tmp.pivot_row.count):
        var = ws.tmp.pivot_row.index[k]
        if ws.basis.move[var] == EITHER:
            out.gain[0] = out.gain[1] = 0
            break
        rate = ws.basis.move[var] * ws.tmp.pivot_row.value[k] * ws.model.scale[col]
        cost = ws.basis.move[var] * ws.basis.dual[var] - ws.settings.tolerance.dual
        cost = max(0.0, cost) / ws.model.cost_scale
        least = 1 / ws.model.scale[var] if var < ws.n_cols and is_integer[var] else 0
        which = rate > 0
        out.gain[which] = min(out.gain[which],
                              cost * max(least, (down if which else up) / fabs(rate)))
    return 0


cdef void load_basis(NodeLp* lp, const flag* col_status, const flag* row_status) noexcept nogil:
    take_basis(&lp.ws, col_status, row_status)


cdef int mark_basis(NodeLp* lp) except -1 nogil:
    return set_bookmark(&lp.ws, &lp.bookmark)


cdef void return_to_mark(NodeLp* lp) noexcept nogil:
    go_back(&lp.ws, &lp.bookmark)
    lp.ws.control.work += lp.ws.n_vars


cdef Snapshot* save_basis(const NodeLp* lp, Pool* pool) except NULL nogil:
    return take_snapshot(&lp.ws, &lp.serials, pool)


cdef void restore_basis(NodeLp* lp, const Snapshot* snapshot, bint is_ancestor) noexcept nogil:
    restore_snapshot(&lp.ws, &lp.serials, snapshot, is_ancestor)
