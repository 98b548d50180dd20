"""The row copy of the matrix, and the three ways to price: sparse or dense by rows, by columns."""

from libc.math cimport fabs

from lpcore.base.memory cimport resize_flags, resize_ints, resize_reals, zeroed_ints
from lpcore.base.types cimport flag
from lpcore.linalg.sparse cimport TINY, Lines, drain, line_dot, scatter, unscatter
from lpcore.simplex.workspace cimport STILL, RowCopy

cdef double SPARSE_SHARE = 0.5  # of the columns: with fewer entries to pass, track where they land
cdef double COLUMN_WORK = 6     # the cost of starting a column's dot product, in entries


cdef int build_rows(Workspace* ws) except -1 nogil:
    cdef RowCopy* rows = &ws.pricing.rows
    cdef Lines matrix = ws.model.matrix
    cdef int n_entries = matrix.start[ws.n_cols], row, col, k, at
    cdef int* back = ws.tmp.spare.index
    cdef int* cursor
    cdef int step
    resize_ints(&ws.pool, &rows.lines.index, n_entries)
    resize_reals(&ws.pool, &rows.lines.value, n_entries)
    resize_ints(&ws.pool, &rows.place, n_entries)
    resize_ints(&ws.pool, &rows.origin, n_entries)
    resize_ints(&ws.pool, &rows.split, ws.n_rows)
    resize_flags(&ws.pool, &rows.in_front, ws.n_cols)
    zeroed_ints(&ws.pool, &rows.lines.start, ws.n_rows + 1)
    for k in range(n_entries):
        rows.lines.start[matrix.index[k] + 1] += 1
    for row in range(ws.n_rows):
        rows.lines.start[row + 1] += rows.lines.start[row]
        rows.split[row] = rows.lines.start[row]
        back[row] = rows.lines.start[row + 1] - 1
    rows.n_in_front = 0
    for col in range(ws.n_cols):
        rows.in_front[col] = ws.basis.move[col] != STILL
        cursor = rows.split if rows.in_front[col] else back
        step = 1 if rows.in_front[col] else -1
        rows.n_in_front += rows.in_front[col] * (matrix.start[col + 1] - matrix.start[col])
        for k in range(matrix.start[col], matrix.start[col + 1]):
            at = cursor[matrix.index[k]]
            cursor[matrix.index[k]] = at + step
            rows.lines.index[at] = col
            rows.lines.value[at] = matrix.value[k]
            rows.origin[at] = k
            rows.place[k] = at
    return 0


cdef void change_part(Workspace* ws, int col) noexcept nogil:
    """Swap each of a column's entries across its row's split."""
    cdef RowCopy rows = ws.pricing.rows
    cdef int leaving_front = rows.in_front[col], step = 1 - 2 * leaving_front, row, here, there, k
    for k in range(ws.model.matrix.start[col], ws.model.matrix.start[col + 1]):
        row = ws.model.matrix.index[k]
        here = rows.place[k]
        there = rows.split[row] - leaving_front
        rows.split[row] += step
        rows.lines.index[here] = rows.lines.index[there]
        rows.lines.value[here] = rows.lines.value[there]
        rows.origin[here] = rows.origin[there]
        rows.place[rows.origin[here]] = here
        rows.lines.index[there] = col
        rows.lines.value[there] = ws.model.matrix.value[k]
        rows.origin[there] = k
        rows.place[k] = there
    rows.in_front[col] = not leaving_front
    ws.pricing.rows.n_in_front += step * (ws.model.matrix.start[col + 1]
                                          - ws.model.matrix.start[col])


cdef void arrange_var(Workspace* ws, int var) noexcept nogil:
    if var < ws.n_cols and ws.pricing.rows.in_front[var] != (ws.basis.move[var] != STILL):
        change_part(ws, var)


cdef int arrange_rows(Workspace* ws) except -1 nogil:
    cdef const flag* in_front = ws.pricing.rows.in_front
    cdef const flag* move = ws.basis.move
    cdef int col
    if ws.pricing.rows.lines.start == NULL:
        return build_rows(ws)
    for col in range(ws.n_cols):
        if in_front[col] != (move[col] != STILL):
            change_part(ws, col)
    return 0


