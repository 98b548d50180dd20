"""The bounded-variable dual simplex method, with a bound-flipping ratio test."""

from libc.math cimport INFINITY, fabs

from lpcore.linalg.factor cimport n_updates
from lpcore.linalg.solve cimport btran_leaving, ftran, ftran_entering, ftran_entering_with
from lpcore.linalg.sparse cimport (Vector, add_line, drain, line_dot, line_of, scatter,
                                   squared_norm, unscatter, value_at)
from lpcore.memory cimport zeroed_reals
from lpcore.pulse cimport DUAL_PHASE_1, DUAL_PHASE_2
from lpcore.simplex.basis cimport (checkpoint, compute_duals, compute_values, exchange,
                                   load_basic_bounds, note_setback, pivots_agree,
                                   refactorization_pays, refactorize)
from lpcore.simplex.dual_pricing cimport (choose_leaving, move_values, move_with_devex,
                                          move_with_steepest, rank_row, rank_rows,
                                          reference_weight, start_row_weights)
from lpcore.simplex.perturb cimport force_dual_feasibility, perturb_costs, restore_bounds
from lpcore.simplex.pivot_row cimport arrange_rows, price
from lpcore.simplex.ranking cimport demote, is_demoted, set_merit
from lpcore.simplex.ratio cimport (Breakpoint, RatioTest, choose_breakpoint,
                                   choose_first_breakpoint, offer, start_test)
from lpcore.simplex.workspace cimport (AUTO_PRICING, BLAND, DANTZIG, DEVEX, EITHER, STEEPEST, UP,
                                       Basic, dual_violation, is_boxed, rest_at_bound,
                                       working_objective)
from lpcore.types cimport CUT_OFF, INFEASIBLE, ITERATION_LIMIT, OPTIMAL, RUNNING, flag

cdef double LEAST_RATE = 1e-9     # smaller entries of the pivot row are taken for noise
cdef double SMALL_PIVOT = 1e-5    # a row with no better pivot waits until it is the last
cdef double WEIGHT_TRUST = 0.25   # a row whose weight was under this share of the truth is reranked
cdef double DEVEX_DRIFT = 9       # an error in a Devex weight that starts a new framework
cdef double FREE_BOX = 1000       # phase 1's bound on free vars, which drives them into the basis
cdef double FIRST_NOISE = 2e-6    # the relative perturbation of the costs, which each stall raises
cdef double LAST_NOISE = 1e-3
cdef double DEGENERATE = 1e-6     # a smaller reduced cost enters without real progress
cdef int STALL = 100              # the lead of degenerate pivots over others that makes a stall
cdef int FEW_SHIFTS = 5
cdef int REFRESH_INTERVAL = 100   # pivots after which a refactorization also recomputes


cdef struct Run:
    int phase
    int rule
    int n_stalled
    double noise
    long long work
    # The pivot in hand.
    int pos
    double excess   # by how much the leaving value is above its bounds, or below if negative
    double weight   # the leaving row's, measured
    int entering
    double rate     # the entering var's entry in the pivot row


cdef int refresh(Workspace* ws, bint recompute) except -1 nogil:
    cdef int outcome = refactorize(ws)
    if outcome != RUNNING:
        return outcome
    if recompute or ws.factor.n_replaced > 0:
        compute_duals(ws)
        force_dual_feasibility(ws)
        compute_values(ws)
        ws.n_since_refresh = 0
        if ws.has_cutoff:
            ws.objective = working_objective(ws)
    rank_rows(ws)
    return RUNNING


cdef bint choose_row(Workspace* ws, Run* run) noexcept nogil:
    """Choose the leaving pos and find its row of the inverse. False if all are feasible."""
    cdef Basic* basic
    cdef bint trusted = False
    while not trusted:
        run.pos = choose_leaving(ws)
        if run.pos < 0:
            return False
        basic = &ws.basic[run.pos]
        btran_leaving(&ws.factor, run.pos, &ws.inverse_row)
        if run.rule != STEEPEST:
            break
        run.weight = min(max(1e-30, squared_norm(&ws.inverse_row)), 1e60)
        trusted = basic.weight >= WEIGHT_TRUST * run.weight or is_demoted(ws.leaving, run.pos)
        basic.weight = run.weight
        if not trusted:
            rank_row(ws, run.pos)
    run.excess = basic.value - (basic.lower if basic.value < basic.lower else basic.upper)
    return True


