"""Costs and bounds change in place. A new matrix gets a new workspace, which inherits from the old.

The inverse of a basis keeps its other rows when rows with basic slacks come or go, and so the
steepest-edge weights survive. The factors survive if the rows and the basic columns are the same.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.tolerances cimport HUGE_BOUND
from lpcore.linalg.lu.factor cimport size_factor
from lpcore.linalg.lu.solve cimport btran_leaving, ftran_entering
from lpcore.linalg.sparse cimport Vector, line_of, value_at
from lpcore.model.scaling cimport choose_cost_scale, choose_scales, extend_scales
from lpcore.simplex.basis cimport exchange, load_basic_bounds, refactorization_pays, refactorize
from lpcore.simplex.perturb cimport restore_bounds, restore_costs
from lpcore.simplex.pivot_row cimport arrange_rows
from lpcore.simplex.workspace cimport (avoid_huge_bound, free_workspace, load_scaled, make_basic,
                                       prefers_upper, rest_at_bound, rests_far, size_workspace)


cdef void change_bounds(Workspace* ws, int var, double lower, double upper) noexcept nogil:
    """The caller passes the bounds of basic vars on to ws.basis.at."""
    cdef double value = ws.basis.value[var], huge = HUGE_BOUND / ws.model.scale[var]
    ws.model.may_have_huge |= huge <= upper < INFINITY or huge <= -lower < INFINITY
    if not ws.basis.is_basic[var] and ws.live.lower[var] == ws.live.upper[var] and lower < upper:
        ws.basis.duals_kept = False
    ws.model.lower[var] = ws.live.lower[var] = lower
    ws.model.upper[var] = ws.live.upper[var] = upper
    if not ws.basis.is_basic[var]:
        rest_at_bound(ws, var, prefers_upper(ws, var))
        if not fabs(value) >= huge:
            avoid_huge_bound(ws, var)
        ws.basis.values_fresh &= ws.basis.value[var] == value


cdef inline void apply_bounds(Workspace* ws, int var, double lower, double upper) noexcept nogil:
    if lower != ws.model.lower[var] or upper != ws.model.upper[var]:
        change_bounds(ws, var, lower, upper)


cdef void apply_costs(Workspace* ws, const Lp* lp) noexcept nogil:
    cdef int col
    for col in range(lp.n_cols):
        if ws.model.cost[col] != lp.cost[col] * (ws.model.scale[col] * ws.model.cost_scale):
            break
    else:
        return
    ws.model.cost_scale = lp.sense * choose_cost_scale(lp, ws.model.scale)
    for col in range(lp.n_cols):
        ws.live.cost[col] = ws.model.cost[col] = lp.cost[col] * (ws.model.scale[col]
                                                                 * ws.model.cost_scale)
    ws.basis.duals_fresh = ws.basis.duals_kept = False


cdef void apply_data(Workspace* ws, const Lp* lp, const Lp* before) noexcept nogil:
    cdef double unit
    cdef int row, col
    restore_costs(ws)
    restore_bounds(ws)
    if before == NULL or lp.col_lower != before.col_lower or lp.col_upper != before.col_upper:
        for col in range(lp.n_cols):
            if (before == NULL or lp.col_lower[col] != before.col_lower[col]
                    or lp.col_upper[col] != before.col_upper[col]):
                unit = 1 / ws.model.scale[col]
                apply_bounds(ws, col, lp.col_lower[col] * unit, lp.col_upper[col] * unit)
    if before == NULL or lp.row_lower != before.row_lower or lp.row_upper != before.row_upper:
        for row in range(lp.n_rows):
            unit = 1 / ws.model.scale[lp.n_cols + row]
            apply_bounds(ws, lp.n_cols + row, -lp.row_upper[row] * unit, -lp.row_lower[row] * unit)
    load_basic_bounds(ws)
    if before == NULL or lp.cost != before.cost:
        apply_costs(ws, lp)


cdef int largest_at(const Vector* vector, const int* label, const int* new_var,
                    int first_barred) noexcept nogil:
    """The index of the largest entry, but for vars from `first_barred` on that are deleted."""
    cdef double largest = 0
    cdef int best = -1, var, k
    for k in range(vector.count):
        var = first_barred + vector.index[k] if label == NULL else label[vector.index[k]]
        if fabs(vector.value[k]) > largest and (var < first_barred or new_var[var] >= 0):
            largest = fabs(vector.value[k])
            best = vector.index[k]
    return best


cdef int swap(Workspace* ws, int pos, int row, const int* new_var) except -1 nogil:
    """Make a row's slack basic at a pos. Whichever of the two is -1 is chosen for its pivot."""
    cdef int outcome = spend(ws.control, ws.factor.solve_work + 100)
    cdef Vector column
    cdef double pivot
    ws.factor.solve_work = 0
    if outcome != RUNNING:
        return outcome
    if ws.pricing.rows.lines.start == NULL:
        arrange_rows(ws)
    if pos >= 0:
        btran_leaving(&ws.factor, pos, &ws.tmp.inverse_row)
        row = largest_at(&ws.tmp.inverse_row, NULL, new_var, ws.n_cols)
        if row < 0 or ws.basis.is_basic[ws.n_cols + row]:
            return RUNNING
    column = line_of(&ws.model.matrix, ws.n_cols + row)
    ftran_entering(&ws.factor, &column, &ws.tmp.column)
    if pos < 0:
        pos = largest_at(&ws.tmp.column, ws.basis.var, new_var, ws.n_cols)
        if pos < 0:
            return RUNNING
        btran_leaving(&ws.factor, pos, &ws.tmp.inverse_row)
    pivot = value_at(&ws.tmp.column, pos)
    if pivot != 0:
        exchange(ws, pos, ws.n_cols + row, 0,
                 ws.basis.at[pos].upper - ws.basis.at[pos].value
                 < ws.basis.at[pos].value - ws.basis.at[pos].lower, pivot)
    return RUNNING