cdef void price_sparsely(Workspace* ws, Vector multipliers) noexcept nogil:
    cdef Lines lines = ws.pricing.rows.lines
    cdef const int* split = ws.pricing.rows.split
    cdef double* total = ws.tmp.by_col
    cdef int* index = ws.tmp.pivot_row.index
    cdef double* value = ws.tmp.pivot_row.value
    cdef Py_ssize_t n_touched = 0, count = 0, i, k
    cdef double times, x
    cdef int row, col
    for i in range(multipliers.count):
        row = multipliers.index[i]
        times = multipliers.value[i]
        for k in range(lines.start[row], split[row]):
            col = lines.index[k]
            x = total[col]
            total[col] = x + times * lines.value[k]
            index[n_touched] = col  # listed again after an exact cancellation, which is harmless
            n_touched += not fabs(x) > 0
    for k in range(n_touched):
        col = index[k]
        x = total[col]
        total[col] = 0
        index[count] = col
        value[count] = x
        count += fabs(x) > TINY
    ws.tmp.pivot_row.count = count


cdef void price_densely(Workspace* ws, Vector multipliers) noexcept nogil:
    cdef Lines lines = ws.pricing.rows.lines
    cdef const int* split = ws.pricing.rows.split
    cdef double* total = ws.tmp.by_col
    cdef Py_ssize_t i, k
    cdef double times
    cdef int row
    for i in range(multipliers.count):
        row = multipliers.index[i]
        times = multipliers.value[i]
        for k in range(lines.start[row], split[row]):
            total[lines.index[k]] += times * lines.value[k]
    drain(total, ws.n_cols, &ws.tmp.pivot_row)


cdef void price_by_columns(Workspace* ws, Vector multipliers) noexcept nogil:
    cdef Lines matrix = ws.model.matrix
    cdef const flag* move = ws.basis.move
    cdef int* index = ws.tmp.pivot_row.index
    cdef double* value = ws.tmp.pivot_row.value
    cdef Py_ssize_t count = 0
    cdef int col
    scatter(&multipliers, ws.tmp.by_row)
    for col in range(ws.n_cols):
        if move[col] != STILL:
            index[count] = col
            value[count] = line_dot(&matrix, col, ws.tmp.by_row)
            count += fabs(value[count]) > TINY
    unscatter(&multipliers, ws.tmp.by_row)
    ws.tmp.pivot_row.count = count


cdef void append_slacks(Workspace* ws, Vector multipliers) noexcept nogil:
    cdef Vector out = ws.tmp.pivot_row
    cdef const flag* move = ws.basis.move
    cdef Py_ssize_t count = out.count, k
    cdef int var, n_cols = ws.n_cols
    for k in range(multipliers.count):
        var = n_cols + multipliers.index[k]
        out.index[count] = var
        out.value[count] = multipliers.value[k]
        count += move[var] != STILL
    ws.tmp.pivot_row.count = count


cdef long long price(Workspace* ws, const Vector* multipliers) noexcept nogil:
    cdef long long by_rows = 0
    cdef long long by_columns = <long long>(0.7 * ws.pricing.rows.n_in_front
                                            + COLUMN_WORK * ws.n_cols)
    cdef int row, k
    for k in range(multipliers.count):
        row = multipliers.index[k]
        by_rows += ws.pricing.rows.split[row] - ws.pricing.rows.lines.start[row]
    if by_rows < SPARSE_SHARE * ws.n_cols:
        price_sparsely(ws, multipliers[0])
    elif by_rows + COLUMN_WORK * multipliers.count + ws.n_cols < by_columns:
        price_densely(ws, multipliers[0])
    else:
        price_by_columns(ws, multipliers[0])
    append_slacks(ws, multipliers[0])
    return by_rows + 6 * multipliers.count + 4 * ws.tmp.pivot_row.count
