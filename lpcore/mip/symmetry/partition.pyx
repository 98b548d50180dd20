"""Colour refinement. A collision of hashes only leaves a cell too large."""

from lpcore.base.memory cimport renew, resize, resize_ints, zeroed_ints
from lpcore.base.random cimport hash_of_real, scrambled
from lpcore.base.sorting cimport sort_keyed
from lpcore.linalg.sparse cimport Vector, line_of


cdef inline void put(Partition* p, int vertex, int place) noexcept nogil:
    p.vertex[place], p.place[vertex] = vertex, place


cdef inline void touch(Partition* p, int vertex) noexcept nogil:
    """Move a vertex to the end of its cell, before those touched already."""
    cdef int cell = p.cell[vertex]
    p.n_touched[cell] += 1
    cdef int place = cell + p.length[cell] - p.n_touched[cell]
    put(p, p.vertex[place], p.place[vertex])
    put(p, vertex, place)


cdef void split_by_sums(Partition* p, int cell) noexcept nogil:
    """The vertices that were not touched keep the cell's name."""
    cdef int count = p.n_touched[cell], end = cell + p.length[cell], first = end - count, vertex, k
    cdef bint is_uniform = True
    for k in range(count):
        vertex = p.vertex[first + k]
        p.keyed[k] = Keyed(<double>(p.sum[vertex] >> 11), vertex)
        p.sum[vertex] = 0
        is_uniform &= p.keyed[k].key == p.keyed[0].key
    if not is_uniform:
        sort_keyed(p.keyed, count)
    p.n_touched[cell] = 0
    for k in range(count):
        if first + k > cell and (k == 0 or p.keyed[k].key != p.keyed[k - 1].key):
            p.length[cell], cell = first + k - cell, first + k
            p.split[p.n_splits] = cell
            p.n_splits += 1
            p.trace = scrambled(p.trace + cell + <uint64_t>p.keyed[k].key)
        put(p, p.keyed[k].item, first + k)
        p.cell[p.keyed[k].item] = cell
    p.length[cell] = end - cell
    p.work += 10 + count * (8 if is_uniform else 60)


cdef void split_with(Partition* p, int splitter) noexcept nogil:
    cdef int n_cols = p.graph.n_cols, count = p.length[splitter], n_cells = 0, other, i, k
    cdef Vector edges
    for i in range(count):
        p.members[i] = p.vertex[splitter + i]
    for i in range(count):
        edges = (line_of(&p.graph.by_col, p.members[i]) if p.members[i] < n_cols
                 else line_of(&p.graph.by_row, p.members[i] - n_cols))
        for k in range(edges.count):
            other = edges.index[k] + (n_cols if p.members[i] < n_cols else 0)
            if p.length[p.cell[other]] == 1:
                continue
            if p.sum[other] == 0:
                p.touched[n_cells] = Keyed(p.cell[other], p.cell[other])
                n_cells += p.n_touched[p.cell[other]] == 0
                touch(p, other)
            p.sum[other] += (hash_of_real(edges.value[k]) >> 32 << 32) + 1  # never zero in all
        p.work += 10 + 6 * edges.count
    sort_keyed(p.touched, n_cells)
    p.work += 30 * n_cells
    for i in range(n_cells):
        split_by_sums(p, p.touched[i].item)


cdef void refine(Partition* p) noexcept nogil:
    while p.n_used < p.n_splits:
        p.n_used += 1
        split_with(p, p.split[p.n_used - 1])


cdef int start_partition(Pool* pool, Partition* p, const ColouredGraph* graph,
                         const uint64_t* colours) except -1 nogil:
    cdef size_t size = graph.size + 1
    cdef int vertex
    p.graph = graph
    resize_ints(pool, &p.vertex, size)
    resize_ints(pool, &p.place, size)
    resize_ints(pool, &p.cell, size)
    resize_ints(pool, &p.length, size)
    resize_ints(pool, &p.split, size + 1)
    renew(pool, &p.sum, size, sizeof(uint64_t))
    zeroed_ints(pool, &p.n_touched, size)
    resize_ints(pool, &p.members, size)
    resize(pool, &p.touched, size, sizeof(Keyed))
    resize(pool, &p.keyed, size, sizeof(Keyed))
    for vertex in range(graph.size):
        put(p, vertex, vertex)
        p.cell[vertex] = 0 if vertex < graph.n_cols else graph.n_cols
        p.sum[vertex] = colours[vertex]
    p.length[0] = p.n_touched[0] = graph.n_cols
    p.length[graph.n_cols] = p.n_touched[graph.n_cols] = graph.size - graph.n_cols
    p.split[0], p.split[1], p.n_splits = 0, graph.n_cols, 2
    split_by_sums(p, 0)
    split_by_sums(p, graph.n_cols)
    refine(p)
    return 0


cdef void individualize(Partition* p, int vertex) noexcept nogil:
    touch(p, vertex)
    split_by_sums(p, p.cell[vertex])
    refine(p)


cdef void undo_splits(Partition* p, int n_kept) noexcept nogil:
    """Later splits are undone first, so the cell just before is the one that it came from."""
    cdef int cell, before, place
    while p.n_splits > n_kept:
        p.n_splits -= 1
        cell = p.split[p.n_splits]
        before = p.cell[p.vertex[cell - 1]]
        for place in range(cell, cell + p.length[cell]):
            p.cell[p.vertex[place]] = before
        p.length[before] += p.length[cell]
        p.work += 4 + p.length[cell]
    p.n_used = n_kept
