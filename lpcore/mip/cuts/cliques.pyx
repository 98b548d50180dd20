"""From each fractional literal, keep adding the heaviest one that conflicts with all so far."""

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.double_double cimport extended
from lpcore.base.memory cimport discard, resize, zeroed_ints
from lpcore.base.sorting cimport Keyed, sort_keyed
from lpcore.base.tolerances cimport FEASIBLE
from lpcore.mip.common cimport EndLimit, add_item, clear_sum, sign_of
from lpcore.mip.cuts.pool cimport CLIQUE, offer_cut
from lpcore.mip.domain.probing cimport ImpliedSpan
from lpcore.mip.domain.propagation cimport is_binary


cdef struct Graph:
    const Domain* domain
    const Implications* implications
    const double* x
    Keyed* candidate  # literals that conflict with the whole clique
    int* seen         # [2 * n_cols] the last stamp of each literal
    int stamp
    long long work


cdef inline double level_of(const Graph* graph, int literal) noexcept nogil:
    return sign_of(literal) * graph.x[literal >> 1] - graph.domain.root_limit[literal]


cdef int list_neighbours(Graph* graph, int literal) noexcept nogil:
    """Those with a positive level come first, heaviest first. Return the count of all."""
    cdef ImpliedSpan span = graph.implications.span[literal]
    cdef int count = 0, n_heavy = 0, other, k
    cdef EndLimit limit
    for k in range(span.start, span.start + span.count):
        limit = graph.implications.limit[k]
        other = limit.end ^ 1
        if is_binary(graph.domain, other >> 1) and limit.value > graph.domain.root_limit[limit.end]:
            graph.candidate[count] = Keyed(-level_of(graph, other), other)
            if graph.candidate[count].key < -FEASIBLE:
                graph.candidate[count], graph.candidate[n_heavy] = (graph.candidate[n_heavy],
                                                                    graph.candidate[count])
                n_heavy += 1
            count += 1
    sort_keyed(graph.candidate, n_heavy)
    graph.work += 4 * span.count + 30 * n_heavy
    return count


cdef int keep_neighbours(Graph* graph, int count) noexcept nogil:
    """Drop the first candidate, and those that do not conflict with it."""
    cdef ImpliedSpan span = graph.implications.span[graph.candidate[0].item]
    cdef int n_kept = 0, k
    graph.stamp += 1
    for k in range(span.start, span.start + span.count):
        graph.seen[graph.implications.limit[k].end ^ 1] = graph.stamp * (
            graph.implications.limit[k].value
            > graph.domain.root_limit[graph.implications.limit[k].end])
    for k in range(1, count):
        if graph.seen[graph.candidate[k].item] == graph.stamp:
            graph.candidate[n_kept] = graph.candidate[k]
            n_kept += 1
    graph.work += 2 * span.count + count
    return n_kept


cdef inline double add_literal(CutPool* cuts, const Domain* domain, int literal) noexcept nogil:
    add_item(&cuts.sum, literal >> 1, extended(sign_of(literal)))
    return domain.root_limit[literal]


cdef int grow_clique(Graph* graph, CutPool* cuts, int first) except -1 nogil:
    cdef double total = level_of(graph, first), side = 1 + add_literal(cuts, graph.domain, first)
    cdef int count = list_neighbours(graph, first), literal
    while count > 0 and (graph.candidate[0].key < -FEASIBLE or total > 1.01):
        literal = graph.candidate[0].item
        if graph.implications.span[literal].count < 0 and count > 1:
            graph.candidate[0] = graph.candidate[count - 1]  # it would end the clique
            count -= 1
            continue
        total -= graph.candidate[0].key
        side += add_literal(cuts, graph.domain, literal)
        count = keep_neighbours(graph, count)
    if total > 1.01:
        return offer_cut(cuts, graph.domain, graph.x, extended(side), CLIQUE)
    clear_sum(&cuts.sum)
    return 0


cdef int separate_cliques(CutPool* cuts, const Domain* domain, const Implications* implications,
                          const double* x, long long budget, Control* control) except -1 nogil:
    cdef Graph graph = Graph(domain, implications, x, NULL, NULL, 0, 0)
    cdef int literal
    resize(&cuts.pool, &graph.candidate, 2 * <size_t>domain.n_cols, sizeof(Keyed))
    zeroed_ints(&cuts.pool, &graph.seen, 2 * <size_t>domain.n_cols)
    for literal in range(2 * domain.n_cols):
        if (implications.span[literal].count > 1 and is_binary(domain, literal >> 1)
                and 0.01 < level_of(&graph, literal) < 0.99):
            graph.work = 0
            grow_clique(&graph, cuts, literal)
            budget -= graph.work
            if spend(control, graph.work) != RUNNING or budget < 0:
                break
    discard(&cuts.pool, &graph.candidate)
    discard(&cuts.pool, &graph.seen)
    return 0
