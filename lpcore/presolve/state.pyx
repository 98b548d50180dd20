"""Edit the shrinking model."""

from libc.math cimport isinf, rint

from lpcore.base.constants cimport AT_LOWER, AT_ZERO
from lpcore.base.double_double cimport (ULP, exact_product, exact_sum, plus_real, rounded_down,
                                        rounded_up)
from lpcore.base.memory cimport release, resize, resize_flags, resize_ints
from lpcore.presolve.dynamic_matrix cimport Cell, drop_cell, find_entry, insert_entry, load_matrix
from lpcore.presolve.postsolve cimport (CLOSED, FIXED_COL, GAVE_LOWER, GAVE_UPPER, Reduction,
                                        push_step, save_line)

cdef double CONTRADICTION = 100  # margins by which bounds must cross to be taken for infeasible
cdef double EQUATION_ERROR = 1e-11  # a larger one in its side makes an equation a narrow range


cdef int start_queue(Presolve* pre, Queue* queue, int size) except -1 nogil:
    cdef int item
    resize_flags(&pre.pool, &queue.state, size)
    resize_ints(&pre.pool, &queue.item, size + 1)
    for item in range(size):
        queue.state[item] = QUEUED
        queue.item[item] = item
    queue.count = queue.n_left = size
    return 0


cdef inline bint needs_exact_sums(const Presolve* pre) noexcept nogil:
    return pre.is_integer != NULL


cdef inline PresolveRow unmeasured(double lower, double upper) noexcept nogil:
    cdef PresolveRow row
    row.lower, row.upper = lower, upper
    row.least.finite = row.most.finite = extended(0)
    row.least.n_infinite = row.most.n_infinite = 0
    return row


cdef int load_presolve(Presolve* pre, const Lp* lp) except -1 nogil:
    cdef int row, col
    pre.n_rows = lp.n_rows
    pre.n_cols = lp.n_cols
    pre.offset = extended(lp.sense * lp.offset)
    load_matrix(&pre.matrix, lp)
    resize(&pre.pool, &pre.row, lp.n_rows, sizeof(PresolveRow))
    resize(&pre.pool, &pre.col, lp.n_cols, sizeof(PresolveCol))
    resize_ints(&pre.pool, &pre.batch, max(lp.n_rows, lp.n_cols) + 1)
    start_queue(pre, &pre.rows, lp.n_rows)
    start_queue(pre, &pre.cols, lp.n_cols)
    for col in range(lp.n_cols):
        pre.col[col] = PresolveCol(lp.col_lower[col], lp.col_upper[col], lp.sense * lp.cost[col])
    for row in range(lp.n_rows):  # each is measured when it is first taken from the queue
        pre.row[row] = unmeasured(lp.row_lower[row], lp.row_upper[row])
    return 0


cdef void free_presolve(Presolve* pre) noexcept nogil:
    release(&pre.nucleus.pool)
    release(&pre.matrix.pool)
    release(&pre.pool)


cdef inline void count_term(Reach* reach, double term, int times) noexcept nogil:
    cdef bint infinite = fabs(term) == INFINITY
    reach.finite.hi += times * (0 if infinite else term)
    reach.n_infinite += times * infinite


cdef inline void count_exactly(Reach* reach, double value, double bound, int times) noexcept nogil:
    if isinf(bound):
        reach.n_infinite += times
    elif fabs(bound) == 1:
        reach.finite = plus_real(reach.finite, times * value * bound)
    elif bound != 0:
        reach.finite = plus_product(reach.finite, times * value, bound)


cdef inline void count_entry(bint is_exact, PresolveRow* row, const PresolveCol* col, double value,
                             int times) noexcept nogil:
    """Add an entry's part to a row's activity bounds once, or take it out with times = -1."""
    cdef double at_lower = value * col.lower, at_upper = value * col.upper
    if is_exact:
        count_exactly(&row.least, value, col.lower if value > 0 else col.upper, times)
        count_exactly(&row.most, value, col.upper if value > 0 else col.lower, times)
    else:
        count_term(&row.least, min(at_lower, at_upper), times)
        count_term(&row.most, max(at_lower, at_upper), times)


cdef inline PresolveRow measured(const Presolve* pre, int row, bint is_exact) noexcept nogil:
    cdef Cells cells = row_cells(pre, row)
    cdef PresolveRow data = unmeasured(pre.row[row].lower, pre.row[row].upper)
    cdef int k
    for k in range(cells.count):
        count_entry(is_exact, &data, &pre.col[cells.cell[k].index], cells.cell[k].value, 1)
    return data


