"""Individualization and refinement on two partitions, as by Darga, Sakallah and Markov (2008).

Both follow one path until the binaries are apart. On the way back, each vertex that was chosen is
matched with the others of its cell, and the partitions are refined until they differ only in cells
of one vertex. A match that fails is not retried in another way.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport Pool, release, reserve, resize, resize_ints, zeroed_reals
from lpcore.base.random cimport hash_of_real, scrambled
from lpcore.linalg.sparse cimport Vector, line_of, scatter, unscatter
from lpcore.mip.symmetry.group cimport Image, complete_group
from lpcore.mip.symmetry.partition cimport (ColouredGraph, Partition, individualize,
                                            start_partition, undo_splits)

cdef int MAX_GENERATORS = 2000
cdef int MAX_FAILURES = 20  # for one vertex


cdef struct Choice:
    int vertex
    int n_splits  # before it


cdef struct Detector:
    Pool pool
    const Lp* lp
    const flag* is_integer
    ColouredGraph graph
    Partition left
    Partition right
    Choice* path
    int depth
    int* image    # [size] the identity between uses
    int* moved
    int* orbit    # [n_cols] a forest of disjoint sets
    int* rivals   # the cell of the choice in hand
    double* dense
    Control* control
    long long last_work


cdef inline bint is_binary_col(const Detector* d, int col) noexcept nogil:
    return d.is_integer[col] != 0 and d.lp.col_upper[col] - d.lp.col_lower[col] == 1


cdef bint may_go_on(Detector* d) except -1 nogil:
    cdef int outcome = spend(d.control, d.left.work + d.right.work)
    d.left.work = d.right.work = 0
    return outcome == RUNNING and d.control.work < d.last_work


cdef inline int root_of(int* parent, int item) noexcept nogil:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


cdef inline uint64_t colour_of(double one, double other, double third) noexcept nogil:
    return scrambled(scrambled(hash_of_real(one) + 1) + hash_of_real(other)) + hash_of_real(third)


cdef bint start_partitions(Detector* d) except -1 nogil:
    """False if refinement alone tells all binaries apart."""
    cdef const Lp* lp = d.lp
    cdef uint64_t* colours = NULL
    cdef bint has_twins = False
    cdef int k
    resize(&d.pool, &colours, d.graph.size, sizeof(uint64_t))
    for k in range(lp.n_cols):
        colours[k] = scrambled(colour_of(lp.col_lower[k], lp.col_upper[k], lp.cost[k])
                               + d.is_integer[k])
    for k in range(lp.n_rows):
        colours[lp.n_cols + k] = colour_of(lp.row_lower[k], lp.row_upper[k], 0)
    start_partition(&d.pool, &d.left, &d.graph, colours)
    for k in range(lp.n_cols):
        has_twins |= is_binary_col(d, k) and d.left.length[d.left.cell[k]] > 1
    if not (may_go_on(d) and has_twins):
        return False
    start_partition(&d.pool, &d.right, &d.graph, colours)
    return True


cdef int descend(Detector* d) except -1 nogil:
    """Half of the budget is kept for the way back."""
    cdef long long halfway = (d.control.work + d.last_work) // 2
    cdef int col
    for col in range(d.lp.n_cols):
        if is_binary_col(d, col) and d.left.length[d.left.cell[col]] > 1:
            if not may_go_on(d) or d.control.work > halfway:
                break
            d.path[d.depth] = Choice(col, d.left.n_splits)
            d.depth += 1
            individualize(&d.left, col)
            individualize(&d.right, col)
    return 0


cdef int stranger_in(const Partition* one, const Partition* other, int cell) noexcept nogil:
    """A vertex that only the first partition has in a cell, or -1."""
    cdef int place
    for place in range(cell, cell + one.length[cell]):
        if other.cell[one.vertex[place]] != cell:
            return one.vertex[place]
    return -1


cdef bint find_difference(Detector* d, int first_split, int* in_left, int* in_right) noexcept nogil:
    """Two vertices to match next. A pair that closes a cycle is best: it leads to a swap."""
    cdef int cell, home, k
    d.left.work += 4 * (d.left.n_splits - first_split)
    for k in range(first_split, d.left.n_splits):
        cell = d.left.split[k]
        in_left[0], in_right[0] = d.right.vertex[cell], d.left.vertex[cell]
        home = d.left.cell[in_left[0]]
        if d.left.length[cell] == 1 and d.left.length[home] > 1:
            if d.right.cell[in_right[0]] != home:
                in_right[0] = stranger_in(&d.right, &d.left, home)
                d.left.work += d.left.length[home]
            return True
    for k in range(first_split, d.left.n_splits):
        cell = d.left.split[k]
        d.left.work += d.left.length[cell]
        if d.left.length[cell] > 1:
            in_left[0] = stranger_in(&d.left, &d.right, cell)
            if in_left[0] >= 0:
                in_right[0] = stranger_in(&d.right, &d.left, cell)
                return True
    return False


cdef bint maps_line(Detector* d, int vertex) noexcept nogil:
    cdef const Lp* lp = d.lp
    cdef int image = d.image[vertex], n_cols = lp.n_cols, shift = 0, k
    cdef Vector line, target
    cdef bint agrees
    if vertex < n_cols:
        line, target = line_of(&d.graph.by_col, vertex), line_of(&d.graph.by_col, image)
        shift = n_cols
        agrees = (lp.cost[vertex] == lp.cost[image] and lp.col_lower[vertex] == lp.col_lower[image]
                  and lp.col_upper[vertex] == lp.col_upper[image]
                  and d.is_integer[vertex] == d.is_integer[image])
    else:
        line = line_of(&d.graph.by_row, vertex - n_cols)
        target = line_of(&d.graph.by_row, image - n_cols)
        agrees = (lp.row_lower[vertex - n_cols] == lp.row_lower[image - n_cols]
                  and lp.row_upper[vertex - n_cols] == lp.row_upper[image - n_cols])
    scatter(&target, d.dense + shift)
    for k in range(line.count):
        agrees &= d.dense[d.image[shift + line.index[k]]] == line.value[k]
    unscatter(&target, d.dense + shift)
    d.left.work += 10 + 4 * line.count
    return agrees and line.count == target.count


cdef bint keep_if_symmetry(Detector* d, Group* group, int first_split) except -1 nogil:
    """Only a new cell, or the rest of the one that it came from, can hold a vertex that moves."""
    cdef bint is_symmetry = True
    cdef int count = 0, cell, vertex, k
    for k in range(first_split, d.left.n_splits):
        for cell in range(d.left.split[k] - 1, d.left.split[k] + 1):
            vertex = d.left.vertex[cell]
            if (d.left.length[d.left.cell[vertex]] == 1
                    and d.image[vertex] == vertex != d.right.vertex[cell]):
                d.image[vertex], d.moved[count] = d.right.vertex[cell], vertex
                count += 1
    for k in range(count):  # the images differ, so it is a permutation if they all move too
        vertex = d.moved[k]
        is_symmetry = (is_symmetry and d.image[d.image[vertex]] != d.image[vertex]
                       and maps_line(d, vertex))
    reserve(&group.pool, &group.image, &group.image_capacity, <long long>group.n_images + count,
            sizeof(Image))
    for k in range(count):
        vertex = d.moved[k]
        if is_symmetry and vertex < d.lp.n_cols:
            group.image[group.n_images] = Image(group.n_generators, vertex, d.image[vertex])
            group.n_images += 1
            d.orbit[root_of(d.orbit, vertex)] = root_of(d.orbit, d.image[vertex])
        d.image[vertex] = vertex
    group.n_generators += is_symmetry
    return is_symmetry


cdef bint try_match(Detector* d, Group* group, Choice choice, int rival) except -1 nogil:
    cdef int in_left = choice.vertex, in_right = rival
    cdef bint is_alike, is_found = False
    while in_right >= 0:
        d.left.trace = d.right.trace = 0
        individualize(&d.left, in_left)
        individualize(&d.right, in_right)
        is_alike = d.left.trace == d.right.trace and d.left.n_splits == d.right.n_splits
        if not (may_go_on(d) and is_alike):
            break
        if not find_difference(d, choice.n_splits, &in_left, &in_right):
            is_found = keep_if_symmetry(d, group, choice.n_splits)
            break
    undo_splits(&d.left, choice.n_splits)
    undo_splits(&d.right, choice.n_splits)
    return is_found


cdef int match_cell(Detector* d, Group* group, Choice choice) except -1 nogil:
    undo_splits(&d.left, choice.n_splits)
    undo_splits(&d.right, choice.n_splits)
    cdef int cell = d.left.cell[choice.vertex], count = d.left.length[cell], n_failures = 0, k
    for k in range(count):
        d.rivals[k] = d.left.vertex[cell + k]
    d.left.work += 4 * count
    for k in range(count):
        if root_of(d.orbit, d.rivals[k]) != root_of(d.orbit, choice.vertex):
            if n_failures == MAX_FAILURES or not may_go_on(d):
                break
            n_failures += not try_match(d, group, choice, d.rivals[k])
    return 0


cdef int detect_symmetry(Group* group, const Lp* lp, const Lines* rows, const flag* is_integer,
                         long long budget, Control* control) except -1 nogil:
    cdef Detector d
    cdef int size = lp.n_cols + lp.n_rows, k
    memset(&d, 0, sizeof(Detector))
    d.lp, d.is_integer, d.control, d.last_work = lp, is_integer, control, control.work + budget
    d.graph = ColouredGraph(lp.n_cols, size, Lines(lp.col_start, lp.row_index, lp.value), rows[0])
    try:
        if lp.n_rows == 0 or lp.n_cols == 0 or not start_partitions(&d):
            return 0
        resize(&d.pool, &d.path, lp.n_cols, sizeof(Choice))
        resize_ints(&d.pool, &d.image, size)
        resize_ints(&d.pool, &d.moved, size)
        resize_ints(&d.pool, &d.orbit, size)
        resize_ints(&d.pool, &d.rivals, lp.n_cols)
        zeroed_reals(&d.pool, &d.dense, size)
        for k in range(size):
            d.image[k] = d.orbit[k] = k
        descend(&d)
        while d.depth > 0 and group.n_generators < MAX_GENERATORS and may_go_on(&d):
            d.depth -= 1
            match_cell(&d, group, d.path[d.depth])
    finally:
        release(&d.pool)
    return complete_group(group, lp.n_cols) if group.n_generators > 0 else 0
