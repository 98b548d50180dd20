"""The layout of L in L D L' = a symmetric matrix, whose rows and columns are in their places.

A *panel* is a run of columns with the same rows: a supernode, or a slice of a wide one. It is dense
and stored by rows, its own columns' first. Above its diagonal is scratch.
"""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.linalg.ldl.graph cimport Graph
from lpcore.linalg.ldl.ordering cimport Ordering
from lpcore.linalg.sparse cimport Lines


cdef enum:
    MAX_WIDTH = 128  # a multiple of STRIP. A packed square of it stays in the second-level cache


cdef struct Panel:
    int first         # column
    int width
    int height
    int first_update  # they end where the next panel's begin
    int* row          # [height] rising
    double* value     # [height * width]


cdef struct Update:
    # An earlier panel, and the run of its rows that are columns of the later one.
    int source
    int start
    int count


cdef struct Ldl:
    # It starts as all zero, and ends with the release of its pool.
    Pool pool
    int size
    Lines matrix           # the lower triangle by columns, each diagonal first; the owner fills it
    double* least_pivot    # [size] the owner's too: with the sign that the pivot must have
    double* pivot          # [size] D
    double* inverse_pivot  # [size] 0 where a pivot was too small: that row and column are dropped
    int n_dropped
    Panel* panel           # [n_panels + 1]
    int n_panels
    Update* update
    double n_stored        # items of all panels


cdef int lay_out_factor(Ldl* ldl, const Graph* graph, const Ordering* ordering,
                        Control* control) except -1 nogil
