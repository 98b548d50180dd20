"""The bounded-variable primal simplex method.

Phase 1 minimizes the sum of infeasibilities: a basic var costs 1 above its bounds and -1 below,
and a step goes on past as many bounds as it gains by.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from lpcore.base.constants cimport (AUTO_PRICING, BLAND, DEVEX, INFEASIBLE, ITERATION_LIMIT,
                                    OPTIMAL, PRIMAL_PHASE_1, PRIMAL_PHASE_2, RUNNING, STEEPEST,
                                    UNBOUNDED)
from lpcore.base.memory cimport zeroed_reals
from lpcore.base.tolerances cimport MIN_RATE, SMALL_PIVOT
from lpcore.linalg.lu.factor cimport n_updates
from lpcore.linalg.lu.solve cimport btran, btran_leaving, ftran_entering
from lpcore.linalg.sparse cimport Vector, line_of, value_at
from lpcore.simplex.basis cimport (checkpoint, compute_duals, compute_values, exchange,
                                   note_failure, pivots_agree, primal_violations,
                                   refactorization_pays, refactorize)
from lpcore.simplex.perturb cimport (force_primal_feasibility, loosen_degenerate, perturb_bounds,
                                     restore_costs)
from lpcore.simplex.pivot_row cimport arrange_rows, price
from lpcore.simplex.primal_pricing cimport (choose_entering, measure_edge, move_duals,
                                            move_duals_with_devex, move_duals_with_steepest,
                                            rank_var, rank_vars, start_edge_weights)
from lpcore.simplex.ranking cimport demote, is_demoted, set_merit
from lpcore.simplex.ratio cimport (Breakpoint, RatioTest, choose_breakpoint,
                                   choose_first_breakpoint, offer, start_test)
from lpcore.simplex.workspace cimport Basic, dual_violation, rest_at_bound

cdef double WEIGHT_DRIFT = 9     # an error in a weight that starts a new framework
cdef int STALL = 30              # degenerate pivots in a row that call for a perturbation
cdef int FEW_PIVOTS = 20         # after which the dual method's weights are still worth keeping
cdef int REFRESH_INTERVAL = 100  # pivots after which a refactorization also recomputes


cdef struct PrimalRun:
    int phase
    int rule
    int n_infeasible
    int n_stalled
    int n_since_refresh
    bint perturbing
    bint drifted     # the Devex weights need a new framework
    long long work
    # The pivot in hand.
    int entering
    double way       # 1 if the entering var rises, else -1
    int pos          # -1 if the entering var reaches its own bound first
    bint to_upper
    double distance  # how far the entering var moves; infinite if nothing stops it
    double pivot
    bint is_degenerate


cdef inline double infeasibility_cost(const Basic* basic, double tolerance) noexcept nogil:
    cdef bint above = basic.value - basic.upper > tolerance
    cdef bint below = basic.lower - basic.value > tolerance
    return <int>above - <int>below


cdef void price_all(Workspace* ws, PrimalRun* run) noexcept nogil:
    """Find which phase the values are in, and compute its reduced costs."""
    cdef int pos
    run.n_infeasible = primal_violations(ws).count if run.phase == PRIMAL_PHASE_1 else 0
    if run.n_infeasible > 0:
        memset(ws.live.cost, 0, ws.n_vars * sizeof(double))
        for pos in range(ws.n_rows):
            ws.live.cost[ws.basis.var[pos]] = infeasibility_cost(&ws.basis.at[pos],
                                                                 ws.settings.tolerance.primal)
        ws.live.costs_altered = True
        ws.basis.duals_fresh = False
    else:
        run.phase = PRIMAL_PHASE_2
        restore_costs(ws)
        force_primal_feasibility(ws)
    if not ws.basis.duals_fresh:
        compute_duals(ws)
    rank_vars(ws)


cdef int refresh(Workspace* ws, PrimalRun* run, bint recompute) except -1 nogil:
    cdef int outcome = refactorize(ws)
    if outcome == RUNNING and (recompute or ws.factor.n_replaced > 0):
        compute_values(ws)
        price_all(ws, run)
        run.n_since_refresh = 0
    return outcome


cdef bint confirm_gain(Workspace* ws, PrimalRun* run) noexcept nogil:
    """Recompute the entering reduced cost from its column, and see that it still attracts."""
    cdef Vector column = ws.tmp.column
    cdef double dual = ws.live.cost[run.entering]
    cdef Py_ssize_t k
    for k in range(column.count):
        dual -= ws.live.cost[ws.basis.var[column.index[k]]] * column.value[k]
    ws.basis.dual[run.entering] = dual
    run.way = 1 if dual < 0 else -1
    return dual_violation(ws, run.entering) > ws.settings.tolerance.dual


cdef void offer_bounds(Workspace* ws, const PrimalRun* run) noexcept nogil:
    """Offer the bound that each basic var moves towards, as item 2 * pos + (1 if it is upper)."""
    cdef RatioTest* test = &ws.tmp.ratio
    cdef Vector column = ws.tmp.column
    cdef double way = run.way, bound = INFINITY, rise, distance
    cdef const Basic* basic
    cdef Py_ssize_t k
    for k in range(column.count):
        basic = &ws.basis.at[column.index[k]]
        rise = -way * column.value[k]
        distance = basic.upper - basic.value if rise > 0 else basic.value - basic.lower
        if distance <= bound * fabs(rise) and fabs(rise) > MIN_RATE and distance < INFINITY:
            offer(test, 2 * column.index[k] + (rise > 0), distance, fabs(rise), INFINITY)
            bound = test.bound


cdef void offer_kinks(Workspace* ws, const PrimalRun* run) noexcept nogil:
    """The same in phase 1, where each bound ahead only bends the objective."""
    cdef Vector column = ws.tmp.column
    cdef double rise, rate, side, near, far, drop
    cdef const Basic* basic
    cdef int pos, k
    for k in range(column.count):
        pos = column.index[k]
        basic = &ws.basis.at[pos]
        rise = -run.way * column.value[k]
        rate = fabs(rise)
        side = ws.live.cost[ws.basis.var[pos]] * rise
        if rate <= MIN_RATE or side > 0:
            continue
        near = basic.lower - basic.value if rise > 0 else basic.value - basic.upper
        far = basic.upper - basic.value if rise > 0 else basic.value - basic.lower
        drop = INFINITY if run.rule == BLAND else rate
        if side < 0 and near <= ws.tmp.ratio.bound * rate:
            offer(&ws.tmp.ratio, 2 * pos + (rise < 0), near, rate, drop)
        if far < INFINITY and far <= ws.tmp.ratio.bound * rate:
            offer(&ws.tmp.ratio, 2 * pos + (rise > 0), far, rate, drop)


cdef void choose_row(Workspace* ws, PrimalRun* run) noexcept nogil:
    """The ratio test (CHUZR)."""
    cdef int var = run.entering
    cdef Breakpoint* chosen
    # The last kink of phase 1 takes all the slope that is left, but for rounding.
    start_test(&ws.tmp.ratio, fabs(ws.basis.dual[var]) * (1 - 1e-6), ws.settings.tolerance.primal)
    if run.phase == PRIMAL_PHASE_1:
        offer_kinks(ws, run)
    else:
        offer_bounds(ws, run)
    if run.rule == BLAND:
        chosen = choose_first_breakpoint(&ws.tmp.ratio, ws.basis.var)
    else:
        chosen = choose_breakpoint(&ws.tmp.ratio)
    run.pos = -1
    run.distance = (ws.live.upper[var] - ws.basis.value[var] if run.way > 0
                    else ws.basis.value[var] - ws.live.lower[var])
    if chosen != NULL and chosen.ratio < run.distance:
        run.pos = chosen.item >> 1
        run.to_upper = chosen.item & 1
        run.distance = max(chosen.ratio, 0.0)
        run.pivot = value_at(&ws.tmp.column, run.pos)
    run.is_degenerate = run.distance < ws.settings.tolerance.primal
    if run.phase == PRIMAL_PHASE_1:  # where violations within the tolerance can undo a small gain
        run.is_degenerate |= (run.distance * fabs(ws.basis.dual[var])
                              < 10 * ws.settings.tolerance.primal)


cdef void move_values(Workspace* ws, double step) noexcept nogil:
    cdef Vector column = ws.tmp.column
    cdef Py_ssize_t k
    if step != 0:
        for k in range(column.count):
            ws.basis.at[column.index[k]].value -= step * column.value[k]
    ws.basis.values_fresh = False


cdef void update_pricing(Workspace* ws, PrimalRun* run) noexcept nogil:
    cdef int entering = run.entering, leaving = ws.basis.var[run.pos]
    cdef double step = ws.basis.dual[entering] / run.pivot, weight = 1
    if run.rule == STEEPEST:
        weight = measure_edge(ws, entering)
        run.work += move_duals_with_steepest(ws, step, run.pivot, weight,
                                             ws.pricing.in_reference[entering])
        weight /= run.pivot * run.pivot
    elif run.rule == DEVEX:
        weight = max(1.0, measure_edge(ws, entering))
        run.drifted = ws.pricing.edge_weight[entering] > WEIGHT_DRIFT * weight
        move_duals_with_devex(ws, step, run.pivot, weight)
        weight = max(1.0, weight / (run.pivot * run.pivot))
    else:
        move_duals(ws, step)
    ws.pricing.edge_weight[leaving] = min(max(1e-4, weight), 1e60)
    ws.basis.dual[leaving] = -step


cdef void make_pivot(Workspace* ws, PrimalRun* run) noexcept nogil:
    cdef int entering = run.entering, leaving = ws.basis.var[run.pos]
    cdef double step = run.way * run.distance, resting
    update_pricing(ws, run)
    move_values(ws, step)
    resting = ws.basis.at[run.pos].value
    exchange(ws, run.pos, entering, ws.basis.value[entering] + step, run.to_upper, run.pivot)
    if step == 0 and resting != ws.basis.value[leaving]:
        ws.basis.value[leaving] = resting  # a little past its bound, rather than a step back
        ws.live.bounds_altered = True
    if run.phase == PRIMAL_PHASE_1:
        run.n_infeasible -= ws.live.cost[leaving] != 0
        ws.basis.dual[leaving] -= ws.live.cost[leaving]
        ws.live.cost[leaving] = 0
    if run.perturbing:
        perturb_bounds(ws, run.pos)
    rank_var(ws, entering)
    rank_var(ws, leaving)
    ws.pricing.n_unweighted += ws.pricing.has_weights
    ws.pricing.has_weights &= ws.pricing.n_unweighted <= FEW_PIVOTS + ws.n_rows // 20


cdef void follow_infeasibilities(Workspace* ws, PrimalRun* run) noexcept nogil:
    """Give new costs to the basic vars that the step took across a bound."""
    cdef Vector* change = &ws.tmp.spare
    cdef double cost
    cdef int pos, var, k
    change.count = 0
    for k in range(ws.tmp.column.count):
        pos = ws.tmp.column.index[k]
        var = ws.basis.var[pos]
        cost = infeasibility_cost(&ws.basis.at[pos], ws.settings.tolerance.primal)
        if cost != ws.live.cost[var]:
            run.n_infeasible += <int>(cost != 0) - <int>(ws.live.cost[var] != 0)
            change.index[change.count] = pos
            change.value[change.count] = cost - ws.live.cost[var]
            change.count += 1
            ws.live.cost[var] = cost
    if run.n_infeasible == 0:
        price_all(ws, run)
    elif change.count > 0:
        btran(&ws.factor, change, change)
        run.work += price(ws, change)
        move_duals(ws, 1)
        ws.basis.duals_fresh = False


cdef int prove_unbounded(Workspace* ws, const PrimalRun* run) except -1 nogil:
    cdef int k
    zeroed_reals(&ws.pool, &ws.evidence.certificate, ws.n_vars)
    ws.evidence.certificate[run.entering] = run.way
    for k in range(ws.tmp.column.count):
        ws.evidence.certificate[ws.basis.var[ws.tmp.column.index[k]]] = (-run.way
                                                                         * ws.tmp.column.value[k])
    return UNBOUNDED


cdef int prove_infeasible(Workspace* ws) except -1 nogil:
    cdef int row
    ws.evidence.culprit = -1
    ws.evidence.shortfall = primal_violations(ws).total
    zeroed_reals(&ws.pool, &ws.evidence.certificate, ws.n_vars)
    for row in range(ws.n_rows):
        ws.evidence.certificate[row] = (ws.live.cost[ws.n_cols + row]
                                        - ws.basis.dual[ws.n_cols + row])
    return INFEASIBLE


cdef int after_step(Workspace* ws, PrimalRun* run) except -1 nogil:
    cdef int pos
    ws.control.iterations += 1
    run.n_since_refresh += 1
    run.work += 4 * ws.tmp.column.count
    run.n_stalled = run.n_stalled + 1 if run.is_degenerate else 0
    if run.phase == PRIMAL_PHASE_1:
        follow_infeasibilities(ws, run)
    if run.drifted:
        run.drifted = False
        start_edge_weights(ws)
        rank_vars(ws)
    if run.n_stalled >= STALL and not ws.settings.is_plain:
        run.n_stalled = 0
        if run.perturbing:
            loosen_degenerate(ws)
        else:
            for pos in range(ws.n_rows):
                perturb_bounds(ws, pos)
        run.perturbing = True
        if run.phase == PRIMAL_PHASE_1:
            price_all(ws, run)
    if refactorization_pays(ws):
        return refresh(ws, run, run.n_since_refresh >= REFRESH_INTERVAL)
    return RUNNING


cdef int iterate(Workspace* ws, PrimalRun* run) except -1 nogil:
    """Make one pivot or bound flip, or deal with what prevents it."""
    cdef bint is_fresh = n_updates(&ws.factor) == 0 and run.n_since_refresh == 0
    cdef Vector column
    run.entering = choose_entering(ws)
    if run.entering < 0:
        if run.phase == PRIMAL_PHASE_2:
            return OPTIMAL
        return prove_infeasible(ws) if is_fresh else refresh(ws, run, True)
    column = line_of(&ws.model.matrix, run.entering)
    ftran_entering(&ws.factor, &column, &ws.tmp.column)
    if not confirm_gain(ws, run):
        set_merit(ws.pricing.entering, run.entering, 0)
        return RUNNING
    choose_row(ws, run)
    if run.distance == INFINITY:
        if not is_fresh:
            return refresh(ws, run, True)
        if run.phase == PRIMAL_PHASE_2:
            return prove_unbounded(ws, run)
        set_merit(ws.pricing.entering, run.entering, 0)  # its entries are too small to pivot on
        return RUNNING
    if ws.control.iterations >= ws.control.stop.iteration_limit:
        return ITERATION_LIMIT

    if run.pos < 0:
        move_values(ws, run.way * run.distance)
        rest_at_bound(ws, run.entering, run.way > 0)
        rank_var(ws, run.entering)
        return after_step(ws, run)
    if (fabs(run.pivot) < SMALL_PIVOT and run.rule != BLAND
            and not is_demoted(ws.pricing.entering, run.entering)):
        demote(ws.pricing.entering, run.entering)
        return RUNNING
    btran_leaving(&ws.factor, run.pos, &ws.tmp.inverse_row)
    run.work += price(ws, &ws.tmp.inverse_row)
    if not pivots_agree(ws, value_at(&ws.tmp.pivot_row, run.entering), run.pivot):
        if n_updates(&ws.factor) > 0:
            return refresh(ws, run, True)
        set_merit(ws.pricing.entering, run.entering, 0)
        return note_failure(ws)
    make_pivot(ws, run)
    return after_step(ws, run)


cdef int run_primal(Workspace* ws) except -1 nogil:
    cdef int outcome = RUNNING
    cdef PrimalRun run
    memset(&run, 0, sizeof(PrimalRun))
    run.phase = PRIMAL_PHASE_1
    run.rule = STEEPEST if ws.pricing.rule == AUTO_PRICING else ws.pricing.rule
    arrange_rows(ws)
    start_edge_weights(ws)
    price_all(ws, &run)
    while outcome == RUNNING:
        outcome = checkpoint(ws, run.phase, run.work)
        run.work = 0
        if outcome == RUNNING:
            outcome = iterate(ws, &run)
    return outcome
