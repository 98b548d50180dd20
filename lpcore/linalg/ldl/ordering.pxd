"""Fill-reducing orders, and what each would cost."""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.linalg.ldl.graph cimport Graph, n_arcs


cdef struct Ordering:
    # It starts as all zero, and ends with the release of its pool. It is a postorder of its tree.
    Pool pool
    int* vertex  # [size] at each place
    int* place   # [size] of each vertex
    int* parent  # [size] by place, in the elimination tree; -1 for a root
    int* count   # [size] by place: the entries of that column of L, with its diagonal
    double n_entries
    double n_products  # multiply-adds of a factorization


# Complete an Ordering of which only `vertex` is known.
cdef int count_columns(const Graph* graph, Ordering* ordering) except -1 nogil

# Each of these replaces `best` if that is empty or needs more products.
cdef int try_min_degree(const Graph* graph, Ordering* best, Control* control) except -1 nogil
cdef int try_nested_dissection(const Graph* graph, Ordering* best, Control* control) except -1 nogil


cdef inline double dissection_work(const Graph* graph) noexcept nogil:
    """About what try_nested_dissection() would spend."""
    return 150.0 * n_arcs(graph) + 600.0 * graph.size
