"""Rounding, diving, the objective feasibility pump and 1-opt."""

from libc.math cimport INFINITY, fabs, floor, rint, sqrt
from libc.string cimport memcpy

from lpcore.linalg.sparse cimport Vector, line_of, squared_norm
from lpcore.memory cimport discard, resize, resize_reals
from lpcore.mip.branching cimport expected_gain
from lpcore.mip.common cimport FEASIBLE, Keyed, Limit, branch_limit, dot, sort_keyed
from lpcore.mip.domain cimport (DECIDED, Domain, assume, backtrack, is_fixed, lower_of, n_locks,
                                tighten, upper_of)
from lpcore.mip.relaxation cimport DIVE, Relaxation, return_to_bookmark
from lpcore.mip.state cimport list_fractional, settle_domain, solve_node
from lpcore.pulse cimport spend
from lpcore.simplex.answer cimport read_point
from lpcore.simplex.driver cimport PRIMAL_METHOD, optimize
from lpcore.simplex.follow cimport follow_data
from lpcore.simplex.warm cimport set_bookmark
from lpcore.simplex.workspace cimport random_fraction
from lpcore.types cimport CUT_OFF, INFEASIBLE, OPTIMAL, RUNNING, Lp

cdef int MOST_PUMPS = 60


cdef struct Departure:
    int n_steps
    double objective


cdef int depart(State* state, Departure* departure) except -1 nogil:
    departure[0] = Departure(state.domain.n_steps, state.relaxation.objective)
    return set_bookmark(&state.relaxation.ws, &state.relaxation.bookmark)


cdef int come_back(State* state, Departure departure) noexcept nogil:
    return_to_bookmark(&state.relaxation, &state.domain, departure.n_steps)
    read_point(&state.relaxation.ws, state.relaxation.x)
    state.relaxation.objective = departure.objective
    list_fractional(state)
    return 0


cdef int round_freely(State* state) except -1 nogil:
    cdef const double* x = state.relaxation.x
    cdef double objective = state.relaxation.objective
    cdef int col, k
    for k in range(state.n_fractional):
        col = state.fractional[k]
        if n_locks(&state.domain, 2 * col) and n_locks(&state.domain, 2 * col + 1):
            return 0
        state.point[col] = floor(x[col]) + (n_locks(&state.domain, 2 * col) == 0)
        objective += state.lp.cost[col] * (state.point[col] - x[col])
    if objective > state.cutoff:
        return 0
    memcpy(state.point, x, state.lp.n_cols * sizeof(double))
    for k in range(state.n_fractional):
        col = state.fractional[k]
        state.point[col] = floor(x[col]) + (n_locks(&state.domain, 2 * col) == 0)
    return state.judge(state.owner, state.point)


cdef bint fix_at(Domain* domain, int col, double value) except -1 nogil:
    cdef int n_steps = domain.n_steps
    if (tighten(domain, Limit(2 * col, value), DECIDED)
            and assume(domain, Limit(2 * col + 1, -value), DECIDED)):
        return True
    backtrack(domain, n_steps)
    return False


cdef bint fix_integers(State* state, const double* x, double threshold) except -1 nogil:
    """Fix the columns near x, those farthest above their lower bounds first. False if one fails.

    Either way, state.point is left with a whole value for each.
    """
    cdef Domain* domain = &state.domain
    cdef Keyed* order = NULL
    cdef bint is_feasible = True
    cdef double value, other
    cdef int col, k
    resize(&state.pool, &order, state.n_integers, sizeof(Keyed))
    for k in range(state.n_integers):
        col = state.integers[k]
        order[k] = Keyed(-min(x[col] - lower_of(domain, col), 1.0), col)
    sort_keyed(order, state.n_integers)
    for k in range(state.n_integers):
        col = order[k].item
        value = min(max(floor(x[col] + threshold), lower_of(domain, col)), upper_of(domain, col))
        if is_feasible and not is_fixed(domain, col) and not fix_at(domain, col, value):
            other = value + 1 if value == lower_of(domain, col) or value < x[col] else value - 1
            is_feasible = fix_at(domain, col, other)
            value = other if is_feasible else value
        state.point[col] = value
        if spend(state.pulse, domain.work + 20) != RUNNING:
            is_feasible = False
        domain.work = 0
    discard(&state.pool, &order)
    return is_feasible


