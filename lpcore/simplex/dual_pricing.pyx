"""Dual steepest edge (Forrest and Goldfarb, 1992) and dual Devex."""

from libc.string cimport memcpy

from lpcore.base.constants cimport BLAND, RUNNING, STEEPEST
from lpcore.base.control cimport spend
from lpcore.linalg.lu.solve cimport btran
from lpcore.linalg.sparse cimport squared_norm
from lpcore.simplex.ranking cimport Ranking, best_item, merit_of, rebuild_bounds, set_merit
from lpcore.simplex.workspace cimport Basic, primal_violation

cdef double MIN_WEIGHT = 1e-4
cdef double MAX_WEIGHT = 1e60
# Exact weights are computed until they have cost this many factorizations; the rest start at 1.
cdef double WEIGHT_BUDGET = 20


cdef inline float row_merit(const Basic* basic, double tolerance) noexcept nogil:
    return merit_of(primal_violation(basic), tolerance, basic.weight)


cdef void rank_rows(Workspace* ws) noexcept nogil:
    cdef int pos
    for pos in range(ws.n_rows):
        ws.pricing.leaving.merit[pos] = row_merit(&ws.basis.at[pos], ws.settings.tolerance.primal)
    rebuild_bounds(ws.pricing.leaving)


cdef void rank_row(Workspace* ws, int pos) noexcept nogil:
    set_merit(ws.pricing.leaving, pos, row_merit(&ws.basis.at[pos], ws.settings.tolerance.primal))


cdef int choose_leaving(Workspace* ws) noexcept nogil:
    cdef int pos, best = best_item(ws.pricing.leaving)
    if ws.pricing.rule == BLAND and best >= 0:
        for pos in range(ws.n_rows):
            if ws.pricing.leaving.merit[pos] > 0 and ws.basis.var[pos] < ws.basis.var[best]:
                best = pos
    return best


cdef int start_row_weights(Workspace* ws, int rule) except -1 nogil:
    cdef long long limit = ws.control.work + <long long>(WEIGHT_BUDGET * ws.factor.build_work)
    cdef long long border_work = ws.factor.border_work
    cdef double one = 1
    cdef int pos = 0, outcome = RUNNING
    cdef Vector unit = Vector(1, &pos, &one)
    ws.pricing.n_unweighted = 0
    if rule == STEEPEST and ws.pricing.has_weights:
        return RUNNING
    for pos in range(ws.n_rows):
        ws.basis.at[pos].weight = 1
    memcpy(ws.pricing.in_reference, ws.basis.is_basic, ws.n_vars)
    ws.pricing.has_weights = rule == STEEPEST
    if rule == STEEPEST:
        for pos in range(ws.n_rows - 1, -1, -1):
            if ws.control.work > limit or outcome != RUNNING:
                break
            btran(&ws.factor, &unit, &ws.tmp.spare)
            ws.basis.at[pos].weight = bounded(squared_norm(&ws.tmp.spare))
            outcome = spend(ws.control, ws.factor.solve_work + 20)
            ws.factor.solve_work = 0
        ws.factor.border_work = border_work
    return outcome


cdef inline double bounded(double weight) noexcept nogil:
    weight = weight if weight > MIN_WEIGHT else MIN_WEIGHT
    return weight if weight < MAX_WEIGHT else MAX_WEIGHT


cdef double reference_weight(const Workspace* ws, int pos) noexcept nogil:
    cdef double total = ws.pricing.in_reference[ws.basis.var[pos]]
    cdef Vector row = ws.tmp.pivot_row
    cdef int k
    for k in range(row.count):
        total += ws.pricing.in_reference[row.index[k]] * row.value[k] * row.value[k]
    return max(total, 1.0)


cdef void move_values(Workspace* ws, const Vector* direction, double step) noexcept nogil:
    cdef Ranking ranking = ws.pricing.leaving
    cdef double tolerance = ws.settings.tolerance.primal
    cdef Basic* basic
    cdef Py_ssize_t k
    for k in range(direction.count):
        basic = &ws.basis.at[direction.index[k]]
        basic.value -= step * direction.value[k]
        set_merit(ranking, direction.index[k], row_merit(basic, tolerance))


cdef void move_with_steepest(Workspace* ws, double step, double pivot, double weight,
                             const double* overlap) noexcept nogil:
    cdef Ranking ranking = ws.pricing.leaving
    cdef Vector column = ws.tmp.column
    cdef Basic* basics = ws.basis.at
    cdef double tolerance = ws.settings.tolerance.primal, square = weight / (pivot * pivot)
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
    cdef Ranking ranking = ws.pricing.leaving
    cdef Vector column = ws.tmp.column
    cdef double tolerance = ws.settings.tolerance.primal, square = weight / (pivot * pivot), rate
    cdef Basic* basic
    cdef Py_ssize_t k
    for k in range(column.count):
        basic = &ws.basis.at[column.index[k]]
        rate = column.value[k]
        basic.value -= step * rate
        basic.weight = bounded(max(basic.weight, square * rate * rate))
        set_merit(ranking, column.index[k], row_merit(basic, tolerance))
