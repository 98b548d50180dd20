"""A hidden bound is infinite in the workspace. None is left so when a solve ends."""

from libc.math cimport INFINITY

from lpcore.base.constants cimport AUTO_METHOD, OPTIMAL, UNBOUNDED
from lpcore.model.lp cimport is_huge
from lpcore.simplex.basis cimport load_basic_bounds
from lpcore.simplex.driver cimport optimize
from lpcore.simplex.workspace cimport DOWN, UP, dual_violation

cdef int MAX_ROUNDS = 10  # after which the huge bounds are taken to be meant


cdef struct VarBounds:
    double lower
    double upper


cdef inline VarBounds users_bounds(const Lp* lp, int var) noexcept nogil:
    if var < lp.n_cols:
        return VarBounds(lp.col_lower[var], lp.col_upper[var])
    return VarBounds(-lp.row_upper[var - lp.n_cols], -lp.row_lower[var - lp.n_cols])


cdef bint hide_bounds(Workspace* ws, const Lp* lp) noexcept nogil:
    """A var that rests on a huge bound has needed it before, and keeps it."""
    cdef VarBounds bounds
    cdef int var
    ws.model.may_have_huge = False
    for var in range(ws.n_vars):
        bounds = users_bounds(lp, var)
        if is_huge(bounds.upper, bounds.lower):
            ws.model.may_have_huge = True
            if ws.basis.move[var] != DOWN:
                ws.model.upper[var] = ws.live.upper[var] = INFINITY
        if is_huge(-bounds.lower, -bounds.upper):
            ws.model.may_have_huge = True
            if ws.basis.move[var] != UP:
                ws.model.lower[var] = ws.live.lower[var] = -INFINITY
    return ws.model.may_have_huge


cdef bint show_bound(Workspace* ws, const Lp* lp, int var, double way) noexcept nogil:
    """Bring back the bound that a var moves towards. False if that was not hidden."""
    cdef VarBounds bounds = users_bounds(lp, var)
    if way > 0 and bounds.upper < ws.model.upper[var] == INFINITY:
        ws.model.upper[var] = ws.live.upper[var] = bounds.upper / ws.model.scale[var]
    elif way < 0 and bounds.lower > ws.model.lower[var] == -INFINITY:
        ws.model.lower[var] = ws.live.lower[var] = bounds.lower / ws.model.scale[var]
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
    cdef VarBounds bounds
    cdef double value
    cdef int pos, var
    for pos in range(ws.n_rows):
        var = ws.basis.var[pos]
        bounds, value = users_bounds(lp, var), ws.basis.at[pos].value * ws.model.scale[var]
        any_shown |= show_bound(ws, lp, var,
                                <int>(value > bounds.upper) - <int>(value < bounds.lower))
    return any_shown


cdef bint show_blocking(Workspace* ws, const Lp* lp) noexcept nogil:
    """Those along the ray; and if there are any, those that the next rays would run into."""
    cdef bint any_shown = False
    cdef int var
    for var in range(ws.n_vars):
        any_shown |= show_bound(ws, lp, var, ws.evidence.certificate[var])
    for var in range(ws.n_vars if any_shown else 0):
        if dual_violation(ws, var) > ws.settings.tolerance.dual:
            show_bound(ws, lp, var, -ws.basis.dual[var])
    return any_shown


cdef int solve_in_rounds(Workspace* ws, const Lp* lp, int method, Tolerances tolerances,
                         Control* control) except -1 nogil:
    cdef int outcome
    for _ in range(MAX_ROUNDS):
        load_basic_bounds(ws)
        outcome = optimize(ws, method, tolerances, control)
        if outcome != OPTIMAL and outcome != UNBOUNDED:
            return outcome
        if not (show_violated(ws, lp) or (outcome == UNBOUNDED and show_blocking(ws, lp))):
            return outcome
        method = AUTO_METHOD
    show_all(ws, lp)
    return optimize(ws, method, tolerances, control)


cdef int optimize_lazily(Workspace* ws, const Lp* lp, int method, Tolerances tolerances,
                         Control* control) except -1 nogil:
    if not (ws.model.may_have_huge and hide_bounds(ws, lp)):
        return optimize(ws, method, tolerances, control)
    try:
        return solve_in_rounds(ws, lp, method, tolerances, control)
    finally:
        show_all(ws, lp)
