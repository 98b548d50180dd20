"""Factors only ever grow by a border, so a way back is a rollback and needs no factorization."""

from libc.limits cimport LLONG_MAX
from libc.string cimport memcpy, memset

from lpcore.base.constants cimport AUTO_METHOD, OPTIMAL, RUNNING
from lpcore.base.memory cimport resize, resize_flags, resize_ints, resize_reals
from lpcore.linalg.lu.factor cimport n_updates
from lpcore.linalg.lu.solve cimport roll_back
from lpcore.simplex.basis cimport compute_duals, compute_values, refactorize, worst_dual_violation
from lpcore.simplex.driver cimport begin_solve, optimize
from lpcore.simplex.dual cimport run_dual
from lpcore.simplex.perturb cimport restore_costs
from lpcore.simplex.workspace cimport DOWN, make_basic, rest_at_bound, working_objective


cdef int reoptimize(Workspace* ws, double cutoff, long long max_pivots, bint is_strong_branch,
                    Control* control) except -1 nogil:
    cdef long long limit = control.stop.iteration_limit
    cdef int outcome = RUNNING
    begin_solve(ws, ws.settings.asked, control)
    if not ws.factor.is_valid:
        outcome = refactorize(ws)
        if outcome != RUNNING:
            return outcome
        ws.basis.duals_kept &= ws.factor.n_replaced == 0
    if not (ws.basis.duals_fresh or ws.basis.duals_kept):
        compute_duals(ws)
    if max_pivots < LLONG_MAX:
        control.stop.iteration_limit = min(limit, control.iterations + max_pivots)
    ws.settings.keeps_factors = is_strong_branch
    ws.settings.has_cutoff = True
    ws.settings.cutoff = (cutoff - ws.model.offset) * ws.model.cost_scale
    outcome = run_dual(ws, False)
    ws.settings.has_cutoff = ws.settings.keeps_factors = False
    ws.basis.duals_kept = not ws.live.costs_altered and ws.factor.is_valid
    restore_costs(ws)
    if outcome == OPTIMAL and not is_strong_branch:
        if not ws.basis.duals_kept and ws.factor.is_valid:
            compute_duals(ws)
            ws.basis.duals_kept = worst_dual_violation(ws) <= ws.settings.tolerance.dual
        if not ws.basis.duals_kept:
            outcome = optimize(ws, AUTO_METHOD, ws.settings.asked, control)
        ws.basis.objective = working_objective(ws)
    control.stop.iteration_limit = limit
    control.work += 6LL * ws.n_vars
    return outcome


cdef inline Moment moment_of(const Workspace* ws) noexcept nogil:
    return Moment(ws.n_rows, ws.factor.n_slots, ws.factor.n_builds if ws.factor.is_valid else -1,
                  ws.factor.border_work)


cdef void return_factors(Workspace* ws, Moment moment) noexcept nogil:
    ws.factor.is_valid = moment.n_rows == ws.n_rows and moment.n_builds == ws.factor.n_builds
    if ws.factor.is_valid:
        roll_back(&ws.factor, moment.n_slots)
        ws.factor.border_work = moment.border_work


cdef int set_bookmark(Workspace* ws, Bookmark* mark) except -1 nogil:
    cdef size_t n_rows = ws.n_rows, n_vars = ws.n_vars
    if not ws.factor.is_valid or 2 * n_updates(&ws.factor) > ws.factor.max_slots - ws.n_rows:
        refactorize(ws)  # strong branching needs room for its updates
        ws.basis.duals_kept &= ws.factor.n_replaced == 0
    if mark.n_vars != ws.n_vars or mark.basic == NULL:
        resize_ints(&mark.pool, &mark.basic_var, n_rows)
        resize_flags(&mark.pool, &mark.is_basic, n_vars)
        resize_flags(&mark.pool, &mark.move, n_vars)
        resize_reals(&mark.pool, &mark.value, n_vars)
        resize_reals(&mark.pool, &mark.dual, n_vars)
        resize(&mark.pool, &mark.basic, n_rows, sizeof(Basic))
        mark.n_vars = ws.n_vars
    if ws.factor.is_valid and not (ws.basis.duals_fresh or ws.basis.duals_kept):
        compute_duals(ws)
    if ws.factor.is_valid and not ws.basis.values_fresh:
        compute_values(ws)
    mark.moment = moment_of(ws)
    memcpy(mark.basic_var, ws.basis.var, n_rows * sizeof(int))
    memcpy(mark.basic, ws.basis.at, n_rows * sizeof(Basic))
    memcpy(mark.is_basic, ws.basis.is_basic, n_vars)
    memcpy(mark.move, ws.basis.move, n_vars)
    memcpy(mark.value, ws.basis.value, n_vars * sizeof(double))
    memcpy(mark.dual, ws.basis.dual, n_vars * sizeof(double))
    return 0


