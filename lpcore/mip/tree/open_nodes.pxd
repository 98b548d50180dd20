"""The nodes that wait, and the rules of node selection. Of equals, the newest goes first."""

from libc.math cimport INFINITY

from lpcore.base.memory cimport Pool
from lpcore.mip.tree.nodes cimport Node, NodeStore


cdef enum:
    BY_BOUND, BY_RULE


cdef struct HeapEntry:
    double key
    double second_key
    long long serial
    Node* node


cdef struct Heap:
    HeapEntry* entry
    int count
    int capacity


cdef struct OpenNodes:
    # It starts as all zero, and ends with the release of its pool.
    Pool pool
    int selection
    Heap heap[2]  # the one BY_BOUND holds every open node
    long long n_pushed
    long long n_popped


cdef int push_node(OpenNodes* nodes, Node* node) except -1 nogil

# The rule passes over nodes from `wanted_bound` on, which must not be all of them.
cdef Node* pop_node(OpenNodes* nodes, double wanted_bound) noexcept nogil

# Close the nodes whose bound exceeds the cutoff.
cdef void prune_nodes(OpenNodes* nodes, NodeStore* store, double cutoff) noexcept nogil


cdef inline int count_open(const OpenNodes* nodes) noexcept nogil:
    return nodes.heap[<int>BY_BOUND].count


cdef inline double least_bound(const OpenNodes* nodes) noexcept nogil:
    return nodes.heap[<int>BY_BOUND].entry[0].key if count_open(nodes) else INFINITY
