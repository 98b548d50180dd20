"""Walk a set of slots in order while it grows ahead of the walk.

A triangular solve only ever reaches slots that it has yet to visit, so a bitmap gives them in a
valid order with no depth-first search. `cursor` is the word that the walk has reached.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from lpcore.base.intrinsics cimport highest_bit, lowest_bit
from lpcore.linalg.lu.factor cimport BitmapQueue


cdef inline void mark(BitmapQueue bitmap, size_t slot) noexcept nogil:
    bitmap.word[slot >> 6] |= (<uint64_t>1) << (slot & 63)
    bitmap.group[slot >> 9] = 1


cdef inline void clear_marks(BitmapQueue bitmap, size_t n_slots) noexcept nogil:
    memset(bitmap.word, 0, ((n_slots >> 6) + 1) * sizeof(uint64_t))
    memset(bitmap.group, 0, (n_slots >> 9) + 1)


cdef inline bint are_64_words_empty(BitmapQueue bitmap, Py_ssize_t first_word) noexcept nogil:
    cdef uint64_t groups
    memcpy(&groups, bitmap.group + (first_word >> 3), sizeof(groups))
    return groups == 0


cdef inline Py_ssize_t take_lowest(BitmapQueue bitmap, Py_ssize_t* cursor,
                                   Py_ssize_t last_word) noexcept nogil:
    """Unmark and return the lowest slot, or -1."""
    cdef Py_ssize_t at = cursor[0]
    cdef uint64_t bits = bitmap.word[at]
    while bits == 0:
        at += 1
        if at & 7 == 0 or at > last_word:
            bitmap.group[(at - 1) >> 3] = 0
            while at + 64 <= last_word and are_64_words_empty(bitmap, at):
                at += 64
            while at <= last_word and not bitmap.group[at >> 3]:
                at += 8
            if at > last_word:
                return -1
        bits = bitmap.word[at]
    bitmap.word[at] = bits & (bits - 1)
    cursor[0] = at
    return 64 * at + lowest_bit(bits)


cdef inline Py_ssize_t take_highest(BitmapQueue bitmap, Py_ssize_t* cursor) noexcept nogil:
    """Unmark and return the highest slot, or -1."""
    cdef Py_ssize_t at = cursor[0]
    cdef uint64_t bits = bitmap.word[at]
    cdef int bit
    while bits == 0:
        if at & 7 == 0:
            bitmap.group[at >> 3] = 0
            while at >= 64 and are_64_words_empty(bitmap, at - 64):
                at -= 64
            while at > 0 and not bitmap.group[(at - 1) >> 3]:
                at -= 8
            if at == 0:
                return -1
        at -= 1
        bits = bitmap.word[at]
    bit = highest_bit(bits)
    bitmap.word[at] = bits ^ ((<uint64_t>1) << bit)
    cursor[0] = at
    return 64 * at + bit
