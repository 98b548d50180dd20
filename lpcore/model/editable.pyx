"""Edits of a model's matrix and shape, each in one pass over its columns."""

from libc.string cimport memcpy, memmove, memset

from lpcore.base.memory cimport (discard, next_capacity, resize_flags, resize_ints, resize_reals,
                                 zeroed_ints)


cdef int reserve(Editable* model, long long n_rows, long long n_cols,
                 long long n_entries) except -1 nogil:
    cdef Pool* pool = &model.pool
    cdef Lp* lp = &model.lp
    next_capacity(n_rows + n_cols + n_entries)  # refuses what an int cannot count
    resize_ints(pool, &lp.col_start, n_cols + 1)
    resize_ints(pool, &lp.row_index, n_entries)
    resize_reals(pool, &lp.value, n_entries)
    resize_reals(pool, &lp.cost, n_cols)
    resize_reals(pool, &lp.col_lower, n_cols)
    resize_reals(pool, &lp.col_upper, n_cols)
    resize_reals(pool, &lp.row_lower, n_rows)
    resize_reals(pool, &lp.row_upper, n_rows)
    resize_ints(pool, &model.history.row_origin, n_rows)
    resize_ints(pool, &model.history.col_origin, n_cols)
    return resize_flags(pool, &model.history.col_edited, n_cols)


cdef int copy_lp(Editable* model, const Lp* lp) except -1 nogil:
    cdef Lp* copy = &model.lp
    cdef size_t n_entries = lp.col_start[lp.n_cols]
    reserve(model, lp.n_rows, lp.n_cols, n_entries)
    copy.n_rows = lp.n_rows
    copy.n_cols = lp.n_cols
    copy.sense = lp.sense
    copy.offset = lp.offset
    memcpy(copy.col_start, lp.col_start, (lp.n_cols + 1) * sizeof(int))
    memcpy(copy.row_index, lp.row_index, n_entries * sizeof(int))
    memcpy(copy.value, lp.value, n_entries * sizeof(double))
    memcpy(copy.cost, lp.cost, lp.n_cols * sizeof(double))
    memcpy(copy.col_lower, lp.col_lower, lp.n_cols * sizeof(double))
    memcpy(copy.col_upper, lp.col_upper, lp.n_cols * sizeof(double))
    memcpy(copy.row_lower, lp.row_lower, lp.n_rows * sizeof(double))
    memcpy(copy.row_upper, lp.row_upper, lp.n_rows * sizeof(double))
    model.history.reshaped = True
    restart_history(model)
    return 0


cdef void restart_history(Editable* model) noexcept nogil:
    cdef History* history = &model.history
    cdef int row, col
    if not history.reshaped:
        return
    history.reshaped = False
    history.n_rows = model.lp.n_rows
    history.n_cols = model.lp.n_cols
    for row in range(history.n_rows):
        history.row_origin[row] = row
    for col in range(history.n_cols):
        history.col_origin[col] = col
    memset(history.col_edited, 0, history.n_cols)


cdef inline void move_entries(Lp* lp, int to, int start, int count) noexcept nogil:
    memmove(lp.row_index + to, lp.row_index + start, count * sizeof(int))
    memmove(lp.value + to, lp.value + start, count * sizeof(double))


cdef int append(Editable* model, int more_rows, int more_cols, const Entry* entries,
                int n_entries) except -1 nogil:
    cdef Lp* lp = &model.lp
    cdef int n_old = lp.col_start[lp.n_cols], shift = n_entries, row, col, end, k
    cdef int* cursor = NULL
    reserve(model, <long long>lp.n_rows + more_rows, <long long>lp.n_cols + more_cols,
            <long long>n_old + n_entries)
    zeroed_ints(&model.pool, &cursor, lp.n_cols + more_cols)
    for row in range(lp.n_rows, lp.n_rows + more_rows):
        model.history.row_origin[row] = -1
    for col in range(lp.n_cols, lp.n_cols + more_cols):
        model.history.col_origin[col] = -1
        model.history.col_edited[col] = False
        lp.col_start[col + 1] = n_old
    lp.n_rows += more_rows
    lp.n_cols += more_cols
    model.history.reshaped = True

    for k in range(n_entries):
        cursor[entries[k].col] += 1
    end = n_old  # of the entries that have yet to move
    col = lp.n_cols - 1
    while shift > 0:
        k = lp.col_start[col + 1]
        lp.col_start[col + 1] += shift
        if cursor[col] > 0:
            move_entries(lp, k + shift, k, end - k)
            end = k
            shift -= cursor[col]
            cursor[col] = k + shift
        col -= 1
    for k in range(n_entries):
        col = entries[k].col
        lp.row_index[cursor[col]] = entries[k].row
        lp.value[cursor[col]] = entries[k].value
        cursor[col] += 1
    discard(&model.pool, &cursor)
    return 0


