"""Sparse Gaussian elimination with Markowitz's rule and threshold pivoting."""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from lpcore.base.constants cimport ITERATION_LIMIT, RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport (discard, next_capacity, resize, resize_ints, resize_reals,
                                 zeroed_reals)
from lpcore.linalg.dense cimport factorize_square
from lpcore.model.entries cimport append_entry, reserve_entries


cdef enum:
    SEARCH_LIMIT = 4  # lines examined once there is a candidate
    SPARE = 4         # room for fill in each line
    MIN_TAIL = 12   # the dense kernel does not pay for fewer rows

cdef double TAIL_DENSITY = 0.5


cdef inline void unlist(File* file, int line) noexcept nogil:
    cdef Ring node = file.ring[line]
    file.ring[node.previous].next = node.next
    file.ring[node.next].previous = node.previous


cdef inline void enlist(File* file, int line, int head) noexcept nogil:
    cdef int first = file.ring[head].next
    file.ring[line] = Ring(first, head)
    file.ring[first].previous = line
    file.ring[head].next = line


cdef inline void relist(File* file, int line, int size) noexcept nogil:
    unlist(file, line)
    enlist(file, line, size + file.span[line].length)


cdef int reserve(Markowitz* nucleus, File* file, long long needed) except -1 nogil:
    cdef int capacity
    if needed > file.capacity:
        capacity = next_capacity(needed)
        resize_ints(&nucleus.pool, &file.index, capacity)
        if file == &nucleus.cols:
            resize_reals(&nucleus.pool, &file.value, capacity)
        file.capacity = capacity
    return 0


cdef int move_to_end(Markowitz* nucleus, File* file, int line, int length) except -1 nogil:
    """Give a line room for `length` entries and more."""
    cdef FileSpan* span = &file.span[line]
    cdef int room = length + length // 2 + SPARE
    reserve(nucleus, file, <long long>file.used + room)
    memcpy(file.index + file.used, file.index + span.start, span.length * sizeof(int))
    if file.value != NULL:
        memcpy(file.value + file.used, file.value + span.start, span.length * sizeof(double))
    span.start = file.used
    span.room = room
    file.used += room
    return 0


cdef inline void remove_from_row(File* rows, int row, int col) noexcept nogil:
    cdef FileSpan* span = &rows.span[row]
    cdef int* index = rows.index + span.start
    cdef Py_ssize_t k = 0
    while index[k] != col:
        k += 1
    span.length -= 1
    index[k] = index[span.length]


cdef inline int find_in_col(const File* cols, int col, int row) noexcept nogil:
    cdef Py_ssize_t k = cols.span[col].start
    while cols.index[k] != row:
        k += 1
    return k


cdef inline double take_from_col(File* cols, int col, int k) noexcept nogil:
    cdef FileSpan* span = &cols.span[col]
    cdef double value = cols.value[k]
    span.length -= 1
    cols.index[k] = cols.index[span.start + span.length]
    cols.value[k] = cols.value[span.start + span.length]
    return value


cdef int allocate(Markowitz* nucleus, int size) except -1 nogil:
    cdef Pool* pool = &nucleus.pool
    cdef size_t capacity
    if size >= nucleus.capacity:
        capacity = next_capacity(size)
        resize(pool, &nucleus.cols.span, capacity, sizeof(FileSpan))
        resize(pool, &nucleus.rows.span, capacity, sizeof(FileSpan))
        resize(pool, &nucleus.cols.ring, 2 * capacity + 2, sizeof(Ring))
        resize(pool, &nucleus.rows.ring, 2 * capacity + 2, sizeof(Ring))
        resize(pool, &nucleus.pivot, capacity, sizeof(Entry))
        resize_reals(pool, &nucleus.col_max, capacity)
        resize_reals(pool, &nucleus.multiplier, capacity + 1)
        resize_ints(pool, &nucleus.place, capacity)
        resize_ints(pool, &nucleus.seen_in, capacity + 1)
        resize_ints(pool, &nucleus.tail.row_label, capacity)
        resize_ints(pool, &nucleus.tail.col_label, capacity)
        nucleus.capacity = capacity
    nucleus.size = size
    return 0


