"""The pattern of a symmetric matrix."""

from libc.math cimport sqrt


cdef struct Graph:
    # Each edge is listed at both its ends, and no vertex is its own neighbour.
    int size
    int* start      # [size + 1]
    int* neighbour


cdef inline int degree_of(const Graph* graph, int vertex) noexcept nogil:
    return graph.start[vertex + 1] - graph.start[vertex]


cdef inline int n_arcs(const Graph* graph) noexcept nogil:
    return graph.start[graph.size]


cdef inline int dense_degree(const Graph* graph) noexcept nogil:
    """A vertex with more neighbours is ordered last: it would make every step of a search slow."""
    cdef double mean = n_arcs(graph) / (graph.size + 1.0)
    return <int>max(5 * mean + 16, min(10 * sqrt(graph.size), 50 * mean + 500))
