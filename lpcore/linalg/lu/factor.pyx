"""Factorize a basis: peel off singletons, eliminate the nucleus, and lay out L and U."""

from libc.limits cimport LLONG_MAX
from libc.math cimport fabs
from libc.string cimport memcpy, memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport (next_capacity, release, renew, resize, resize_ints, resize_reals,
                                 zeroed_flags, zeroed_reals)
from lpcore.linalg.lu.markowitz cimport factorize_markowitz, least_pivot
from lpcore.model.entries cimport Entry, append_entry, reserve_entries

cdef double DEFAULT_THRESHOLD = 0.1


cdef int most_updates(int n_rows) noexcept nogil:
    """A factorization visits every row. A fixed cap would make a pivot's share of that grow."""
    return max(min(100 + n_rows // 4, 4000), n_rows // 16)


cdef int size_factor(Factor* factor, int n_rows) except -1 nogil:
    cdef Pool* pool = &factor.pool
    cdef size_t rows = <size_t>n_rows + 2
    cdef size_t slots = rows + most_updates(n_rows)
    factor.n_rows = n_rows
    factor.n_slots = 0
    factor.max_slots = slots - 2
    factor.threshold = max(factor.threshold, DEFAULT_THRESHOLD)
    factor.border_room = 8 * slots
    resize_ints(pool, &factor.lower.back.start, slots)
    resize_ints(pool, &factor.upper.back.start, slots)
    resize_ints(pool, &factor.lower.ahead.start, rows)
    resize_ints(pool, &factor.upper.ahead.start, rows)
    resize(pool, &factor.lower.chain, slots, sizeof(Chain))
    resize(pool, &factor.upper.chain, slots, sizeof(Chain))
    resize_reals(pool, &factor.inverse_pivot, slots)
    resize_ints(pool, &factor.slot_of_row, rows)
    resize_ints(pool, &factor.row_of_slot, slots)
    resize_ints(pool, &factor.slot_of_pos, rows)
    resize_ints(pool, &factor.pos_of_slot, slots)
    resize_ints(pool, &factor.former_pos, rows)
    resize(pool, &factor.retired, slots - rows, sizeof(Retired))
    zeroed_reals(pool, &factor.work, 2 * slots)
    resize_ints(pool, &factor.reached, slots)
    renew(pool, &factor.bitmap.word, 8 * (slots // 512 + 1), sizeof(uint64_t))
    zeroed_flags(pool, &factor.bitmap.group, slots // 512 + 1)
    resize_ints(pool, &factor.next_var, rows)
    resize_ints(pool, &factor.col_first, rows)
    resize_ints(pool, &factor.row_first, rows)
    resize(pool, &factor.tally, rows, sizeof(Singleton))
    resize_ints(pool, &factor.queue, rows)
    resize_ints(pool, &factor.spare, rows)
    return 0


cdef void free_factor(Factor* factor) noexcept nogil:
    release(&factor.nucleus.pool)
    release(&factor.pool)


cdef inline void open_slot(Factor* factor, int row, int pos, double pivot) noexcept nogil:
    cdef int slot = factor.n_slots
    factor.slot_of_row[row] = factor.slot_of_pos[pos] = slot
    factor.row_of_slot[slot] = row
    factor.former_pos[slot] = pos
    factor.inverse_pivot[slot] = 1 / pivot
    factor.n_slots = slot + 1


cdef int take_slacks(Factor* factor, const Lines* matrix, int n_cols,
                     const int* basic_var) except -1 nogil:
    """Pivot on the slacks, and make room for the entries of the other columns."""
    cdef size_t n_bytes = factor.n_rows * sizeof(int)
    cdef int pos, var, n_entries = 0
    memset(factor.slot_of_row, -1, n_bytes)
    memset(factor.slot_of_pos, -1, n_bytes)
    memset(factor.row_first, -1, n_bytes)
    factor.n_slots = factor.entries.count = factor.lower_entries.count = 0
    for pos in range(factor.n_rows):
        var = basic_var[pos]
        factor.col_first[pos] = n_entries
        if var >= n_cols:
            open_slot(factor, var - n_cols, pos, 1)
        else:
            n_entries += matrix.start[var + 1] - matrix.start[var]
    factor.col_first[factor.n_rows] = n_entries
    reserve_entries(&factor.pool, &factor.entries, n_entries)
    reserve_entries(&factor.pool, &factor.lower_entries, n_entries)
    if factor.row_next_capacity < factor.entries.capacity:
        resize_ints(&factor.pool, &factor.row_next, factor.entries.capacity)
        factor.row_next_capacity = factor.entries.capacity
    factor.entries.count = n_entries
    return 0


cdef int copy_columns(Factor* factor, const Lines* matrix, int n_cols,
                      const int* basic_var) noexcept nogil:
    """List, link and tally the entries. Queue the column singletons, and return their number."""
    cdef Entry* entry = factor.entries.item
    cdef const int* slot_of_row = factor.slot_of_row
    cdef int* row_first = factor.row_first
    cdef int* row_next = factor.row_next
    cdef int pos, var, row, count, mix, active, k, at = 0, n_queued = 0
    for pos in range(factor.n_rows):
        var = basic_var[pos]
        if var >= n_cols:
            continue
        count = mix = 0
        for k in range(matrix.start[var], matrix.start[var + 1]):
            row = matrix.index[k]
            entry[at] = Entry(row, pos, matrix.value[k])
            row_next[at] = row_first[row]
            row_first[row] = at
            active = slot_of_row[row] < 0
            count += active
            mix ^= at & -active
            at += 1
        factor.tally[pos] = Singleton(count, mix)
        factor.queue[n_queued] = pos
        n_queued += count == 1
    return n_queued


cdef void take_col_singletons(Factor* factor, int n_queued) noexcept nogil:
    cdef const Entry* entry = factor.entries.item
    cdef Singleton* tally = factor.tally
    cdef int* queue = factor.queue
    cdef int head = 0, pos, k
    cdef double least = least_pivot(&factor.nucleus)
    cdef Entry pivot
    while head < n_queued:
        pos = queue[head]
        head += 1
        if tally[pos].count != 1 or fabs(entry[tally[pos].mix].value) < least:
            continue
        pivot = entry[tally[pos].mix]
        open_slot(factor, pivot.row, pos, pivot.value)
        k = factor.row_first[pivot.row]
        while k >= 0:
            pos = entry[k].col
            tally[pos].count -= 1
            tally[pos].mix ^= k
            queue[n_queued] = pos
            n_queued += tally[pos].count == 1
            k = factor.row_next[k]


cdef void take_row_singletons(Factor* factor) noexcept nogil:
    """These change no other entry, so any pivot that is not negligible is stable."""
    cdef const Entry* entry = factor.entries.item
    cdef const int* slot_of_row = factor.slot_of_row
    cdef Singleton* tally = factor.tally
    cdef int* queue = factor.queue
    cdef int head = 0, n_queued = 0, row, pos, k
    cdef double least = least_pivot(&factor.nucleus)
    cdef Entry pivot
    memset(tally, 0, factor.n_rows * sizeof(Singleton))
    for pos in range(factor.n_rows):
        if factor.slot_of_pos[pos] < 0:
            for k in range(factor.col_first[pos], factor.col_first[pos + 1]):
                tally[entry[k].row].count += 1
                tally[entry[k].row].mix ^= k
    for row in range(factor.n_rows):
        queue[n_queued] = row
        n_queued += (tally[row].count == 1) & (slot_of_row[row] < 0)
    while head < n_queued:
        row = queue[head]
        head += 1
        if tally[row].count != 1 or fabs(entry[tally[row].mix].value) < least:
            continue
        pivot = entry[tally[row].mix]
        open_slot(factor, row, pivot.col, pivot.value)
        for k in range(factor.col_first[pivot.col], factor.col_first[pivot.col + 1]):
            row = entry[k].row
            tally[row].count -= 1
            tally[row].mix ^= k
            queue[n_queued] = row
            n_queued += (tally[row].count == 1) & (slot_of_row[row] < 0)


cdef int take_nucleus(Factor* factor, Control* control) except -1 nogil:
    """Eliminate what is left. `queue` and `spare` then map the nucleus's lines to slots."""
    cdef Markowitz* nucleus = &factor.nucleus
    cdef const Entry* entry = factor.entries.item
    cdef Entries* active = &factor.lower_entries
    cdef int* row_of = factor.queue
    cdef int* pos_of = factor.spare
    cdef int* line_of_row = factor.row_first
    cdef int size = 0, col = 0, row, pos, k, outcome
    cdef Entry pivot
    for row in range(factor.n_rows):
        row_of[size] = row
        line_of_row[row] = size
        size += factor.slot_of_row[row] < 0
    for pos in range(factor.n_rows):
        if factor.slot_of_pos[pos] < 0:
            for k in range(factor.col_first[pos], factor.col_first[pos + 1]):
                active.item[active.count] = Entry(line_of_row[entry[k].row], col, entry[k].value)
                active.count += factor.slot_of_row[entry[k].row] < 0
            pos_of[col] = pos
            col += 1
    outcome = factorize_markowitz(nucleus, size, active, factor.threshold, LLONG_MAX, control)
    for k in range(nucleus.rank):
        pivot = nucleus.pivot[k]
        open_slot(factor, row_of[pivot.row], pos_of[pivot.col], pivot.value)
        row_of[pivot.row] = pos_of[pivot.col] = factor.n_slots - 1
    return outcome


cdef void replace_dependent(Factor* factor, int n_cols, int* basic_var) noexcept nogil:
    """Put the slacks of the rows without a pivot in place of the columns without one."""
    cdef int pos, row = 0
    for pos in range(factor.n_rows):
        if factor.slot_of_pos[pos] < 0:
            while factor.slot_of_row[row] >= 0:
                row += 1
            basic_var[pos] = n_cols + row
            row += 1
            factor.n_replaced += 1


cdef int split_entries(Factor* factor, int first_in_nucleus) except -1 nogil:
    """Renumber by slots, leaving U in `entries` and the transpose of L in `lower_entries`."""
    cdef const Markowitz* nucleus = &factor.nucleus
    cdef Entry* upper = factor.entries.item
    cdef Entry* lower = factor.lower_entries.item
    cdef Py_ssize_t n_upper = 0, n_lower = 0, k
    cdef int row, col
    cdef Entry entry
    for k in range(factor.entries.count):
        entry = upper[k]
        row = factor.slot_of_row[entry.row]
        col = factor.slot_of_pos[entry.col]
        upper[n_upper] = Entry(row, col, entry.value)
        n_upper += row < min(col, first_in_nucleus)
        lower[n_lower] = Entry(col, row, entry.value * factor.inverse_pivot[col])
        n_lower += col < min(row, first_in_nucleus)
    factor.entries.count = n_upper
    factor.lower_entries.count = n_lower
    if first_in_nucleus == factor.n_rows:
        return 0
    reserve_entries(&factor.pool, &factor.entries, nucleus.upper.count)
    reserve_entries(&factor.pool, &factor.lower_entries, nucleus.lower.count)
    for k in range(nucleus.upper.count):
        entry = nucleus.upper.item[k]
        append_entry(&factor.entries, factor.queue[entry.row], factor.spare[entry.col], entry.value)
    for k in range(nucleus.lower.count):
        entry = nucleus.lower.item[k]
        append_entry(&factor.lower_entries, factor.spare[entry.col], factor.queue[entry.row],
                     entry.value)
    return 0


cdef int reserve_triangle(Factor* factor, Triangle* triangle, int n_entries) except -1 nogil:
    cdef Pool* pool = &factor.pool
    cdef int capacity
    if n_entries >= triangle.ahead_capacity:
        capacity = next_capacity(n_entries)
        resize_ints(pool, &triangle.ahead.index, capacity)
        resize_reals(pool, &triangle.ahead.value, capacity)
        triangle.ahead_capacity = capacity
    if n_entries + factor.border_room > triangle.capacity:
        capacity = next_capacity(n_entries + factor.border_room)
        resize_ints(pool, &triangle.back.index, capacity)
        resize_reals(pool, &triangle.back.value, capacity)
        resize(pool, &triangle.link, capacity, sizeof(Link))
        triangle.capacity = capacity
    return 0


cdef int lay_out(Factor* factor, Triangle* triangle, const Entries* entries) except -1 nogil:
    """Sort the entries of a strictly upper triangle into columns (`back`) and rows (`ahead`)."""
    reserve_triangle(factor, triangle, entries.count)
    cdef Lines back = triangle.back, ahead = triangle.ahead
    cdef int n_rows = factor.n_rows, back_end = 0, ahead_end = 0, slot, at
    cdef Py_ssize_t k
    cdef Entry entry
    memset(back.start, 0, (n_rows + 1) * sizeof(int))
    memset(ahead.start, 0, (n_rows + 1) * sizeof(int))
    for k in range(entries.count):
        back.start[entries.item[k].col] += 1
        ahead.start[entries.item[k].row] += 1
    for slot in range(n_rows + 1):
        back_end += back.start[slot]
        back.start[slot] = back_end
        ahead_end += ahead.start[slot]
        ahead.start[slot] = ahead_end
        triangle.chain[slot] = Chain(-1, 0)
    for k in range(entries.count):
        entry = entries.item[k]
        at = back.start[entry.col] = back.start[entry.col] - 1
        back.index[at] = entry.row
        back.value[at] = entry.value
        at = ahead.start[entry.row] = ahead.start[entry.row] - 1
        ahead.index[at] = entry.col
        ahead.value[at] = entry.value
    triangle.n_pending = 0
    return 0


cdef void sort_basis(Factor* factor, int* basic_var) noexcept nogil:
    cdef int slot
    for slot in range(factor.n_rows):
        basic_var[slot] = factor.next_var[factor.former_pos[slot]]
        factor.slot_of_pos[slot] = factor.pos_of_slot[slot] = slot


cdef int factorize(Factor* factor, const Lines* matrix, int n_cols, int* basic_var,
                   Control* control) except -1 nogil:
    cdef long long work_before = control.work
    cdef int n_rows = factor.n_rows, n_slacks, n_col_singletons, n_singletons, outcome
    if n_rows < factor.n_slots < factor.max_slots and is_full(factor):
        factor.border_room *= 2
    factor.n_replaced = 0
    factor.n_builds += 1
    memcpy(factor.next_var, basic_var, n_rows * sizeof(int))
    while True:
        take_slacks(factor, matrix, n_cols, factor.next_var)
        n_slacks = factor.n_slots
        take_col_singletons(factor, copy_columns(factor, matrix, n_cols, factor.next_var))
        n_col_singletons = factor.n_slots
        if factor.n_slots < n_rows:
            take_row_singletons(factor)
        n_singletons = factor.n_slots
        outcome = spend(control, 15LL * n_rows + 8LL * factor.entries.count)
        if outcome == RUNNING and factor.n_slots < n_rows:
            outcome = take_nucleus(factor, control)
        if outcome != RUNNING:
            factor.n_slots = 0
            return outcome
        if factor.n_slots == n_rows:
            break
        replace_dependent(factor, n_cols, factor.next_var)

    split_entries(factor, n_singletons)
    lay_out(factor, &factor.upper, &factor.entries)
    lay_out(factor, &factor.lower, &factor.lower_entries)
    factor.upper.first_back = n_slacks
    factor.upper.first_ahead = 0
    factor.lower.first_back = factor.lower.first_ahead = n_col_singletons
    sort_basis(factor, basic_var)
    control.work += 6LL * (factor.entries.count + factor.lower_entries.count)
    factor.build_work = control.work - work_before
    factor.border_work = 0
    return RUNNING
