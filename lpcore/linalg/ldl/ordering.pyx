"""Nested dissection only sorts the vertices into stages, which minimum degree then orders."""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport discard, release, resize_flags, resize_ints, zeroed_ints
from lpcore.base.types cimport flag
from lpcore.linalg.ldl.graph cimport degree_of, dense_degree
from lpcore.linalg.ldl.min_degree cimport order_by_min_degree
from lpcore.linalg.ldl.separator cimport BETWEEN, LEFT, RIGHT, find_separator

cdef int MIN_TO_SPLIT = 150  # vertices
cdef int MAX_DEPTH = 9       # below which a separator gains little on minimum degree


cdef struct Dissection:
    Pool pool
    const Graph* graph
    Graph part
    int* vertex   # [size] each part is a range of these
    int* local    # [size] a vertex's number in the part in hand, or -1
    int* stage    # [size]
    flag* side
    uint64_t random_state
    Control* control


cdef void extract_part(Dissection* d, const int* vertex, int size) noexcept nogil:
    cdef int count = 0, at, k
    for at in range(size):
        d.local[vertex[at]] = at
    for at in range(size):
        d.part.start[at] = count
        for k in range(d.graph.start[vertex[at]], d.graph.start[vertex[at] + 1]):
            d.part.neighbour[count] = d.local[d.graph.neighbour[k]]
            count += d.part.neighbour[count] >= 0
    d.part.size, d.part.start[size] = size, count
    for at in range(size):
        d.local[vertex[at]] = -1


cdef int dissect(Dissection* d, int* vertex, int size, int stage) except -1 nogil:
    cdef int* right = d.part.start
    cdef int n_left = 0, n_right = 0, outcome, at
    if size < MIN_TO_SPLIT or stage == 0:
        return RUNNING
    extract_part(d, vertex, size)
    outcome = find_separator(&d.part, d.side, &d.random_state, d.control)
    if outcome != RUNNING:
        return outcome
    for at in range(size):
        if d.side[at] == BETWEEN:
            d.stage[vertex[at]] = stage
        vertex[n_left] = right[n_right] = vertex[at]
        n_left += d.side[at] == LEFT
        n_right += d.side[at] == RIGHT
    memcpy(vertex + n_left, right, n_right * sizeof(int))
    return dissect(d, vertex, n_left, stage - 1) or dissect(d, vertex + n_left, n_right, stage - 1)


cdef int try_stages(const Graph* graph, const int* stage, Ordering* best,
                    Control* control) except -1 nogil:
    cdef Ordering found
    cdef int outcome
    memset(&found, 0, sizeof(Ordering))
    try:
        resize_ints(&found.pool, &found.vertex, graph.size)
        outcome = order_by_min_degree(graph, stage, found.vertex, control)
        if outcome != RUNNING:
            return outcome
        count_columns(graph, &found)
        if best.vertex == NULL or found.n_products < best.n_products:
            best[0], found = found, best[0]
        return spend(control, 6LL * n_arcs(graph) + 30LL * graph.size)
    finally:
        release(&found.pool)


cdef int try_min_degree(const Graph* graph, Ordering* best, Control* control) except -1 nogil:
    return try_stages(graph, NULL, best, control)


cdef int try_nested_dissection(const Graph* graph, Ordering* best,
                               Control* control) except -1 nogil:
    """Then with all separators but the first few as one stage (Ashcraft and Liu, 1998)."""
    cdef Dissection d
    cdef int dense = dense_degree(graph), size = 0, outcome, vertex
    memset(&d, 0, sizeof(Dissection))
    d.graph, d.control = graph, control
    try:
        resize_ints(&d.pool, &d.part.start, graph.size + 1)
        resize_ints(&d.pool, &d.part.neighbour, n_arcs(graph) + 1)
        resize_ints(&d.pool, &d.vertex, graph.size + 1)
        resize_ints(&d.pool, &d.local, graph.size)
        zeroed_ints(&d.pool, &d.stage, graph.size)
        resize_flags(&d.pool, &d.side, graph.size)
        for vertex in range(graph.size):
            d.vertex[size], d.local[vertex] = vertex, -1
            size += degree_of(graph, vertex) <= dense
        outcome = dissect(&d, d.vertex, size, MAX_DEPTH) or try_stages(graph, d.stage, best,
                                                                       control)
        for vertex in range(graph.size):
            d.stage[vertex] = max(0, d.stage[vertex] - MAX_DEPTH + 3)
        return outcome or try_stages(graph, d.stage, best, control)
    finally:
        release(&d.pool)


