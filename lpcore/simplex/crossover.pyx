"""Make the point complementary, choose a basis, and push first duals and then values to bounds.

What rounding the point costs in residuals is ignored until the simplex method recomputes both.
A *superbasic* var is nonbasic between its bounds. It may move EITHER way, and has no reduced cost.
"""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memset

from lpcore.base.constants cimport DUAL_PUSH, PRIMAL_PUSH, RUNNING
from lpcore.base.control cimport is_stopped
from lpcore.base.memory cimport Pool, release, resize, resize_ints
from lpcore.base.sorting cimport Keyed, sort_keyed
from lpcore.linalg.lu.factor cimport factorize, n_updates
from lpcore.linalg.lu.markowitz cimport Markowitz, factorize_markowitz
from lpcore.linalg.lu.solve cimport btran_leaving, ftran_entering
from lpcore.linalg.sparse cimport Vector, add_line, line_dot, line_of, value_at
from lpcore.model.entries cimport Entries, Entry, append_entry, reserve_entries
from lpcore.simplex.basis cimport checkpoint, exchange, pivots_agree, refactorization_pays
from lpcore.simplex.driver cimport begin_solve
from lpcore.simplex.pivot_row cimport arrange_rows, price
from lpcore.simplex.ratio cimport RatioTest, choose_breakpoint, offer, start_test
from lpcore.simplex.workspace cimport EITHER, Basic, dual_violation, make_basic, rest_at_bound

cdef double MIN_CRASH_PIVOT = 1e-2
cdef double MIN_PUSH_PIVOT = 1e-7  # what is ignored comes back times the step, which can be long
cdef double WEAK_PIVOT = 1e-4  # only fresh factors are trusted with a smaller one
cdef double PUSH_TOLERANCE = 1e-10


cdef struct Crossover:
    Pool pool
    Keyed* ranked  # [n_vars]
    int* pos_of    # [n_vars] of a basic var


cdef void load_point(Workspace* ws, const double* x, const double* duals) noexcept nogil:
    """With every var nonbasic."""
    cdef double* value = ws.basis.value
    cdef double* prices = ws.tmp.spare.value
    cdef int row, col
    for row in range(ws.n_rows):
        prices[row] = duals[row] * ws.model.scale[ws.n_cols + row] * ws.model.cost_scale
        value[ws.n_cols + row], ws.basis.dual[ws.n_cols + row] = 0, -prices[row]
    for col in range(ws.n_cols):
        value[col] = x[col] / ws.model.scale[col]
        ws.basis.dual[col] = ws.model.cost[col] - line_dot(&ws.model.matrix, col, prices)
        add_line(&ws.model.matrix, col, -value[col], value + ws.n_cols)
    memset(ws.basis.is_basic, 0, ws.n_vars)


cdef inline bint is_nearer_upper(const Workspace* ws, int var, double value) noexcept nogil:
    return ws.live.upper[var] - value < value - ws.live.lower[var]


cdef inline double room_of(const Workspace* ws, int var, double value) noexcept nogil:
    return min(ws.live.upper[var] - value, value - ws.live.lower[var])


cdef void make_complementary(Workspace* ws) noexcept nogil:
    cdef double value, dual
    cdef bint to_upper
    cdef int var
    for var in range(ws.n_vars):
        value, dual = ws.basis.value[var], ws.basis.dual[var]
        to_upper = is_nearer_upper(ws, var, value)
        if ws.live.lower[var] == ws.live.upper[var]:
            rest_at_bound(ws, var, False)
        elif room_of(ws, var, value) <= max(-dual if to_upper else dual, 0.0):
            rest_at_bound(ws, var, to_upper)
            ws.basis.dual[var] = min(dual, 0.0) if to_upper else max(dual, 0.0)
        else:
            ws.basis.move[var], ws.basis.dual[var] = EITHER, 0


