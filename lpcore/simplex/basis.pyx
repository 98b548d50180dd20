"""Keep the factors, the values and the reduced costs in step with the basis."""

from libc.math cimport fabs, isfinite

from lpcore.linalg.factor cimport factorize, is_full, n_updates
from lpcore.linalg.solve cimport btran, ftran, update
from lpcore.linalg.sparse cimport Vector, add_line, drain, line_dot, scatter, unscatter
from lpcore.pulse cimport report, spend
from lpcore.simplex.pivot_row cimport arrange_rows, arrange_var
from lpcore.simplex.workspace cimport (STILL, Basic, dual_violation, primal_violation,
                                       rest_at_bound)
from lpcore.types cimport RUNNING, TROUBLE

cdef int MOST_SETBACKS = 200
cdef double DOUBTFUL_PIVOT = 1e-6  # it can turn an error within the tolerance into a whole unit
cdef double STRICTEST_THRESHOLD = 0.9


cdef int note_setback(Workspace* ws) noexcept nogil:
    ws.factor.threshold = min(2 * ws.factor.threshold, STRICTEST_THRESHOLD)
    ws.n_setbacks += 1
    ws.pulse.in_doubt = True
    return TROUBLE if ws.n_setbacks > MOST_SETBACKS else RUNNING


cdef int adopt_repairs(Workspace* ws) except -1 nogil:
    """Catch up with basic_var, in which slacks have taken the place of dependent columns."""
    cdef int pos, var
    for pos in range(ws.n_rows):
        var = ws.basic_var[pos]
        if not ws.is_basic[var]:
            ws.basic[pos] = Basic(0, ws.lower[var], ws.upper[var], 1)
            ws.move[var] = STILL
            ws.value[var] = 0
        ws.is_basic[var] = 2
    for var in range(ws.n_vars):
        if ws.is_basic[var] == 1:
            rest_at_bound(ws, var, fabs(ws.upper[var]) < fabs(ws.lower[var]))
        ws.is_basic[var] = ws.is_basic[var] == 2
    ws.values_fresh = ws.duals_fresh = False
    return arrange_rows(ws)


cdef int refactorize(Workspace* ws) except -1 nogil:
    cdef int pos, outcome
    ws.has_factor = False
    outcome = factorize(&ws.factor, &ws.matrix, ws.n_cols, ws.basic_var, ws.pulse)
    if outcome != RUNNING:
        return outcome
    for pos in range(ws.n_rows):
        ws.spare_basic[pos] = ws.basic[ws.factor.former_pos[pos]]
    ws.basic, ws.spare_basic = ws.spare_basic, ws.basic
    ws.has_factor = True
    if ws.factor.n_replaced == 0:
        return RUNNING
    adopt_repairs(ws)
    return note_setback(ws)


cdef bint refactorization_pays(const Workspace* ws) noexcept nogil:
    # The border's cost grows about linearly, so the mean cost of a pivot is least when the border
    # has cost as much in all as a factorization does.
    return is_full(&ws.factor) or (ws.factor.border_work > ws.factor.build_work + 500
                                   and not ws.keeps_factors)


cdef void load_basic_bounds(Workspace* ws) noexcept nogil:
    cdef int pos
    for pos in range(ws.n_rows):
        ws.basic[pos].lower = ws.lower[ws.basic_var[pos]]
        ws.basic[pos].upper = ws.upper[ws.basic_var[pos]]


cdef double correct_values(Workspace* ws, double negligible) noexcept nogil:
    """Add in the nonbasic columns to row_work, and cancel that residual with the basic ones."""
    cdef Vector* change = &ws.spare
    cdef double largest = 0
    cdef int var, k
    for var in range(ws.n_cols):
        if ws.value[var] != 0:
            add_line(&ws.matrix, var, ws.value[var], ws.row_work)
    for k in range(ws.n_rows):
        ws.row_work[k] += ws.value[ws.n_cols + k]
    drain(ws.row_work, ws.n_rows, change)
    for k in range(change.count):
        largest = max(largest, fabs(change.value[k]))
    if largest > negligible:
        ftran(&ws.factor, change, change)
        for k in range(change.count):
            ws.basic[change.index[k]].value -= change.value[k]
    ws.pulse.work += ws.n_vars
    ws.values_fresh = True
    return largest


cdef void compute_values(Workspace* ws) noexcept nogil:
    cdef int pos
    for pos in range(ws.n_rows):
        ws.basic[pos].value = 0
    correct_values(ws, 0)


cdef double refine_values(Workspace* ws, double negligible) noexcept nogil:
    cdef int pos
    for pos in range(ws.n_rows):
        if ws.basic[pos].value != 0:
            add_line(&ws.matrix, ws.basic_var[pos], ws.basic[pos].value, ws.row_work)
    return correct_values(ws, negligible)


