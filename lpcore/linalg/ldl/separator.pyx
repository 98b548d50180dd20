"""Coarsen by matching heavy edges, grow a separator, and refine it on each finer level."""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport is_stopped, spend
from lpcore.base.memory cimport Pool, release, resize, resize_flags, resize_ints, zeroed_ints
from lpcore.base.random cimport next_fraction
from lpcore.linalg.ldl.graph cimport degree_of, n_arcs

cdef int COARSEST = 100          # vertices
cdef double SLOW_SHRINKING = 0.85  # a level that keeps more of its vertices is the last
cdef double LARGEST_SIDE = 0.62  # of the weight
cdef int N_STARTS = 5
cdef int MAX_PASSES = 8


cdef struct Level:
    Graph graph
    int* weight       # of each vertex
    int* edge_weight
    flag* side


cdef struct Move:
    int vertex
    int side  # that it had


cdef struct Bisection:
    # Scratch for all levels, and the state of a refinement.
    Pool pool
    Control* control
    uint64_t random_state
    int total_weight
    int side_weight[3]
    int* gain          # of a separator vertex, if it moves to the side in turn
    int* heap          # of those vertices, by gain
    int* heap_place    # -1 outside
    int heap_size
    Move* move         # [2 * size] since the best separator of a pass
    int* between       # the separator
    int n_between
    flag* is_listed
    int* mate
    int* queue


cdef inline int random_below(Bisection* b, int limit) noexcept nogil:
    return <int>(next_fraction(&b.random_state) * limit)


cdef void match_heavy_edges(Bisection* b, const Level* fine) noexcept nogil:
    """Vertices are visited in blocks, to stay in cache, but at random within each."""
    cdef const Graph* graph = &fine.graph
    cdef int heaviest = 3 * b.total_weight // (2 * COARSEST) + 1, vertex, best, other, at, k
    cdef double best_score, score
    for at in range(graph.size):
        other = at - random_below(b, at % 4096 + 1)
        b.queue[at] = b.queue[other]
        b.queue[other] = at
        b.mate[at] = -1
    for at in range(graph.size):
        vertex = b.queue[at]
        if b.mate[vertex] >= 0:
            continue
        best, best_score = -1, 0
        for k in range(graph.start[vertex], graph.start[vertex + 1]):
            other = graph.neighbour[k]
            if b.mate[other] < 0 and fine.weight[vertex] + fine.weight[other] <= heaviest:
                score = <double>fine.edge_weight[k] * fine.edge_weight[k] / fine.weight[other]
                if score > best_score:
                    best, best_score = other, score
        if best >= 0:
            b.mate[vertex], b.mate[best] = best, vertex


cdef void match_leftovers(Bisection* b, const Level* fine) noexcept nogil:
    """Pair those whose heaviest edges lead to the same vertex, as around the centre of a star."""
    cdef const Graph* graph = &fine.graph
    cdef int heaviest = 3 * b.total_weight // (2 * COARSEST) + 1, vertex, centre, most, other, k
    cdef int* waiting = b.queue
    memset(waiting, -1, (graph.size + 1) * sizeof(int))
    for vertex in range(graph.size):
        if b.mate[vertex] >= 0:
            continue
        b.mate[vertex], centre, most = vertex, graph.size, 0
        for k in range(graph.start[vertex], graph.start[vertex + 1]):
            if fine.edge_weight[k] > most:
                centre, most = graph.neighbour[k], fine.edge_weight[k]
        other = waiting[centre]
        if other >= 0 and fine.weight[vertex] + fine.weight[other] <= heaviest:
            b.mate[vertex], b.mate[other], waiting[centre] = other, vertex, -1
        elif 2 * fine.weight[vertex] <= heaviest:
            waiting[centre] = vertex


cdef int contract(Bisection* b, Pool* pool, const Level* fine, int* coarse_of,
                  Level* coarse) except -1 nogil:
    cdef const Graph* graph = &fine.graph
    cdef int* place = b.queue  # of an edge to each coarse vertex
    cdef int size = 0, count = 0, first, vertex, member, merged, other, k
    for vertex in range(graph.size):
        if b.mate[vertex] >= vertex:
            coarse_of[vertex] = coarse_of[b.mate[vertex]] = size
            size += 1
    coarse.graph.size = size
    resize_ints(pool, &coarse.graph.start, size + 1)
    resize_ints(pool, &coarse.graph.neighbour, n_arcs(graph))
    resize_ints(pool, &coarse.edge_weight, n_arcs(graph))
    zeroed_ints(pool, &coarse.weight, size)
    resize_flags(pool, &coarse.side, size)
    memset(place, -1, size * sizeof(int))
    for vertex in range(graph.size):
        if b.mate[vertex] < vertex:
            continue
        merged, member = coarse_of[vertex], vertex
        coarse.graph.start[merged] = first = count
        for _ in range(1 if b.mate[vertex] == vertex else 2):
            coarse.weight[merged] += fine.weight[member]
            for k in range(graph.start[member], graph.start[member + 1]):
                other = coarse_of[graph.neighbour[k]]
                if place[other] >= first:
                    coarse.edge_weight[place[other]] += fine.edge_weight[k]
                elif other != merged:
                    place[other] = count
                    coarse.graph.neighbour[count] = other
                    coarse.edge_weight[count] = fine.edge_weight[k]
                    count += 1
            member = b.mate[vertex]
    coarse.graph.start[size] = count
    return 0


