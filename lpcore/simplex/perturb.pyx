"""Perturbation against degeneracy, and shifts that absorb small infeasibilities."""

from libc.math cimport fabs
from libc.string cimport memcpy

from lpcore.base.types cimport flag
from lpcore.simplex.basis cimport load_basic_bounds
from lpcore.simplex.workspace cimport (DOWN, EITHER, UP, Basic, dual_violation, is_boxed,
                                       prefers_upper, primal_violation, random_fraction,
                                       rest_at_bound)

cdef double BOUND_NOISE = 1e-6


cdef inline void shift_cost(Workspace* ws, int var, double change) noexcept nogil:
    ws.live.cost[var] += change
    ws.basis.dual[var] += change
    ws.live.costs_altered = True


cdef void perturb_costs(Workspace* ws, double noise) noexcept nogil:
    cdef const flag* move = ws.basis.move
    cdef const double* model_cost = ws.model.cost
    cdef double* cost = ws.live.cost
    cdef double* dual = ws.basis.dual
    cdef int* movable = ws.tmp.pivot_row.index  # a list spares an unpredictable branch
    cdef double change
    cdef int count = 0, var, k
    for var in range(0 if ws.settings.is_plain else ws.n_vars):
        movable[count] = var
        count += (move[var] == UP) | (move[var] == DOWN)
    for k in range(count):
        var = movable[k]
        change = move[var] * (noise * (1 + fabs(model_cost[var])) * (1 + random_fraction(ws)))
        cost[var] += change
        dual[var] += change
    ws.live.costs_altered |= count > 0


cdef void force_dual_feasibility(Workspace* ws) noexcept nogil:
    cdef double margin
    cdef int var
    for var in range(ws.n_vars):
        if dual_violation(ws, var) <= ws.settings.tolerance.dual:
            continue
        if is_boxed(ws, var) and not ws.basis.is_crossed_over:
            rest_at_bound(ws, var, ws.basis.move[var] == UP)
            ws.basis.values_fresh = False
        else:
            margin = ws.basis.move[var] * ws.settings.tolerance.dual * (1 + random_fraction(ws))
            shift_cost(ws, var,
                       (0 if ws.basis.move[var] == EITHER else margin) - ws.basis.dual[var])


cdef inline double bound_noise(Workspace* ws, double bound) noexcept nogil:
    return BOUND_NOISE * (1 + fabs(bound)) * (1 + random_fraction(ws))


cdef void perturb_bounds(Workspace* ws, int pos) noexcept nogil:
    cdef Basic* basic = &ws.basis.at[pos]
    cdef int var = ws.basis.var[pos]
    if basic.lower == basic.upper:  # once it leaves it never returns, so it cannot cycle
        return
    if basic.lower == ws.model.lower[var]:
        basic.lower = ws.live.lower[var] = basic.lower - bound_noise(ws, basic.lower)
    if basic.upper == ws.model.upper[var]:
        basic.upper = ws.live.upper[var] = basic.upper + bound_noise(ws, basic.upper)
    ws.live.bounds_altered = True


cdef void loosen_degenerate(Workspace* ws) noexcept nogil:
    cdef double near = 2 * ws.settings.tolerance.primal
    cdef Basic* basic
    cdef int pos, var
    for pos in range(ws.n_rows):
        basic = &ws.basis.at[pos]
        var = ws.basis.var[pos]
        if fabs(basic.value - basic.lower) <= near:
            basic.lower = ws.live.lower[var] = basic.lower - bound_noise(ws, basic.lower)
        if fabs(basic.value - basic.upper) <= near:
            basic.upper = ws.live.upper[var] = basic.upper + bound_noise(ws, basic.upper)
    ws.live.bounds_altered = True


cdef void force_primal_feasibility(Workspace* ws) noexcept nogil:
    cdef Basic* basic
    cdef double margin
    cdef int pos, var
    for pos in range(ws.n_rows):
        basic = &ws.basis.at[pos]
        if primal_violation(basic) > ws.settings.tolerance.primal:
            var = ws.basis.var[pos]
            margin = ws.settings.tolerance.primal * (1 + random_fraction(ws))
            if basic.value < basic.lower:
                basic.lower = ws.live.lower[var] = basic.value - margin
            else:
                basic.upper = ws.live.upper[var] = basic.value + margin
            ws.live.bounds_altered = True


cdef void restore_costs(Workspace* ws) noexcept nogil:
    if ws.live.costs_altered:
        memcpy(ws.live.cost, ws.model.cost, ws.n_vars * sizeof(double))
        ws.live.costs_altered = ws.basis.duals_fresh = False


cdef void restore_bounds(Workspace* ws) noexcept nogil:
    cdef int var
    if not ws.live.bounds_altered:
        return
    memcpy(ws.live.lower, ws.model.lower, ws.n_vars * sizeof(double))
    memcpy(ws.live.upper, ws.model.upper, ws.n_vars * sizeof(double))
    load_basic_bounds(ws)
    for var in range(ws.n_vars):
        if not ws.basis.is_basic[var]:
            rest_at_bound(ws, var, prefers_upper(ws, var))
    ws.live.bounds_altered = ws.basis.values_fresh = False
