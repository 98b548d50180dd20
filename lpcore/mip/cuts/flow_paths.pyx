"""A cut set grows against the flow that enters it, and a path follows the flow that leaves."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from lpcore.base.double_double cimport (Extended, exact_sum, extended, minus, negated, normalized,
                                        plus_product, rounded_down, rounded_up, times)
from lpcore.base.memory cimport Pool, release, resize, resize_ints
from lpcore.base.tolerances cimport FEASIBLE
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.mip.common cimport add_item, clear_sum, sign_of
from lpcore.mip.cuts.min_cuts cimport (Network, demand_of, drain, find_min_cut, is_gate_row,
                                       load_network)
from lpcore.mip.cuts.pool cimport FLOW_PATH, offer_cut
from lpcore.mip.cuts.separator cimport Var, add_to_base, add_var, distance_to_bounds, may_go_on
from lpcore.mip.relaxation cimport model_of
from lpcore.model.lp cimport Lp

cdef int LONGEST_PATH = 30
cdef int LARGEST_SET = 30  # that is grown row by row
cdef int NESTED_SETS = 5
cdef int GROWING_BUDGETS = 2
cdef int MIN_CUT_BUDGETS = 30  # few models have many sinks, and those need a cut for each
cdef double MIN_VIOLATION = 0.01  # of the demand


cdef struct FlowTerm:
    # weight * (an end less its limit)
    int end
    double weight
    double before  # the demand before its step


cdef struct Flow:
    Pool pool
    Separator* separator
    bint is_path
    FlowTerm* term
    int n_terms
    int* place       # [2 * n_vars] of each end's term, or -1
    double demand
    # The row and its multiplier that would cancel the most promising column.
    int next_row
    double next_factor
    double promise


cdef inline double limit_of(const Separator* separator, int end) noexcept nogil:
    if end < 2 * separator.n_cols:
        return separator.domain.root_limit[end]
    return separator.var[end >> 1].floor[end & 1].base


cdef inline double height_of(const Separator* separator, int end) noexcept nogil:
    return sign_of(end) * separator.var[end >> 1].level - limit_of(separator, end)


cdef inline double gate_level(const Separator* separator, int end) noexcept nogil:
    """An integer is its own gate."""
    cdef const Var* var = &separator.var[end >> 1]
    if var.is_integer:
        return height_of(separator, end)
    return separator.var[var.gate].level if var.gate >= 0 and not end & 1 else INFINITY


cdef inline double share_of(const Flow* flow, FlowTerm term) noexcept nogil:
    return min(term.weight * height_of(flow.separator, term.end),
               max(flow.demand - term.before, 1e-300) * gate_level(flow.separator, term.end))


cdef void forget_terms(Flow* flow) noexcept nogil:
    cdef int k
    for k in range(flow.n_terms):
        flow.place[flow.term[k].end] = -1
    flow.n_terms, flow.demand = 0, 0


cdef void offer_to_cancel(Flow* flow, int col, double promise) noexcept nogil:
    """By a tight row that is not in the sum, and is no mere gate. Equations are best."""
    cdef Separator* separator = flow.separator
    cdef const Lp* lp = model_of(separator.relaxation)
    cdef double least = INFINITY, score, factor
    cdef int row, length, k
    if promise <= flow.promise or col >= separator.n_cols or separator.var[col].is_integer:
        return
    for k in range(lp.col_start[col], lp.col_start[col + 1]):
        row = lp.row_index[k]
        if row >= separator.relaxation.n_model_rows:
            break
        length = line_of(&separator.relaxation.rows.lines, row).count
        factor = -separator.base.value[col].hi / lp.value[k]
        score = length + 1e6 * (lp.row_lower[row] < lp.row_upper[row])
        if (score < least and not separator.base.is_listed[separator.n_cols + row]
                and (length > 2 or score < 1e6) and 1e-4 < fabs(factor) < 1e4
                and distance_to_bounds(&separator.var[separator.n_cols + row]) < FEASIBLE):
            least, flow.promise, flow.next_row, flow.next_factor = score, promise, row, factor
        separator.work += 6


cdef bint take_step(Flow* flow) noexcept nogil:
    """Read the sum as: the terms are at least a demand. False if some var has no bound."""
    cdef Separator* separator = flow.separator
    cdef Extended demand = extended(0), weight
    cdef double height, depth
    cdef int end, k
    for k in range(separator.base.count):
        weight = normalized(separator.base.value[separator.base.index[k]])
        if weight.hi == 0:
            continue
        end = 2 * separator.base.index[k] + (weight.hi < 0)
        weight = negated(weight) if end & 1 else weight
        height, depth = height_of(separator, end), height_of(separator, end ^ 1)
        if min(height, depth) == INFINITY:
            return False
        if height == INFINITY or (depth <= (FEASIBLE if end & 1 == 0 else height)
                                  and not gate_level(separator, end) < 1 - FEASIBLE):
            demand = minus(demand, times(weight, -limit_of(separator, end ^ 1)))
            if flow.is_path:
                offer_to_cancel(flow, end >> 1, weight.hi * depth)
            continue
        demand = minus(demand, times(weight, limit_of(separator, end)))
        if flow.place[end] < 0:
            flow.place[end], flow.term[flow.n_terms] = flow.n_terms, FlowTerm(end, 0, flow.demand)
            flow.n_terms += 1
        flow.term[flow.place[end]].weight = max(flow.term[flow.place[end]].weight,
                                                rounded_up(weight))
    flow.demand = max(flow.demand, rounded_down(demand))
    separator.work += 12 * separator.base.count
    return True


cdef double violation_of(Flow* flow) noexcept nogil:
    cdef double violation = flow.demand, share
    cdef int k
    for k in range(flow.n_terms):
        share = share_of(flow, flow.term[k])
        violation -= share
        if not flow.is_path:
            offer_to_cancel(flow, flow.term[k].end >> 1, share)
    flow.separator.work += 6 * flow.n_terms
    return violation


cdef bint offer_flow_cut(Flow* flow) except -1 nogil:
    cdef Separator* separator = flow.separator
    cdef Extended side = extended(-flow.demand)
    cdef double paid, level
    cdef FlowTerm term
    cdef int k
    for k in range(flow.n_terms):
        term = flow.term[k]
        paid = rounded_up(exact_sum(flow.demand, -term.before))
        level = gate_level(separator, term.end)
        if separator.var[term.end >> 1].is_integer:
            term.weight = min(term.weight, paid)
        elif paid == 0:
            continue
        elif paid * level <= term.weight * height_of(separator, term.end) + 1e-9:
            add_item(&separator.cuts.sum, separator.var[term.end >> 1].gate, extended(-paid))
            continue
        add_var(separator, term.end >> 1, -sign_of(term.end) * term.weight)
        side = plus_product(side, -term.weight, limit_of(separator, term.end))
    return offer_cut(separator.cuts, separator.domain, separator.relaxation.x, side, FLOW_PATH)


cdef int grow_flow(Flow* flow, int row, double sign, bint is_path) except -1 nogil:
    """A path offers each cut that is deeper than the last, and a set only its first."""
    cdef double deepest = 0, violation
    flow.is_path, flow.next_row, flow.next_factor = is_path, row, sign
    for _ in range(LONGEST_PATH if is_path else LARGEST_SET):
        add_to_base(flow.separator, flow.next_row, flow.next_factor)
        flow.next_row, flow.promise = -1, FEASIBLE
        if not is_path:
            forget_terms(flow)
        if not take_step(flow) or (flow.demand <= FEASIBLE and not is_path):
            break
        violation = violation_of(flow)
        if violation > max(MIN_VIOLATION * flow.demand, 1.05 * deepest, 100 * FEASIBLE):
            deepest = violation
            if offer_flow_cut(flow) and not is_path:
                break
        if flow.next_row < 0:
            break
    forget_terms(flow)
    clear_sum(&flow.separator.base)
    return 0


cdef int cut_off_sink(Flow* flow, Network* network, int sink, double sign) except -1 nogil:
    cdef int k
    flow.is_path, flow.promise = False, INFINITY
    for _ in range(NESTED_SETS):
        if not find_min_cut(network, sink, sign):
            break
        for k in range(network.n_nodes):
            add_to_base(flow.separator, network.node[k], network.factor[network.node[k]])
        if take_step(flow) and violation_of(flow) > max(MIN_VIOLATION * flow.demand,
                                                        100 * FEASIBLE):
            offer_flow_cut(flow)
        forget_terms(flow)
        clear_sum(&flow.separator.base)
    drain(network)
    return 0


cdef int gated_signs(const Separator* separator, int row) noexcept nogil:
    """Bit 0 if a gated column has a positive entry, and bit 1 if one has a negative."""
    cdef Vector line = line_of(&separator.relaxation.rows.lines, row)
    cdef int signs = 0, k
    if (distance_to_bounds(&separator.var[separator.n_cols + row]) > FEASIBLE
            or is_gate_row(separator, row)):
        return 0
    for k in range(line.count):
        signs |= (separator.var[line.index[k]].gate >= 0) << (line.value[k] < 0)
    return signs


cdef int visit_rows(Flow* flow, Network* network, long long budget) except -1 nogil:
    """Grow cuts from each row, or with a network, cut off each sink."""
    cdef Separator* separator = flow.separator
    cdef long long limit = separator.relaxation.control.work + budget
    cdef int n_rows = separator.relaxation.n_model_rows, signs, which, row, k
    for k in range(n_rows):
        row = (k + limit) % n_rows
        if not may_go_on(separator, limit):
            break
        signs = gated_signs(separator, row)
        for which in range(2):
            if signs >> which & 1 and network == NULL:
                grow_flow(flow, row, sign_of(which), True)
                grow_flow(flow, row, sign_of(which), False)
            elif signs >> which & 1 and demand_of(separator, row, sign_of(which)) > FEASIBLE:
                cut_off_sink(flow, network, row, sign_of(which))
    return 0


cdef int separate_flows(Separator* separator, long long budget) except -1 nogil:
    cdef size_t n_ends = 2 * (<size_t>separator.n_cols + separator.n_rows)
    cdef Network network
    cdef Flow flow
    if separator.n_gated == 0:
        return 0
    memset(&flow, 0, sizeof(Flow))
    memset(&network, 0, sizeof(Network))
    flow.separator = separator
    try:
        resize(&flow.pool, &flow.term, n_ends, sizeof(FlowTerm))
        resize_ints(&flow.pool, &flow.place, n_ends)
        memset(flow.place, -1, n_ends * sizeof(int))
        load_network(&network, separator)
        visit_rows(&flow, &network, MIN_CUT_BUDGETS * budget)
        return visit_rows(&flow, NULL, GROWING_BUDGETS * budget)
    finally:
        release(&network.pool)
        release(&flow.pool)
