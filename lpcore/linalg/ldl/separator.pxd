"""Multilevel vertex separators (Karypis and Kumar, 1998)."""

from libc.stdint cimport uint64_t

from lpcore.base.control cimport Control
from lpcore.base.types cimport flag
from lpcore.linalg.ldl.graph cimport Graph


cdef enum:
    LEFT, RIGHT, BETWEEN

# Give each vertex a side, so that no edge joins LEFT and RIGHT, neither has much over half of the
# vertices, and few lie BETWEEN.
cdef int find_separator(const Graph* graph, flag* side, uint64_t* random_state,
                        Control* control) except -1 nogil
