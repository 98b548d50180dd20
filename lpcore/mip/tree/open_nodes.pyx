"""Two binary heaps. A node knows its place in each, so that it can leave from the middle."""

from lpcore.base.constants cimport BEST_BOUND, BOUNDED, DEPTH_FIRST, HYBRID
from lpcore.base.memory cimport reserve
from lpcore.mip.tree.nodes cimport record_fate, release_node

cdef int BOUND_INTERVAL = 3  # the hybrid rule takes the best bound once in so many turns


cdef inline bint precedes(const HeapEntry* a, const HeapEntry* b) noexcept nogil:
    if a.key != b.key:
        return a.key < b.key
    return a.second_key < b.second_key if a.second_key != b.second_key else a.serial > b.serial


cdef inline void place_entry(Heap* heap, int order, int at, HeapEntry entry) noexcept nogil:
    heap.entry[at] = entry
    entry.node.place[order] = at


cdef void sift_down(Heap* heap, int order, int at, HeapEntry entry) noexcept nogil:
    cdef int child
    while at < heap.count // 2:
        child = 2 * at + 1
        child += child + 1 < heap.count and precedes(&heap.entry[child + 1], &heap.entry[child])
        if not precedes(&heap.entry[child], &entry):
            break
        place_entry(heap, order, at, heap.entry[child])
        at = child
    place_entry(heap, order, at, entry)


cdef void fill_hole(Heap* heap, int order, int at, HeapEntry entry) noexcept nogil:
    while at > 0 and precedes(&entry, &heap.entry[(at - 1) // 2]):
        place_entry(heap, order, at, heap.entry[(at - 1) // 2])
        at = (at - 1) // 2
    sift_down(heap, order, at, entry)


cdef int insert(OpenNodes* nodes, int order, HeapEntry entry) except -1 nogil:
    cdef Heap* heap = &nodes.heap[order]
    reserve(&nodes.pool, &heap.entry, &heap.capacity, heap.count, sizeof(HeapEntry))
    heap.count += 1
    fill_hole(heap, order, heap.count - 1, entry)
    return 0


cdef void withdraw(OpenNodes* nodes, int order, Node* node) noexcept nogil:
    cdef Heap* heap = &nodes.heap[order]
    cdef int at = node.place[order]
    if at >= 0:
        node.place[order] = -1
        heap.count -= 1
        if at < heap.count:
            fill_hole(heap, order, at, heap.entry[heap.count])


cdef int push_node(OpenNodes* nodes, Node* node) except -1 nogil:
    cdef double key = 0 if nodes.selection == DEPTH_FIRST else node.estimate
    nodes.n_pushed += 1
    node.place[<int>BY_RULE] = -1
    insert(nodes, BY_BOUND, HeapEntry(node.bound, node.estimate, nodes.n_pushed, node))
    if nodes.selection != BEST_BOUND:
        insert(nodes, BY_RULE, HeapEntry(key, 0, nodes.n_pushed, node))
    return 0


cdef Node* pop_node(OpenNodes* nodes, double wanted_bound) noexcept nogil:
    cdef const Heap* by_rule = &nodes.heap[<int>BY_RULE]
    cdef Node* node = nodes.heap[<int>BY_BOUND].entry[0].node
    nodes.n_popped += 1
    if nodes.selection != HYBRID or nodes.n_popped % BOUND_INTERVAL != 0:
        while by_rule.count and by_rule.entry[0].node.bound >= wanted_bound:
            withdraw(nodes, BY_RULE, by_rule.entry[0].node)
        if by_rule.count:
            node = by_rule.entry[0].node
    withdraw(nodes, BY_BOUND, node)
    withdraw(nodes, BY_RULE, node)
    return node


cdef void prune_nodes(OpenNodes* nodes, NodeStore* store, double cutoff) noexcept nogil:
    cdef HeapEntry entry
    cdef Heap* heap
    cdef int order, count, at
    for order in range(<int>BY_RULE, -1, -1):  # a node is released once it has left both
        heap, count = &nodes.heap[order], 0
        for at in range(heap.count):
            entry = heap.entry[at]
            if not entry.node.bound > cutoff:
                place_entry(heap, order, count, entry)
                count += 1
            elif order == BY_BOUND:
                record_fate(store, entry.node, BOUNDED)
                release_node(store, entry.node)
        heap.count = count
        for at in range(count // 2 - 1, -1, -1):
            sift_down(heap, order, at, heap.entry[at])