cdef bint choose_column(Workspace* ws, Run* run) noexcept nogil:
    """The ratio test (CHUZC). False if nothing stops the dual step."""
    cdef RatioTest* test = &ws.ratio
    cdef Vector row = ws.pivot_row
    cdef const flag* move = ws.move
    cdef const double* dual = ws.dual
    cdef double sign = 1 if run.excess > 0 else -1, bound = INFINITY, way, rate
    cdef bint may_flip = ws.pricing != BLAND
    cdef Breakpoint* chosen
    cdef Py_ssize_t k
    cdef int var
    start_test(test, fabs(run.excess) - ws.primal_tolerance, ws.dual_tolerance)
    for k in range(row.count):
        var = row.index[k]
        way = move[var]
        rate = sign * row.value[k]
        if move[var] == EITHER:
            way = 1 if rate > 0 else -1
        rate *= way
        if way * dual[var] <= bound * rate and rate > LEAST_RATE:
            offer(test, var, way * dual[var], rate,
                  rate * (ws.upper[var] - ws.lower[var]) if may_flip else INFINITY)
            bound = test.bound
    chosen = choose_breakpoint(test) if may_flip else choose_first_breakpoint(test, NULL)
    if chosen == NULL:
        return False
    run.entering = chosen.item
    if move[chosen.item] == EITHER:
        run.rate = value_at(&row, chosen.item)
    else:
        run.rate = sign * move[chosen.item] * chosen.rate
    return True


cdef void update_duals(Workspace* ws, Run* run) noexcept nogil:
    cdef Vector row = ws.pivot_row
    cdef double* dual = ws.dual
    cdef double step = dual[run.entering] / run.rate
    cdef Py_ssize_t k
    if step * run.excess <= 0:  # the tolerance let it pass zero: shift, rather than step back
        ws.cost[run.entering] -= dual[run.entering]
        ws.costs_altered |= dual[run.entering] != 0
        step = 0
    else:
        for k in range(row.count):
            dual[row.index[k]] -= step * row.value[k]
    dual[ws.basic_var[run.pos]] = -step
    ws.objective += step * run.excess
    run.n_stalled = max(0, run.n_stalled + (1 if fabs(step * run.rate) < DEGENERATE else -1))


cdef void flip_passed(Workspace* ws, const Run* run) noexcept nogil:
    """Move to its other bound each boxed var whose reduced cost the step has turned."""
    cdef Vector* change = &ws.spare
    cdef Vector column
    cdef double step
    cdef bint in_list = True
    cdef int var, i, k
    change.count = 0
    for i in range(ws.ratio.n_passed):
        var = ws.ratio.point[i].item
        if var == run.entering or dual_violation(ws, var) <= 0:
            continue
        step = ws.value[var]
        rest_at_bound(ws, var, ws.move[var] == UP)
        step = ws.value[var] - step
        ws.objective += step * ws.dual[var]
        column = line_of(&ws.matrix, var)
        if change.count + column.count > ws.n_rows or not in_list:
            add_line(&ws.matrix, var, step, ws.row_work)
            in_list = False
            continue
        for k in range(column.count):
            change.index[change.count + k] = column.index[k]
            change.value[change.count + k] = step * column.value[k]
        change.count += column.count
    if not in_list:
        for k in range(change.count):
            ws.row_work[change.index[k]] += change.value[k]
        drain(ws.row_work, ws.n_rows, change)
    if change.count > 0:
        ftran(&ws.factor, change, change)
        move_values(ws, change, 1)


cdef int make_pivot(Workspace* ws, Run* run, double pivot) except -1 nogil:
    cdef Basic* basic = &ws.basic[run.pos]
    cdef double bound = basic.upper if run.excess > 0 else basic.lower, step, weight = 1
    cdef bint drifted = False
    update_duals(ws, run)
    if ws.ratio.n_passed > 0:
        flip_passed(ws, run)
    step = (basic.value - bound) / pivot
    if run.rule == STEEPEST:
        move_with_steepest(ws, step, pivot, run.weight, ws.overlap)
        weight = run.weight / (pivot * pivot)
    elif run.rule == DEVEX:
        weight = reference_weight(ws, run.pos)
        drifted = basic.weight > DEVEX_DRIFT * weight or weight > DEVEX_DRIFT * basic.weight
        move_with_devex(ws, step, pivot, weight)
        weight = max(1.0, weight / (pivot * pivot))
    else:
        move_values(ws, &ws.column, step)
    exchange(ws, run.pos, run.entering, ws.value[run.entering] + step, run.excess > 0, pivot)
    basic.weight = min(max(1e-4, weight), 1e60)
    rank_row(ws, run.pos)
    ws.pulse.iterations += 1
    ws.n_since_refresh += 1
    run.work += 4 * ws.column.count
    if drifted:
        start_row_weights(ws, DEVEX)
        rank_rows(ws)
    return 0


cdef bint row_is_exact(Workspace* ws, const Run* run) noexcept nogil:
    """Whether the matrix itself bears out the leaving row of the inverse, and the leaving value."""
    cdef double error = 0, value = 0
    cdef int pos, var
    scatter(&ws.inverse_row, ws.row_work)
    for pos in range(ws.n_rows):
        error += fabs(line_dot(&ws.matrix, ws.basic_var[pos], ws.row_work) - (pos == run.pos))
    for var in range(ws.n_vars):
        if ws.value[var] != 0:
            value -= ws.value[var] * line_dot(&ws.matrix, var, ws.row_work)
    unscatter(&ws.inverse_row, ws.row_work)
    ws.pulse.work += ws.n_vars + ws.matrix.start[ws.n_vars] // 2
    return error <= 1e-11 and fabs(value - ws.basic[run.pos].value) <= 0.01 * ws.primal_tolerance