cdef int round_and_propagate(State* state) except -1 nogil:
    cdef Departure departure
    depart(state, &departure)
    if fix_integers(state, state.relaxation.x, 0.5):
        if state.n_integers == state.lp.n_cols:
            state.judge(state.owner, state.point)
        elif solve_node(state, 100 + state.lp.n_rows, DIVE) == OPTIMAL:
            state.judge(state.owner, state.relaxation.x)
    return come_back(state, departure)


cdef double rounding_price(const State* state, const Brancher* brancher, int rule, int col,
                           bint* up) noexcept nogil:
    """Which way a rule would round a column, and how little it wants to."""
    cdef double x = state.relaxation.x[col], below = x - floor(x), rise, fall
    cdef int locks_up = n_locks(&state.domain, 2 * col)
    cdef int locks_down = n_locks(&state.domain, 2 * col + 1)
    if rule == BY_INCUMBENT and state.incumbent != NULL:
        up[0] = state.incumbent[col] > x
        return 1 - below if up[0] else below
    if rule == BY_LENGTH:
        up[0] = state.lp.cost[col] >= 0
        return ((fabs(state.lp.cost[col]) + 1e-6) * (1 - below if up[0] else below)
                / (1 + state.lp.col_start[col + 1] - state.lp.col_start[col]))
    if rule == BY_PSEUDOCOST:
        rise = expected_gain(brancher, 2 * col, 1 - below)
        fall = expected_gain(brancher, 2 * col + 1, below)
        up[0] = below > 0.7 or (below >= 0.3 and rise < fall)
        return -sqrt(below) * (1 + fall) / (1 + rise) if up[0] else -0.1 * sqrt(1 - below) * (
            1 + rise) / (1 + fall)
    if rule == BY_LOCKS and min(locks_up, locks_down) > 0:
        up[0] = locks_up < locks_down or (locks_up == locks_down and below > 0.5)
        return min(locks_up, locks_down) + (1 - below if up[0] else below)
    # A column that can be rounded freely one way is left to the end, and then tried the other way.
    up[0] = below > 0.5 if (locks_up > 0) == (locks_down > 0) else locks_up > 0
    return (1 - below if up[0] else below) + (0 if locks_up and locks_down else 1e3)


cdef int descend(State* state, Limit limit) except -1 nogil:
    if tighten(&state.domain, limit, DECIDED) and settle_domain(state):
        return solve_node(state, 200 + state.lp.n_rows, DIVE)
    return INFEASIBLE


cdef int dive(State* state, const Brancher* brancher, int rule, long long budget) except -1 nogil:
    cdef long long limit = state.pulse.work + budget
    cdef Departure departure
    cdef int outcome = OPTIMAL, n_steps, best, col, k
    cdef double least, price, split
    cdef bint up = False, best_up = False
    depart(state, &departure)
    while outcome == OPTIMAL and state.pulse.work < limit:
        if list_fractional(state) == 0:
            state.judge(state.owner, state.relaxation.x)
            break
        round_freely(state)
        least = INFINITY
        best = state.fractional[0]
        for k in range(state.n_fractional):
            col = state.fractional[k]
            price = rounding_price(state, brancher, rule, col, &up)
            if price < least:
                least, best, best_up = price, col, up
        n_steps = state.domain.n_steps
        split = state.relaxation.x[best]
        outcome = descend(state, branch_limit(best, split, best_up))
        if outcome == INFEASIBLE or outcome == CUT_OFF:
            backtrack(&state.domain, n_steps)
            outcome = descend(state, branch_limit(best, split, not best_up))
    return come_back(state, departure)


