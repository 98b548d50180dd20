"""Projected steepest edge (Forrest and Goldfarb, 1992), and Devex, which only bounds it."""

from lpcore.base.constants cimport BLAND
from lpcore.base.memory cimport resize_reals
from lpcore.linalg.lu.solve cimport btran
from lpcore.linalg.sparse cimport Vector, line_dot, scatter, squared_norm, unscatter
from lpcore.simplex.ranking cimport best_item, merit_of, rebuild_bounds, set_merit, size_ranking
from lpcore.simplex.workspace cimport dual_violation

cdef double MIN_WEIGHT = 1e-4
cdef double MAX_WEIGHT = 1e60


cdef int start_edge_weights(Workspace* ws) except -1 nogil:
    cdef int var
    if ws.pricing.edge_weight == NULL:
        size_ranking(&ws.pool, &ws.pricing.entering, ws.n_vars)
        resize_reals(&ws.pool, &ws.pricing.edge_weight, ws.n_vars)
    for var in range(ws.n_vars):
        ws.pricing.edge_weight[var] = 1
        ws.pricing.in_reference[var] = not ws.basis.is_basic[var]
    return 0


cdef inline float var_merit(const Workspace* ws, int var) noexcept nogil:
    return merit_of(dual_violation(ws, var), ws.settings.tolerance.dual,
                    ws.pricing.edge_weight[var])


cdef void rank_vars(Workspace* ws) noexcept nogil:
    cdef int var
    for var in range(ws.n_vars):
        ws.pricing.entering.merit[var] = var_merit(ws, var)
    rebuild_bounds(ws.pricing.entering)


cdef void rank_var(Workspace* ws, int var) noexcept nogil:
    set_merit(ws.pricing.entering, var, var_merit(ws, var))


cdef int choose_entering(Workspace* ws) noexcept nogil:
    cdef int var, best = best_item(ws.pricing.entering)
    if ws.pricing.rule == BLAND:
        for var in range(best):
            if ws.pricing.entering.merit[var] > 0:
                return var
    return best


cdef inline double bounded(double weight, double least) noexcept nogil:
    weight = weight if weight > least else least
    return weight if weight < MAX_WEIGHT else MAX_WEIGHT


cdef double measure_edge(Workspace* ws, int entering) noexcept nogil:
    cdef Vector column = ws.tmp.column, part = ws.tmp.spare
    cdef Py_ssize_t count = 0, k
    for k in range(column.count):
        part.index[count] = column.index[k]
        part.value[count] = column.value[k]
        count += ws.pricing.in_reference[ws.basis.var[column.index[k]]]
    ws.tmp.spare.count = count
    return bounded(ws.pricing.in_reference[entering] + squared_norm(&ws.tmp.spare), MIN_WEIGHT)


cdef void move_duals(Workspace* ws, double step) noexcept nogil:
    cdef Vector row = ws.tmp.pivot_row
    cdef Py_ssize_t k
    for k in range(row.count):
        ws.basis.dual[row.index[k]] -= step * row.value[k]
        rank_var(ws, row.index[k])


cdef long long move_duals_with_steepest(Workspace* ws, double step, double pivot,
                                        double weight, bint in_reference) noexcept nogil:
    cdef Vector row = ws.tmp.pivot_row
    cdef double inverse = 1 / pivot, ratio, overlap, least
    cdef Py_ssize_t k
    cdef int var
    btran(&ws.factor, &ws.tmp.spare, &ws.tmp.spare)
    scatter(&ws.tmp.spare, ws.tmp.by_row)
    for k in range(row.count):
        var = row.index[k]
        ratio = row.value[k] * inverse
        overlap = line_dot(&ws.model.matrix, var, ws.tmp.by_row)
        least = max(MIN_WEIGHT, ws.pricing.in_reference[var] + in_reference * ratio * ratio)
        ws.pricing.edge_weight[var] = bounded(ws.pricing.edge_weight[var]
                                              + ratio * (ratio * weight - 2 * overlap), least)
        ws.basis.dual[var] -= step * row.value[k]
        rank_var(ws, var)
    unscatter(&ws.tmp.spare, ws.tmp.by_row)
    return row.count * (6LL + ws.model.matrix.start[ws.n_vars] // ws.n_vars)


cdef void move_duals_with_devex(Workspace* ws, double step, double pivot,
                                double weight) noexcept nogil:
    cdef Vector row = ws.tmp.pivot_row
    cdef double square = weight / (pivot * pivot)
    cdef Py_ssize_t k
    cdef int var
    for k in range(row.count):
        var = row.index[k]
        ws.pricing.edge_weight[var] = bounded(square * row.value[k] * row.value[k],
                                              ws.pricing.edge_weight[var])
        ws.basis.dual[var] -= step * row.value[k]
        rank_var(ws, var)
