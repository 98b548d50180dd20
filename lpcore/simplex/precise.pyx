"""Every step starts afresh from the basis, so nothing drifts. Chance in pricing breaks cycles."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from lpcore.base.constants cimport INFEASIBLE, ITERATION_LIMIT, OPTIMAL, RUNNING, TROUBLE, UNBOUNDED
from lpcore.base.control cimport spend
from lpcore.base.double_double cimport (ULP, Extended, extended, minus, nearest, plus, plus_product,
                                        plus_real, times)
from lpcore.base.memory cimport Pool, release, zeroed_reals
from lpcore.base.tolerances cimport HUGE_BOUND
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.simplex.basis cimport refactorize
from lpcore.simplex.refinement cimport (REFINED_ERROR, System, clear_rhs, set_rhs, size_system,
                                        solve_refined)
from lpcore.simplex.workspace cimport dual_violation, make_basic, random_fraction, rest_at_bound

cdef double DATA_ERROR = 4 * ULP  # relative to a sensitivity
# What the data's last bits excuse, at most: a share of the primal tolerance, and a gain in the
# objective over the longest step that the model's numbers suggest.
cdef double LARGEST_PRIMAL_EXCUSE = 0.01
cdef double LARGEST_GAIN_EXCUSED = 1e-9


cdef struct Precise:
    Pool pool
    System values  # by pos
    System prices  # by row
    System column  # the entering var's, by pos
    bint is_feasible
    double longest_step
    int entering
    double way     # 1 if it rises, else -1
    int pos        # that it takes, or -1
    bint to_upper


cdef inline double excused(double sensitivity, double most) noexcept nogil:
    return max(REFINED_ERROR * sensitivity, min(DATA_ERROR * sensitivity, most))


cdef inline double leeway(const Workspace* ws, const Precise* run, int pos) noexcept nogil:
    return excused(run.values.sensitivity[pos], LARGEST_PRIMAL_EXCUSE * ws.settings.asked.primal
                   / ws.model.scale[ws.basis.var[pos]])


cdef inline double above(const Precise* run, int pos, double bound) noexcept nogil:
    return nearest(plus_real(run.values.solution[pos], -bound))


cdef inline int violated_side(const Workspace* ws, const Precise* run, int pos) noexcept nogil:
    """1 above the bounds, -1 below them, or 0."""
    return (<int>(above(run, pos, ws.basis.at[pos].upper) > leeway(ws, run, pos))
            - <int>(above(run, pos, ws.basis.at[pos].lower) < -leeway(ws, run, pos)))


cdef bint find_values(Workspace* ws, Precise* run) noexcept nogil:
    cdef System* values = &run.values
    cdef Vector column
    cdef int var, row, pos, k
    clear_rhs(values, ws.n_rows)
    run.longest_step = 1e4
    for var in range(ws.n_vars):
        if not ws.live.upper[var] - ws.live.lower[var] >= HUGE_BOUND / ws.model.scale[var]:
            run.longest_step = max(run.longest_step, ws.live.upper[var] - ws.live.lower[var])
        column = line_of(&ws.model.matrix, var)
        for k in range(column.count if ws.basis.value[var] != 0 else 0):
            row = column.index[k]
            values.rhs[row] = plus_product(values.rhs[row], -column.value[k], ws.basis.value[var])
            values.rhs_size[row] += fabs(column.value[k] * ws.basis.value[var])
    if not solve_refined(ws, values, False):
        return False
    run.is_feasible = True
    for pos in range(ws.n_rows):
        ws.basis.at[pos].value = values.solution[pos].hi
        run.longest_step = max(run.longest_step, fabs(ws.basis.at[pos].value))
        run.is_feasible &= violated_side(ws, run, pos) == 0
    return True


cdef double precise_objective(const Workspace* ws, const Precise* run) noexcept nogil:
    cdef Extended total = extended(0)
    cdef int var, pos
    for var in range(ws.n_cols):
        if ws.basis.value[var] != 0:
            total = plus_product(total, ws.live.cost[var], ws.basis.value[var])
    for pos in range(ws.n_rows):
        total = plus(total, times(run.values.solution[pos], ws.live.cost[ws.basis.var[pos]]))
    return nearest(total)


cdef double reduced_cost(const Workspace* ws, const System* prices, int var, double cost,
                         double* sensitivity) noexcept nogil:
    cdef Vector column = line_of(&ws.model.matrix, var)
    cdef Extended total = extended(cost)
    cdef double plain = cost, moved = fabs(cost)
    cdef int k
    for k in range(column.count):
        plain -= column.value[k] * prices.solution[column.index[k]].hi
        moved += fabs(column.value[k]) * prices.sensitivity[column.index[k]]
    sensitivity[0] = moved
    if fabs(plain) >= 1e-6 * moved:
        return plain
    for k in range(column.count):
        total = minus(total, times(prices.solution[column.index[k]], column.value[k]))
    return nearest(total)


cdef bint choose_entering(Workspace* ws, Precise* run, int culprit) noexcept nogil:
    """Price the costs, or else the violations: all, or the culprit's alone. False on divergence."""
    cdef double best = 0, sensitivity, merit
    cdef int pos, var
    for pos in range(ws.n_rows):
        var = ws.basis.var[pos]
        set_rhs(&run.prices, pos, ws.live.cost[var] if run.is_feasible
                else violated_side(ws, run, pos) * (culprit < 0 or var == culprit))
    if not solve_refined(ws, &run.prices, True):
        return False
    run.entering = -1
    for var in range(ws.n_vars):
        ws.basis.dual[var] = 0
        if ws.basis.is_basic[var]:
            continue
        ws.basis.dual[var] = reduced_cost(ws, &run.prices, var, run.is_feasible * ws.live.cost[var],
                                          &sensitivity)
        merit = dual_violation(ws, var)
        if merit > excused(sensitivity, LARGEST_GAIN_EXCUSED / run.longest_step):
            merit *= 0.2 + random_fraction(ws)
            if merit > best:
                best, run.entering, run.way = merit, var, 1 if ws.basis.dual[var] < 0 else -1
    ws.control.work += 3LL * ws.model.matrix.start[ws.n_vars] + 4LL * ws.n_vars
    return True


