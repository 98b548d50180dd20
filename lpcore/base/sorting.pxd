"""Sorting by a real key, with the same result everywhere."""

from libc.stdlib cimport qsort


cdef struct Keyed:
    double key
    int item


cdef inline int compare_keys(const void* first, const void* second) noexcept nogil:
    cdef const Keyed* a = <const Keyed*>first
    cdef const Keyed* b = <const Keyed*>second
    return -1 if a.key < b.key else 1 if a.key > b.key else a.item - b.item


cdef inline void sort_keyed(Keyed* items, int count) noexcept nogil:
    """By rising key, and then by item."""
    cdef Keyed moving
    cdef int k, at
    if count > 24:
        qsort(items, count, sizeof(Keyed), compare_keys)
        return
    for k in range(1, count):
        moving = items[k]
        at = k
        while at > 0 and compare_keys(&moving, &items[at - 1]) < 0:
            items[at] = items[at - 1]
            at -= 1
        items[at] = moving