cdef int prove_infeasible(Workspace* ws, const Run* run) except -1 nogil:
    cdef int k
    ws.culprit = ws.basic_var[run.pos]
    ws.shortfall = fabs(run.excess)
    for k in range(ws.ratio.count):
        ws.shortfall -= ws.ratio.point[k].drop
    zeroed_reals(&ws.pool, &ws.certificate, ws.n_vars)
    for k in range(ws.inverse_row.count):
        ws.inverse_row.value[k] *= 1 if run.excess > 0 else -1
    scatter(&ws.inverse_row, ws.certificate)
    return INFEASIBLE


cdef int iterate(Workspace* ws, Run* run) except -1 nogil:
    """Make one pivot, or deal with what prevents it."""
    cdef Vector column
    cdef double pivot
    if ws.has_cutoff and ws.objective > ws.cutoff:
        return CUT_OFF
    if not choose_row(ws, run):
        return OPTIMAL
    run.work += price(ws, &ws.inverse_row)
    if not choose_column(ws, run):
        if (n_updates(&ws.factor) > 0 or not ws.values_fresh) and not row_is_exact(ws, run):
            return refresh(ws, True)
        return prove_infeasible(ws, run)
    if fabs(run.rate) < SMALL_PIVOT and ws.pricing != BLAND and not is_demoted(ws.leaving, run.pos):
        demote(ws.leaving, run.pos)
        return RUNNING
    if ws.pulse.iterations >= ws.pulse.iteration_limit:
        return ITERATION_LIMIT

    column = line_of(&ws.matrix, run.entering)
    if run.rule == STEEPEST:
        ftran_entering_with(&ws.factor, &column, &ws.inverse_row, &ws.column, ws.overlap)
    else:
        ftran_entering(&ws.factor, &column, &ws.column)
    pivot = value_at(&ws.column, run.pos)
    if not pivots_agree(ws, run.rate, pivot):
        if n_updates(&ws.factor) > 0:
            return refresh(ws, True)
        set_merit(ws.leaving, run.pos, 0)
        return note_setback(ws)

    make_pivot(ws, run, pivot)
    if run.n_stalled >= STALL:
        run.noise = min(5 * run.noise, LAST_NOISE)
        perturb_costs(ws, run.noise)
        run.n_stalled = 0
    if refactorization_pays(ws):
        return refresh(ws, ws.n_since_refresh >= REFRESH_INTERVAL)
    return RUNNING


cdef int run_phase(Workspace* ws, Run* run, int phase) except -1 nogil:
    cdef int outcome = RUNNING
    run.phase = phase
    force_dual_feasibility(ws)
    if not ws.values_fresh:
        compute_values(ws)
    if ws.has_cutoff:
        ws.objective = working_objective(ws)
    arrange_rows(ws)
    rank_rows(ws)
    while outcome == RUNNING:
        outcome = checkpoint(ws, phase, run.work)
        run.work = 0
        if outcome == RUNNING:
            outcome = iterate(ws, run)
    return outcome


cdef bint needs_phase_one(const Workspace* ws) noexcept nogil:
    """Boxed vars can flip. A few others are shifted, where phase 1 would spoil a warm basis."""
    cdef int allowed = FEW_SHIFTS + ws.n_rows // 20 if ws.is_warm else 0, var
    for var in range(ws.n_vars):
        if dual_violation(ws, var) > ws.dual_tolerance and not is_boxed(ws, var):
            allowed -= 1
    return allowed < 0


cdef void impose_boxes(Workspace* ws) noexcept nogil:
    """Set bounds under which the objective is minus the sum of the dual infeasibilities."""
    cdef double size
    cdef int var
    for var in range(ws.n_vars):
        size = FREE_BOX if ws.lower[var] == -INFINITY and ws.upper[var] == INFINITY else 1
        ws.lower[var] = -size if ws.lower[var] == -INFINITY else 0
        ws.upper[var] = size if ws.upper[var] == INFINITY else 0
        if not ws.is_basic[var]:
            rest_at_bound(ws, var, ws.dual[var] < 0)
    load_basic_bounds(ws)
    ws.bounds_altered = True
    ws.values_fresh = False


cdef int run_dual(Workspace* ws, bint phase_one) except -1 nogil:
    cdef Run run = Run(DUAL_PHASE_2, STEEPEST if ws.pricing == AUTO_PRICING else ws.pricing,
                       0, FIRST_NOISE, 0, 0, 0, 0, 0, 0)
    cdef int outcome = start_row_weights(ws, run.rule)
    if outcome != RUNNING:
        return outcome
    if phase_one and ws.pricing < DANTZIG:
        perturb_costs(ws, run.noise)
    if phase_one and needs_phase_one(ws):
        impose_boxes(ws)
        outcome = run_phase(ws, &run, DUAL_PHASE_1)
        if outcome != OPTIMAL and outcome != INFEASIBLE:
            return outcome
        # What infeasibility is left gets shifted away, for the primal method to meet again.
        compute_duals(ws)
        restore_bounds(ws)
    return run_phase(ws, &run, DUAL_PHASE_2)