cdef inline double room_ahead(const Workspace* ws, const Precise* run, int pos, double rise,
                              bint* is_upper) noexcept nogil:
    """How far a basic var may move. One that is outside its bounds stops where it enters them."""
    cdef int side = violated_side(ws, run, pos)
    if rise == 0 or side * rise > 0:
        return INFINITY
    is_upper[0] = rise > 0 if side == 0 else side > 0
    cdef double room = above(run, pos,
                             ws.basis.at[pos].upper if is_upper[0] else ws.basis.at[pos].lower)
    return max(-room if rise > 0 else room, 0.0)


cdef double choose_leaving(Workspace* ws, Precise* run) noexcept nogil:
    """Harris's two passes, within each var's leeway. Return the length of the step."""
    cdef int var = run.entering, pos
    cdef double step = (ws.live.upper[var] - ws.basis.value[var] if run.way > 0
                        else ws.basis.value[var] - ws.live.lower[var])
    cdef double longest = INFINITY, pivot = 0, rise, room
    cdef bint is_upper = False
    run.pos = -1
    for pos in range(ws.n_rows):
        rise = -run.way * run.column.solution[pos].hi
        room = room_ahead(ws, run, pos, rise, &is_upper)
        if room < INFINITY:
            longest = min(longest, (room + 0.5 * leeway(ws, run, pos)) / fabs(rise))
    for pos in range(ws.n_rows if longest < step else 0):
        rise = -run.way * run.column.solution[pos].hi
        room = room_ahead(ws, run, pos, rise, &is_upper)
        if fabs(rise) > pivot and room / fabs(rise) <= longest:
            pivot, step, run.pos, run.to_upper = fabs(rise), room / fabs(rise), pos, is_upper
    return step


