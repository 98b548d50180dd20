"""Each ratio test is the maximum of rate * (1 / room), which needs no division and no branch."""

from libc.math cimport INFINITY, fabs

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport discard, resize
from lpcore.linalg.lu.solve cimport ftran
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.simplex.basis cimport objective_value
from lpcore.simplex.workspace cimport DOWN, EITHER, UP, primal_violation

cdef double MIN_RANGING_RATE = 1e-11  # smaller entries of the tableau are taken for noise
cdef double NEGLIGIBLE = 1e-9   # a distance from a bound that counts as none
cdef double BLOCKED = 1e200     # stands for 1 / 0, and can be multiplied by zero


cdef struct Haste:
    # The inverses of how far a number can fall and rise. Zero means without end.
    double fall
    double rise


cdef struct BasicHaste:
    # Of one basic var.
    Haste value  # within its bounds
    Haste cost   # as far as the reduced costs seen so far allow


cdef struct Moves:
    double down  # not positive
    double up


cdef inline double haste_of(double room) noexcept nogil:
    return 1 / room if room > 1 / BLOCKED else BLOCKED


cdef inline double room_of(double haste) noexcept nogil:
    return INFINITY if haste == 0 else 0 if haste > 1e-50 * BLOCKED else 1 / haste


cdef inline Haste test_column(Vector column, BasicHaste* limits, Haste dual) noexcept nogil:
    """Return the haste of a nonbasic var's value, and pass on that of its reduced cost."""
    cdef Haste value = Haste(0, 0)
    cdef BasicHaste* basic
    cdef double rate
    cdef Py_ssize_t k
    for k in range(column.count):
        basic = &limits[column.index[k]]
        # At this rate the basic var falls as this var rises, and its cost lowers the reduced cost.
        rate = column.value[k] * (fabs(column.value[k]) > MIN_RANGING_RATE)
        value.rise = max(value.rise, max(rate * basic.value.fall, -rate * basic.value.rise))
        value.fall = max(value.fall, max(rate * basic.value.rise, -rate * basic.value.fall))
        basic.cost.rise = max(basic.cost.rise, max(rate * dual.fall, -rate * dual.rise))
        basic.cost.fall = max(basic.cost.fall, max(rate * dual.rise, -rate * dual.fall))
    return value


cdef inline Haste dual_haste(const Workspace* ws, int var) noexcept nogil:
    cdef int move = ws.basis.move[var]
    if move == EITHER:
        return Haste(BLOCKED, BLOCKED)
    cdef double haste = haste_of(move * ws.basis.dual[var])
    return Haste(haste * (move == UP), haste * (move == DOWN))


cdef inline Moves moves_of(Haste haste) noexcept nogil:
    return Moves(-room_of(haste.fall), room_of(haste.rise))


cdef inline Range range_of(double origin, Moves moves, double rate, double unit,
                           const Workspace* ws) noexcept nogil:
    """Unscale the moves of a number that changes the scaled objective at a rate."""
    cdef double down = moves.down if unit > 0 else moves.up
    cdef double up = moves.up if unit > 0 else moves.down
    rate /= ws.model.cost_scale
    return Range((origin + down) * unit + 0.0, (origin + up) * unit + 0.0,
                 ws.basis.objective + (rate * down if rate != 0 else 0),
                 ws.basis.objective + (rate * up if rate != 0 else 0))


cdef void fill_report(const Workspace* ws, int var, double value, Moves moves, Haste cost,
                      Report* report) noexcept nogil:
    """A bound takes along a var that rests on it. Any other can come in as far as the var."""
    cdef double lower = ws.live.lower[var], upper = ws.live.upper[var], dual = ws.basis.dual[var]
    cdef double unit = ws.model.scale[var] if var < ws.n_cols else -ws.model.scale[var]
    cdef bint rests = not ws.basis.is_basic[var] and ws.basis.move[var] != EITHER
    cdef bint on_upper = upper - value < value - lower or (
        lower == upper and dual < 0) or (upper - value == value - lower and unit < 0 and not rests)
    cdef Range of_lower, of_upper
    value = min(max(value, lower), upper)
    if rests and not on_upper:
        of_lower = range_of(value, Moves(moves.down, min(moves.up, upper - value)), dual, unit, ws)
    else:
        of_lower = range_of(value, Moves(-INFINITY, 0), 0, unit, ws)
    if rests and on_upper:
        of_upper = range_of(value, Moves(max(moves.down, lower - value), moves.up), dual, unit, ws)
    else:
        of_upper = range_of(value, Moves(0, INFINITY), 0, unit, ws)
    report.lower = of_lower if unit > 0 else of_upper
    report.upper = of_upper if unit > 0 else of_lower
    report.side = of_upper if on_upper else of_lower
    if lower == upper:
        report.side = range_of(value, moves, dual, unit, ws)
    report.cost = range_of(ws.live.cost[var], moves_of(cost), value,
                           1 / (unit * ws.model.cost_scale), ws)
    report.bound = (upper if on_upper else lower) * unit + 0.0
    report.slack = min(value - lower, upper - value)
    report.slack *= fabs(unit) * (report.slack > NEGLIGIBLE * max(1.0, fabs(value)))


cdef int find_ranges(Workspace* ws, Report* report) except -1 nogil:
    cdef BasicHaste* limits = NULL
    cdef Vector column
    cdef Haste value, dual
    cdef int var, pos, outcome = RUNNING
    ws.basis.objective = objective_value(ws)
    resize(&ws.pool, &limits, ws.n_rows, sizeof(BasicHaste))
    for pos in range(ws.n_rows):
        limits[pos].value.fall = haste_of(ws.basis.at[pos].value - ws.basis.at[pos].lower)
        limits[pos].value.rise = haste_of(ws.basis.at[pos].upper - ws.basis.at[pos].value)
        limits[pos].cost = Haste(0, 0)
    for var in range(ws.n_vars):
        if ws.basis.is_basic[var] or outcome != RUNNING:
            continue
        column = line_of(&ws.model.matrix, var)
        ftran(&ws.factor, &column, &ws.tmp.column)
        dual = dual_haste(ws, var)
        value = test_column(ws.tmp.column, limits, dual)
        fill_report(ws, var, ws.basis.value[var], moves_of(value), dual, &report[var])
        outcome = spend(ws.control, ws.factor.solve_work + 4 * ws.tmp.column.count + 20)
        ws.factor.solve_work = 0
    for pos in range(ws.n_rows):
        var = ws.basis.var[pos]
        fill_report(ws, var, ws.basis.at[pos].value, Moves(0, 0), limits[pos].cost, &report[var])
    discard(&ws.pool, &limits)
    return outcome


cdef bint is_degenerate(const Workspace* ws) noexcept nogil:
    cdef int pos
    for pos in range(ws.n_rows):
        if primal_violation(&ws.basis.at[pos]) >= -NEGLIGIBLE * max(1.0,
                                                                    fabs(ws.basis.at[pos].value)):
            return True
    return False
