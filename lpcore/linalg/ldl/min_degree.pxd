"""Approximate minimum degree (Amestoy, Davis and Duff, 1996), ranked by the fill it implies."""

from lpcore.base.control cimport Control
from lpcore.linalg.ldl.graph cimport Graph

# Fill `order` with the vertices. `stage` is NULL, or gives each a small number, and then
# lower stages are eliminated first.
cdef int order_by_min_degree(const Graph* graph, const int* stage, int* order,
                             Control* control) except -1 nogil