cdef void lay_out(File* file, int size) noexcept nogil:
    """Turn each line's length into an empty span with that much room, listed by that length."""
    cdef int line, length
    for line in range(size, 2 * size + 2):
        file.ring[line] = Ring(line, line)
    file.used = 0
    for line in range(size):
        length = file.span[line].length
        enlist(file, line, size + length)
        file.span[line] = FileSpan(file.used, 0, length + SPARE)
        file.used += length + SPARE


cdef int load(Markowitz* nucleus, int size, const Entries* entries) except -1 nogil:
    cdef File* cols = &nucleus.cols
    cdef File* rows = &nucleus.rows
    cdef Entry entry
    cdef FileSpan* span
    cdef int line, k
    allocate(nucleus, size)
    reserve(nucleus, cols, entries.count + <long long>SPARE * size)
    reserve(nucleus, rows, entries.count + <long long>SPARE * size)
    for line in range(size):
        cols.span[line].length = rows.span[line].length = 0
        nucleus.col_max[line] = 0
        nucleus.place[line] = 0
    for k in range(entries.count):
        cols.span[entries.item[k].col].length += 1
        rows.span[entries.item[k].row].length += 1
    lay_out(cols, size)
    lay_out(rows, size)
    for k in range(entries.count):
        entry = entries.item[k]
        span = &cols.span[entry.col]
        cols.index[span.start + span.length] = entry.row
        cols.value[span.start + span.length] = entry.value
        span.length += 1
        span = &rows.span[entry.row]
        rows.index[span.start + span.length] = entry.col
        span.length += 1
        nucleus.col_max[entry.col] = max(nucleus.col_max[entry.col], fabs(entry.value))
    nucleus.multiplier[0] = 0
    nucleus.n_active = entries.count
    nucleus.rank = nucleus.upper.count = nucleus.lower.count = 0
    return 0


cdef struct PivotChoice:
    int row
    int col
    long long cost  # Markowitz's bound on the fill


cdef inline void search_col(const Markowitz* nucleus, int col, double threshold,
                            PivotChoice* best) noexcept nogil:
    cdef FileSpan span = nucleus.cols.span[col]
    cdef double least = max(threshold * nucleus.col_max[col], least_pivot(nucleus))
    cdef long long cost
    cdef int row, k
    for k in range(span.start, span.start + span.length):
        row = nucleus.cols.index[k]
        cost = <long long>(span.length - 1) * (nucleus.rows.span[row].length - 1)
        if cost < best.cost and fabs(nucleus.cols.value[k]) >= least:
            best[0] = PivotChoice(row, col, cost)


cdef inline void search_row(const Markowitz* nucleus, int row, double threshold,
                            PivotChoice* best) noexcept nogil:
    cdef FileSpan span = nucleus.rows.span[row]
    cdef double magnitude
    cdef long long cost
    cdef int col, k
    for k in range(span.start, span.start + span.length):
        col = nucleus.rows.index[k]
        cost = <long long>(span.length - 1) * (nucleus.cols.span[col].length - 1)
        if cost < best.cost:
            magnitude = fabs(nucleus.cols.value[find_in_col(&nucleus.cols, col, row)])
            if magnitude >= max(threshold * nucleus.col_max[col], least_pivot(nucleus)):
                best[0] = PivotChoice(row, col, cost)


cdef PivotChoice choose_pivot(Markowitz* nucleus, double threshold) noexcept nogil:
    """Search the shortest lines. The row is -1 when no entry is large enough."""
    cdef PivotChoice best = PivotChoice(-1, -1, LLONG_MAX)
    cdef int size = nucleus.size, searched = 0, length, line, following
    for length in range(1, size - nucleus.rank + 1):
        line = nucleus.cols.ring[size + length].next
        while line < size:
            search_col(nucleus, line, threshold, &best)
            searched += best.row >= 0
            if searched >= SEARCH_LIMIT or best.cost <= <long long>(length - 1) * (length - 1):
                return best
            line = nucleus.cols.ring[line].next
        line = nucleus.rows.ring[size + length].next
        while line < size:
            following = nucleus.rows.ring[line].next
            search_row(nucleus, line, threshold, &best)
            if best.row < 0:  # all too small: set the row aside until it changes
                unlist(&nucleus.rows, line)
                enlist(&nucleus.rows, line, 2 * size + 1)
            searched += best.row >= 0
            if searched >= SEARCH_LIMIT or best.cost <= <long long>(length - 1) * length:
                return best
            line = following
    return best


