"""The fixings count as decisions, so what conflicts learn from them holds without symmetry."""

from libc.string cimport memset

from lpcore.base.memory cimport resize_ints, zeroed_flags
from lpcore.mip.domain.propagation cimport DECIDED, DEDUCED, lower_of, tighten, upper_of
from lpcore.mip.symmetry.group cimport Image, Orbitope, OrbitopeEntry


cdef enum:
    # Bits of a role.
    UP = 1
    PINNED = 2  # it is no binary, and was branched on
    IN_ORBIT = 4


cdef int load_stabilizer(Stabilizer* s, const Group* group, const Lp* lp) except -1 nogil:
    s.group, s.lp = group, lp
    resize_ints(&s.pool, &s.held, lp.n_cols + 1)
    zeroed_flags(&s.pool, &s.role, lp.n_cols)
    zeroed_flags(&s.pool, &s.is_ruled_out, group.n_generators)
    resize_ints(&s.pool, &s.block_class, group.n_blocks)
    resize_ints(&s.pool, &s.relabelled, 2 * group.n_blocks)
    zeroed_flags(&s.pool, &s.is_row_done, group.n_rows)
    return resize_ints(&s.pool, &s.orbit, lp.n_cols)


cdef inline bint has_two_values(const Stabilizer* s, int col) noexcept nogil:
    return s.lp.col_upper[col] - s.lp.col_lower[col] == 1


cdef void note_branch(Stabilizer* s, EndLimit branch) noexcept nogil:
    cdef int col = branch.end >> 1
    if s.role[col] == 0 and not (has_two_values(s, col) and branch.end & 1):
        s.role[col] = UP if has_two_values(s, col) else PINNED
        s.held[s.n_held] = col
        s.n_held += 1


cdef inline int col_at(const Orbitope* orbitope, int row, int block) noexcept nogil:
    return orbitope.col[<size_t>block * orbitope.n_rows + row]


cdef void split_blocks(Stabilizer* s, const Orbitope* orbitope, int row) noexcept nogil:
    """A class is named by its first block."""
    cdef int* block_class = s.block_class + orbitope.first_block
    cdef int block, role, key
    memset(s.relabelled, -1, 2 * orbitope.n_blocks * sizeof(int))
    for block in range(orbitope.n_blocks):
        role = s.role[col_at(orbitope, row, block)]
        key = 2 * block_class[block] + (role == UP)
        if role != PINNED and s.relabelled[key] < 0:
            s.relabelled[key] = block
        block_class[block] = block if role == PINNED else s.relabelled[key]


cdef long long find_stabilizer(Stabilizer* s) noexcept nogil:
    cdef const Group* group = s.group
    cdef long long work = (group.n_generators + 4 * group.n_blocks) // 16
    cdef const Orbitope* orbitope
    cdef OrbitopeEntry entry
    cdef int col, i, k
    memset(s.is_ruled_out, 0, group.n_generators)
    memset(s.block_class, 0, group.n_blocks * sizeof(int))
    memset(s.is_row_done, 0, group.n_rows)
    for i in range(s.n_held):
        col, entry = s.held[i], group.entry[s.held[i]]
        for k in range(group.first_image[col], group.first_image[col + 1]):
            if s.role[col] == PINNED or s.role[group.image[k].image] != UP:
                s.is_ruled_out[group.image[k].generator] = True
        work += 10 + group.first_image[col + 1] - group.first_image[col]
        if entry.orbitope >= 0:
            orbitope = &group.orbitope[entry.orbitope]
            if not s.is_row_done[orbitope.first_row + entry.row]:
                s.is_row_done[orbitope.first_row + entry.row] = True
                split_blocks(s, orbitope, entry.row)
                work += 3 * orbitope.n_blocks
    return work


cdef inline int reach(Stabilizer* s, int col, int count) noexcept nogil:
    if s.role[col] & IN_ORBIT:
        return count
    s.role[col] |= IN_ORBIT
    s.orbit[count] = col
    return count + 1


cdef int reach_images(Stabilizer* s, int col, int count, long long* work) noexcept nogil:
    cdef const Group* group = s.group
    cdef OrbitopeEntry entry = group.entry[col]
    cdef const Orbitope* orbitope
    cdef const int* block_class
    cdef const Image* image
    cdef int k
    for k in range(group.first_image[col], group.first_image[col + 1]):
        image = &group.image[k]
        if not s.is_ruled_out[image.generator]:
            count = reach(s, image.image, count)
    work[0] += 10 + group.first_image[col + 1] - group.first_image[col]
    if entry.orbitope >= 0:
        orbitope = &group.orbitope[entry.orbitope]
        block_class = s.block_class + orbitope.first_block
        if block_class[entry.block] != entry.block:  # the first of the class reaches the others
            return reach(s, col_at(orbitope, entry.row, block_class[entry.block]), count)
        for k in range(entry.block + 1, orbitope.n_blocks):
            if block_class[k] == entry.block:
                count = reach(s, col_at(orbitope, entry.row, k), count)
        work[0] += orbitope.n_blocks
    return count


cdef bint fix_orbits(Stabilizer* s, Domain* domain) except -1 nogil:
    cdef int count = 0, n_done = 0, n_steps = domain.n_steps, col, k
    cdef bint is_feasible = True
    domain.work += find_stabilizer(s) + n_steps
    for k in range(n_steps):  # what propagation has fixed, it will fix in the images too
        col = domain.step[k].end >> 1
        if (domain.step[k].reason in (DECIDED, DEDUCED) and domain.step[k].end & 1
                and domain.is_integer[col] and has_two_values(s, col)):
            count = reach(s, col, count)
    for col in range(domain.n_cols if s.n_held == 0 else 0):
        if (domain.is_integer[col] and has_two_values(s, col)
                and upper_of(domain, col) == s.lp.col_lower[col]):
            count = reach(s, col, count)
    while n_done < count:
        count = reach_images(s, s.orbit[n_done], count, &domain.work)
        n_done += 1
    for k in range(s.n_held):
        s.role[s.held[k]] = 0
    s.n_held = 0
    for k in range(count):
        s.role[s.orbit[k]] = 0
        is_feasible &= lower_of(domain, s.orbit[k]) == s.lp.col_lower[s.orbit[k]]
    if not is_feasible and domain.debug_solution_lost < 0:
        domain.debug_solution_lost = max(n_steps - 1, 0)  # it goes on as its image
    for k in range(count if is_feasible else 0):
        col = s.orbit[k]
        tighten(domain, EndLimit(2 * col + 1, -s.lp.col_lower[col]), DECIDED)
    s.n_fixings += domain.n_steps - n_steps
    return is_feasible