cdef inline void sift_up(Bisection* b, int vertex, int at) noexcept nogil:
    while at > 0 and b.gain[b.heap[(at - 1) // 2]] <= b.gain[vertex]:
        b.heap[at] = b.heap[(at - 1) // 2]
        b.heap_place[b.heap[at]] = at
        at = (at - 1) // 2
    b.heap[at], b.heap_place[vertex] = vertex, at


cdef int pop_best(Bisection* b) noexcept nogil:
    cdef int best = b.heap[0], at = 0, child = 1
    b.heap_size -= 1
    while child < b.heap_size:  # the hole sinks to a leaf, and the last vertex rises from there
        child += child + 1 < b.heap_size and b.gain[b.heap[child + 1]] > b.gain[b.heap[child]]
        b.heap[at] = b.heap[child]
        b.heap_place[b.heap[at]] = at
        at, child = child, 2 * child + 1
    if at < b.heap_size:
        sift_up(b, b.heap[b.heap_size], at)
    b.heap_place[best] = -1
    return best


cdef inline void change_side(Bisection* b, Level* level, int vertex, int side) noexcept nogil:
    b.side_weight[level.side[vertex]] -= level.weight[vertex]
    b.side_weight[side] += level.weight[vertex]
    level.side[vertex] = side


cdef inline void list_between(Bisection* b, int vertex) noexcept nogil:
    b.between[b.n_between] = vertex
    b.n_between += not b.is_listed[vertex]
    b.is_listed[vertex] = True


cdef void offer_move(Bisection* b, const Level* level, int vertex, int far_side,
                     bint is_new) noexcept nogil:
    """A vertex that has newly left the far side no longer costs its neighbours anything."""
    cdef int gain = level.weight[vertex], other, k
    for k in range(level.graph.start[vertex], level.graph.start[vertex + 1]):
        other = level.graph.neighbour[k]
        if level.side[other] == far_side:
            gain -= level.weight[other]
        elif is_new and b.heap_place[other] >= 0:
            b.gain[other] += level.weight[vertex]
            sift_up(b, other, b.heap_place[other])
    b.gain[vertex] = gain
    b.heap_size += 1
    sift_up(b, vertex, b.heap_size - 1)
    b.control.work += 20 + 2 * degree_of(&level.graph, vertex)


cdef inline double cost_of(const Bisection* b) noexcept nogil:
    """The separator's weight, and a little more for uneven sides."""
    cdef double unevenness = (b.side_weight[0] - b.side_weight[1]) / (b.total_weight + 1.0)
    return (b.side_weight[2] + 0.01) * (1 + unevenness * unevenness)


cdef bint sweep_toward(Bisection* b, Level* level, int side) noexcept nogil:
    """A pass of Fiduccia and Mattheyses in one direction. True if the separator has improved."""
    cdef int far_side = 1 - side, n_moves = 0, n_vain = 0, count = 0, vertex, other, k
    cdef double first_cost = cost_of(b), best_cost = first_cost
    for k in range(b.n_between):
        vertex = b.between[k]
        b.is_listed[vertex] = level.side[vertex] == BETWEEN
        if b.is_listed[vertex]:
            b.between[count] = vertex
            count += 1
            offer_move(b, level, vertex, far_side, False)
    b.n_between = count
    while b.heap_size > 0 and n_vain < min(3 * count + 20, 300):
        vertex = pop_best(b)
        if b.side_weight[side] + level.weight[vertex] > LARGEST_SIDE * b.total_weight:
            break
        b.move[n_moves] = Move(vertex, BETWEEN)
        n_moves += 1
        change_side(b, level, vertex, side)
        for k in range(level.graph.start[vertex], level.graph.start[vertex + 1]):
            other = level.graph.neighbour[k]
            if level.side[other] == far_side:
                b.move[n_moves] = Move(other, far_side)
                n_moves += 1
                change_side(b, level, other, BETWEEN)
                list_between(b, other)
                offer_move(b, level, other, far_side, True)
        n_vain += 1
        if cost_of(b) < best_cost:
            best_cost, n_moves, n_vain = cost_of(b), 0, 0
    for k in range(n_moves - 1, -1, -1):
        change_side(b, level, b.move[k].vertex, b.move[k].side)
    for k in range(b.heap_size):
        b.heap_place[b.heap[k]] = -1
    b.heap_size = 0
    return best_cost < first_cost


cdef void refine(Bisection* b, Level* level) noexcept nogil:
    cdef int n_idle = 0, side, vertex
    b.side_weight[0] = b.side_weight[1] = b.side_weight[2] = b.n_between = 0
    memset(b.is_listed, 0, level.graph.size)
    for vertex in range(level.graph.size):
        b.side_weight[level.side[vertex]] += level.weight[vertex]
        if level.side[vertex] == BETWEEN:
            list_between(b, vertex)
    side = b.side_weight[1] < b.side_weight[0]
    for _ in range(MAX_PASSES):
        n_idle = 0 if sweep_toward(b, level, side) else n_idle + 1
        if n_idle == 2:
            break
        side = 1 - side


cdef void grow_left(Bisection* b, Level* level) noexcept nogil:
    """Breadth first from a random vertex. The frontier is the separator."""
    cdef int size = level.graph.size, seed = random_below(b, size), head = 0, tail = 0
    cdef int left = 0, right = b.total_weight, vertex, other, k
    memset(level.side, RIGHT, size)
    while left < right and head < size:
        if head == tail:
            while level.side[seed] != RIGHT:
                seed = (seed + 1) % size
            b.queue[tail] = seed
            tail += 1
            right -= level.weight[seed]
        vertex = b.queue[head]
        head += 1
        level.side[vertex] = LEFT
        left += level.weight[vertex]
        for k in range(level.graph.start[vertex], level.graph.start[vertex + 1]):
            other = level.graph.neighbour[k]
            if level.side[other] == RIGHT:
                level.side[other] = BETWEEN
                right -= level.weight[other]
                b.queue[tail] = other
                tail += 1


cdef int separate_coarsest(Bisection* b, Pool* pool, Level* level) except -1 nogil:
    cdef Level start = level[0]
    cdef double best_cost = INFINITY
    start.side = NULL
    resize_flags(pool, &start.side, level.graph.size)
    for _ in range(N_STARTS):
        grow_left(b, &start)
        refine(b, &start)
        if cost_of(b) < best_cost:
            best_cost = cost_of(b)
            memcpy(level.side, start.side, level.graph.size)
    return is_stopped(b.control)


cdef int separate_level(Bisection* b, Level* level, bint may_coarsen) except -1 nogil:
    cdef Pool pool = Pool(NULL)
    cdef Level coarse
    cdef int* coarse_of = NULL
    cdef int size = level.graph.size, outcome, vertex
    memset(&coarse, 0, sizeof(Level))
    try:
        if size <= COARSEST or not may_coarsen:
            return separate_coarsest(b, &pool, level)
        match_heavy_edges(b, level)
        match_leftovers(b, level)
        resize_ints(&pool, &coarse_of, size)
        contract(b, &pool, level, coarse_of, &coarse)
        outcome = spend(b.control, 5LL * n_arcs(&level.graph) + 25LL * size)
        if outcome == RUNNING:
            outcome = separate_level(b, &coarse, coarse.graph.size < SLOW_SHRINKING * size)
        if outcome != RUNNING:
            return outcome
        for vertex in range(size):
            level.side[vertex] = coarse.side[coarse_of[vertex]]
        refine(b, level)
        return is_stopped(b.control)
    finally:
        release(&pool)


cdef int find_separator(const Graph* graph, flag* side, uint64_t* random_state,
                        Control* control) except -1 nogil:
    cdef Bisection b
    cdef Level level = Level(graph[0], NULL, NULL, side)
    cdef size_t size = graph.size + 1
    cdef int k
    memset(&b, 0, sizeof(Bisection))
    b.control, b.total_weight, b.random_state = control, graph.size, random_state[0]
    try:
        resize_ints(&b.pool, &level.weight, max(graph.size, n_arcs(graph)))
        for k in range(max(graph.size, n_arcs(graph))):
            level.weight[k] = 1
        level.edge_weight = level.weight
        resize_ints(&b.pool, &b.gain, size)
        resize_ints(&b.pool, &b.heap, size)
        resize_ints(&b.pool, &b.heap_place, size)
        resize(&b.pool, &b.move, 2 * size, sizeof(Move))
        resize_ints(&b.pool, &b.between, size)
        resize_flags(&b.pool, &b.is_listed, size)
        resize_ints(&b.pool, &b.mate, size)
        zeroed_ints(&b.pool, &b.queue, size)
        memset(b.heap_place, -1, size * sizeof(int))
        return separate_level(&b, &level, True)
    finally:
        random_state[0] = b.random_state
        release(&b.pool)
