"""Round one column, solve again, and so on, with one backtrack at each step."""

from libc.math cimport INFINITY, fabs, floor, sqrt

from lpcore.base.constants cimport (BY_INCUMBENT, BY_LENGTH, BY_LOCKS, BY_PSEUDOCOST, CUT_OFF,
                                    INFEASIBLE, OPTIMAL)
from lpcore.mip.common cimport EndLimit, branch_limit
from lpcore.mip.domain.propagation cimport DECIDED, backtrack, n_locks, tighten
from lpcore.mip.heuristics.excursion cimport Departure, come_back, depart
from lpcore.mip.heuristics.rounding cimport round_freely
from lpcore.mip.pseudocosts cimport expected_gain
from lpcore.mip.relaxation cimport DIVE
from lpcore.mip.worker cimport list_fractional, propagate_and_learn, solve_node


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


cdef int descend(Worker* worker, EndLimit limit) except -1 nogil:
    if tighten(&worker.domain, limit, DECIDED) and propagate_and_learn(worker):
        return solve_node(worker, 200 + worker.shared.lp.n_rows, DIVE)
    return INFEASIBLE


cdef int dive(Worker* worker, int rule, long long budget) except -1 nogil:
    cdef long long limit = worker.control.work + budget
    cdef Departure departure
    cdef int outcome = OPTIMAL, n_steps, best, col, k
    cdef double least, price, split
    cdef bint up = False, best_up = False
    depart(worker, &departure)
    while outcome == OPTIMAL and worker.control.work < limit:
        if list_fractional(worker) == 0:
            worker.submit(worker.owner, worker.relaxation.x)
            break
        round_freely(worker)
        least = INFINITY
        best = worker.fractional[0]
        for k in range(worker.n_fractional):
            col = worker.fractional[k]
            price = rounding_price(worker, rule, col, &up)
            if price < least:
                least, best, best_up = price, col, up
        n_steps = worker.domain.n_steps
        split = worker.relaxation.x[best]
        outcome = descend(worker, branch_limit(best, split, best_up))
        if outcome == INFEASIBLE or outcome == CUT_OFF:
            backtrack(&worker.domain, n_steps)
            outcome = descend(worker, branch_limit(best, split, not best_up))
    return come_back(worker, departure)
