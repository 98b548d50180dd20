"""Augmenting paths, searched from the sink, so that the sets are small and differ by sink."""

from libc.math cimport INFINITY

from lpcore.base.memory cimport resize, resize_ints, zeroed_reals
from lpcore.base.tolerances cimport FEASIBLE
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.mip.relaxation cimport model_of
from lpcore.model.lp cimport Lp

cdef double ENOUGH = 0.98  # flow, for the sink to count as connected
cdef double LEAST_ROOM = 1e-4
cdef int MAX_PATHS = 60


cdef inline double capacity_of(const Separator* separator, int col) noexcept nogil:
    if separator.var[col].gate >= 0:
        return separator.var[separator.var[col].gate].level
    return separator.var[col].level if separator.var[col].is_integer else 1


cdef int load_network(Network* network, Separator* separator) except -1 nogil:
    cdef const Lp* lp = model_of(separator.relaxation)
    cdef int n_rows = separator.relaxation.n_model_rows, count, col, row, k
    cdef Arc* arc
    network.separator = separator
    resize(&network.pool, &network.arc, separator.n_cols, sizeof(Arc))
    resize_ints(&network.pool, &network.used, separator.n_cols)
    resize_ints(&network.pool, &network.node, n_rows)
    resize_ints(&network.pool, &network.arc_toward_sink, n_rows)
    zeroed_reals(&network.pool, &network.factor, n_rows)
    for col in range(separator.n_cols):
        arc, count = &network.arc[col], 0
        arc.row[0] = arc.row[1] = -1
        arc.capacity, arc.flow = capacity_of(separator, col), -1
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            row = lp.row_index[k]
            if (row < n_rows and count < 2 and lp.row_lower[row] == lp.row_upper[row]
                    and not is_gate_row(separator, row)):
                arc.row[count], arc.value[count] = row, lp.value[k]
                count += 1
    separator.work += 4LL * lp.col_start[lp.n_cols]
    return 0


cdef inline void touch(Network* network, int col) noexcept nogil:
    """An arc that is not listed has a flow of -1."""
    if network.arc[col].flow < 0:
        network.arc[col].flow, network.used[network.n_used] = 0, col
        network.n_used += 1


cdef inline bint enters(const Network* network, int col, int row) noexcept nogil:
    cdef const Arc* arc = &network.arc[col]
    return network.factor[row] * arc.value[arc.row[1] == row] > 0


cdef inline double room_into(const Network* network, int col, int row) noexcept nogil:
    cdef double flow = max(network.arc[col].flow, 0.0)
    return network.arc[col].capacity - flow if enters(network, col, row) else flow


cdef inline int far_end(const Arc* arc, int row) noexcept nogil:
    return arc.row[arc.row[0] == row]


cdef void augment(Network* network, int first_col, int first_row) noexcept nogil:
    cdef double amount = INFINITY
    cdef int col, row, turn
    for turn in range(2):
        col, row = first_col, first_row
        while col >= 0:
            if turn == 0:
                amount = min(amount, room_into(network, col, row))
            else:
                touch(network, col)
                network.arc[col].flow = max(
                    0.0, network.arc[col].flow + (amount if enters(network, col, row) else -amount))
            col = network.arc_toward_sink[row]
            row = far_end(&network.arc[col], row) if col >= 0 else -1
    network.flow += amount


cdef void empty_set(Network* network) noexcept nogil:
    cdef int k
    for k in range(network.n_nodes):
        network.factor[network.node[k]] = 0
    network.n_nodes = 0


cdef inline void add_node(Network* network, int row, double factor, int col) noexcept nogil:
    network.node[network.n_nodes] = row
    network.factor[row], network.arc_toward_sink[row] = factor, col
    network.n_nodes += 1


cdef bint find_path(Network* network, int sink, double sign) noexcept nogil:
    """From a supply or from outside. If there is none, the set is all that was reached."""
    cdef Separator* separator = network.separator
    cdef const Arc* arc
    cdef Vector line
    cdef double factor = 0
    cdef int n_done = 0, row, other, col, k
    empty_set(network)
    add_node(network, sink, sign, -1)
    while n_done < network.n_nodes:
        row = network.node[n_done]
        line = line_of(&separator.relaxation.rows.lines, row)
        separator.work += 10 + 5 * line.count
        n_done += 1
        for k in range(line.count):
            col, arc = line.index[k], &network.arc[line.index[k]]
            if (arc.row[0] != row != arc.row[1]) or room_into(network, col, row) < LEAST_ROOM:
                continue
            other = far_end(arc, row)
            if other >= 0:
                if network.factor[other] != 0:
                    continue
                factor = -network.factor[row] * line.value[k] / arc.value[arc.row[1] == other]
            if other < 0 or demand_of(separator, other, factor) < -FEASIBLE or not (
                    1e-8 < factor * factor < 1e8):
                augment(network, col, row)
                return True
            add_node(network, other, factor, col)
    return False


cdef void open_gates(Network* network) noexcept nogil:
    """Of the arcs that enter the set."""
    cdef Vector line
    cdef int row, other, col, i, k
    for i in range(network.n_nodes):
        row = network.node[i]
        line = line_of(&network.separator.relaxation.rows.lines, row)
        for k in range(line.count):
            col, other = line.index[k], far_end(&network.arc[line.index[k]], row)
            if network.factor[row] * line.value[k] > 0 and (other < 0
                                                            or network.factor[other] == 0):
                touch(network, col)
                network.arc[col].capacity = 1


cdef bint find_min_cut(Network* network, int sink, double sign) noexcept nogil:
    open_gates(network)
    for _ in range(MAX_PATHS):
        if not find_path(network, sink, sign):
            return True
        if network.flow >= ENOUGH:
            break
    return False


cdef void drain(Network* network) noexcept nogil:
    cdef int col, k
    empty_set(network)
    for k in range(network.n_used):
        col = network.used[k]
        network.arc[col].capacity, network.arc[col].flow = capacity_of(network.separator, col), -1
    network.n_used, network.flow = 0, 0
