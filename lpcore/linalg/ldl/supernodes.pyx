"""Find relaxed supernodes, their rows, and which of them update which."""

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport (discard, next_capacity, renew, resize, resize_ints, resize_reals,
                                 zeroed_reals)
from lpcore.linalg.ldl.graph cimport degree_of, n_arcs
from lpcore.linalg.ldl.product cimport STRIP


cdef int copy_lower_pattern(Ldl* ldl, const Graph* graph, const Ordering* ordering) except -1 nogil:
    cdef Lines* matrix = &ldl.matrix
    cdef size_t capacity = n_arcs(graph) // 2 + <size_t>graph.size + 1
    cdef int count = 0, col, k
    resize_ints(&ldl.pool, &matrix.start, graph.size + 1)
    resize_ints(&ldl.pool, &matrix.index, capacity)
    zeroed_reals(&ldl.pool, &matrix.value, capacity)
    for col in range(graph.size):
        matrix.start[col], matrix.index[count] = count, col
        count += 1
        for k in range(graph.start[ordering.vertex[col]], graph.start[ordering.vertex[col] + 1]):
            matrix.index[count] = ordering.place[graph.neighbour[k]]
            count += matrix.index[count] > col
    matrix.start[graph.size] = count
    return 0


cdef inline bint is_worth_padding(double n_zeros, double width, double height) noexcept nogil:
    """Zeros cost every solve, but a narrow panel costs more in overhead."""
    return n_zeros <= (0.2 if width <= STRIP else 0.04) * width * (height - 0.5 * width)


cdef int find_supernodes(const Ordering* ordering, int size, Panel* node) noexcept nogil:
    """Each joins its parent if that comes next, and few zeros come of it. Return the count."""
    cdef int count = 0, col = 0, end, width, height
    cdef double n_zeros = 0, more
    cdef Panel* last = node
    while col < size:
        end = col + 1
        while (end < size and ordering.parent[end - 1] == end
               and ordering.count[end - 1] == ordering.count[end] + 1):
            end += 1
        width, height = end - col, ordering.count[col]
        more = <double>last.width * (last.width + height - last.height)
        if (count > 0 and ordering.parent[col - 1] == col
                and is_worth_padding(n_zeros + more, last.width + width, last.width + height)):
            last.width, last.height = last.width + width, last.width + height
            n_zeros += more
        else:
            last = &node[count]
            last.first, last.width, last.height, n_zeros = col, width, height, 0
            count += 1
        col = end
    return count


cdef int find_rows(Ldl* ldl, const Graph* graph, const Ordering* ordering, Panel* node, int n_nodes,
                   int* scratch, Control* control) except -1 nogil:
    """A row is in each supernode on the paths up to it from its entries, so rows come in order."""
    cdef int* node_of = scratch
    cdef int* filled = scratch + ldl.size
    cdef int* rows = NULL
    cdef size_t total = 0
    cdef int outcome = RUNNING, n_steps, row, at, k
    for at in range(n_nodes):
        total += node[at].height
    resize_ints(&ldl.pool, &rows, total)
    for at in range(n_nodes):
        node[at].row, filled[at] = rows, node[at].width
        for k in range(node[at].width):
            rows[k] = node[at].first + k
            node_of[rows[k]] = at
        rows += node[at].height
    for row in range(ldl.size):
        n_steps = degree_of(graph, ordering.vertex[row])
        for k in range(graph.start[ordering.vertex[row]], graph.start[ordering.vertex[row] + 1]):
            at = node_of[ordering.place[graph.neighbour[k]]]
            while node[at].row[filled[at] - 1] < row:
                node[at].row[filled[at]] = row
                filled[at] += 1
                at = node_of[node[at].row[node[at].width]]
                n_steps += 1
        outcome = spend(control, 4LL * n_steps)
        if outcome != RUNNING:
            break
    return outcome


cdef int slice_into_panels(Ldl* ldl, const Panel* node, int n_nodes) except -1 nogil:
    cdef double* values = NULL
    cdef int n_slices, width, offset, at
    renew(&ldl.pool, &ldl.panel, n_nodes + ldl.size // (MAX_WIDTH // 2) + 1, sizeof(Panel))
    for at in range(n_nodes):
        offset = 0
        while offset < node[at].width:
            width = node[at].width - offset
            n_slices = (width + MAX_WIDTH - 1) // MAX_WIDTH
            if n_slices > 1:
                width = (width // n_slices + STRIP - 1) // STRIP * STRIP
            ldl.panel[ldl.n_panels] = Panel(node[at].first + offset, width, node[at].height
                                            - offset, 0, node[at].row + offset, NULL)
            ldl.n_stored += <double>width * (node[at].height - offset)
            ldl.n_panels += 1
            offset += width
    resize_reals(&ldl.pool, &values, <size_t>ldl.n_stored)
    for at in range(ldl.n_panels):
        ldl.panel[at].value = values
        values += <size_t>ldl.panel[at].width * ldl.panel[at].height
    return 0


cdef int list_updates(Ldl* ldl, int* panel_of) except -1 nogil:
    """Two passes, backwards: one counts, and one fills each panel's list from its end."""
    cdef const Panel* source
    cdef Panel* target
    cdef long long total = 0
    cdef int is_filling, start, end, at, k
    for at in range(ldl.n_panels):
        for k in range(ldl.panel[at].width):
            panel_of[ldl.panel[at].first + k] = at
    for is_filling in range(2):
        for at in range(ldl.n_panels - 1, -1, -1):
            source = &ldl.panel[at]
            start = source.width
            while start < source.height:
                target, end = &ldl.panel[panel_of[source.row[start]]], start + 1
                while end < source.height and source.row[end] < target.first + target.width:
                    end += 1
                target.first_update += 1 - 2 * is_filling
                if is_filling:
                    ldl.update[target.first_update] = Update(at, start, end - start)
                start = end
        if not is_filling:
            for at in range(ldl.n_panels + 1):
                total += ldl.panel[at].first_update
                ldl.panel[at].first_update = <int>total
            next_capacity(total)
            resize(&ldl.pool, &ldl.update, total, sizeof(Update))
    return 0


cdef int lay_out_factor(Ldl* ldl, const Graph* graph, const Ordering* ordering,
                        Control* control) except -1 nogil:
    cdef Panel* node = NULL
    cdef int* scratch = NULL
    cdef int size = graph.size, n_nodes, outcome
    ldl.size = size
    copy_lower_pattern(ldl, graph, ordering)
    resize_reals(&ldl.pool, &ldl.least_pivot, size)
    resize_reals(&ldl.pool, &ldl.pivot, size)
    resize_reals(&ldl.pool, &ldl.inverse_pivot, size)
    renew(&ldl.pool, &node, size + 1, sizeof(Panel))
    resize_ints(&ldl.pool, &scratch, 2 * <size_t>size)
    n_nodes = find_supernodes(ordering, size, node)
    outcome = find_rows(ldl, graph, ordering, node, n_nodes, scratch, control)
    if outcome == RUNNING:
        slice_into_panels(ldl, node, n_nodes)
        list_updates(ldl, scratch)
    discard(&ldl.pool, &node)
    discard(&ldl.pool, &scratch)
    return outcome
