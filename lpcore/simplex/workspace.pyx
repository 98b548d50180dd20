"""Build a workspace from a model."""

from libc.limits cimport INT_MAX
from libc.string cimport memcpy

from lpcore.base.memory cimport (discard, next_capacity, release, resize, resize_flags, resize_ints,
                                 resize_reals, zeroed_reals)
from lpcore.base.tolerances cimport LP_TOLERANCE
from lpcore.check.checker cimport SCRATCH_PER_ROW
from lpcore.linalg.lu.factor cimport free_factor, size_factor
from lpcore.linalg.sparse cimport size_vector
from lpcore.model.scaling cimport choose_cost_scale, choose_scales
from lpcore.simplex.ranking cimport size_ranking
from lpcore.simplex.ratio cimport Breakpoint


cdef int size_workspace(Workspace* ws, const Lp* lp) except -1 nogil:
    cdef int n_rows = lp.n_rows, n_cols = lp.n_cols, n_entries = lp.col_start[n_cols]
    cdef Pool* pool = &ws.pool
    cdef size_t n_vars = <size_t>n_rows + n_cols
    if n_vars + n_entries >= INT_MAX:
        next_capacity(INT_MAX)
    ws.n_rows = n_rows
    ws.n_cols = n_cols
    ws.n_vars = n_vars
    resize_ints(pool, &ws.model.matrix.start, n_vars + 1)
    resize_ints(pool, &ws.model.matrix.index, n_entries + n_rows)
    resize_reals(pool, &ws.model.matrix.value, n_entries + n_rows)
    resize_reals(pool, &ws.model.scale, n_vars)
    resize_reals(pool, &ws.model.cost, n_vars)
    resize_reals(pool, &ws.model.lower, n_vars)
    resize_reals(pool, &ws.model.upper, n_vars)
    resize_reals(pool, &ws.live.cost, n_vars)
    resize_reals(pool, &ws.live.lower, n_vars)
    resize_reals(pool, &ws.live.upper, n_vars)
    resize_flags(pool, &ws.basis.is_basic, n_vars)
    resize_flags(pool, &ws.basis.move, n_vars)
    resize_flags(pool, &ws.pricing.in_reference, n_vars)
    resize_reals(pool, &ws.basis.value, n_vars)
    zeroed_reals(pool, &ws.basis.dual, n_vars)
    resize_ints(pool, &ws.basis.var, n_rows)
    resize(pool, &ws.basis.at, n_rows, sizeof(Basic))
    resize(pool, &ws.tmp.basic, n_rows, sizeof(Basic))
    resize(pool, &ws.tmp.ratio.point, n_vars + n_rows + 1, sizeof(Breakpoint))
    size_ranking(pool, &ws.pricing.leaving, n_rows)
    size_vector(pool, &ws.tmp.column, n_rows)
    size_vector(pool, &ws.tmp.inverse_row, n_rows)
    size_vector(pool, &ws.tmp.spare, n_rows)
    size_vector(pool, &ws.tmp.pivot_row, n_vars)
    resize_reals(pool, &ws.tmp.overlap, n_rows + 1)
    zeroed_reals(pool, &ws.tmp.by_row, n_rows)
    zeroed_reals(pool, &ws.tmp.by_col, n_cols)
    return resize_reals(pool, &ws.tmp.check, SCRATCH_PER_ROW * <size_t>n_rows)


cdef void copy_scaled(Workspace* ws, const Lp* lp) noexcept nogil:
    cdef int n_cols = lp.n_cols, n_entries = lp.col_start[n_cols], row, col, var, k
    cdef double* row_scale = ws.tmp.spare.value
    cdef double scale
    for row in range(lp.n_rows):
        var = n_cols + row
        row_scale[row] = 1 / ws.model.scale[var]
        ws.model.matrix.start[var + 1] = n_entries + row + 1
        ws.model.matrix.index[n_entries + row] = row
        ws.model.matrix.value[n_entries + row] = 1
        ws.model.cost[var] = 0
        ws.model.lower[var] = -lp.row_upper[row] * row_scale[row]
        ws.model.upper[var] = -lp.row_lower[row] * row_scale[row]
    memcpy(ws.model.matrix.start, lp.col_start, (n_cols + 1) * sizeof(int))
    memcpy(ws.model.matrix.index, lp.row_index, n_entries * sizeof(int))
    for col in range(n_cols):
        scale = ws.model.scale[col]
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            ws.model.matrix.value[k] = lp.value[k] * (scale * row_scale[lp.row_index[k]])
        ws.model.cost[col] = lp.cost[col] * (scale * ws.model.cost_scale)
        ws.model.lower[col] = lp.col_lower[col] / scale
        ws.model.upper[col] = lp.col_upper[col] / scale


cdef void take_slack_basis(Workspace* ws) noexcept nogil:
    cdef int row, col
    for col in range(ws.n_cols):
        ws.basis.is_basic[col] = False
        rest_at_bound(ws, col, fabs(ws.live.upper[col]) < fabs(ws.live.lower[col]))
        avoid_huge_bound(ws, col)
    for row in range(ws.n_rows):
        make_basic(ws, ws.n_cols + row, row)
    ws.pricing.has_weights = True
    ws.basis.is_warm = ws.factor.is_valid = False
    ws.basis.values_fresh = ws.basis.duals_fresh = ws.basis.duals_kept = False


cdef void load_scaled(Workspace* ws, const Lp* lp) noexcept nogil:
    cdef size_t n_bytes = ws.n_vars * sizeof(double)
    discard(&ws.pool, &ws.pricing.rows.lines.start)
    ws.model.cost_scale = lp.sense * choose_cost_scale(lp, ws.model.scale)
    ws.model.offset = lp.offset
    copy_scaled(ws, lp)
    memcpy(ws.live.cost, ws.model.cost, n_bytes)
    memcpy(ws.live.lower, ws.model.lower, n_bytes)
    memcpy(ws.live.upper, ws.model.upper, n_bytes)
    ws.live.costs_altered = ws.live.bounds_altered = False
    ws.model.may_have_huge = True
    ws.model.is_wide = -1
    take_slack_basis(ws)


cdef void restart(Workspace* ws, const Lp* lp, bint scaled) noexcept nogil:
    cdef int var
    if scaled:
        choose_scales(lp, ws.model.scale, ws.tmp.column.value, ws.tmp.inverse_row.value)
    else:
        for var in range(ws.n_vars):
            ws.model.scale[var] = 1
    load_scaled(ws, lp)


cdef int load_model(Workspace* ws, const Lp* lp) except -1 nogil:
    ws.settings.asked = Tolerances(LP_TOLERANCE, LP_TOLERANCE)
    size_workspace(ws, lp)
    restart(ws, lp, not ws.settings.is_plain)
    return size_factor(&ws.factor, lp.n_rows)


cdef void free_workspace(Workspace* ws) noexcept nogil:
    free_factor(&ws.factor)
    release(&ws.pool)
