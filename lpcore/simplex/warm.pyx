"""Factors only ever grow by a border, so a way back is a rollback and needs no factorization."""

from libc.limits cimport LLONG_MAX
from libc.string cimport memcpy, memset

from lpcore.linalg.factor cimport n_updates
from lpcore.linalg.solve cimport roll_back
from lpcore.memory cimport resize, resize_flags, resize_ints, resize_reals
from lpcore.simplex.basis cimport compute_duals, compute_values, refactorize, worst_dual_violation
from lpcore.simplex.driver cimport AUTO_METHOD, begin_solve, optimize
from lpcore.simplex.dual cimport run_dual
from lpcore.simplex.perturb cimport restore_costs
from lpcore.simplex.workspace cimport DOWN, make_basic, rest_at_bound, working_objective
from lpcore.types cimport OPTIMAL, RUNNING


cdef int reoptimize(Workspace* ws, double cutoff, long long most_pivots, bint is_trial,
                    Pulse* pulse) except -1 nogil:
    cdef long long limit = pulse.iteration_limit
    cdef int outcome = RUNNING
    begin_solve(ws, ws.asked, pulse)
    if not ws.has_factor:
        outcome = refactorize(ws)
        if outcome != RUNNING:
            return outcome
        ws.duals_kept &= ws.factor.n_replaced == 0
    if not (ws.duals_fresh or ws.duals_kept):
        compute_duals(ws)
    if most_pivots < LLONG_MAX:
        pulse.iteration_limit = min(limit, pulse.iterations + most_pivots)
    ws.keeps_factors = is_trial
    ws.has_cutoff = True
    ws.cutoff = (cutoff - ws.offset) * ws.cost_scale
    outcome = run_dual(ws, False)
    ws.has_cutoff = ws.keeps_factors = False
    ws.duals_kept = not ws.costs_altered and ws.has_factor
    restore_costs(ws)
    if outcome == OPTIMAL and not is_trial:
        if not ws.duals_kept and ws.has_factor:
            compute_duals(ws)
            ws.duals_kept = worst_dual_violation(ws) <= ws.dual_tolerance
        if not ws.duals_kept:
            outcome = optimize(ws, AUTO_METHOD, ws.asked, pulse)
        ws.objective = working_objective(ws)
    pulse.iteration_limit = limit
    pulse.work += 6LL * ws.n_vars
    return outcome


cdef inline Moment moment_of(const Workspace* ws) noexcept nogil:
    return Moment(ws.n_rows, ws.factor.n_slots, ws.factor.n_builds if ws.has_factor else -1,
                  ws.factor.border_work)


cdef void return_factors(Workspace* ws, Moment moment) noexcept nogil:
    ws.has_factor = moment.n_rows == ws.n_rows and moment.n_builds == ws.factor.n_builds
    if ws.has_factor:
        roll_back(&ws.factor, moment.n_slots)
        ws.factor.border_work = moment.border_work


cdef int set_bookmark(Workspace* ws, Bookmark* mark) except -1 nogil:
    cdef size_t n_rows = ws.n_rows, n_vars = ws.n_vars
    if not ws.has_factor or 2 * n_updates(&ws.factor) > ws.factor.max_slots - ws.n_rows:
        refactorize(ws)  # trials need room for their updates
        ws.duals_kept &= ws.factor.n_replaced == 0
    if mark.n_vars != ws.n_vars or mark.basic == NULL:
        resize_ints(&mark.pool, &mark.basic_var, n_rows)
        resize_flags(&mark.pool, &mark.is_basic, n_vars)
        resize_flags(&mark.pool, &mark.move, n_vars)
        resize_reals(&mark.pool, &mark.value, n_vars)
        resize_reals(&mark.pool, &mark.dual, n_vars)
        resize(&mark.pool, &mark.basic, n_rows, sizeof(Basic))
        mark.n_vars = ws.n_vars
    if ws.has_factor and not (ws.duals_fresh or ws.duals_kept):
        compute_duals(ws)
    if ws.has_factor and not ws.values_fresh:
        compute_values(ws)
    mark.moment = moment_of(ws)
    memcpy(mark.basic_var, ws.basic_var, n_rows * sizeof(int))
    memcpy(mark.basic, ws.basic, n_rows * sizeof(Basic))
    memcpy(mark.is_basic, ws.is_basic, n_vars)
    memcpy(mark.move, ws.move, n_vars)
    memcpy(mark.value, ws.value, n_vars * sizeof(double))
    memcpy(mark.dual, ws.dual, n_vars * sizeof(double))
    return 0


cdef void go_back(Workspace* ws, const Bookmark* mark) noexcept nogil:
    cdef size_t n_rows = ws.n_rows, n_vars = ws.n_vars
    memcpy(ws.basic_var, mark.basic_var, n_rows * sizeof(int))
    memcpy(ws.basic, mark.basic, n_rows * sizeof(Basic))
    memcpy(ws.is_basic, mark.is_basic, n_vars)
    memcpy(ws.move, mark.move, n_vars)
    memcpy(ws.value, mark.value, n_vars * sizeof(double))
    memcpy(ws.dual, mark.dual, n_vars * sizeof(double))
    return_factors(ws, mark.moment)
    ws.values_fresh = ws.duals_kept = mark.moment.n_builds >= 0
    ws.duals_fresh = False


cdef Snapshot* take_snapshot(const Workspace* ws, Pool* pool) except NULL nogil:
    cdef size_t n_bytes = sizeof(Snapshot) + 8 * <size_t>ws.n_rows + ws.n_vars // 8 + 1
    cdef Snapshot* snapshot = NULL
    cdef int pos, var
    resize(pool, &snapshot, n_bytes, 1)
    snapshot.moment = moment_of(ws)
    snapshot.n_bytes = n_bytes
    snapshot.n_users = 0
    cdef int* basic_var = <int*>(snapshot + 1)
    cdef float* weight = <float*>(basic_var + ws.n_rows)
    cdef unsigned char* at_upper = <unsigned char*>(weight + ws.n_rows)
    memcpy(basic_var, ws.basic_var, ws.n_rows * sizeof(int))
    for pos in range(ws.n_rows):
        weight[pos] = min(ws.basic[pos].weight, 1e30)
    memset(at_upper, 0, ws.n_vars // 8 + 1)
    for var in range(ws.n_vars):
        if ws.move[var] == DOWN:
            at_upper[var >> 3] |= 1 << (var & 7)
    return snapshot


cdef void restore_snapshot(Workspace* ws, const Snapshot* snapshot,
                           bint is_ancestor) noexcept nogil:
    cdef int n_rows = snapshot.moment.n_rows, pos, var
    cdef const int* basic_var = <const int*>(snapshot + 1)
    cdef const float* weight = <const float*>(basic_var + n_rows)
    cdef const unsigned char* at_upper = <const unsigned char*>(weight + n_rows)
    memset(ws.is_basic, 0, ws.n_vars)
    for var in range(ws.n_cols + n_rows):
        rest_at_bound(ws, var, at_upper[var >> 3] >> (var & 7) & 1)
    for pos in range(n_rows):
        make_basic(ws, basic_var[pos], pos)
        ws.basic[pos].weight = max(weight[pos], 1e-4)
    for pos in range(n_rows, ws.n_rows):
        make_basic(ws, ws.n_cols + pos, pos)
    ws.has_factor = False
    if is_ancestor:
        return_factors(ws, snapshot.moment)
    ws.has_weights = True
    ws.values_fresh = ws.duals_fresh = ws.duals_kept = False