cdef inline bint needs_factors(const Workspace* ws) noexcept nogil:
    return not ws.factor.is_valid or refactorization_pays(ws)


cdef int clear_the_way(Workspace* ws, const int* new_var) except -1 nogil:
    """Pivot the slacks of deleted rows into the basis, and then deleted columns out of it."""
    cdef int row = 0, pos = 0, outcome = RUNNING, var
    while row < ws.n_rows and outcome == RUNNING:
        var = ws.n_cols + row
        if new_var[var] >= 0 or ws.basis.is_basic[var]:
            row += 1
        elif needs_factors(ws):
            outcome = refactorize(ws)
        else:
            outcome = swap(ws, -1, row, new_var)
            row += 1
    while pos < ws.n_rows and outcome == RUNNING:
        var = ws.basis.var[pos]
        if new_var[var] >= 0 or var >= ws.n_cols:
            pos += 1
        elif needs_factors(ws):
            outcome = refactorize(ws)
            pos = 0
        else:
            outcome = swap(ws, pos, -1, new_var)
            pos += 1
    return 0


cdef int number_anew(const Workspace* ws, const Lp* lp, const History* history,
                     int* new_var) noexcept nogil:
    """Give each var its number in the new model, or -1. Return how many are left."""
    cdef int row, col, n_left = 0
    memset(new_var, -1, ws.n_vars * sizeof(int))
    for col in range(lp.n_cols):
        if history.col_origin[col] >= 0:
            new_var[history.col_origin[col]] = col
            n_left += 1
    for row in range(lp.n_rows):
        if history.row_origin[row] >= 0:
            new_var[ws.n_cols + history.row_origin[row]] = lp.n_cols + row
            n_left += 1
    return n_left


cdef bint inherit_basis(Workspace* heir, const Workspace* ws, const History* history,
                        const int* new_var) noexcept nogil:
    """False if the vars that are left and the new slacks are too few or too many for a basis."""
    cdef int n_basic = 0, pos, row, var
    for pos in range(ws.n_rows):
        n_basic += new_var[ws.basis.var[pos]] >= 0
    for row in range(heir.n_rows):
        n_basic += history.row_origin[row] < 0
    if n_basic != heir.n_rows:
        return False
    for var in range(ws.n_vars):
        if new_var[var] >= 0 and not ws.basis.is_basic[var]:
            heir.basis.is_basic[new_var[var]] = False
            rest_at_bound(heir, new_var[var], prefers_upper(ws, var))
            if rests_far(heir, new_var[var]) and not rests_far(ws, var):
                avoid_huge_bound(heir, new_var[var])
    n_basic = 0
    for pos in range(ws.n_rows):
        var = new_var[ws.basis.var[pos]]
        if var >= 0:
            make_basic(heir, var, n_basic)
            heir.basis.at[n_basic].weight = ws.basis.at[pos].weight
            n_basic += 1
    for row in range(heir.n_rows):
        if history.row_origin[row] < 0:
            make_basic(heir, heir.n_cols + row, n_basic)
            n_basic += 1
    return True


cdef bint has_same_basis_matrix(const Workspace* heir, const History* history) noexcept nogil:
    cdef int pos, var
    for pos in range(heir.n_rows):
        var = heir.basis.var[pos]
        if history.row_origin[pos] != pos or (var < heir.n_cols and history.col_edited[var]):
            return False
    return heir.n_rows == history.n_rows


cdef int inherit(Workspace* heir, Workspace* ws, const Lp* lp,
                 const History* history) except -1 nogil:
    cdef int* new_var = ws.tmp.pivot_row.index
    cdef bint keeps_scales = 2 * number_anew(ws, lp, history, new_var) > lp.n_rows + lp.n_cols
    cdef int var
    clear_the_way(ws, new_var)
    size_workspace(heir, lp)
    if keeps_scales:
        memset(heir.model.scale, 0, heir.n_vars * sizeof(double))
        for var in range(ws.n_vars):
            if new_var[var] >= 0:
                heir.model.scale[new_var[var]] = ws.model.scale[var]
        extend_scales(lp, heir.model.scale, heir.tmp.column.value, heir.tmp.inverse_row.value)
    else:
        choose_scales(lp, heir.model.scale, heir.tmp.column.value, heir.tmp.inverse_row.value)
    load_scaled(heir, lp)
    heir.pricing.rule = ws.pricing.rule
    heir.settings.asked = ws.settings.asked
    heir.live.random_state = ws.live.random_state
    if inherit_basis(heir, ws, history, new_var):
        heir.basis.is_warm = ws.basis.is_warm
        heir.pricing.has_weights = ws.pricing.has_weights and keeps_scales
        if ws.factor.is_valid and keeps_scales and has_same_basis_matrix(heir, history):
            heir.factor, ws.factor = ws.factor, heir.factor
            return 0
    return size_factor(&heir.factor, lp.n_rows)


cdef int apply_edits(Workspace* ws, const Lp* lp, const History* history,
                     Control* control) except -1 nogil:
    cdef Workspace heir
    if not history.reshaped:
        apply_data(ws, lp, NULL)
        return 0
    memset(&heir, 0, sizeof(Workspace))
    ws.control = control
    ws.stability.n_failures = 0
    try:
        inherit(&heir, ws, lp, history)
        heir, ws[0] = ws[0], heir
    finally:
        free_workspace(&heir)
    return 0