cdef int* mark(Editable* model, int size, const int* items, int count) except NULL nogil:
    """A new array that holds -1 at the given items, and 0 elsewhere."""
    cdef int* bitmap = NULL
    cdef int k
    zeroed_ints(&model.pool, &bitmap, size)
    for k in range(count):
        bitmap[items[k]] = -1
    return bitmap


cdef int delete_rows(Editable* model, const int* rows, int count) except -1 nogil:
    cdef Lp* lp = &model.lp
    cdef int* new_row = mark(model, lp.n_rows, rows, count)
    cdef int n_rows = 0, n_entries = 0, start = 0, row, col, k
    for row in range(lp.n_rows):
        if new_row[row] == 0:
            new_row[row] = n_rows
            lp.row_lower[n_rows] = lp.row_lower[row]
            lp.row_upper[n_rows] = lp.row_upper[row]
            model.history.row_origin[n_rows] = model.history.row_origin[row]
            n_rows += 1
    for col in range(lp.n_cols):
        for k in range(start, lp.col_start[col + 1]):
            row = new_row[lp.row_index[k]]
            lp.row_index[n_entries] = row
            lp.value[n_entries] = lp.value[k]
            n_entries += row >= 0
        start = lp.col_start[col + 1]
        lp.col_start[col + 1] = n_entries
    lp.n_rows = n_rows
    model.history.reshaped = True
    discard(&model.pool, &new_row)
    return 0


cdef int delete_cols(Editable* model, const int* cols, int count) except -1 nogil:
    cdef Lp* lp = &model.lp
    cdef int* is_gone = mark(model, lp.n_cols, cols, count)
    cdef int n_cols = 0, start = 0, col, end
    for col in range(lp.n_cols):
        end = lp.col_start[col + 1]
        if not is_gone[col]:
            move_entries(lp, lp.col_start[n_cols], start, end - start)
            lp.col_start[n_cols + 1] = lp.col_start[n_cols] + end - start
            lp.cost[n_cols] = lp.cost[col]
            lp.col_lower[n_cols] = lp.col_lower[col]
            lp.col_upper[n_cols] = lp.col_upper[col]
            model.history.col_origin[n_cols] = model.history.col_origin[col]
            model.history.col_edited[n_cols] = model.history.col_edited[col]
            n_cols += 1
        start = end
    lp.n_cols = n_cols
    model.history.reshaped = True
    discard(&model.pool, &is_gone)
    return 0


cdef int set_entry(Editable* model, int row, int col, double value) except -1 nogil:
    cdef Lp* lp = &model.lp
    cdef int n_entries = lp.col_start[lp.n_cols], at = lp.col_start[col], later, growth, k
    cdef bint exists = False
    for k in range(lp.col_start[col], lp.col_start[col + 1]):
        if lp.row_index[k] == row:
            exists = True
            at = k
            break
        at += lp.row_index[k] < row
    if value == (lp.value[at] if exists else 0):
        return 0
    growth = <int>(value != 0) - <int>exists
    if growth != 0:
        reserve(model, lp.n_rows, lp.n_cols, n_entries + 1LL)
        move_entries(lp, at + exists + growth, at + exists, n_entries - at - exists)
        for later in range(col + 1, lp.n_cols + 1):
            lp.col_start[later] += growth
    if value != 0:
        lp.row_index[at] = row
        lp.value[at] = value
    model.history.col_edited[col] = True
    model.history.reshaped = True
    return 0