cdef int rank_superbasic_cols(const Workspace* ws, Keyed* ranked) noexcept nogil:
    """Free ones first, and then short ones that are far from their bounds. Return the count."""
    cdef int count = 0, col
    cdef double room
    for col in range(ws.n_cols):
        if ws.basis.move[col] == EITHER:
            room = min(room_of(ws, col, ws.basis.value[col]), 1e10)
            ranked[count] = Keyed(line_of(&ws.model.matrix, col).count / sqrt(room), col)
            count += 1
    sort_keyed(ranked, count)
    return count


cdef int choose_basis(Workspace* ws, Crossover* run) except -1 nogil:
    """The superbasic slacks, the columns that an elimination then pivots on, and other slacks."""
    cdef Markowitz* elimination = &ws.factor.nucleus
    cdef Entries entries = Entries(0, 0, NULL)
    cdef int* line_of_row = run.pos_of
    cdef int* row_of_line = ws.tmp.spare.index
    cdef int n_cols = rank_superbasic_cols(ws, run.ranked)
    cdef int size = 0, n_taken = 0, outcome, row, at, k
    cdef Vector column
    cdef Entry pivot
    for row in range(ws.n_rows):
        ws.basis.var[row], row_of_line[size] = ws.n_cols + row, row
        line_of_row[row] = -1 if ws.basis.move[ws.n_cols + row] == EITHER else size
        size += line_of_row[row] >= 0
    for at in range(n_cols):
        if n_taken == size:
            break
        column = line_of(&ws.model.matrix, run.ranked[at].item)
        reserve_entries(&run.pool, &entries, column.count)
        for k in range(column.count):
            if line_of_row[column.index[k]] >= 0:
                append_entry(&entries, line_of_row[column.index[k]], n_taken, column.value[k])
        run.ranked[n_taken] = run.ranked[at]
        n_taken += entries.count > 0 and entries.item[entries.count - 1].col == n_taken
    elimination.min_pivot = MIN_CRASH_PIVOT
    try:
        outcome = factorize_markowitz(elimination, size, &entries, 0.3, LLONG_MAX, ws.control)
    finally:
        elimination.min_pivot = 0
    for k in range(elimination.rank if outcome == RUNNING else 0):
        pivot = elimination.pivot[k]
        ws.basis.var[row_of_line[pivot.row]] = run.ranked[pivot.col].item
    for row in range(ws.n_rows):
        enter_with_value(ws, row, ws.basis.value[ws.basis.var[row]])
    return outcome


cdef inline void enter_with_value(Workspace* ws, int pos, double value) noexcept nogil:
    make_basic(ws, ws.basis.var[pos], pos)
    ws.basis.at[pos].value = value


cdef int refactorize_in_place(Workspace* ws, Crossover* run) except -1 nogil:
    """Keep the point, even if slacks have to take the place of dependent columns."""
    cdef int* before = ws.tmp.spare.index
    cdef int outcome, pos, var
    for pos in range(ws.n_rows):
        before[pos] = var = ws.basis.var[pos]
        ws.basis.value[var], ws.basis.is_basic[var] = ws.basis.at[pos].value, False
    outcome = factorize(&ws.factor, &ws.model.matrix, ws.n_cols, ws.basis.var, ws.control)
    ws.factor.is_valid = outcome == RUNNING
    for pos in range(ws.n_rows):
        enter_with_value(ws, pos, ws.basis.value[ws.basis.var[pos]])
        run.pos_of[ws.basis.var[pos]] = pos
    for pos in range(ws.n_rows if ws.factor.n_replaced > 0 else 0):
        var = before[pos]
        if not ws.basis.is_basic[var]:
            ws.basis.move[var] = EITHER
            if room_of(ws, var, ws.basis.value[var]) <= 0:
                rest_at_bound(ws, var, is_nearer_upper(ws, var, ws.basis.value[var]))
    arrange_rows(ws)
    return outcome


