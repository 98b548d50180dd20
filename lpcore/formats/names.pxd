"""Names numbered in order of arrival, and found again through a hash table.

The names stay in the scanned text. The table probes linearly and is at most half full.
"""

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from lpcore.base.memory cimport Pool, discard, next_capacity, renew, resize
from lpcore.formats.text cimport Span


cdef enum:
    NOT_FOUND = -1


cdef struct Name:
    Span text      # empty for an item that has no name
    uint64_t head  # decides equality up to 8 bytes without a visit to the text


cdef struct Slot:
    uint32_t hash
    int number     # the name's index plus one; 0 in a free slot


cdef struct Names:
    # All zero is an empty table.
    int count
    int capacity
    Name* items    # [capacity]
    Slot* slots    # [mask + 1], a power of two
    size_t mask
    uint64_t seed  # varies between processes, so that no file makes every name collide


cdef inline uint64_t head_of(Span text) noexcept nogil:
    """Up to 8 leading bytes in one word, reading nothing outside the span."""
    cdef const unsigned char* p = <const unsigned char*>text.start
    cdef uint64_t word = 0
    cdef uint32_t low = 0, high = 0
    if text.length >= 8:
        memcpy(&word, p, 8)
    elif text.length >= 4:
        memcpy(&low, p, 4)
        memcpy(&high, p + text.length - 4, 4)
        word = <uint64_t>high << 32 | low
    elif text.length > 0:
        word = p[0] | p[text.length >> 1] << 8 | p[text.length - 1] << 16
    return word


cdef inline uint64_t scramble(uint64_t word) noexcept nogil:
    word *= 0x9E3779B97F4A7C15ULL
    return (word ^ word >> 32) * 0x9E3779B97F4A7C15ULL


cdef inline uint32_t hash_of(const Names* names, Span text, uint64_t head) noexcept nogil:
    cdef uint64_t state = scramble(head ^ names.seed) + <uint64_t>text.length
    cdef uint64_t word = 0
    cdef Py_ssize_t done = 8
    while done < text.length:
        memcpy(&word, text.start + min(done, text.length - 8), 8)
        state = scramble(state ^ word)
        done += 8
    return state >> 32


cdef inline int find_name(const Names* names, Span text) noexcept nogil:
    """The index of the name, or NOT_FOUND."""
    if names.count == 0:
        return NOT_FOUND
    cdef uint64_t head = head_of(text)
    cdef uint32_t hash = hash_of(names, text, head)
    cdef size_t place = hash & names.mask
    cdef const Name* name
    while names.slots[place].number != 0:
        if names.slots[place].hash == hash:
            name = &names.items[names.slots[place].number - 1]
            if name.head == head and name.text.length == text.length and (
                text.length <= 8 or memcmp(name.text.start, text.start, text.length) == 0
            ):
                return names.slots[place].number - 1
        place = (place + 1) & names.mask
    return NOT_FOUND


cdef inline void occupy(Slot* slots, size_t mask, Slot slot) noexcept nogil:
    cdef size_t place = slot.hash & mask
    while slots[place].number != 0:
        place = (place + 1) & mask
    slots[place] = slot


cdef inline int grow_names(Pool* pool, Names* names) except -1 nogil:
    """Double the capacity."""
    cdef size_t n_slots = max(4 * <size_t>names.capacity, <size_t>64)
    cdef Slot* slots = NULL
    cdef size_t place
    next_capacity(n_slots // 2)  # refuses a count that an int cannot index
    resize(pool, &names.items, n_slots // 2, sizeof(Name))
    renew(pool, &slots, n_slots, sizeof(Slot))
    for place in range(2 * <size_t>names.capacity):
        if names.slots[place].number != 0:
            occupy(slots, n_slots - 1, names.slots[place])
    discard(pool, &names.slots)
    names.slots = slots
    names.mask = n_slots - 1
    names.capacity = n_slots // 2
    return 0


cdef inline int add_name(Pool* pool, Names* names, Span text) except -1 nogil:
    """Append a name that is new or empty, and return its index."""
    cdef int index = names.count
    cdef Slot slot
    if index == names.capacity:
        grow_names(pool, names)
    names.items[index].text = text
    names.items[index].head = head_of(text)
    names.count += 1
    if text.length > 0:
        slot.hash = hash_of(names, text, names.items[index].head)
        slot.number = index + 1
        occupy(names.slots, names.mask, slot)
    return index
