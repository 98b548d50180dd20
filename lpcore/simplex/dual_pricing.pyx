"""Dual steepest edge (Forrest and Goldfarb, 1992) and dual Devex."""

from libc.string cimport memcpy

from lpcore.linalg.solve cimport btran
from lpcore.linalg.sparse cimport squared_norm
from lpcore.pulse cimport spend
from lpcore.simplex.ranking cimport Ranking, best_item, merit_of, rebuild_bounds, set_merit
from lpcore.simplex.workspace cimport BLAND, STEEPEST, Basic, primal_violation
from lpcore.types cimport RUNNING

cdef double LEAST_WEIGHT = 1e-4
cdef double MOST_WEIGHT = 1e60
# Exact weights are computed until they have cost this many factorizations; the rest start at 1.
cdef double WEIGHT_BUDGET = 20


cdef inline float row_merit(const Basic* basic, double tolerance) noexcept nogil:
    return merit_of(primal_violation(basic), tolerance, basic.weight)


cdef void rank_rows(Workspace* ws) noexcept nogil:
    cdef int pos
    for pos in range(ws.n_rows):
        ws.leaving.merit[pos] = row_merit(&ws.basic[pos], ws.primal_tolerance)
    rebuild_bounds(ws.leaving)


cdef void rank_row(Workspace* ws, int pos) noexcept nogil:
    set_merit(ws.leaving, pos, row_merit(&ws.basic[pos], ws.primal_tolerance))


cdef int choose_leaving(Workspace* ws) noexcept nogil:
    cdef int pos, best = best_item(ws.leaving)
    if ws.pricing == BLAND and best >= 0:
        for pos in range(ws.n_rows):
            if ws.leaving.merit[pos] > 0 and ws.basic_var[pos] < ws.basic_var[best]:
                best = pos
    return best


cdef int start_row_weights(Workspace* ws, int rule) except -1 nogil:
    cdef long long limit = ws.pulse.work + <long long>(WEIGHT_BUDGET * ws.factor.build_work)
    cdef long long border_work = ws.factor.border_work
    cdef double one = 1
    cdef int pos = 0, outcome = RUNNING
    cdef Vector unit = Vector(1, &pos, &one)
    ws.n_unweighted = 0
    if rule == STEEPEST and ws.has_weights:
        return RUNNING
    for pos in range(ws.n_rows):
        ws.basic[pos].weight = 1
    memcpy(ws.in_reference, ws.is_basic, ws.n_vars)
    ws.has_weights = rule == STEEPEST
    if rule == STEEPEST:
        for pos in range(ws.n_rows - 1, -1, -1):
            if ws.pulse.work > limit or outcome != RUNNING:
                break
            btran(&ws.factor, &unit, &ws.spare)
            ws.basic[pos].weight = bounded(squared_norm(&ws.spare))
            outcome = spend(ws.pulse, ws.factor.solve_work + 20)
            ws.factor.solve_work = 0
        ws.factor.border_work = border_work
    return outcome


cdef inline double bounded(double weight) noexcept nogil:
    weight = weight if weight > LEAST_WEIGHT else LEAST_WEIGHT
    return weight if weight < MOST_WEIGHT else MOST_WEIGHT


cdef double reference_weight(const Workspace* ws, int pos) noexcept nogil:
    cdef double total = ws.in_reference[ws.basic_var[pos]]
    cdef Vector row = ws.pivot_row
    cdef int k
    for k in range(row.count):
        total += ws.in_reference[row.index[k]] * row.value[k] * row.value[k]
    return max(total, 1.0)


cdef void move_values(Workspace* ws, const Vector* direction, double step) noexcept nogil:
    cdef Ranking ranking = ws.leaving
    cdef double tolerance = ws.primal_tolerance
    cdef Basic* basic
    cdef Py_ssize_t k
    for k in range(direction.count):
        basic = &ws.basic[direction.index[k]]
        basic.value -= step * direction.value[k]
        set_merit(ranking, direction.index[k], row_merit(basic, tolerance))


cdef void move_with_steepest(Workspace* ws, double step, double pivot, double weight,
                             const double* overlap) noexcept nogil:
    cdef Ranking ranking = ws.leaving
    cdef Vector column = ws.column
    cdef Basic* basics = ws.basic
    cdef double tolerance = ws.primal_tolerance, square = weight / (pivot * pivot)
    cdef double cross = -2 / pivot, rate
    cdef Basic* basic
    cdef Py_ssize_t k
    for k in range(column.count):
        basic = &basics[column.index[k]]
        rate = column.value[k]
        basic.value -= step * rate
        basic.weight = bounded(basic.weight + rate * (square * rate + cross * overlap[k]))
        set_merit(ranking, column.index[k], row_merit(basic, tolerance))


cdef void move_with_devex(Workspace* ws, double step, double pivot, double weight) noexcept nogil:
    cdef Ranking ranking = ws.leaving
    cdef Vector column = ws.column
    cdef double tolerance = ws.primal_tolerance, square = weight / (pivot * pivot), rate
    cdef Basic* basic
    cdef Py_ssize_t k
    for k in range(column.count):
        basic = &ws.basic[column.index[k]]
        rate = column.value[k]
        basic.value -= step * rate
        basic.weight = bounded(max(basic.weight, square * rate * rate))
        set_merit(ranking, column.index[k], row_merit(basic, tolerance))
