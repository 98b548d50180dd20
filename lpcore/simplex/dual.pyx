"""The bounded-variable dual simplex method, with a bound-flipping ratio test."""

from libc.math cimport INFINITY, fabs

from lpcore.base.constants cimport (AUTO_PRICING, BLAND, CUT_OFF, DANTZIG, DEVEX, DUAL_PHASE_1,
                                    DUAL_PHASE_2, INFEASIBLE, ITERATION_LIMIT, OPTIMAL, RUNNING,
                                    STEEPEST, TROUBLE)
from lpcore.base.memory cimport zeroed_reals
from lpcore.base.tolerances cimport MIN_RATE, SMALL_PIVOT
from lpcore.base.types cimport flag
from lpcore.linalg.lu.factor cimport n_updates
from lpcore.linalg.lu.solve cimport btran_leaving, ftran, ftran_entering, ftran_entering_with
from lpcore.linalg.sparse cimport (Vector, add_line, drain, line_dot, line_of, scatter,
                                   squared_norm, unscatter, value_at)
from lpcore.simplex.basis cimport (checkpoint, compute_duals, compute_values, exchange,
                                   load_basic_bounds, note_failure, pivots_agree,
                                   refactorization_pays, refactorize)
from lpcore.simplex.dual_pricing cimport (choose_leaving, move_values, move_with_devex,
                                          move_with_steepest, rank_row, rank_rows, reference_weight,
                                          start_row_weights)
from lpcore.simplex.perturb cimport force_dual_feasibility, perturb_costs, restore_bounds
from lpcore.simplex.pivot_row cimport arrange_rows, price
from lpcore.simplex.ranking cimport demote, is_demoted, set_merit
from lpcore.simplex.ratio cimport (Breakpoint, RatioTest, choose_breakpoint,
                                   choose_first_breakpoint, offer, start_test)
from lpcore.simplex.workspace cimport (EITHER, UP, Basic, dual_violation, is_boxed, rest_at_bound,
                                       working_objective)

cdef double WEIGHT_TRUST = 0.25   # a row whose weight was under this share of the truth is reranked
cdef int MAX_TRIES = 10           # for one pivot: after crossover, no weight may be true
cdef double DEVEX_DRIFT = 9       # an error in a Devex weight that starts a new framework
cdef double FREE_BOX = 1000       # phase 1's bound on free vars, which drives them into the basis
cdef double FIRST_NOISE = 2e-6    # the relative perturbation of the costs, which each stall raises
cdef double LAST_NOISE = 1e-3
cdef double DEGENERATE = 1e-6     # a smaller reduced cost enters without real progress
cdef int STALL = 100              # the lead of degenerate pivots over others that makes a stall
cdef int FEW_UPDATES = 5
cdef int MAX_UNSTABLE = 30        # beyond which each such time is a failure: it may be a cycle
cdef int FEW_SHIFTS = 5
cdef int REFRESH_INTERVAL = 100   # pivots after which a refactorization also recomputes


cdef struct DualRun:
    int phase
    int rule
    int n_stalled
    int n_unstable  # times that a few updates have spoilt the factors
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
        ws.basis.n_since_refresh = 0
        if ws.settings.has_cutoff:
            ws.basis.objective = working_objective(ws)
    rank_rows(ws)
    return RUNNING


cdef bint choose_row(Workspace* ws, DualRun* run) noexcept nogil:
    """Choose the leaving pos and find its row of the inverse. False if all are feasible."""
    cdef Basic* basic
    cdef bint trusted = False
    cdef int n_tries = 0
    while not trusted:
        run.pos = choose_leaving(ws)
        if run.pos < 0:
            return False
        basic = &ws.basis.at[run.pos]
        btran_leaving(&ws.factor, run.pos, &ws.tmp.inverse_row)
        if run.rule != STEEPEST:
            break
        run.weight = min(max(1e-30, squared_norm(&ws.tmp.inverse_row)), 1e60)
        n_tries += 1
        trusted = (basic.weight >= WEIGHT_TRUST * run.weight or n_tries == MAX_TRIES
                   or is_demoted(ws.pricing.leaving, run.pos))
        basic.weight = run.weight
        if not trusted:
            rank_row(ws, run.pos)
    run.excess = basic.value - (basic.lower if basic.value < basic.lower else basic.upper)
    return True


cdef bint choose_column(Workspace* ws, DualRun* run) noexcept nogil:
    """The ratio test (CHUZC). False if nothing stops the dual step."""
    cdef RatioTest* test = &ws.tmp.ratio
    cdef Vector row = ws.tmp.pivot_row
    cdef const flag* move = ws.basis.move
    cdef const double* dual = ws.basis.dual
    cdef double sign = 1 if run.excess > 0 else -1, bound = INFINITY, way, rate
    cdef bint may_flip = ws.pricing.rule != BLAND
    cdef Breakpoint* chosen
    cdef Py_ssize_t k
    cdef int var
    start_test(test, fabs(run.excess) - ws.settings.tolerance.primal, ws.settings.tolerance.dual)
    for k in range(row.count):
        var = row.index[k]
        way = move[var]
        rate = sign * row.value[k]
        if move[var] == EITHER:
            way = 1 if rate > 0 else -1
        rate *= way
        if way * dual[var] <= bound * rate and rate > MIN_RATE:
            offer(test, var, way * dual[var], rate,
                  rate * (ws.live.upper[var] - ws.live.lower[var]) if may_flip else INFINITY)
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


