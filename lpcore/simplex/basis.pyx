"""Keep the factors, the values and the reduced costs in step with the basis."""

from libc.math cimport fabs, isfinite

from lpcore.base.constants cimport PRIMAL_PHASE_2, RUNNING, TROUBLE
from lpcore.base.control cimport Forecast, report, spend
from lpcore.linalg.lu.factor cimport factorize, is_full, n_updates
from lpcore.linalg.lu.solve cimport btran, ftran, update
from lpcore.linalg.sparse cimport Vector, add_line, drain, line_dot, scatter, unscatter
from lpcore.simplex.pivot_row cimport arrange_rows, arrange_var
from lpcore.simplex.workspace cimport STILL, Basic, dual_violation, primal_violation, rest_at_bound

cdef int MAX_FAILURES = 200
cdef double DOUBTFUL_PIVOT = 1e-6  # it can turn an error within the tolerance into a whole unit
cdef double STRICTEST_THRESHOLD = 0.9


cdef int note_failure(Workspace* ws) noexcept nogil:
    ws.factor.threshold = min(2 * ws.factor.threshold, STRICTEST_THRESHOLD)
    ws.stability.n_failures += 1
    ws.stability.in_doubt = True
    return TROUBLE if ws.stability.n_failures > MAX_FAILURES else RUNNING


cdef int adopt_repairs(Workspace* ws) except -1 nogil:
    """Catch up with basis.var, in which slacks have taken the place of dependent columns."""
    cdef int pos, var
    for pos in range(ws.n_rows):
        var = ws.basis.var[pos]
        if not ws.basis.is_basic[var]:
            ws.basis.at[pos] = Basic(0, ws.live.lower[var], ws.live.upper[var], 1)
            ws.basis.move[var] = STILL
            ws.basis.value[var] = 0
        ws.basis.is_basic[var] = 2
    for var in range(ws.n_vars):
        if ws.basis.is_basic[var] == 1:
            rest_at_bound(ws, var, fabs(ws.live.upper[var]) < fabs(ws.live.lower[var]))
        ws.basis.is_basic[var] = ws.basis.is_basic[var] == 2
    ws.basis.values_fresh = ws.basis.duals_fresh = False
    return arrange_rows(ws)


cdef int refactorize(Workspace* ws) except -1 nogil:
    cdef int pos, outcome
    ws.factor.is_valid = False
    outcome = factorize(&ws.factor, &ws.model.matrix, ws.n_cols, ws.basis.var, ws.control)
    if outcome != RUNNING:
        return outcome
    for pos in range(ws.n_rows):
        ws.tmp.basic[pos] = ws.basis.at[ws.factor.former_pos[pos]]
    ws.basis.at, ws.tmp.basic = ws.tmp.basic, ws.basis.at
    ws.factor.is_valid = True
    if ws.factor.n_replaced == 0:
        return RUNNING
    adopt_repairs(ws)
    return note_failure(ws)


cdef bint refactorization_pays(const Workspace* ws) noexcept nogil:
    # The border's cost grows about linearly, so the mean cost of a pivot is least when the border
    # has cost as much in all as a factorization does.
    return is_full(&ws.factor) or (ws.factor.border_work > ws.factor.build_work + 500
                                   and not ws.settings.keeps_factors)


cdef void load_basic_bounds(Workspace* ws) noexcept nogil:
    cdef int pos
    for pos in range(ws.n_rows):
        ws.basis.at[pos].lower = ws.live.lower[ws.basis.var[pos]]
        ws.basis.at[pos].upper = ws.live.upper[ws.basis.var[pos]]


cdef double correct_values(Workspace* ws, double negligible) noexcept nogil:
    """Add in the nonbasic columns to by_row, and cancel that residual with the basic ones."""
    cdef Vector* change = &ws.tmp.spare
    cdef double largest = 0
    cdef int var, k
    for var in range(ws.n_cols):
        if ws.basis.value[var] != 0:
            add_line(&ws.model.matrix, var, ws.basis.value[var], ws.tmp.by_row)
    for k in range(ws.n_rows):
        ws.tmp.by_row[k] += ws.basis.value[ws.n_cols + k]
    drain(ws.tmp.by_row, ws.n_rows, change)
    for k in range(change.count):
        largest = max(largest, fabs(change.value[k]))
    if largest > negligible:
        ftran(&ws.factor, change, change)
        for k in range(change.count):
            ws.basis.at[change.index[k]].value -= change.value[k]
    ws.control.work += ws.n_vars
    ws.basis.values_fresh = True
    return largest


cdef void compute_values(Workspace* ws) noexcept nogil:
    cdef int pos
    for pos in range(ws.n_rows):
        ws.basis.at[pos].value = 0
    correct_values(ws, 0)


cdef double refine_values(Workspace* ws, double negligible) noexcept nogil:
    cdef int pos
    for pos in range(ws.n_rows):
        if ws.basis.at[pos].value != 0:
            add_line(&ws.model.matrix, ws.basis.var[pos], ws.basis.at[pos].value, ws.tmp.by_row)
    return correct_values(ws, negligible)


