"""Build a workspace from a model."""

from libc.limits cimport INT_MAX
from libc.string cimport memcpy

from lpcore.check cimport SCRATCH_PER_ROW
from lpcore.linalg.factor cimport free_factor, size_factor
from lpcore.linalg.sparse cimport size_vector
from lpcore.memory cimport (discard, next_capacity, release, resize, resize_flags, resize_ints,
                            resize_reals, zeroed_reals)
from lpcore.simplex.ranking cimport size_ranking
from lpcore.simplex.ratio cimport Breakpoint
from lpcore.simplex.scaling cimport choose_cost_scale, choose_scales
from lpcore.types cimport DEFAULT_TOLERANCE


cdef int size_workspace(Workspace* ws, const Lp* lp) except -1 nogil:
    cdef int n_rows = lp.n_rows, n_cols = lp.n_cols, n_entries = lp.col_start[n_cols]
    cdef Pool* pool = &ws.pool
    cdef size_t n_vars = <size_t>n_rows + n_cols
    if n_vars + n_entries >= INT_MAX:
        next_capacity(INT_MAX)
    ws.n_rows = n_rows
    ws.n_cols = n_cols
    ws.n_vars = n_vars
    resize_ints(pool, &ws.matrix.start, n_vars + 1)
    resize_ints(pool, &ws.matrix.index, n_entries + n_rows)
    resize_reals(pool, &ws.matrix.value, n_entries + n_rows)
    resize_reals(pool, &ws.scale, n_vars)
    resize_reals(pool, &ws.model_cost, n_vars)
    resize_reals(pool, &ws.model_lower, n_vars)
    resize_reals(pool, &ws.model_upper, n_vars)
    resize_reals(pool, &ws.cost, n_vars)
    resize_reals(pool, &ws.lower, n_vars)
    resize_reals(pool, &ws.upper, n_vars)
    resize_flags(pool, &ws.is_basic, n_vars)
    resize_flags(pool, &ws.move, n_vars)
    resize_flags(pool, &ws.in_reference, n_vars)
    resize_reals(pool, &ws.value, n_vars)
    zeroed_reals(pool, &ws.dual, n_vars)
    resize_ints(pool, &ws.basic_var, n_rows)
    resize(pool, &ws.basic, n_rows, sizeof(Basic))
    resize(pool, &ws.spare_basic, n_rows, sizeof(Basic))
    resize(pool, &ws.ratio.point, n_vars + n_rows + 1, sizeof(Breakpoint))
    size_ranking(pool, &ws.leaving, n_rows)
    size_vector(pool, &ws.column, n_rows)
    size_vector(pool, &ws.inverse_row, n_rows)
    size_vector(pool, &ws.spare, n_rows)
    size_vector(pool, &ws.pivot_row, n_vars)
    resize_reals(pool, &ws.overlap, n_rows + 1)
    zeroed_reals(pool, &ws.row_work, n_rows)
    zeroed_reals(pool, &ws.col_work, n_cols)
    return resize_reals(pool, &ws.check_work, SCRATCH_PER_ROW * <size_t>n_rows)


cdef void copy_scaled(Workspace* ws, const Lp* lp) noexcept nogil:
    cdef int n_cols = lp.n_cols, n_entries = lp.col_start[n_cols], row, col, var, k
    cdef double* row_scale = ws.spare.value
    cdef double scale
    for row in range(lp.n_rows):
        var = n_cols + row
        row_scale[row] = 1 / ws.scale[var]
        ws.matrix.start[var + 1] = n_entries + row + 1
        ws.matrix.index[n_entries + row] = row
        ws.matrix.value[n_entries + row] = 1
        ws.model_cost[var] = 0
        ws.model_lower[var] = -lp.row_upper[row] * row_scale[row]
        ws.model_upper[var] = -lp.row_lower[row] * row_scale[row]
    memcpy(ws.matrix.start, lp.col_start, (n_cols + 1) * sizeof(int))
    memcpy(ws.matrix.index, lp.row_index, n_entries * sizeof(int))
    for col in range(n_cols):
        scale = ws.scale[col]
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            ws.matrix.value[k] = lp.value[k] * (scale * row_scale[lp.row_index[k]])
        ws.model_cost[col] = lp.cost[col] * (scale * ws.cost_scale)
        ws.model_lower[col] = lp.col_lower[col] / scale
        ws.model_upper[col] = lp.col_upper[col] / scale


cdef void take_slack_basis(Workspace* ws) noexcept nogil:
    cdef int row, col
    for col in range(ws.n_cols):
        ws.is_basic[col] = False
        rest_at_bound(ws, col, fabs(ws.upper[col]) < fabs(ws.lower[col]))
        avoid_huge_bound(ws, col)
    for row in range(ws.n_rows):
        make_basic(ws, ws.n_cols + row, row)
    ws.has_weights = True
    ws.is_warm = ws.has_factor = ws.values_fresh = ws.duals_fresh = ws.duals_kept = False


cdef void load_scaled(Workspace* ws, const Lp* lp) noexcept nogil:
    cdef size_t n_bytes = ws.n_vars * sizeof(double)
    discard(&ws.pool, &ws.rows.lines.start)
    ws.cost_scale = lp.sense * choose_cost_scale(lp, ws.scale)
    ws.offset = lp.offset
    copy_scaled(ws, lp)
    memcpy(ws.cost, ws.model_cost, n_bytes)
    memcpy(ws.lower, ws.model_lower, n_bytes)
    memcpy(ws.upper, ws.model_upper, n_bytes)
    ws.costs_altered = ws.bounds_altered = False
    ws.may_have_huge = True
    ws.is_wide = -1
    take_slack_basis(ws)


cdef void restart(Workspace* ws, const Lp* lp, bint scaled) noexcept nogil:
    cdef int var
    if scaled:
        choose_scales(lp, ws.scale, ws.column.value, ws.inverse_row.value)
    else:
        for var in range(ws.n_vars):
            ws.scale[var] = 1
    load_scaled(ws, lp)


cdef int load_model(Workspace* ws, const Lp* lp) except -1 nogil:
    ws.asked = Tolerances(DEFAULT_TOLERANCE, DEFAULT_TOLERANCE)
    size_workspace(ws, lp)
    restart(ws, lp, not ws.is_plain)
    return size_factor(&ws.factor, lp.n_rows)


cdef void free_workspace(Workspace* ws) noexcept nogil:
    free_factor(&ws.factor)
    release(&ws.pool)
