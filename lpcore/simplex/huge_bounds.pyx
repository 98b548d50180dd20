"""A hidden bound is infinite in the workspace. None is left so when a solve ends."""

from libc.math cimport INFINITY

from lpcore.simplex.basis cimport load_basic_bounds
from lpcore.simplex.driver cimport AUTO_METHOD, optimize
from lpcore.simplex.workspace cimport DOWN, UP, dual_violation
from lpcore.types cimport OPTIMAL, UNBOUNDED, is_huge

cdef int MOST_ROUNDS = 10  # after which the huge bounds are taken to be meant


cdef struct Bounds:
    double lower
    double upper


cdef inline Bounds users_bounds(const Lp* lp, int var) noexcept nogil:
    if var < lp.n_cols:
        return Bounds(lp.col_lower[var], lp.col_upper[var])
    return Bounds(-lp.row_upper[var - lp.n_cols], -lp.row_lower[var - lp.n_cols])


cdef bint hide_bounds(Workspace* ws, const Lp* lp) noexcept nogil:
    """A var that rests on a huge bound has needed it before, and keeps it."""
    cdef Bounds bounds
    cdef int var
    ws.may_have_huge = False
    for var in range(ws.n_vars):
        bounds = users_bounds(lp, var)
        if is_huge(bounds.upper, bounds.lower):
            ws.may_have_huge = True
            if ws.move[var] != DOWN:
                ws.model_upper[var] = ws.upper[var] = INFINITY
        if is_huge(-bounds.lower, -bounds.upper):
            ws.may_have_huge = True
            if ws.move[var] != UP:
                ws.model_lower[var] = ws.lower[var] = -INFINITY
    return ws.may_have_huge


cdef bint show_bound(Workspace* ws, const Lp* lp, int var, double way) noexcept nogil:
    """Bring back the bound that a var moves towards. False if that was not hidden."""
    cdef Bounds bounds = users_bounds(lp, var)
    if way > 0 and bounds.upper < ws.model_upper[var] == INFINITY:
        ws.model_upper[var] = ws.upper[var] = bounds.upper / ws.scale[var]
    elif way < 0 and bounds.lower > ws.model_lower[var] == -INFINITY:
        ws.model_lower[var] = ws.lower[var] = bounds.lower / ws.scale[var]
    else:
        return False
    return True


cdef void show_all(Workspace* ws, const Lp* lp) noexcept nogil:
    cdef int var
    for var in range(ws.n_vars):
        show_bound(ws, lp, var, 1)
        show_bound(ws, lp, var, -1)
    load_basic_bounds(ws)


cdef bint show_violated(Workspace* ws, const Lp* lp) noexcept nogil:
    cdef bint any_shown = False
    cdef Bounds bounds
    cdef double value
    cdef int pos, var
    for pos in range(ws.n_rows):
        var = ws.basic_var[pos]
        bounds, value = users_bounds(lp, var), ws.basic[pos].value * ws.scale[var]
        any_shown |= show_bound(ws, lp, var,
                                <int>(value > bounds.upper) - <int>(value < bounds.lower))
    return any_shown


cdef bint show_blocking(Workspace* ws, const Lp* lp) noexcept nogil:
    """Those along the ray; and if there are any, those that the next rays would run into."""
    cdef bint any_shown = False
    cdef int var
    for var in range(ws.n_vars):
        any_shown |= show_bound(ws, lp, var, ws.certificate[var])
    for var in range(ws.n_vars if any_shown else 0):
        if dual_violation(ws, var) > ws.dual_tolerance:
            show_bound(ws, lp, var, -ws.dual[var])
    return any_shown


cdef int solve_in_rounds(Workspace* ws, const Lp* lp, int method, Tolerances tolerances,
                         Pulse* pulse) except -1 nogil:
    cdef int outcome
    for _ in range(MOST_ROUNDS):
        load_basic_bounds(ws)
        outcome = optimize(ws, method, tolerances, pulse)
        if outcome != OPTIMAL and outcome != UNBOUNDED:
            return outcome
        if not (show_violated(ws, lp) or (outcome == UNBOUNDED and show_blocking(ws, lp))):
            return outcome
        method = AUTO_METHOD
    show_all(ws, lp)
    return optimize(ws, method, tolerances, pulse)


cdef int optimize_lazily(Workspace* ws, const Lp* lp, int method, Tolerances tolerances,
                         Pulse* pulse) except -1 nogil:
    if not (ws.may_have_huge and hide_bounds(ws, lp)):
        return optimize(ws, method, tolerances, pulse)
    try:
        return solve_in_rounds(ws, lp, method, tolerances, pulse)
    finally:
        show_all(ws, lp)