cdef void measure_row(Presolve* pre, int row) noexcept nogil:
    pre.row[row] = measured(pre, row, True) if needs_exact_sums(pre) else measured(pre, row, False)
    pre.work += 3 * row_cells(pre, row).count + 10


cdef void set_col_bounds(Presolve* pre, int col, double lower, double upper) noexcept nogil:
    cdef Cells cells = col_cells(pre, col)
    cdef PresolveCol changed = PresolveCol(lower, upper, pre.col[col].cost)
    cdef int row, k
    for k in range(cells.count):
        row = cells.cell[k].index
        count_entry(needs_exact_sums(pre), &pre.row[row], &pre.col[col], cells.cell[k].value, -1)
        count_entry(needs_exact_sums(pre), &pre.row[row], &changed, cells.cell[k].value, 1)
        enqueue(&pre.rows, row)
    pre.col[col] = changed
    pre.work += 6 * cells.count
    enqueue(&pre.cols, col)


cdef void set_row_bounds(Presolve* pre, int row, double lower, double upper) noexcept nogil:
    cdef Cells cells = row_cells(pre, row)
    cdef int k
    pre.row[row].lower = lower
    pre.row[row].upper = upper
    enqueue(&pre.rows, row)
    for k in range(cells.count):
        enqueue(&pre.cols, cells.cell[k].index)
    pre.work += cells.count


cdef int add_to_entry(Presolve* pre, int row, int col, double change) except -1 nogil:
    cdef DynamicMatrix* matrix = &pre.matrix
    cdef int at = find_entry(matrix, row, col), mate
    cdef double value = change, error
    pre.work += 10 + min(matrix.rows.line[row].length, matrix.cols.line[col].length)
    if at >= 0:
        mate = matrix.rows.cell[at].mate
        count_entry(needs_exact_sums(pre), &pre.row[row], &pre.col[col], matrix.rows.cell[at].value,
                    -1)
        value = cancelled(pre, matrix.rows.cell[at].value, change)
        error = exact_sum(matrix.rows.cell[at].value, change).lo
        if pre.is_integer != NULL and fabs(error) > EQUATION_ERROR:
            widen_sides(pre, row, col, error)
        matrix.rows.cell[at].value = matrix.cols.cell[mate].value = value
        if value == 0:
            drop_cell(&matrix.rows, &matrix.cols, row, at)
            drop_cell(&matrix.cols, &matrix.rows, col, mate)
    elif value != 0:
        insert_entry(matrix, row, col, value)
    if value != 0:
        count_entry(needs_exact_sums(pre), &pre.row[row], &pre.col[col], value, 1)
    return 0


cdef void widen_sides(Presolve* pre, int row, int col, double error) noexcept nogil:
    """Make up for a large entry's being `error` less than it should be, as far as bounds allow."""
    cdef double one = error * pre.col[col].lower, other = error * pre.col[col].upper
    cdef PresolveRow* data = &pre.row[row]
    if fabs(one) + fabs(other) < INFINITY:
        data.lower = rounded_down(exact_sum(data.lower, -max(one, other, 0.0)))
        data.upper = rounded_up(exact_sum(data.upper, -min(one, other, 0.0)))


cdef void remove_row(Presolve* pre, int row) noexcept nogil:
    cdef Cells cells = row_cells(pre, row)
    cdef int k
    for k in range(cells.count):
        drop_cell(&pre.matrix.cols, &pre.matrix.rows, cells.cell[k].index, cells.cell[k].mate)
        enqueue(&pre.cols, cells.cell[k].index)
    pre.matrix.rows.line[row].length = 0
    pre.rows.state[row] = REMOVED
    pre.rows.n_left -= 1
    pre.work += 4 * cells.count


cdef void remove_col(Presolve* pre, int col) noexcept nogil:
    cdef Cells cells = col_cells(pre, col)
    cdef Cell cell
    cdef int k
    for k in range(cells.count):
        cell = cells.cell[k]
        drop_cell(&pre.matrix.rows, &pre.matrix.cols, cell.index, cell.mate)
        count_entry(needs_exact_sums(pre), &pre.row[cell.index], &pre.col[col], cell.value, -1)
        enqueue(&pre.rows, cell.index)
    pre.matrix.cols.line[col].length = 0
    pre.cols.state[col] = REMOVED
    pre.cols.n_left -= 1
    pre.work += 6 * cells.count


