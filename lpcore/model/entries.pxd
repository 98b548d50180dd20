"""A matrix as a list of its entries."""

from lpcore.base.memory cimport Pool, next_capacity, resize


cdef struct Entry:
    int row
    int col
    double value


cdef struct Entries:
    # A matrix as a growing list.
    int count
    int capacity
    Entry* item


cdef inline int reserve_entries(Pool* pool, Entries* entries, long long more) except -1 nogil:
    cdef int capacity
    if entries.count + more >= entries.capacity:
        capacity = next_capacity(entries.count + more)
        resize(pool, &entries.item, capacity, sizeof(Entry))
        entries.capacity = capacity
    return 0


cdef inline void append_entry(Entries* entries, int row, int col, double value) noexcept nogil:
    entries.item[entries.count] = Entry(row, col, value)
    entries.count += 1