cdef void find_tree(const Graph* graph, Ordering* ordering, int* ancestor) noexcept nogil:
    """Liu's method, with path compression."""
    cdef int place, node, above, k
    for place in range(graph.size):
        ordering.place[ordering.vertex[place]] = place
    for place in range(graph.size):
        ordering.parent[place] = ancestor[place] = -1
        for k in range(graph.start[ordering.vertex[place]],
                       graph.start[ordering.vertex[place] + 1]):
            node = ordering.place[graph.neighbour[k]]
            while 0 <= node < place:
                above, ancestor[node] = ancestor[node], place
                if above < 0:
                    ordering.parent[node] = place
                node = above


cdef void renumber_in_postorder(int size, Ordering* ordering, int* first,
                                int* scratch) noexcept nogil:
    """Children keep their order. `first` gets the first place of each subtree, by new place."""
    cdef int* subtree = ordering.count
    cdef int* new_place = scratch
    cdef int* end = scratch + size  # of the places that a node's children have yet to take
    cdef int roots_end = size, node, parent
    for node in range(size):
        subtree[node] = 1
    for node in range(size):
        if ordering.parent[node] >= 0:
            subtree[ordering.parent[node]] += subtree[node]
    for node in range(size - 1, -1, -1):
        parent = ordering.parent[node]
        if parent < 0:
            new_place[node] = roots_end - 1
            roots_end -= subtree[node]
        else:
            new_place[node] = end[parent] - 1
            end[parent] -= subtree[node]
        end[node] = new_place[node]
        first[new_place[node]] = new_place[node] - subtree[node] + 1
    for node in range(size):
        parent = ordering.parent[node]
        end[new_place[node]] = new_place[parent] if parent >= 0 else -1
        ordering.place[ordering.vertex[node]] = new_place[node]
    for node in range(size):
        ordering.parent[node] = end[node]
        ordering.vertex[ordering.place[node]] = node


cdef inline int find_root(int* ancestor, int node) noexcept nogil:
    while ancestor[node] != node:
        ancestor[node] = ancestor[ancestor[node]]
        node = ancestor[node]
    return node


cdef void sum_row_subtrees(const Graph* graph, Ordering* ordering, const int* first,
                           int* scratch) noexcept nogil:
    """Gilbert, Ng and Peyton (1994): a row adds 1 at its subtree's leaves, less where two meet."""
    cdef int size = graph.size, col, row, k
    cdef int* count = ordering.count
    cdef int* ancestor = scratch
    cdef int* last_leaf = scratch + size
    for col in range(size):
        count[col], ancestor[col], last_leaf[col] = first[col] == col, col, -1
    for col in range(size):
        for k in range(graph.start[ordering.vertex[col]], graph.start[ordering.vertex[col] + 1]):
            row = ordering.place[graph.neighbour[k]]
            if row > col and last_leaf[row] < first[col]:
                count[col] += 1
                if last_leaf[row] >= 0:
                    count[find_root(ancestor, last_leaf[row])] -= 1
                last_leaf[row] = col
        if ordering.parent[col] >= 0:
            ancestor[col] = ordering.parent[col]
    for col in range(size):
        if ordering.parent[col] >= 0:
            count[ordering.parent[col]] += count[col] - 1


cdef int count_columns(const Graph* graph, Ordering* ordering) except -1 nogil:
    cdef size_t size = graph.size
    cdef int* scratch = NULL
    cdef int col
    resize_ints(&ordering.pool, &ordering.place, size)
    resize_ints(&ordering.pool, &ordering.parent, size)
    resize_ints(&ordering.pool, &ordering.count, size)
    resize_ints(&ordering.pool, &scratch, 3 * size)
    find_tree(graph, ordering, scratch)
    renumber_in_postorder(size, ordering, scratch, scratch + size)
    sum_row_subtrees(graph, ordering, scratch, scratch + size)
    discard(&ordering.pool, &scratch)
    for col in range(graph.size):
        ordering.n_entries += ordering.count[col]
        ordering.n_products += 0.5 * ordering.count[col] * (ordering.count[col] - 1.0)
    return 0