cdef void drop_cancelled(Markowitz* nucleus, int col) noexcept nogil:
    cdef File* cols = &nucleus.cols
    cdef int start = cols.span[col].start, row, k
    for k in range(start + cols.span[col].length - 1, start - 1, -1):
        if fabs(cols.value[k]) <= largest_dropped(nucleus):
            row = cols.index[k]
            take_from_col(cols, col, k)
            remove_from_row(&nucleus.rows, row, col)
            relist(&nucleus.rows, row, nucleus.size)
            nucleus.n_active -= 1


cdef inline int update_col(Markowitz* nucleus, int col, double times, const Entry* below,
                           int n_below) except -1 nogil:
    """Subtract a multiple of the pivot column's multipliers, which `below` lists, from a column."""
    cdef File* cols = &nucleus.cols
    cdef File* rows = &nucleus.rows
    cdef FileSpan* span = &cols.span[col]
    cdef FileSpan* row_span
    cdef const int* place = nucleus.place
    cdef const double* multiplier = nucleus.multiplier
    cdef int* seen_in = nucleus.seen_in
    cdef int* index = cols.index + span.start
    cdef double* value = cols.value + span.start
    cdef double x, largest = 0, smallest = INFINITY
    cdef int n_fill = n_below, length = span.length, at, row
    cdef Py_ssize_t k
    for k in range(length):
        at = place[index[k]]
        x = value[k] - times * multiplier[at]
        value[k] = x
        seen_in[at] = col
        n_fill -= at != 0
        largest = max(largest, fabs(x))
        smallest = min(smallest, fabs(x))
    if n_fill > 0:
        if length + n_fill >= span.room:
            move_to_end(nucleus, cols, col, length + n_fill)
            index = cols.index + span.start
            value = cols.value + span.start
        for k in range(n_below):
            index[length] = below[k].row
            value[length] = -times * below[k].value
            length += seen_in[k + 1] != col
        for k in range(span.length, length):
            row = index[k]
            largest = max(largest, fabs(value[k]))
            row_span = &rows.span[row]
            if row_span.length == row_span.room:
                move_to_end(nucleus, rows, row, row_span.length + 1)
            rows.index[row_span.start + row_span.length] = col
            row_span.length += 1
        span.length = length
        nucleus.n_active += n_fill
    nucleus.col_max[col] = largest
    if smallest <= largest_dropped(nucleus):
        drop_cancelled(nucleus, col)
    return 0


cdef long long eliminate(Markowitz* nucleus, int pivot_row, int pivot_col) except -1 nogil:
    """Move the pivot's column to L and its row to U, and update the rest. Return the work."""
    cdef File* cols = &nucleus.cols
    cdef File* rows = &nucleus.rows
    cdef double value, pivot = take_from_col(cols, pivot_col,
                                             find_in_col(cols, pivot_col, pivot_row))
    cdef int n_below = cols.span[pivot_col].length, start = cols.span[pivot_col].start
    cdef int n_beside = rows.span[pivot_row].length - 1, row, col, k
    cdef long long work = 60 + 15 * (n_below + n_beside)
    cdef Entry* below

    reserve_entries(&nucleus.pool, &nucleus.lower, n_below)
    reserve_entries(&nucleus.pool, &nucleus.upper, n_beside)
    nucleus.pivot[nucleus.rank] = Entry(pivot_row, pivot_col, pivot)
    nucleus.rank += 1
    nucleus.n_active -= n_below + n_beside + 1
    remove_from_row(rows, pivot_row, pivot_col)
    unlist(rows, pivot_row)
    unlist(cols, pivot_col)

    below = nucleus.lower.item + nucleus.lower.count
    for k in range(n_below):
        row = cols.index[start + k]
        value = cols.value[start + k] / pivot
        append_entry(&nucleus.lower, row, pivot_col, value)
        nucleus.place[row] = k + 1
        nucleus.multiplier[k + 1] = value
        nucleus.seen_in[k + 1] = -1
        remove_from_row(rows, row, pivot_col)

    for k in range(n_beside):
        col = rows.index[rows.span[pivot_row].start + k]
        value = take_from_col(cols, col, find_in_col(cols, col, pivot_row))
        append_entry(&nucleus.upper, pivot_row, col, value)
        update_col(nucleus, col, value, below, n_below)
        relist(cols, col, nucleus.size)
        work += 2 * cols.span[col].length

    for k in range(n_below):
        nucleus.place[below[k].row] = 0
        relist(rows, below[k].row, nucleus.size)
    return work