cdef bint find_column(Workspace* ws, Precise* run) noexcept nogil:
    cdef Vector column = line_of(&ws.model.matrix, run.entering)
    cdef int k
    clear_rhs(&run.column, ws.n_rows)
    for k in range(column.count):
        set_rhs(&run.column, column.index[k], column.value[k])
    return solve_refined(ws, &run.column, False)


cdef int prove_infeasible(Workspace* ws, const Precise* run) except -1 nogil:
    cdef int row
    zeroed_reals(&ws.pool, &ws.evidence.certificate, ws.n_vars)
    for row in range(ws.n_rows):
        ws.evidence.certificate[row] = run.prices.solution[row].hi
    return INFEASIBLE


cdef int prove_unbounded(Workspace* ws, const Precise* run) except -1 nogil:
    cdef int pos
    zeroed_reals(&ws.pool, &ws.evidence.certificate, ws.n_vars)
    ws.evidence.certificate[run.entering] = run.way
    for pos in range(ws.n_rows):
        ws.evidence.certificate[ws.basis.var[pos]] = -run.way * run.column.solution[pos].hi
    return UNBOUNDED


cdef void take_step(Workspace* ws, const Precise* run) noexcept nogil:
    cdef int leaving = run.entering if run.pos < 0 else ws.basis.var[run.pos]
    if run.pos >= 0:
        make_basic(ws, run.entering, run.pos)
        ws.basis.is_basic[leaving] = ws.factor.is_valid = ws.pricing.has_weights = False
    rest_at_bound(ws, leaving, run.way > 0 if run.pos < 0 else run.to_upper)
    ws.control.iterations += 1


cdef bint is_violated(const Workspace* ws, const Precise* run, int var) noexcept nogil:
    cdef int pos
    for pos in range(ws.n_rows):
        if ws.basis.var[pos] == var:
            return violated_side(ws, run, pos) != 0
    return False


cdef int iterate(Workspace* ws, Precise* run, int culprit, double* bound) except -1 nogil:
    cdef int outcome = RUNNING if ws.factor.is_valid else refactorize(ws)
    if outcome != RUNNING:
        return outcome
    if not find_values(ws, run):
        ws.factor.is_valid = False
        return RUNNING if ws.factor.n_slots > ws.n_rows else TROUBLE  # updates may be to score
    if run.is_feasible:
        ws.basis.objective = precise_objective(ws, run)
        bound[0] = min(bound[0], ws.basis.objective)
    elif is_violated(ws, run, culprit) and choose_entering(ws, run, culprit) and run.entering < 0:
        return prove_infeasible(ws, run)
    if not choose_entering(ws, run, -1):
        return TROUBLE
    if run.entering < 0:
        return OPTIMAL if run.is_feasible else prove_infeasible(ws, run)
    if not find_column(ws, run):
        return TROUBLE
    if choose_leaving(ws, run) == INFINITY:
        return prove_unbounded(ws, run) if run.is_feasible else TROUBLE
    if ws.control.iterations >= ws.control.stop.iteration_limit:
        return ITERATION_LIMIT
    take_step(ws, run)
    return spend(ws.control, 500)


cdef int run_precise(Workspace* ws, int culprit, long long budget, double* bound) except -1 nogil:
    cdef long long limit = ws.control.work + budget
    cdef int outcome = RUNNING
    cdef Precise run
    memset(&run, 0, sizeof(Precise))
    bound[0] = INFINITY
    ws.stability.n_failures = 0
    ws.factor.nucleus.keeps_tiny = True
    try:
        size_system(&run.pool, &run.values, ws.n_rows)
        size_system(&run.pool, &run.prices, ws.n_rows)
        size_system(&run.pool, &run.column, ws.n_rows)
        while outcome == RUNNING:
            outcome = iterate(ws, &run, culprit, bound) if ws.control.work <= limit else TROUBLE
            culprit = -1
    finally:
        ws.factor.nucleus.keeps_tiny = False
        ws.basis.values_fresh = ws.basis.duals_fresh = outcome == OPTIMAL
        ws.basis.duals_kept = False
        release(&run.pool)
    return outcome
