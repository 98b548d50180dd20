"""The primal and dual ratio tests of every column of the tableau."""

from libc.math cimport INFINITY, fabs

from lpcore.linalg.solve cimport ftran
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.pulse cimport spend
from lpcore.simplex.workspace cimport DOWN, EITHER, STILL, UP, Basic
from lpcore.types cimport RUNNING

cdef double LEAST_RATE = 1e-11  # smaller entries of the tableau are taken for noise


cdef inline void limit(double* step, double room, double rate) noexcept nogil:
    if room < step[0] * rate:
        step[0] = max(room, 0.0) / rate


cdef Leeway value_leeway(const Workspace* ws, Vector column) noexcept nogil:
    cdef Leeway leeway = Leeway(INFINITY, INFINITY)
    cdef const Basic* basic
    cdef double rate, below, above
    cdef Py_ssize_t k
    for k in range(column.count):
        rate = column.value[k]  # at which the basic var falls as this one rises
        if fabs(rate) > LEAST_RATE:
            basic = &ws.basic[column.index[k]]
            below, above = basic.value - basic.lower, basic.upper - basic.value
            limit(&leeway.rise, below if rate > 0 else above, fabs(rate))
            limit(&leeway.fall, above if rate > 0 else below, fabs(rate))
    return leeway


cdef void limit_costs(const Workspace* ws, int var, Vector column, Leeway* cost) noexcept nogil:
    """Keep the reduced cost of a var that can move from changing its sign."""
    cdef int move = ws.move[var]
    cdef double room = 0 if move == EITHER else max(move * ws.dual[var], 0.0), rate
    cdef Leeway* leeway
    cdef Py_ssize_t k
    cost[var] = Leeway(INFINITY if move == DOWN else room, INFINITY if move == UP else room)
    for k in range(column.count):
        rate = move * column.value[k]
        if fabs(rate) > LEAST_RATE:
            leeway = &cost[ws.basic_var[column.index[k]]]
            if move == EITHER:
                leeway[0] = Leeway(0, 0)
            else:
                limit(&leeway.rise if rate > 0 else &leeway.fall, room, fabs(rate))


cdef inline Leeway scaled(Leeway leeway, double factor) noexcept nogil:
    if factor > 0:
        return Leeway(factor * leeway.fall, factor * leeway.rise)
    return Leeway(-factor * leeway.rise, -factor * leeway.fall)


cdef int find_ranges(Workspace* ws, Leeway* value, Leeway* cost) except -1 nogil:
    cdef Vector column
    cdef double unit
    cdef int var, outcome
    for var in range(ws.n_vars):
        value[var] = Leeway(0, 0)
        cost[var] = Leeway(INFINITY, INFINITY)
    for var in range(ws.n_vars):
        if ws.is_basic[var]:
            continue
        column = line_of(&ws.matrix, var)
        ftran(&ws.factor, &column, &ws.column)
        value[var] = value_leeway(ws, ws.column)
        if ws.move[var] != STILL:
            limit_costs(ws, var, ws.column, cost)
        outcome = spend(ws.pulse, ws.factor.solve_work + 4 * ws.column.count + 20)
        ws.factor.solve_work = 0
        if outcome != RUNNING:
            return outcome
    for var in range(ws.n_vars):
        unit = ws.scale[var] if var < ws.n_cols else -ws.scale[var]
        value[var] = scaled(value[var], unit)
        cost[var] = scaled(cost[var], 1 / (unit * ws.cost_scale))
    return RUNNING
