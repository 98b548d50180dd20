"""Pools of heap arrays. Each array follows a Block that links it to the pool's other arrays."""

from libc.limits cimport INT_MAX
from libc.stdlib cimport calloc, free, realloc


cdef extern from * nogil:
    """
    #include <sys/mman.h>
    /* Huge pages spare a large array most of its page faults and TLB misses. */
    static void lp_advise_huge_pages(void *start, size_t size) {
    #ifdef MADV_HUGEPAGE
        size_t into_page = (size_t)start % 4096;
        if (size >= 4 << 20) madvise((char *)start - into_page, size + into_page, MADV_HUGEPAGE);
    #endif
    }
    """
    void advise_huge_pages "lp_advise_huge_pages" (void* start, size_t size)


cdef int out_of_memory() except -1 nogil:
    with gil:
        raise MemoryError("the solver ran out of memory")


cdef inline Block* block_of(void* items) noexcept nogil:
    return <Block*>items - 1 if items != NULL else NULL


cdef inline void link(Pool* pool, Block* block) noexcept nogil:
    block.previous = NULL
    block.next = pool.first
    if pool.first != NULL:
        pool.first.previous = block
    pool.first = block


cdef inline void unlink(Pool* pool, Block* block) noexcept nogil:
    if block.previous != NULL:
        block.previous.next = block.next
    else:
        pool.first = block.next
    if block.next != NULL:
        block.next.previous = block.previous


cdef int resize(Pool* pool, void* array, size_t count, size_t item_size) except -1 nogil:
    cdef void** items = <void**>array
    cdef Block* old = block_of(items[0])
    cdef Block* block = <Block*>realloc(old, sizeof(Block) + count * item_size)
    if block == NULL:
        return out_of_memory()
    advise_huge_pages(block, sizeof(Block) + count * item_size)
    if items[0] != NULL:
        unlink(pool, block)
    link(pool, block)
    items[0] = block + 1
    return 0


cdef int renew(Pool* pool, void* array, size_t count, size_t item_size) except -1 nogil:
    cdef Block* block = <Block*>calloc(1, sizeof(Block) + count * item_size)
    if block == NULL:
        return out_of_memory()
    advise_huge_pages(block, sizeof(Block) + count * item_size)
    discard(pool, array)
    link(pool, block)
    (<void**>array)[0] = block + 1
    return 0


cdef void discard(Pool* pool, void* array) noexcept nogil:
    cdef void** items = <void**>array
    cdef Block* block = block_of(items[0])
    if block != NULL:
        unlink(pool, block)
        free(block)
        items[0] = NULL


cdef void release(Pool* pool) noexcept nogil:
    cdef Block* block
    while pool.first != NULL:
        block = pool.first
        pool.first = block.next
        free(block)


cdef int next_capacity(long long needed) except -1 nogil:
    if needed >= INT_MAX:
        return out_of_memory()
    return <int>min(needed + needed // 2 + 16, <long long>INT_MAX)
