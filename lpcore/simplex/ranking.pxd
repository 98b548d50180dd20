"""Keep the item of greatest merit at hand while merits change a few at a time.

Items form blocks of 32, and blocks form groups of 32. Each block and group holds an upper bound on
its merits. Lowering a merit is one store; a search tightens only the bounds that it has to open.
"""

from libc.float cimport FLT_MIN

from lpcore.base.intrinsics cimport find_in_32, max_of_32
from lpcore.base.memory cimport Pool, renew


cdef struct Ranking:
    int size
    float* merit  # 0 for an item that is not a candidate, as is the padding of each level
    float* block
    float* group


cdef inline int size_ranking(Pool* pool, Ranking* ranking, int size) except -1 nogil:
    cdef size_t n_blocks = (size >> 5) + 1, n_groups = (size >> 10) + 1
    renew(pool, &ranking.merit, 32 * (n_blocks + n_groups) + n_groups, sizeof(float))
    ranking.block = ranking.merit + 32 * n_blocks
    ranking.group = ranking.block + 32 * n_groups
    ranking.size = size
    return 0


cdef inline float merit_of(double violation, double tolerance, double weight) noexcept nogil:
    """The squared violation for each unit of weight: positive if it exceeds the tolerance."""
    cdef float merit = <float>(violation * violation / weight) + 2 * FLT_MIN
    return merit if violation > tolerance else 0


cdef inline void set_merit(Ranking ranking, size_t item, float merit) noexcept nogil:
    ranking.merit[item] = merit
    if merit > ranking.block[item >> 5]:
        ranking.block[item >> 5] = merit
        ranking.group[item >> 10] = max(merit, ranking.group[item >> 10])


cdef inline void demote(Ranking ranking, size_t item) noexcept nogil:
    """Put an item behind every other candidate."""
    ranking.merit[item] = FLT_MIN


cdef inline bint is_demoted(Ranking ranking, size_t item) noexcept nogil:
    return ranking.merit[item] == FLT_MIN


cdef inline void rebuild_bounds(Ranking ranking) noexcept nogil:
    """Call after writing `merit` directly."""
    cdef int k
    for k in range((ranking.size >> 5) + 1):
        ranking.block[k] = max_of_32(ranking.merit + 32 * k)
    for k in range((ranking.size >> 10) + 1):
        ranking.group[k] = max_of_32(ranking.block + 32 * k)


cdef inline int best_item(Ranking ranking) noexcept nogil:
    """The first item of greatest merit, or -1 if there is no candidate."""
    cdef float bound, best = 0
    cdef int n_groups = (ranking.size >> 10) + 1, group = 0, block, best_block = -1
    while group < n_groups:
        if group & 31 == 0 and group + 32 <= n_groups and max_of_32(ranking.group + group) <= best:
            group += 32
            continue
        bound = ranking.group[group]
        while bound > best:
            bound = ranking.group[group] = max_of_32(ranking.block + 32 * group)
            if bound > best:
                block = 32 * group + find_in_32(ranking.block + 32 * group, bound)
                ranking.block[block] = max_of_32(ranking.merit + 32 * block)
                if ranking.block[block] == bound:
                    best = bound
                    best_block = block
        group += 1
    return 32 * best_block + find_in_32(ranking.merit + 32 * best_block, best) if best > 0 else -1
