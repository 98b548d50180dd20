# cython: cdivision=True
"""Python handles on each separator and propagator, so that tests can run one by itself."""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY
from libc.string cimport memset
import numpy as np

from lpcore.base.control cimport SolveControl
from lpcore.base.double_double cimport (extended, plus_product, quotient_down, quotient_up,
                                        rounded_down, rounded_up)
from lpcore.base.memory cimport Pool, release, resize, resize_reals
from lpcore.base.sorting cimport Keyed
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.mip.common cimport EndLimit
from lpcore.mip.cuts.aggregation cimport separate_paths, separate_tableau, separate_zero_half
from lpcore.mip.cuts.cliques cimport separate_cliques
from lpcore.mip.cuts.flow_paths cimport separate_flows
from lpcore.mip.cuts.knapsack cimport (Item, Knapsack, lift_flow_cover, lift_knapsack_cover,
                                       round_mixed_integer)
from lpcore.mip.cuts.pool cimport CutPool, size_cut_pool
from lpcore.mip.cuts.separator cimport Separator, prepare_separator
from lpcore.mip.domain.probing cimport Implications, probe_all, size_implications
from lpcore.mip.domain.propagation cimport DECIDED, backtrack, tighten
from lpcore.mip.relaxation cimport NODE
from lpcore.mip.shared cimport Shared, load_shared
from lpcore.mip.tree.nodes cimport Node, NodeStore, new_root
from lpcore.mip.tree.open_nodes cimport OpenNodes, count_open, pop_node, prune_nodes, push_node
from lpcore.mip.worker cimport (Worker, fix_by_reduced_costs, free_worker, load_worker,
                                propagate_and_learn, set_incumbent_value, solve_node)
from lpcore.model.handle cimport LpModel


def enclosures(firsts, seconds, double divisor):
    """A sum of products rounded down and up, and its quotient likewise."""
    total = extended(0)
    for first, second in zip(firsts, seconds):
        total = plus_product(total, first, second)
    return (rounded_down(total), rounded_up(total), quotient_down(total, divisor),
            quotient_up(total, divisor))


def knapsack_cut(kind, weights, uppers, levels, double side, double s_level):
    """For weights @ z <= side + s: the sign, origin and entry of each z, the side and s's entry."""
    cdef Pool pool = Pool(NULL)
    cdef Knapsack row
    memset(&row, 0, sizeof(Knapsack))
    row.count, row.side, row.s_level, row.s_norm = len(weights), extended(side), s_level, s_level
    try:
        resize(&pool, &row.item, row.count, sizeof(Item))
        resize(&pool, &row.keyed, row.count, sizeof(Keyed))
        resize_reals(&pool, &row.sums, 2 * row.count + 1)
        for k in range(row.count):
            row.item[k] = Item(k, False, 1, 0, uppers[k], weights[k], levels[k], 0)
        if not (round_mixed_integer(&row, True) if kind == "rounding"
                else lift_flow_cover(&row) if kind == "flow cover" else lift_knapsack_cover(&row)):
            return None
        items = sorted([(row.item[k].var, row.item[k].sign, row.item[k].origin, row.item[k].entry)
                        for k in range(row.count)])
        return [item[1:] for item in items], rounded_up(row.cut_side), row.cut_s
    finally:
        release(&pool)


def selection_order(int selection, bounds_and_estimates, double cutoff):
    """The numbers of the nodes that a cutoff leaves, as the rule takes them."""
    cdef NodeStore store
    cdef OpenNodes nodes
    cdef Node* node
    memset(&store, 0, sizeof(NodeStore))
    memset(&nodes, 0, sizeof(OpenNodes))
    nodes.selection = selection
    for bound, estimate in bounds_and_estimates:
        node = new_root(&store, bound)
        node.estimate = estimate
        push_node(&nodes, node)
    prune_nodes(&nodes, &store, cutoff)
    order = [pop_node(&nodes, INFINITY).number for _ in range(count_open(&nodes))]
    release(&nodes.pool)
    release(&store.pool)
    return order


cdef class LoneWorker:
    """A worker of a search on a minimization, with nothing run on it."""

    cdef Shared shared
    cdef Worker worker
    cdef Implications implications
    cdef CutPool cuts
    cdef Separator separator
    cdef object model, control

    def __init__(self, LpModel model, const signed char[::1] codes):
        cdef SolveControl control = SolveControl()
        self.model, self.control = model, control
        load_shared(&self.shared, &model.lp, &codes[0], 1e-6)
        load_worker(&self.worker, &self.shared, &control.state)
        size_implications(&self.implications, model.lp.n_cols)
        size_cut_pool(&self.cuts, model.lp.n_cols)
        self.separator.domain = &self.worker.domain
        self.separator.relaxation = &self.worker.relaxation
        self.separator.cuts = &self.cuts

    def __dealloc__(self):
        free_worker(&self.worker)
        release(&self.shared.pool)
        release(&self.implications.pool)
        release(&self.cuts.pool)
        release(&self.separator.pool)

    def bounds(self):
        limits = np.array([self.worker.domain.limit[k] for k in range(2 * self.worker.shared.lp.n_cols)])
        return limits[::2], -limits[1::2]

    def decide(self, int col, double value):
        """Fix a column. False if that is outside its bounds."""
        return (tighten(&self.worker.domain, EndLimit(2 * col, value), DECIDED)
                and tighten(&self.worker.domain, EndLimit(2 * col + 1, -value), DECIDED))

    def undo(self):
        backtrack(&self.worker.domain, 0)

    def propagate(self):
        return propagate_and_learn(&self.worker)

    def probe(self):
        return probe_all(&self.implications, &self.worker.domain, self.worker.control)

    def set_incumbent(self, double objective):
        set_incumbent_value(&self.worker, objective, 0)

    def solve(self):
        """The outcome, and the bound that the multipliers prove by themselves."""
        return solve_node(&self.worker, LLONG_MAX, NODE), self.worker.relaxation.node_proof.bound

    def fix_by_reduced_costs(self):
        fix_by_reduced_costs(&self.worker)

    def conflicts(self):
        """Sets of limits that cannot all hold. Each limit is an end of a column and a value."""
        found = [[(limit.end ^ 1, 1 - limit.value)]
                 for limit in self.worker.learner.fact[:self.worker.learner.n_facts]]
        for clause in self.worker.domain.clause[:self.worker.domain.n_clauses]:
            found.append([(limit.end, limit.value) for limit
                          in self.worker.domain.literal[clause.start:clause.start + clause.count]])
        return found

    def separate(self, kind):
        """The row and the side of each cut that one separator finds at the relaxation's optimum."""
        cdef long long budget = 10000000
        cdef Vector line
        prepare_separator(&self.separator, &self.implications)
        cdef int first = 0 if kind == "implied bound" else self.cuts.rows.count
        if kind == "tableau":
            separate_tableau(&self.separator, &self.worker.relaxation.lp, budget)
        elif kind == "paths":
            separate_paths(&self.separator, budget)
        elif kind == "flows":
            separate_flows(&self.separator, budget)
        elif kind == "zero-half":
            separate_zero_half(&self.separator, budget)
        elif kind == "clique":
            separate_cliques(&self.cuts, &self.worker.domain, &self.implications,
                             self.worker.relaxation.x, budget, self.worker.control)
        found = []
        for number in range(first, self.cuts.rows.count):
            line, row = line_of(&self.cuts.rows.lines, number), np.zeros(self.worker.shared.lp.n_cols)
            for k in range(line.count):
                row[line.index[k]] = line.value[k]
            found.append((row, self.cuts.cut[number].side))
        return found
