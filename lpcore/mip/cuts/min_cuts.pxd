"""Sets of nodes with a demand, into which the open gates add up to less than one.

A node is an equation with a multiplier, and an arc is a continuous column in at most two nodes.
The sets are only suggestions: whoever makes a cut of one works from the rows themselves.
"""

from lpcore.base.memory cimport Pool
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.mip.cuts.separator cimport Separator


cdef struct Arc:
    int row[2]       # -1 for an end outside the network
    double value[2]
    double capacity
    double flow


cdef struct Network:
    Pool pool
    Separator* separator
    Arc* arc         # [n_cols]
    int* used        # the arcs with a flow or a raised capacity
    int n_used
    int* node        # [n_rows] the set
    int n_nodes
    double* factor   # [n_rows] zero outside the set
    int* arc_toward_sink  # [n_rows]
    double flow


# A Network starts as all zero.
cdef int load_network(Network* network, Separator* separator) except -1 nogil

# Return whether there is such a set around this row. Called again, it finds one further out.
cdef bint find_min_cut(Network* network, int sink, double sign) noexcept nogil

# Before another sink.
cdef void drain(Network* network) noexcept nogil


cdef inline bint is_gate_row(const Separator* separator, int row) noexcept nogil:
    cdef Vector line = line_of(&separator.relaxation.rows.lines, row)
    return line.count == 2 and (separator.var[line.index[0]].is_integer
                                or separator.var[line.index[1]].is_integer)


cdef inline double demand_of(const Separator* separator, int row, double factor) noexcept nogil:
    return factor * separator.var[separator.n_cols + row].level