cdef void go_back(Workspace* ws, const Bookmark* mark) noexcept nogil:
    cdef size_t n_rows = ws.n_rows, n_vars = ws.n_vars
    memcpy(ws.basis.var, mark.basic_var, n_rows * sizeof(int))
    memcpy(ws.basis.at, mark.basic, n_rows * sizeof(Basic))
    memcpy(ws.basis.is_basic, mark.is_basic, n_vars)
    memcpy(ws.basis.move, mark.move, n_vars)
    memcpy(ws.basis.value, mark.value, n_vars * sizeof(double))
    memcpy(ws.basis.dual, mark.dual, n_vars * sizeof(double))
    return_factors(ws, mark.moment)
    ws.basis.values_fresh = ws.basis.duals_kept = mark.moment.n_builds >= 0
    ws.basis.duals_fresh = False


cdef Snapshot* take_snapshot(const Workspace* ws, const RowSerials* serials,
                             Pool* pool) except NULL nogil:
    cdef size_t n_bytes = sizeof(Snapshot) + 8 * <size_t>ws.n_rows + ws.n_vars // 8 + 1
    cdef Snapshot* snapshot = NULL
    cdef int pos, var
    resize(pool, &snapshot, n_bytes, 1)
    snapshot.moment = moment_of(ws)
    snapshot.n_serials, snapshot.n_bytes = serials.count, n_bytes
    snapshot.n_users = 0
    cdef int* basic_var = <int*>(snapshot + 1)
    cdef float* weight = <float*>(basic_var + ws.n_rows)
    cdef unsigned char* at_upper = <unsigned char*>(weight + ws.n_rows)
    for pos in range(ws.n_rows):
        var = ws.basis.var[pos]
        basic_var[pos] = var if var < ws.n_cols else ws.n_cols + serials.of_row[var - ws.n_cols]
        weight[pos] = min(ws.basis.at[pos].weight, 1e30)
    memset(at_upper, 0, ws.n_vars // 8 + 1)
    for var in range(ws.n_vars):
        if ws.basis.move[var] == DOWN:
            at_upper[var >> 3] |= 1 << (var & 7)
    return snapshot


cdef inline int present_var(const Workspace* ws, const RowSerials* serials, int var) noexcept nogil:
    if var < ws.n_cols:
        return var
    return ws.n_cols + serials.row[var - ws.n_cols] if serials.row[var - ws.n_cols] >= 0 else -1


cdef void restore_snapshot(Workspace* ws, const RowSerials* serials, const Snapshot* snapshot,
                           bint is_ancestor) noexcept nogil:
    cdef int n_rows = snapshot.moment.n_rows, n_kept = ws.n_rows, count = 0, pos, var
    cdef const int* basic_var = <const int*>(snapshot + 1)
    cdef const float* weight = <const float*>(basic_var + n_rows)
    cdef const unsigned char* at_upper = <const unsigned char*>(weight + n_rows)
    while n_kept > 0 and serials.of_row[n_kept - 1] >= snapshot.n_serials:
        n_kept -= 1
    for pos in range(n_rows if n_kept < n_rows else 0):
        count += present_var(ws, serials, basic_var[pos]) >= 0
    if count > n_kept:
        return
    memset(ws.basis.is_basic, 0, ws.n_vars)
    for var in range(ws.n_cols + n_kept):  # only cuts change places, and they have one side
        rest_at_bound(ws, var, at_upper[var >> 3] >> (var & 7) & 1)
    count = 0
    for pos in range(n_rows):
        var = present_var(ws, serials, basic_var[pos])
        if var >= 0:
            make_basic(ws, var, count)
            ws.basis.at[count].weight = max(weight[pos], 1e-4)
            count += 1
    for pos in range(n_kept, ws.n_rows):
        make_basic(ws, ws.n_cols + pos, pos)
    ws.factor.is_valid = False
    if is_ancestor and snapshot.n_serials == serials.count:
        return_factors(ws, snapshot.moment)
    ws.pricing.has_weights = True
    ws.basis.values_fresh = ws.basis.duals_fresh = ws.basis.duals_kept = False