cdef void shift_sides(Presolve* pre, int row, double entry, double value) noexcept nogil:
    cdef PresolveRow* data = &pre.row[row]
    cdef double lower = cancelled(pre, data.lower, -entry * value), least
    cdef double upper = cancelled(pre, data.upper, -entry * value), most
    cdef Extended shift
    cdef double doubt
    if pre.is_integer != NULL:
        shift = exact_product(-entry, value)
        doubt = 0 if value == rint(value) else ULP * fabs(shift.hi)  # a quotient, as a rule
        doubt *= doubt > EQUATION_ERROR
        least = rounded_down(plus_real(plus_real(shift, data.lower), -doubt))
        most = rounded_up(plus_real(plus_real(shift, data.upper), doubt))
        if lower < upper or most - least > EQUATION_ERROR:
            lower = 0 if lower == 0 and least > -EQUATION_ERROR else least
            upper = 0 if upper == 0 and most < EQUATION_ERROR else most
    data.lower, data.upper = lower, upper


cdef int fix_col(Presolve* pre, int col, int status) except -1 nogil:
    cdef Cells cells = col_cells(pre, col)
    cdef PresolveCol* data = &pre.col[col]
    cdef double value = 0 if status == AT_ZERO else data.lower if status == AT_LOWER else data.upper
    cdef Reduction* step
    cdef int k
    if isinf(value):
        pre.has_no_optimum = True
        return 0
    step = push_step(pre.stack, FIXED_COL, -1, col)
    step.side = status
    step.value = value
    step.cost = data.cost
    save_line(pre.stack, cells, -1)
    if value != 0:
        pre.offset = plus_product(pre.offset, data.cost, value)
        for k in range(cells.count):
            shift_sides(pre, cells.cell[k].index, cells.cell[k].value, value)
    remove_col(pre, col)
    return 0


cdef int narrow(Presolve* pre, double* old_lower, double* old_upper, double lower,
                double upper) noexcept nogil:
    cdef int sides = GAVE_LOWER * (lower > old_lower[0]) | GAVE_UPPER * (upper < old_upper[0])
    lower = max(lower, old_lower[0])
    upper = min(upper, old_upper[0])
    if (lower == INFINITY or upper == -INFINITY
            or lower - upper > CONTRADICTION * margin(pre, lower)
            + (0 if pre.is_integer == NULL else 1e-6 + 1e-14 * fabs(lower))):
        pre.has_no_optimum = True
        return 0
    if sides and lower > -INFINITY and upper - lower <= 1e-3 * margin(pre, lower):
        lower = upper = upper if sides == GAVE_LOWER else lower
        sides |= CLOSED
    old_lower[0] = lower
    old_upper[0] = upper
    return sides


cdef inline bint holds_term(const Presolve* pre, double side, const Reach* reach, double sign,
                            double entry, double near, double far) noexcept nogil:
    """Whether a side keeps a column, which `reach` has at its near bound, within the far one."""
    cdef double most = sign * entry * far + 1e-11 * fabs(entry), limit
    if isinf(side) or reach.n_infinite > (fabs(near) == INFINITY):
        return False
    if needs_exact_sums(pre):
        limit = nearest(term_limit(side, reach[0], sign, entry, near))
    else:
        limit = sign * (side - (reach.finite.hi - (0 if isinf(near) else entry * near)))
    return limit <= most


cdef int implied_bounds(Presolve* pre, int col) noexcept nogil:
    cdef Cells cells = col_cells(pre, col)
    cdef double lower = pre.col[col].lower, upper = pre.col[col].upper
    cdef int implied = GAVE_LOWER * (lower == -INFINITY) | GAVE_UPPER * (upper == INFINITY), k
    cdef double value, small, large
    cdef const PresolveRow* row
    for k in range(cells.count):
        if implied == GAVE_LOWER | GAVE_UPPER:
            break
        row = &pre.row[cells.cell[k].index]
        value = cells.cell[k].value
        small, large = (lower, upper) if value > 0 else (upper, lower)  # for the term
        if holds_term(pre, row.lower, &row.most, -1, value, large, small):
            implied |= GAVE_LOWER if value > 0 else GAVE_UPPER
        if holds_term(pre, row.upper, &row.least, 1, value, small, large):
            implied |= GAVE_UPPER if value > 0 else GAVE_LOWER
    pre.work += 4 * cells.count
    return implied
