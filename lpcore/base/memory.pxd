"""Heap arrays with one owner, so that a structure is freed in one call however it failed."""

from lpcore.base.types cimport flag


cdef struct Block:
    Block* previous
    Block* next


cdef struct Pool:
    # All zero is an empty pool. It holds no pointer to itself, so it may be moved.
    Block* first


# Each of these makes *array, which is NULL or belongs to the pool, hold `count` items. Old contents
# are kept and new items are undefined. On MemoryError the array is as it was.
cdef int resize(Pool* pool, void* array, size_t count, size_t item_size) except -1 nogil

# The same, but the old contents are dropped and every byte is zero.
cdef int renew(Pool* pool, void* array, size_t count, size_t item_size) except -1 nogil

cdef int out_of_memory() except -1 nogil
cdef void discard(Pool* pool, void* array) noexcept nogil
cdef void release(Pool* pool) noexcept nogil

# The capacity to ask for when `needed` items no longer fit; MemoryError past the range of an int.
cdef int next_capacity(long long needed) except -1 nogil


cdef inline int resize_ints(Pool* pool, int** array, size_t count) except -1 nogil:
    return resize(pool, array, count, sizeof(int))


cdef inline int resize_reals(Pool* pool, double** array, size_t count) except -1 nogil:
    return resize(pool, array, count, sizeof(double))


cdef inline int resize_flags(Pool* pool, flag** array, size_t count) except -1 nogil:
    return resize(pool, array, count, sizeof(flag))


cdef inline int zeroed_ints(Pool* pool, int** array, size_t count) except -1 nogil:
    return renew(pool, array, count, sizeof(int))


cdef inline int zeroed_reals(Pool* pool, double** array, size_t count) except -1 nogil:
    return renew(pool, array, count, sizeof(double))


cdef inline int zeroed_flags(Pool* pool, flag** array, size_t count) except -1 nogil:
    return renew(pool, array, count, sizeof(flag))


cdef inline int reserve(Pool* pool, void* array, int* capacity, long long needed,
                        size_t item_size) except -1 nogil:
    cdef int more
    if needed >= capacity[0]:
        more = next_capacity(needed)
        resize(pool, array, more, item_size)
        capacity[0] = more
    return 0