cdef void update_duals(Workspace* ws, DualRun* run) noexcept nogil:
    cdef Vector row = ws.tmp.pivot_row
    cdef double* dual = ws.basis.dual
    cdef double step = dual[run.entering] / run.rate
    cdef Py_ssize_t k
    if step * run.excess <= 0:  # the tolerance let it pass zero: shift, rather than step back
        ws.live.cost[run.entering] -= dual[run.entering]
        ws.live.costs_altered |= dual[run.entering] != 0
        step = 0
    else:
        for k in range(row.count):
            dual[row.index[k]] -= step * row.value[k]
    dual[ws.basis.var[run.pos]] = -step
    ws.basis.objective += step * run.excess
    run.n_stalled = max(0, run.n_stalled + (1 if fabs(step * run.rate) < DEGENERATE else -1))


cdef void flip_passed(Workspace* ws, const DualRun* run) noexcept nogil:
    """Move to its other bound each boxed var whose reduced cost the step has turned."""
    cdef Vector* change = &ws.tmp.spare
    cdef Vector column
    cdef double step
    cdef bint in_list = True
    cdef int var, i, k
    change.count = 0
    for i in range(ws.tmp.ratio.n_passed):
        var = ws.tmp.ratio.point[i].item
        if var == run.entering or dual_violation(ws, var) <= 0:
            continue
        step = ws.basis.value[var]
        rest_at_bound(ws, var, ws.basis.move[var] == UP)
        step = ws.basis.value[var] - step
        ws.basis.objective += step * ws.basis.dual[var]
        column = line_of(&ws.model.matrix, var)
        if change.count + column.count > ws.n_rows or not in_list:
            add_line(&ws.model.matrix, var, step, ws.tmp.by_row)
            in_list = False
            continue
        for k in range(column.count):
            change.index[change.count + k] = column.index[k]
            change.value[change.count + k] = step * column.value[k]
        change.count += column.count
    if not in_list:
        for k in range(change.count):
            ws.tmp.by_row[change.index[k]] += change.value[k]
        drain(ws.tmp.by_row, ws.n_rows, change)
    if change.count > 0:
        ftran(&ws.factor, change, change)
        move_values(ws, change, 1)


cdef int make_pivot(Workspace* ws, DualRun* run, double pivot) except -1 nogil:
    cdef Basic* basic = &ws.basis.at[run.pos]
    cdef double bound = basic.upper if run.excess > 0 else basic.lower, step, weight = 1
    cdef bint drifted = False
    update_duals(ws, run)
    if ws.tmp.ratio.n_passed > 0:
        flip_passed(ws, run)
    step = (basic.value - bound) / pivot
    if run.rule == STEEPEST:
        move_with_steepest(ws, step, pivot, run.weight, ws.tmp.overlap)
        weight = run.weight / (pivot * pivot)
    elif run.rule == DEVEX:
        weight = reference_weight(ws, run.pos)
        drifted = basic.weight > DEVEX_DRIFT * weight or weight > DEVEX_DRIFT * basic.weight
        move_with_devex(ws, step, pivot, weight)
        weight = max(1.0, weight / (pivot * pivot))
    else:
        move_values(ws, &ws.tmp.column, step)
    exchange(ws, run.pos, run.entering, ws.basis.value[run.entering] + step, run.excess > 0, pivot)
    basic.weight = min(max(1e-4, weight), 1e60)
    rank_row(ws, run.pos)
    ws.control.iterations += 1
    ws.basis.n_since_refresh += 1
    run.work += 4 * ws.tmp.column.count
    if drifted:
        start_row_weights(ws, DEVEX)
        rank_rows(ws)
    return 0


cdef bint row_is_exact(Workspace* ws, const DualRun* run) noexcept nogil:
    """Whether the matrix itself bears out the leaving row of the inverse, and the leaving value."""
    cdef double error = 0, value = 0
    cdef int pos, var
    scatter(&ws.tmp.inverse_row, ws.tmp.by_row)
    for pos in range(ws.n_rows):
        error += fabs(line_dot(&ws.model.matrix, ws.basis.var[pos], ws.tmp.by_row)
                      - (pos == run.pos))
    for var in range(ws.n_vars):
        if ws.basis.value[var] != 0:
            value -= ws.basis.value[var] * line_dot(&ws.model.matrix, var, ws.tmp.by_row)
    unscatter(&ws.tmp.inverse_row, ws.tmp.by_row)
    ws.control.work += ws.n_vars + ws.model.matrix.start[ws.n_vars] // 2
    return (error <= 1e-11
            and fabs(value - ws.basis.at[run.pos].value) <= 0.01 * ws.settings.tolerance.primal)


