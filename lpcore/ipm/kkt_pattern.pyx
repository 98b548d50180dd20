"""The graph of each system, and the work that its best order predicts."""

from libc.string cimport memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport release, reserve, resize_ints
from lpcore.ipm.form cimport n_entries_of
from lpcore.linalg.ldl.numeric cimport factor_work
from lpcore.linalg.ldl.ordering cimport dissection_work, try_min_degree, try_nested_dissection
from lpcore.linalg.sparse cimport Lines, discard_lines, size_lines, transpose

cdef int AUGMENTED = 2  # the longest column folded into that system: longer ones would add entries
cdef double MAX_FOLDING = 60     # products for each entry, in the system that is tried first
cdef double AUGMENTED_PENALTY = 1.5  # it is less stable, and so needs more refinement
cdef double ANALYSIS_SHARE = 0.25  # of the factorizations' work, that one more try may cost


cdef double folding_products(const BarrierForm* form, int longest) noexcept nogil:
    cdef double total = 0, length
    cdef int var
    for var in range(form.n_vars):
        length = form.matrix.start[var + 1] - form.matrix.start[var]
        total += 0.5 * length * (length + 1) if length <= longest else 0
    return total


cdef int longest_sparse_column(const BarrierForm* form) noexcept nogil:
    """Dense columns are much longer than most, and few beside the rows."""
    cdef int longest = max(40, 8 * (n_entries_of(form) // (form.n_vars + 1))), n_longer, var
    while longest < form.n_rows:
        n_longer = 0
        for var in range(form.n_vars):
            n_longer += form.matrix.start[var + 1] - form.matrix.start[var] > longest
        if n_longer <= form.n_rows // 8:
            break
        longest += longest // 2
    return longest


cdef int find_graph(KktPattern* pattern, const BarrierForm* form, Control* control) except -1 nogil:
    cdef Graph* graph = &pattern.graph
    cdef Pool* pool = &pattern.pool
    cdef Lines matrix = form.matrix, rows = Lines(NULL, NULL, NULL)
    cdef int* node_of = NULL
    cdef int* seen_by = NULL
    cdef int n_rows = form.n_rows, capacity = 0, count = 0, outcome, row, var, at, k
    cdef long long work
    size_lines(pool, &rows, n_rows + 1, n_entries_of(form))
    transpose(&matrix, form.n_vars, &rows, n_rows)
    resize_ints(pool, &node_of, form.n_vars)
    resize_ints(pool, &pattern.kept_var, form.n_vars + 1)
    for var in range(form.n_vars):
        node_of[var] = -1 if is_folded(pattern, form, var) else n_rows + pattern.n_kept
        pattern.kept_var[pattern.n_kept] = var
        pattern.n_kept += node_of[var] >= 0
    graph.size = n_rows + pattern.n_kept
    resize_ints(pool, &graph.start, graph.size + 1)
    resize_ints(pool, &seen_by, n_rows)
    memset(seen_by, -1, n_rows * sizeof(int))
    for row in range(n_rows):
        reserve(pool, &graph.neighbour, &capacity, <long long>count + graph.size, sizeof(int))
        graph.start[row], seen_by[row], work = count, row, 10
        for at in range(rows.start[row], rows.start[row + 1]):
            var = rows.index[at]
            if node_of[var] >= 0:
                graph.neighbour[count] = node_of[var]
                count += 1
            elif count - graph.start[row] < graph.size - 1:
                for k in range(matrix.start[var], matrix.start[var + 1]):
                    graph.neighbour[count] = matrix.index[k]
                    count += seen_by[matrix.index[k]] != row
                    seen_by[matrix.index[k]] = row
                work += 4 + matrix.start[var + 1] - matrix.start[var]
        outcome = spend(control, work)
        if outcome != RUNNING:
            return outcome
    for at in range(pattern.n_kept):
        var, graph.start[n_rows + at] = pattern.kept_var[at], count
        reserve(pool, &graph.neighbour, &capacity, <long long>count + n_rows, sizeof(int))
        for k in range(matrix.start[var], matrix.start[var + 1]):
            graph.neighbour[count] = matrix.index[k]
            count += 1
    graph.start[graph.size] = count
    discard_lines(pool, &rows)
    return RUNNING


cdef void predict_work(KktPattern* pattern) noexcept nogil:
    """With the solves of an iteration."""
    pattern.work = (pattern.folding_work + factor_work(&pattern.ordering)
                    + 3 * pattern.ordering.n_entries + 60.0 * pattern.graph.size)


cdef int try_pattern(KktPattern* best, const BarrierForm* form, int longest_folded,
                     Control* control) except -1 nogil:
    cdef KktPattern found
    cdef double penalty = (AUGMENTED_PENALTY if longest_folded == AUGMENTED
                           else 1 / AUGMENTED_PENALTY)
    cdef int outcome
    memset(&found, 0, sizeof(KktPattern))
    found.longest_folded = longest_folded
    found.folding_work = 0.6 * folding_products(form, longest_folded) + 3.0 * n_entries_of(form)
    try:
        outcome = (find_graph(&found, form, control)
                   or try_min_degree(&found.graph, &found.ordering, control))
        if outcome == RUNNING:
            predict_work(&found)
            if best.ordering.vertex == NULL or penalty * found.work < best.work:
                best[0], found = found, best[0]
        return outcome
    finally:
        free_pattern(&found)


cdef inline bint prefers_normal(const BarrierForm* form, int longest) noexcept nogil:
    cdef double n_products = folding_products(form, longest)
    return min(n_products, 0.5 * form.n_rows * form.n_rows) <= MAX_FOLDING * n_entries_of(form)


cdef double least_work(const BarrierForm* form) noexcept nogil:
    cdef double n_entries = n_entries_of(form)
    return (10 * (n_entries + form.n_rows + form.n_vars)
            + 2 * min(folding_products(form, longest_sparse_column(form)), MAX_FOLDING * n_entries))


cdef int find_first_pattern(KktPattern* pattern, const BarrierForm* form,
                            Control* control) except -1 nogil:
    cdef int longest = longest_sparse_column(form)
    return try_pattern(pattern, form, longest if prefers_normal(form, longest) else AUGMENTED,
                       control)


cdef int improve_pattern(KktPattern* pattern, const BarrierForm* form, double n_factorizations,
                         Control* control) except -1 nogil:
    cdef int longest = longest_sparse_column(form), outcome = RUNNING
    cdef double budget = ANALYSIS_SHARE * n_factorizations
    if pattern.longest_folded != AUGMENTED:
        if 300.0 * n_entries_of(form) < budget * pattern.work:
            outcome = try_pattern(pattern, form, AUGMENTED, control)
    elif folding_products(form, longest) < min(0.2 * pattern.work, 1e8):
        outcome = try_pattern(pattern, form, longest, control)
    if (outcome == RUNNING
            and dissection_work(&pattern.graph) < budget * factor_work(&pattern.ordering)):
        outcome = try_nested_dissection(&pattern.graph, &pattern.ordering, control)
        predict_work(pattern)
    return outcome


cdef void free_pattern(KktPattern* pattern) noexcept nogil:
    release(&pattern.ordering.pool)
    release(&pattern.pool)
    memset(pattern, 0, sizeof(KktPattern))