cdef void price_columns(Workspace* ws, bint has_prices) noexcept nogil:
    """Set the columns' reduced costs from the prices in by_row. By rows, zeros cost nothing."""
    cdef const double* cost = ws.live.cost
    cdef double* total = ws.tmp.by_col
    cdef double* dual = ws.basis.dual
    cdef int row, col
    if ws.pricing.rows.lines.start != NULL:
        for row in range(ws.n_rows):
            if ws.tmp.by_row[row] != 0:
                add_line(&ws.pricing.rows.lines, row, ws.tmp.by_row[row], total)
    elif has_prices:
        for col in range(ws.n_cols):
            total[col] = line_dot(&ws.model.matrix, col, ws.tmp.by_row)
    for col in range(ws.n_cols):
        dual[col] = cost[col] - total[col]
        total[col] = 0


cdef double compute_duals(Workspace* ws) noexcept nogil:
    cdef Vector* prices = &ws.tmp.spare
    cdef double residual = 0
    cdef int pos, var, row, count = 0
    for pos in range(ws.n_rows):
        prices.index[count] = pos
        prices.value[count] = ws.live.cost[ws.basis.var[pos]]
        count += prices.value[count] != 0
    prices.count = count
    btran(&ws.factor, prices, prices)
    scatter(prices, ws.tmp.by_row)
    price_columns(ws, count > 0)
    for row in range(ws.n_rows):
        ws.basis.dual[ws.n_cols + row] = ws.live.cost[ws.n_cols + row] - ws.tmp.by_row[row]
    unscatter(prices, ws.tmp.by_row)
    for pos in range(ws.n_rows):
        var = ws.basis.var[pos]
        residual = max(residual, fabs(ws.basis.dual[var]))
        ws.basis.dual[var] = 0
    ws.control.work += ws.model.matrix.start[ws.n_cols] + 4LL * ws.n_vars
    ws.basis.duals_fresh = True
    return residual


cdef void exchange(Workspace* ws, int pos, int entering, double value, bint to_upper,
                   double pivot) noexcept nogil:
    cdef int leaving = ws.basis.var[pos]
    ws.stability.in_doubt |= fabs(pivot) < DOUBTFUL_PIVOT
    update(&ws.factor, pos, pivot)
    ws.basis.var[pos] = entering
    ws.basis.at[pos].value = value
    ws.basis.at[pos].lower = ws.live.lower[entering]
    ws.basis.at[pos].upper = ws.live.upper[entering]
    ws.basis.is_basic[entering] = True
    ws.basis.move[entering] = STILL
    ws.basis.value[entering] = ws.basis.dual[entering] = 0
    ws.basis.is_basic[leaving] = False
    rest_at_bound(ws, leaving, to_upper)
    arrange_var(ws, entering)
    arrange_var(ws, leaving)
    ws.basis.values_fresh = ws.basis.duals_fresh = False
    ws.factor.is_valid = not is_full(&ws.factor)


cdef bint pivots_agree(const Workspace* ws, double in_row, double in_column) noexcept nogil:
    # Fresh factors cannot be improved on, so they are given more room.
    cdef double allowed = 1e-7 if n_updates(&ws.factor) > 0 else 1e-3
    return fabs(in_row - in_column) < allowed * fabs(in_column) and isfinite(in_column)


cdef Violations primal_violations(const Workspace* ws) noexcept nogil:
    cdef Violations found = Violations(0, 0)
    cdef double violation
    cdef int pos
    for pos in range(ws.n_rows):
        violation = primal_violation(&ws.basis.at[pos])
        if violation > ws.settings.tolerance.primal:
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
        total += ws.model.cost[col] * ws.basis.value[col]
    for pos in range(ws.n_rows):
        total += ws.model.cost[ws.basis.var[pos]] * ws.basis.at[pos].value
    return total / ws.model.cost_scale + ws.model.offset


cdef Forecast forecast_of(const Workspace* ws, int phase) noexcept nogil:
    cdef int count = primal_violations(ws).count, var
    for var in range(ws.n_vars if phase == PRIMAL_PHASE_2 else 0):
        count += dual_violation(ws, var) > ws.settings.tolerance.dual
    return Forecast(phase, count)


cdef int checkpoint(Workspace* ws, int phase, long long work) except -1 nogil:
    cdef int outcome = spend(ws.control, work + ws.factor.solve_work + 100)
    ws.factor.solve_work = 0
    ws.stability.steps_left -= 1
    if ws.stability.steps_left < 0:
        return TROUBLE
    if ws.control.work >= ws.control.rival.due and outcome == RUNNING:
        outcome = ws.control.rival.review(ws.control.rival.state, forecast_of(ws, phase))
    if outcome == RUNNING and ws.control.reports.is_due:
        return report(ws.control, phase, objective_value(ws), primal_violations(ws).total)
    return outcome
