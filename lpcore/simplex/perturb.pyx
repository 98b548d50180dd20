"""Perturbation against degeneracy, and shifts that absorb small infeasibilities."""

from libc.math cimport fabs
from libc.string cimport memcpy

from lpcore.simplex.basis cimport load_basic_bounds
from lpcore.simplex.workspace cimport (DOWN, EITHER, UP, Basic, dual_violation, is_boxed,
                                       prefers_upper, primal_violation, random_fraction,
                                       rest_at_bound)
from lpcore.types cimport flag

cdef double BOUND_NOISE = 1e-6


cdef inline void shift_cost(Workspace* ws, int var, double change) noexcept nogil:
    ws.cost[var] += change
    ws.dual[var] += change
    ws.costs_altered = True


cdef void perturb_costs(Workspace* ws, double noise) noexcept nogil:
    cdef const flag* move = ws.move
    cdef const double* model_cost = ws.model_cost
    cdef double* cost = ws.cost
    cdef double* dual = ws.dual
    cdef int* movable = ws.pivot_row.index  # listing them spares a branch that cannot be predicted
    cdef double change
    cdef int count = 0, var, k
    for var in range(0 if ws.is_plain else ws.n_vars):
        movable[count] = var
        count += (move[var] == UP) | (move[var] == DOWN)
    for k in range(count):
        var = movable[k]
        change = move[var] * (noise * (1 + fabs(model_cost[var])) * (1 + random_fraction(ws)))
        cost[var] += change
        dual[var] += change
    ws.costs_altered |= count > 0


cdef void force_dual_feasibility(Workspace* ws) noexcept nogil:
    cdef double margin
    cdef int var
    for var in range(ws.n_vars):
        if dual_violation(ws, var) <= ws.dual_tolerance:
            continue
        if is_boxed(ws, var):
            rest_at_bound(ws, var, ws.move[var] == UP)
            ws.values_fresh = False
        else:
            margin = ws.move[var] * ws.dual_tolerance * (1 + random_fraction(ws))
            shift_cost(ws, var, (0 if ws.move[var] == EITHER else margin) - ws.dual[var])


cdef inline double bound_noise(Workspace* ws, double bound) noexcept nogil:
    return BOUND_NOISE * (1 + fabs(bound)) * (1 + random_fraction(ws))


cdef void perturb_bounds(Workspace* ws, int pos) noexcept nogil:
    cdef Basic* basic = &ws.basic[pos]
    cdef int var = ws.basic_var[pos]
    if basic.lower == basic.upper:  # once it leaves it never returns, so it cannot cycle
        return
    if basic.lower == ws.model_lower[var]:
        basic.lower = ws.lower[var] = basic.lower - bound_noise(ws, basic.lower)
    if basic.upper == ws.model_upper[var]:
        basic.upper = ws.upper[var] = basic.upper + bound_noise(ws, basic.upper)
    ws.bounds_altered = True


cdef void loosen_degenerate(Workspace* ws) noexcept nogil:
    cdef double near = 2 * ws.primal_tolerance
    cdef Basic* basic
    cdef int pos, var
    for pos in range(ws.n_rows):
        basic = &ws.basic[pos]
        var = ws.basic_var[pos]
        if fabs(basic.value - basic.lower) <= near:
            basic.lower = ws.lower[var] = basic.lower - bound_noise(ws, basic.lower)
        if fabs(basic.value - basic.upper) <= near:
            basic.upper = ws.upper[var] = basic.upper + bound_noise(ws, basic.upper)
    ws.bounds_altered = True


cdef void force_primal_feasibility(Workspace* ws) noexcept nogil:
    cdef Basic* basic
    cdef double margin
    cdef int pos, var
    for pos in range(ws.n_rows):
        basic = &ws.basic[pos]
        if primal_violation(basic) > ws.primal_tolerance:
            var = ws.basic_var[pos]
            margin = ws.primal_tolerance * (1 + random_fraction(ws))
            if basic.value < basic.lower:
                basic.lower = ws.lower[var] = basic.value - margin
            else:
                basic.upper = ws.upper[var] = basic.value + margin
            ws.bounds_altered = True


cdef void restore_costs(Workspace* ws) noexcept nogil:
    if ws.costs_altered:
        memcpy(ws.cost, ws.model_cost, ws.n_vars * sizeof(double))
        ws.costs_altered = ws.duals_fresh = False


cdef void restore_bounds(Workspace* ws) noexcept nogil:
    cdef int var
    if not ws.bounds_altered:
        return
    memcpy(ws.lower, ws.model_lower, ws.n_vars * sizeof(double))
    memcpy(ws.upper, ws.model_upper, ws.n_vars * sizeof(double))
    load_basic_bounds(ws)
    for var in range(ws.n_vars):
        if not ws.is_basic[var]:
            rest_at_bound(ws, var, prefers_upper(ws, var))
    ws.bounds_altered = ws.values_fresh = False
