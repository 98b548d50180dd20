"""Round one column, solve again, and so on, with one backtrack at each step.

A dive that would not reach the bottom within its budget takes longer strides.
"""

from libc.limits cimport LLONG_MAX
from libc.math cimport fabs, floor, sqrt

from lpcore.base.constants cimport (BY_INCUMBENT, BY_LENGTH, BY_LOCKS, BY_PSEUDOCOST, CUT_OFF,
                                    INFEASIBLE, OPTIMAL, OVERTAKEN)
from lpcore.base.control cimport Forecast, Rival
from lpcore.base.memory cimport Pool, release, resize
from lpcore.base.sorting cimport Keyed, sort_keyed
from lpcore.base.tolerances cimport FEASIBLE
from lpcore.mip.common cimport EndLimit, branch_limit
from lpcore.mip.domain.propagation cimport DECIDED, assume, backtrack, n_locks, tighten
from lpcore.mip.heuristics.excursion cimport Departure, come_back, depart
from lpcore.mip.heuristics.rounding cimport round_freely
from lpcore.mip.pseudocosts cimport expected_gain
from lpcore.mip.relaxation cimport DIVE
from lpcore.mip.worker cimport list_fractional, propagate_and_learn, solve_node

cdef int MAX_STUMBLES = 4  # strides that fail, each of which halves the later ones
cdef double MIN_FOR_STRIDES = 1e7


cdef double rounding_price(const Worker* worker, int rule, int col,
                           bint* up) noexcept nogil:
    """Which way a rule would round a column, and how little it wants to."""
    cdef double x = worker.relaxation.x[col], below = x - floor(x), rise, fall
    cdef int locks_up = n_locks(&worker.domain, 2 * col)
    cdef int locks_down = n_locks(&worker.domain, 2 * col + 1)
    if rule == BY_INCUMBENT and worker.guide != NULL:
        up[0] = worker.guide[col] > x
        return 1 - below if up[0] else below
    if rule == BY_LENGTH:
        up[0] = worker.shared.lp.cost[col] >= 0
        return ((fabs(worker.shared.lp.cost[col]) + 1e-6) * (1 - below if up[0] else below)
                / (1 + worker.shared.lp.col_start[col + 1] - worker.shared.lp.col_start[col]))
    if rule == BY_PSEUDOCOST:
        rise = expected_gain(&worker.pseudocosts, 2 * col, 1 - below)
        fall = expected_gain(&worker.pseudocosts, 2 * col + 1, below)
        up[0] = below > 0.7 or (below >= 0.3 and rise < fall)
        return -sqrt(below) * (1 + fall) / (1 + rise) if up[0] else -0.1 * sqrt(1 - below) * (
            1 + rise) / (1 + fall)
    if rule == BY_LOCKS and min(locks_up, locks_down) > 0:
        up[0] = locks_up < locks_down or (locks_up == locks_down and below > 0.5)
        return min(locks_up, locks_down) + (1 - below if up[0] else below)
    # A column that can be rounded freely one way is left to the end, and then tried the other way.
    up[0] = below > 0.5 if (locks_up > 0) == (locks_down > 0) else locks_up > 0
    return (1 - below if up[0] else below) + (0 if locks_up and locks_down else 1e3)


cdef int give_up(void* _state, Forecast _forecast) except -1 nogil:
    return OVERTAKEN


cdef int solve_again(Worker* worker, long long last_work) except -1 nogil:
    worker.control.rival = Rival(last_work, give_up, NULL)
    try:
        return solve_node(worker, 200 + worker.shared.lp.n_rows, DIVE)
    finally:
        worker.control.rival = Rival(LLONG_MAX, NULL, NULL)


cdef int descend(Worker* worker, EndLimit limit, long long last_work) except -1 nogil:
    if not (tighten(&worker.domain, limit, DECIDED) and propagate_and_learn(worker)):
        return INFEASIBLE
    return solve_again(worker, last_work)


cdef int decide_if_possible(Worker* worker, EndLimit limit) except -1 nogil:
    cdef int n_steps = worker.domain.n_steps
    if not assume(&worker.domain, limit, DECIDED):
        backtrack(&worker.domain, n_steps)
    return 0


cdef int stride(Worker* worker, const Keyed* ranked, int length,
                long long last_work) except -1 nogil:
    """Round several columns, and keep the whole ones from falling: degeneracy would undo them."""
    cdef const double* x = worker.relaxation.x
    cdef int col, k
    for k in range(worker.shared.n_integers):
        col = worker.shared.integers[k]
        if floor(x[col] + FEASIBLE) > worker.domain.limit[2 * col]:
            decide_if_possible(worker, EndLimit(2 * col, floor(x[col] + FEASIBLE)))
    for k in range(length):
        col = ranked[k].item >> 1
        decide_if_possible(worker, branch_limit(col, x[col], ranked[k].item & 1))
    worker.control.work += worker.shared.n_integers
    return solve_again(worker, last_work)


cdef void rank_roundings(const Worker* worker, int rule, Keyed* ranked,
                         bint in_full) noexcept nogil:
    """An item is twice the column, and one more for up. The best comes first in any case."""
    cdef bint up = False
    cdef double price
    cdef int k
    for k in range(worker.n_fractional):
        price = rounding_price(worker, rule, worker.fractional[k], &up)
        ranked[k] = Keyed(price, 2 * worker.fractional[k] + up)
        if price < ranked[0].key:
            ranked[0], ranked[k] = ranked[k], ranked[0]
    if in_full:
        sort_keyed(ranked, worker.n_fractional)


cdef int go_down(Worker* worker, int rule, long long budget, Keyed* ranked) except -1 nogil:
    cdef long long start = worker.control.work, limit = start + budget
    cdef int outcome = OPTIMAL, n_solved = 0, n_stumbles = 0, n_steps, length, col
    cdef double split, n_affordable
    while outcome == OPTIMAL and worker.control.work < limit:
        if list_fractional(worker) == 0:
            return worker.submit(worker.owner, worker.relaxation.x)
        round_freely(worker)
        n_affordable = n_solved * (budget / (worker.control.work - start + 1.0) - 1)
        length = 0
        if n_solved >= 3 and n_stumbles < MAX_STUMBLES and budget >= MIN_FOR_STRIDES:
            length = <int>min(0.5 * worker.n_fractional / (n_affordable + 1),
                              1 + worker.n_fractional / 10.0) >> n_stumbles
        rank_roundings(worker, rule, ranked, length > 1)
        n_steps, col, n_solved = worker.domain.n_steps, ranked[0].item >> 1, n_solved + 1
        split = worker.relaxation.x[col]
        if length > 0:
            outcome = stride(worker, ranked, length, limit)
            if outcome == OPTIMAL and worker.domain.n_steps > n_steps:
                continue
            n_stumbles += 1
            backtrack(&worker.domain, n_steps)
        outcome = descend(worker, branch_limit(col, split, ranked[0].item & 1), limit)
        if outcome == INFEASIBLE or outcome == CUT_OFF:
            backtrack(&worker.domain, n_steps)
            outcome = descend(worker, branch_limit(col, split, not ranked[0].item & 1), limit)
    return 0


cdef int dive(Worker* worker, int rule, long long budget) except -1 nogil:
    cdef Pool pool = Pool(NULL)
    cdef Keyed* ranked = NULL
    cdef Departure departure
    depart(worker, &departure)
    try:
        resize(&pool, &ranked, worker.shared.n_integers, sizeof(Keyed))
        go_down(worker, rule, budget, ranked)
    finally:
        release(&pool)
    return come_back(worker, departure)