cdef void list_active(const File* file, int size, int* lines) noexcept nogil:
    """List the lines not yet pivoted on, shortest first."""
    cdef int head, line, count = 0
    for head in range(size, 2 * size + 2):
        line = file.ring[head].next
        while line < size:
            lines[count] = line
            count += 1
            line = file.ring[line].next


cdef int finish_densely(Markowitz* nucleus, Control* control) except -1 nogil:
    cdef Square* tail = &nucleus.tail
    cdef int size = nucleus.size - nucleus.rank, row, col, k, outcome
    cdef double* column
    cdef FileSpan span
    tail.size = size
    zeroed_reals(&nucleus.pool, &tail.value, <size_t>size * size)
    list_active(&nucleus.rows, nucleus.size, tail.row_label)
    list_active(&nucleus.cols, nucleus.size, tail.col_label)
    for row in range(size):
        nucleus.place[tail.row_label[row]] = row
    for col in range(size):
        column = tail.value + <size_t>col * size
        span = nucleus.cols.span[tail.col_label[col]]
        for k in range(span.start, span.start + span.length):
            column[nucleus.place[nucleus.cols.index[k]]] = nucleus.cols.value[k]

    outcome = factorize_square(tail, least_pivot(nucleus), control)
    if outcome != RUNNING:
        return outcome
    for col in range(tail.rank):
        column = tail.value + <size_t>col * size
        reserve_entries(&nucleus.pool, &nucleus.upper, col)
        reserve_entries(&nucleus.pool, &nucleus.lower, size - col)
        for row in range(col):
            if fabs(column[row]) > largest_dropped(nucleus):
                append_entry(&nucleus.upper, tail.row_label[row], tail.col_label[col], column[row])
        for row in range(col + 1, size):
            if fabs(column[row]) > largest_dropped(nucleus):
                append_entry(&nucleus.lower, tail.row_label[row], tail.col_label[col], column[row])
        nucleus.pivot[nucleus.rank] = Entry(tail.row_label[col], tail.col_label[col], column[col])
        nucleus.rank += 1
    discard(&nucleus.pool, &tail.value)
    return RUNNING


cdef int factorize_markowitz(Markowitz* nucleus, int size, const Entries* entries, double threshold,
                             long long budget, Control* control) except -1 nogil:
    cdef PivotChoice choice
    cdef long long start = control.work
    cdef int left, outcome = RUNNING
    load(nucleus, size, entries)
    while nucleus.rank < size and outcome == RUNNING:
        left = size - nucleus.rank
        choice = choose_pivot(nucleus, threshold)
        if choice.row < 0:
            break
        if (left >= MIN_TAIL and nucleus.n_active >= TAIL_DENSITY * left * left
                and choice.cost >= left):
            if 0.1 * left * left * left > budget:
                return ITERATION_LIMIT
            return finish_densely(nucleus, control)
        if control.work - start > budget:
            return ITERATION_LIMIT
        outcome = spend(control, eliminate(nucleus, choice.row, choice.col))
    return outcome