cdef void price_columns(Workspace* ws, bint has_prices) noexcept nogil:
    """Set the columns' reduced costs from the prices in row_work. By rows, zeros cost nothing."""
    cdef const double* cost = ws.cost
    cdef double* total = ws.col_work
    cdef double* dual = ws.dual
    cdef int row, col
    if ws.rows.lines.start != NULL:
        for row in range(ws.n_rows):
            if ws.row_work[row] != 0:
                add_line(&ws.rows.lines, row, ws.row_work[row], total)
    elif has_prices:
        for col in range(ws.n_cols):
            total[col] = line_dot(&ws.matrix, col, ws.row_work)
    for col in range(ws.n_cols):
        dual[col] = cost[col] - total[col]
        total[col] = 0


cdef double compute_duals(Workspace* ws) noexcept nogil:
    cdef Vector* prices = &ws.spare
    cdef double residual = 0
    cdef int pos, var, row, count = 0
    for pos in range(ws.n_rows):
        prices.index[count] = pos
        prices.value[count] = ws.cost[ws.basic_var[pos]]
        count += prices.value[count] != 0
    prices.count = count
    btran(&ws.factor, prices, prices)
    scatter(prices, ws.row_work)
    price_columns(ws, count > 0)
    for row in range(ws.n_rows):
        ws.dual[ws.n_cols + row] = ws.cost[ws.n_cols + row] - ws.row_work[row]
    unscatter(prices, ws.row_work)
    for pos in range(ws.n_rows):
        var = ws.basic_var[pos]
        residual = max(residual, fabs(ws.dual[var]))
        ws.dual[var] = 0
    ws.pulse.work += ws.matrix.start[ws.n_cols] + 4LL * ws.n_vars
    ws.duals_fresh = True
    return residual


cdef void exchange(Workspace* ws, int pos, int entering, double value, bint to_upper,
                   double pivot) noexcept nogil:
    cdef int leaving = ws.basic_var[pos]
    ws.pulse.in_doubt |= fabs(pivot) < DOUBTFUL_PIVOT
    update(&ws.factor, pos, pivot)
    ws.basic_var[pos] = entering
    ws.basic[pos].value = value
    ws.basic[pos].lower = ws.lower[entering]
    ws.basic[pos].upper = ws.upper[entering]
    ws.is_basic[entering] = True
    ws.move[entering] = STILL
    ws.value[entering] = ws.dual[entering] = 0
    ws.is_basic[leaving] = False
    rest_at_bound(ws, leaving, to_upper)
    arrange_var(ws, entering)
    arrange_var(ws, leaving)
    ws.values_fresh = ws.duals_fresh = False
    ws.has_factor = not is_full(&ws.factor)


cdef bint pivots_agree(const Workspace* ws, double in_row, double in_column) noexcept nogil:
    # Fresh factors cannot be improved on, so they are given more room.
    cdef double allowed = 1e-7 if n_updates(&ws.factor) > 0 else 1e-3
    return fabs(in_row - in_column) < allowed * fabs(in_column) and isfinite(in_column)


cdef Violations primal_violations(const Workspace* ws) noexcept nogil:
    cdef Violations found = Violations(0, 0)
    cdef double violation
    cdef int pos
    for pos in range(ws.n_rows):
        violation = primal_violation(&ws.basic[pos])
        if violation > ws.primal_tolerance:
            found.count += 1
            found.total += violation
    return found


cdef double worst_dual_violation(const Workspace* ws) noexcept nogil:
    cdef double worst = 0
    cdef int var
    for var in range(ws.n_vars):
        if dual_violation(ws, var) > worst:
            worst = dual_violation(ws, var)
    return worst


cdef double objective_value(const Workspace* ws) noexcept nogil:
    """The user's objective at the basic solution."""
    cdef double total = 0
    cdef int col, pos
    for col in range(ws.n_cols):
        total += ws.model_cost[col] * ws.value[col]
    for pos in range(ws.n_rows):
        total += ws.model_cost[ws.basic_var[pos]] * ws.basic[pos].value
    return total / ws.cost_scale + ws.offset


cdef int checkpoint(Workspace* ws, int phase, long long work) except -1 nogil:
    cdef int outcome = spend(ws.pulse, work + ws.factor.solve_work + 100)
    ws.factor.solve_work = 0
    ws.steps_left -= 1
    if ws.steps_left < 0:
        return TROUBLE
    if outcome == RUNNING and ws.pulse.report_due:
        return report(ws.pulse, phase, objective_value(ws), primal_violations(ws).total)
    return outcome