cdef int finish_pivot(Workspace* ws, Crossover* run, int pos, int entering, double value,
                      bint to_upper, double pivot) except -1 nogil:
    exchange(ws, pos, entering, value, to_upper, pivot)
    run.pos_of[entering] = pos
    ws.control.iterations += 1
    return refactorize_in_place(ws, run) if refactorization_pays(ws) else RUNNING


cdef int block_dual_push(Workspace* ws, double dual) noexcept nogil:
    """The nonbasic var whose reduced cost would first turn as a basic one goes to zero, or -1."""
    cdef RatioTest* test = &ws.tmp.ratio
    cdef Vector row = ws.tmp.pivot_row
    cdef double sign = 1 if dual > 0 else -1, way, rate
    cdef int var, k
    start_test(test, 1, PUSH_TOLERANCE)
    test.bound = fabs(dual)
    for k in range(row.count):
        var, rate = row.index[k], sign * row.value[k]
        way = (1 if rate > 0 else -1) if ws.basis.move[var] == EITHER else ws.basis.move[var]
        if way * rate > MIN_PUSH_PIVOT and way * ws.basis.dual[var] <= test.bound * way * rate:
            offer(test, var, way * ws.basis.dual[var], way * rate, INFINITY)
    return choose_breakpoint(test).item if test.bound < fabs(dual) else -1


cdef int push_dual(Workspace* ws, Crossover* run, int var) except -1 nogil:
    """Bring a basic var's reduced cost to zero, or the var out of the basis."""
    cdef double* dual = ws.basis.dual
    cdef int pos = run.pos_of[var], entering, other, k
    cdef double step = dual[var], rate = 0, pivot = 0
    cdef Vector column
    btran_leaving(&ws.factor, pos, &ws.tmp.inverse_row)
    ws.control.work += 2 * price(ws, &ws.tmp.inverse_row)
    entering = block_dual_push(ws, step)
    if entering >= 0:
        column, rate = line_of(&ws.model.matrix, entering), value_at(&ws.tmp.pivot_row, entering)
        ftran_entering(&ws.factor, &column, &ws.tmp.column)
        pivot = value_at(&ws.tmp.column, pos)
        if not pivots_agree(ws, rate, pivot):
            if n_updates(&ws.factor) > 0:
                return refactorize_in_place(ws, run)
            dual[var] = 0
            return RUNNING
        step = dual[entering] / rate if dual[entering] / rate * step > 0 else 0
    for k in range(ws.tmp.pivot_row.count if step != 0 else 0):
        other = ws.tmp.pivot_row.index[k]
        dual[other] -= step * ws.tmp.pivot_row.value[k]
        if dual_violation(ws, other) > 0:
            dual[other] = 0
    dual[var] -= step
    if entering < 0:
        return RUNNING
    return finish_pivot(ws, run, pos, entering, ws.basis.value[entering],
                        is_nearer_upper(ws, var, ws.basis.at[pos].value), pivot)


cdef int block_primal_push(Workspace* ws, double step) noexcept nogil:
    """The entry of the column whose basic var would first reach a bound, or -1."""
    cdef RatioTest* test = &ws.tmp.ratio
    cdef Vector column = ws.tmp.column
    cdef const Basic* basic
    cdef double fall, room
    cdef int k
    start_test(test, 1, PUSH_TOLERANCE)
    test.bound = fabs(step)
    for k in range(column.count):
        basic, fall = (&ws.basis.at[column.index[k]],
                       column.value[k] if step > 0 else -column.value[k])
        room = basic.value - basic.lower if fall > 0 else basic.upper - basic.value
        if fabs(fall) > MIN_PUSH_PIVOT and room <= test.bound * fabs(fall):
            offer(test, k, room, fabs(fall), INFINITY)
    return choose_breakpoint(test).item if test.bound < fabs(step) else -1