cdef int approach_point(State* state, double cost_share) except -1 nogil:
    """Minimize the distance to state.point, plus a share of the objective."""
    cdef Relaxation* relaxation = &state.relaxation
    cdef Lp* lp = &relaxation.model.lp
    cdef double target
    cdef int col, outcome
    for col in range(lp.n_cols):
        lp.cost[col] = cost_share * state.lp.cost[col]
        if state.is_integer[col]:
            target = state.point[col]
            lp.cost[col] += (1 if target <= lp.col_lower[col] else -1 if target >= lp.col_upper[col]
                             else 0)
    follow_data(&relaxation.ws, lp, NULL)
    outcome = optimize(&relaxation.ws, PRIMAL_METHOD, relaxation.ws.asked, state.pulse)
    read_point(&relaxation.ws, relaxation.x)
    return outcome


cdef int pump(State* state, long long budget) except -1 nogil:
    cdef Relaxation* relaxation = &state.relaxation
    cdef Vector costs = Vector(state.lp.n_cols, NULL, state.lp.cost)
    cdef double cost_share = sqrt(state.n_integers / (squared_norm(&costs) + 1e-9)), threshold
    cdef long long limit = state.pulse.work + budget
    cdef Departure departure
    cdef bint is_whole
    depart(state, &departure)
    for _ in range(MOST_PUMPS):
        threshold = 0.1 + 0.4 * (random_fraction(&relaxation.ws) + random_fraction(&relaxation.ws))
        is_whole = fix_integers(state, relaxation.x, threshold)
        backtrack(&state.domain, departure.n_steps)
        if is_whole and state.n_integers == state.lp.n_cols:
            state.judge(state.owner, state.point)
            break
        cost_share *= 0.7
        if state.pulse.work > limit or approach_point(state, cost_share) != OPTIMAL:
            break
        if list_fractional(state) == 0:
            state.judge(state.owner, relaxation.x)
            break
    memcpy(relaxation.model.lp.cost, state.lp.cost, state.lp.n_cols * sizeof(double))
    follow_data(&relaxation.ws, &relaxation.model.lp, NULL)
    return come_back(state, departure)


cdef double room_to_move(const Lp* lp, int col, double way, const double* x,
                         const double* activity) noexcept nogil:
    cdef double room = lp.col_upper[col] - x[col] if way > 0 else x[col] - lp.col_lower[col], rate
    cdef int row, k
    for k in range(lp.col_start[col], lp.col_start[col + 1]):
        row = lp.row_index[k]
        rate = way * lp.value[k]
        room = min(room,
                   ((lp.row_upper[row] if rate > 0 else lp.row_lower[row]) - activity[row]) / rate)
    return floor(room + 0.01 * FEASIBLE)


cdef int shift_incumbent(State* state) except -1 nogil:
    cdef const Lp* lp = state.lp
    cdef double* x = state.point
    cdef double* activity = NULL
    cdef Keyed* order = NULL
    cdef double way, room
    cdef int count = 0, row, col, i, k
    memcpy(x, state.incumbent, lp.n_cols * sizeof(double))
    resize_reals(&state.pool, &activity, lp.n_rows)
    resize(&state.pool, &order, state.n_integers, sizeof(Keyed))
    for row in range(lp.n_rows):
        activity[row] = dot(line_of(&state.relaxation.rows.lines, row), x)
    for k in range(state.n_integers):
        col = state.integers[k]
        if lp.cost[col] != 0 and room_to_move(lp, col, -lp.cost[col] / fabs(lp.cost[col]), x,
                                              activity) > 0:
            order[count] = Keyed(-fabs(lp.cost[col]), col)
            count += 1
    sort_keyed(order, count)
    for i in range(count):
        col = order[i].item
        way = 1 if lp.cost[col] < 0 else -1
        room = room_to_move(lp, col, way, x, activity)
        if 0 < room < INFINITY:
            x[col] = rint(x[col] + way * room)
            for k in range(lp.col_start[col], lp.col_start[col + 1]):
                activity[lp.row_index[k]] += way * room * lp.value[k]
    discard(&state.pool, &activity)
    discard(&state.pool, &order)
    return state.judge(state.owner, x) if count > 0 else 0
