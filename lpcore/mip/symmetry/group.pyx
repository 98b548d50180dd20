"""An orbitope grows from a swap of two blocks, by each swap of one of its blocks with a new one."""

from libc.string cimport memset

from lpcore.base.memory cimport discard, release, resize, resize_ints, zeroed_flags, zeroed_ints
from lpcore.base.types cimport flag


cdef struct Swaps:
    Pool pool
    int* first     # [n_generators + 1] in the group's images
    flag* is_free  # [n_generators] it is a swap, and no orbitope has it
    flag* is_taken
    int* image_of  # [n_cols] under the generator in hand; -1 between uses


cdef inline void spread(const Group* group, Swaps* swaps, int generator,
                        bint is_on) noexcept nogil:
    cdef int k
    for k in range(swaps.first[generator], swaps.first[generator + 1]):
        swaps.image_of[group.image[k].col] = group.image[k].image if is_on else -1


cdef void find_swaps(const Group* group, Swaps* swaps) noexcept nogil:
    cdef int generator, k
    for k in range(group.n_images):
        swaps.first[group.image[k].generator + 1] = k + 1
    for generator in range(group.n_generators):
        spread(group, swaps, generator, True)
        swaps.is_free[generator] = True
        for k in range(swaps.first[generator], swaps.first[generator + 1]):
            swaps.is_free[generator] &= swaps.image_of[group.image[k].image] == group.image[k].col
        spread(group, swaps, generator, False)


cdef int shared_block(const Group* group, const Swaps* swaps, int generator,
                      const Orbitope* orbitope) noexcept nogil:
    """The block that a swap exchanges with unused columns, or -1. Two blocks have no sides yet."""
    cdef int first = swaps.first[generator], end = swaps.first[generator + 1], block = -1, k
    cdef OrbitopeEntry entry, other
    if not swaps.is_free[generator] or end - first != 2 * orbitope.n_rows:
        return -1
    for k in range(first, end):
        entry, other = group.entry[group.image[k].col], group.entry[group.image[k].image]
        if entry.orbitope < 0 and other.orbitope == group.n_orbitopes:
            continue
        if entry.orbitope != group.n_orbitopes or other.orbitope >= 0:
            return -1
        if orbitope.n_blocks > 2 and 0 <= block != entry.block:
            return -1
        block = entry.block if orbitope.n_blocks > 2 else 0
    return block


cdef inline void place(Group* group, Orbitope* orbitope, int row, int block,
                       int col) noexcept nogil:
    orbitope.col[<size_t>block * orbitope.n_rows + row] = col
    group.entry[col] = OrbitopeEntry(group.n_orbitopes, row, block)


cdef bint orient(Group* group, const Swaps* swaps, Orbitope* orbitope) noexcept nogil:
    """Make the first of two blocks the one that the swap in hand moves, if it moves one a row."""
    cdef int one, other, row
    for row in range(orbitope.n_rows):
        one, other = orbitope.col[row], orbitope.col[orbitope.n_rows + row]
        if (swaps.image_of[one] < 0) == (swaps.image_of[other] < 0):
            return False
        place(group, orbitope, row, swaps.image_of[one] < 0, one)
        place(group, orbitope, row, swaps.image_of[other] < 0, other)
    return True


cdef int add_block(Group* group, Swaps* swaps, int generator, Orbitope* orbitope) except -1 nogil:
    cdef int block = shared_block(group, swaps, generator, orbitope), row
    cdef size_t n_rows = orbitope.n_rows
    if block < 0:
        return False
    spread(group, swaps, generator, True)
    cdef bint fits = orbitope.n_blocks > 2 or orient(group, swaps, orbitope)
    if fits:
        resize_ints(&group.pool, &orbitope.col, (orbitope.n_blocks + 1) * n_rows)
        for row in range(orbitope.n_rows):
            place(group, orbitope, row, orbitope.n_blocks,
                  swaps.image_of[orbitope.col[block * n_rows + row]])
        orbitope.n_blocks += 1
        swaps.is_free[generator], swaps.is_taken[generator] = False, True
    spread(group, swaps, generator, False)
    return fits


cdef int grow_orbitope(Group* group, Swaps* swaps, int seed) except -1 nogil:
    cdef int first = swaps.first[seed], end = swaps.first[seed + 1], row = 0, generator, k
    cdef Orbitope orbitope = Orbitope((end - first) // 2, 2, group.n_rows, group.n_blocks, NULL)
    for k in range(first, end):
        if group.entry[group.image[k].col].orbitope >= 0:
            return 0
    resize_ints(&group.pool, &orbitope.col, end - first)
    for k in range(first, end):
        if group.image[k].col < group.image[k].image:
            place(group, &orbitope, row, 0, group.image[k].col)
            place(group, &orbitope, row, 1, group.image[k].image)
            row += 1
    for generator in range(seed + 1, group.n_generators):
        add_block(group, swaps, generator, &orbitope)
    if orbitope.n_blocks == 2:  # it would only keep its columns from a larger one
        for k in range(first, end):
            group.entry[group.image[k].col].orbitope = -1
        discard(&group.pool, &orbitope.col)
        return 0
    swaps.is_taken[seed] = True
    group.orbitope[group.n_orbitopes] = orbitope
    group.n_orbitopes += 1
    group.n_rows += orbitope.n_rows
    group.n_blocks += orbitope.n_blocks
    return 0


cdef int index_by_column(Group* group, const flag* is_taken, int n_cols) except -1 nogil:
    cdef Image* by_col = NULL
    cdef int col, k
    zeroed_ints(&group.pool, &group.first_image, n_cols + 2)
    resize(&group.pool, &by_col, group.n_images, sizeof(Image))
    for k in range(group.n_images):
        group.first_image[group.image[k].col + 2] += not is_taken[group.image[k].generator]
    for col in range(n_cols):
        group.first_image[col + 2] += group.first_image[col + 1]
    for k in range(group.n_images):
        if not is_taken[group.image[k].generator]:
            by_col[group.first_image[group.image[k].col + 1]] = group.image[k]
            group.first_image[group.image[k].col + 1] += 1
    discard(&group.pool, &group.image)
    group.image, group.n_images = by_col, group.first_image[n_cols]
    return 0


cdef int complete_group(Group* group, int n_cols) except -1 nogil:
    cdef Swaps swaps = Swaps(Pool(NULL), NULL, NULL, NULL, NULL)
    cdef int generator
    try:
        zeroed_ints(&swaps.pool, &swaps.first, group.n_generators + 1)
        zeroed_flags(&swaps.pool, &swaps.is_free, group.n_generators)
        zeroed_flags(&swaps.pool, &swaps.is_taken, group.n_generators)
        resize_ints(&swaps.pool, &swaps.image_of, n_cols)
        memset(swaps.image_of, -1, n_cols * sizeof(int))
        resize(&group.pool, &group.orbitope, group.n_generators, sizeof(Orbitope))
        resize(&group.pool, &group.entry, n_cols, sizeof(OrbitopeEntry))
        memset(group.entry, -1, n_cols * sizeof(OrbitopeEntry))
        find_swaps(group, &swaps)
        for generator in range(group.n_generators):
            if swaps.is_free[generator]:
                grow_orbitope(group, &swaps, generator)
        return index_by_column(group, swaps.is_taken, n_cols)
    finally:
        release(&swaps.pool)