cdef int push_primal(Workspace* ws, Crossover* run, int var) except -1 nogil:
    """Bring a superbasic var to its nearer bound, or a free one to zero; or into the basis."""
    cdef Vector column = line_of(&ws.model.matrix, var)
    cdef double value = ws.basis.value[var], step, pivot = 0
    cdef int pos = -1, blocking, k
    cdef bint to_upper = False
    cdef Basic* basic
    rest_at_bound(ws, var, is_nearer_upper(ws, var, value))
    step = ws.basis.value[var] - value
    ftran_entering(&ws.factor, &column, &ws.tmp.column)
    column, blocking = ws.tmp.column, block_primal_push(ws, step)
    if blocking >= 0:
        pos, pivot = column.index[blocking], column.value[blocking]
        basic, to_upper = &ws.basis.at[pos], pivot * step < 0
        if fabs(pivot) < WEAK_PIVOT and n_updates(&ws.factor) > 20:
            ws.basis.value[var], ws.basis.move[var] = value, EITHER
            return refactorize_in_place(ws, run)
        step = (basic.value - (basic.upper if to_upper else basic.lower)) / pivot
    for k in range(column.count):
        basic = &ws.basis.at[column.index[k]]
        basic.value = min(max(basic.value - step * column.value[k], basic.lower), basic.upper)
    ws.control.work += 4 * column.count
    if blocking < 0:
        return RUNNING
    btran_leaving(&ws.factor, pos, &ws.tmp.inverse_row)
    return finish_pivot(ws, run, pos, var, value + step, to_upper, pivot)


cdef inline bint needs_dual_push(const Workspace* ws, int var) noexcept nogil:
    return ws.basis.is_basic[var] and ws.basis.dual[var] != 0


cdef inline bint needs_primal_push(const Workspace* ws, int var) noexcept nogil:
    return ws.basis.move[var] == EITHER and (ws.basis.value[var] != 0
                                             or room_of(ws, var, 0) < INFINITY)


cdef int push_all(Workspace* ws, Crossover* run, int phase) except -1 nogil:
    """The least moves come first, since they are the least likely to need a pivot."""
    cdef bint is_dual = phase == DUAL_PUSH
    cdef int count = 0, outcome = RUNNING, var, k
    for var in range(ws.n_vars):
        if needs_dual_push(ws, var) if is_dual else needs_primal_push(ws, var):
            run.ranked[count] = Keyed(fabs(ws.basis.dual[var]) if is_dual
                                      else room_of(ws, var, ws.basis.value[var]), var)
            count += 1
    sort_keyed(run.ranked, count)
    ws.control.reports.is_due = ws.control.reports.interval < INFINITY
    for k in range(count):
        var = run.ranked[k].item
        while needs_dual_push(ws, var) if is_dual else needs_primal_push(ws, var):
            outcome = (checkpoint(ws, phase, 0) or is_stopped(ws.control)
                       or (push_dual(ws, run, var) if is_dual else push_primal(ws, run, var)))
            if outcome != RUNNING:
                return outcome
    return RUNNING


cdef int cross_over(Workspace* ws, const double* x, const double* duals,
                    Control* control) except -1 nogil:
    cdef Crossover run = Crossover(Pool(NULL), NULL, NULL)
    cdef int var
    begin_solve(ws, ws.settings.asked, control)
    try:
        resize(&run.pool, &run.ranked, ws.n_vars, sizeof(Keyed))
        resize_ints(&run.pool, &run.pos_of, ws.n_vars)
        load_point(ws, x, duals)
        make_complementary(ws)
        ws.factor.is_valid = False
        return (choose_basis(ws, &run) or refactorize_in_place(ws, &run)
                or push_all(ws, &run, DUAL_PUSH) or push_all(ws, &run, PRIMAL_PUSH))
    finally:
        release(&run.pool)
        for var in range(ws.n_vars):
            if needs_primal_push(ws, var):
                rest_at_bound(ws, var, is_nearer_upper(ws, var, ws.basis.value[var]))
        ws.basis.is_warm = ws.basis.is_crossed_over = True
        ws.pricing.has_weights = ws.basis.values_fresh = ws.basis.duals_fresh = False
        ws.stability.in_doubt = False