cdef int prove_infeasible(Workspace* ws, const DualRun* run) except -1 nogil:
    cdef int k
    ws.evidence.culprit = ws.basis.var[run.pos]
    ws.evidence.shortfall = fabs(run.excess)
    for k in range(ws.tmp.ratio.count):
        ws.evidence.shortfall -= ws.tmp.ratio.point[k].drop
    zeroed_reals(&ws.pool, &ws.evidence.certificate, ws.n_vars)
    for k in range(ws.tmp.inverse_row.count):
        ws.tmp.inverse_row.value[k] *= 1 if run.excess > 0 else -1
    scatter(&ws.tmp.inverse_row, ws.evidence.certificate)
    return INFEASIBLE


cdef int iterate(Workspace* ws, DualRun* run) except -1 nogil:
    """Make one pivot, or deal with what prevents it."""
    cdef Vector column
    cdef double pivot
    if ws.settings.has_cutoff and ws.basis.objective > ws.settings.cutoff:
        return CUT_OFF
    if not choose_row(ws, run):
        return OPTIMAL
    run.work += price(ws, &ws.tmp.inverse_row)
    if not choose_column(ws, run):
        if (n_updates(&ws.factor) > 0 or not ws.basis.values_fresh) and not row_is_exact(ws, run):
            return refresh(ws, True)
        return prove_infeasible(ws, run)
    if (fabs(run.rate) < SMALL_PIVOT and ws.pricing.rule != BLAND
            and not is_demoted(ws.pricing.leaving, run.pos)):
        demote(ws.pricing.leaving, run.pos)
        return RUNNING
    if ws.control.iterations >= ws.control.stop.iteration_limit:
        return ITERATION_LIMIT

    column = line_of(&ws.model.matrix, run.entering)
    if run.rule == STEEPEST:
        ftran_entering_with(&ws.factor, &column, &ws.tmp.inverse_row, &ws.tmp.column,
                            ws.tmp.overlap)
    else:
        ftran_entering(&ws.factor, &column, &ws.tmp.column)
    pivot = value_at(&ws.tmp.column, run.pos)
    if not pivots_agree(ws, run.rate, pivot):
        if n_updates(&ws.factor) > 0:
            run.n_unstable += n_updates(&ws.factor) <= FEW_UPDATES
            if run.n_unstable > MAX_UNSTABLE and note_failure(ws) == TROUBLE:
                return TROUBLE
            return refresh(ws, True)
        set_merit(ws.pricing.leaving, run.pos, 0)
        return note_failure(ws)

    make_pivot(ws, run, pivot)
    if run.n_stalled >= STALL:
        run.noise = min(5 * run.noise, LAST_NOISE)
        perturb_costs(ws, run.noise)
        run.n_stalled = 0
    if refactorization_pays(ws):
        return refresh(ws, ws.basis.n_since_refresh >= REFRESH_INTERVAL)
    return RUNNING


cdef int run_phase(Workspace* ws, DualRun* run, int phase) except -1 nogil:
    cdef int outcome = RUNNING
    run.phase = phase
    force_dual_feasibility(ws)
    if not ws.basis.values_fresh:
        compute_values(ws)
    if ws.settings.has_cutoff:
        ws.basis.objective = working_objective(ws)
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
    cdef int allowed = FEW_SHIFTS + ws.n_rows // 20 if ws.basis.is_warm else 0, var
    for var in range(ws.n_vars):
        if dual_violation(ws, var) > ws.settings.tolerance.dual and not is_boxed(ws, var):
            allowed -= 1
    return allowed < 0


cdef void impose_boxes(Workspace* ws) noexcept nogil:
    """Set bounds under which the objective is minus the sum of the dual infeasibilities."""
    cdef double size
    cdef int var
    for var in range(ws.n_vars):
        size = FREE_BOX if ws.live.lower[var] == -INFINITY and ws.live.upper[var] == INFINITY else 1
        ws.live.lower[var] = -size if ws.live.lower[var] == -INFINITY else 0
        ws.live.upper[var] = size if ws.live.upper[var] == INFINITY else 0
        if not ws.basis.is_basic[var]:
            rest_at_bound(ws, var, ws.basis.dual[var] < 0)
    load_basic_bounds(ws)
    ws.live.bounds_altered = True
    ws.basis.values_fresh = False


cdef int run_dual(Workspace* ws, bint phase_one) except -1 nogil:
    cdef DualRun run = DualRun(DUAL_PHASE_2, STEEPEST if ws.pricing.rule == AUTO_PRICING
                               else ws.pricing.rule, 0, 0, FIRST_NOISE, 0, 0, 0, 0, 0, 0)
    cdef int outcome = start_row_weights(ws, run.rule)
    if outcome != RUNNING:
        return outcome
    if phase_one and ws.pricing.rule < DANTZIG:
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
