# cython: cdivision=True
"""Python handles on each separator and propagator, so that tests can run one by itself."""

import numpy as np

from libc.limits cimport LLONG_MAX
from libc.string cimport memset

from lpcore.extended cimport (extended, plus_product, quotient_down, quotient_up, rounded_down,
                              rounded_up)
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.memory cimport Pool, release, resize, resize_reals
from lpcore.mip.cliques cimport separate_cliques
from lpcore.mip.combinations cimport separate_paths, separate_tableau, separate_zero_half
from lpcore.mip.common cimport Keyed, Limit
from lpcore.mip.cutpool cimport CutPool, size_cut_pool
from lpcore.mip.domain cimport DECIDED, backtrack, tighten
from lpcore.mip.knapsack cimport (Item, Knapsack, lift_flow_cover, lift_knapsack_cover,
                                  round_mixed_integer)
from lpcore.mip.probing cimport Implications, probe_all, size_implications
from lpcore.mip.relaxation cimport NODE
from lpcore.mip.separator cimport Separator, prepare_separator
from lpcore.mip.state cimport (State, fix_by_reduced_costs, free_state, load_state,
                               set_incumbent_value, settle_domain, solve_node)
from lpcore.model cimport Model
from lpcore.pulse cimport Watch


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


cdef class Node:
    """The state of a search on a minimization, with nothing run on it."""

    cdef State state
    cdef Implications implications
    cdef CutPool cuts
    cdef Separator separator
    cdef object model, watch

    def __init__(self, Model model, const signed char[::1] codes):
        cdef Watch watch = Watch()
        self.model, self.watch = model, watch
        load_state(&self.state, &model.lp, &codes[0], &watch.pulse)
        self.state.integer_tolerance = 1e-6
        size_implications(&self.implications, model.lp.n_cols)
        size_cut_pool(&self.cuts, model.lp.n_cols)
        self.separator.domain = &self.state.domain
        self.separator.relaxation = &self.state.relaxation
        self.separator.cuts = &self.cuts

    def __dealloc__(self):
        free_state(&self.state)
        release(&self.implications.pool)
        release(&self.cuts.pool)
        release(&self.separator.pool)

    def bounds(self):
        limits = np.array([self.state.domain.limit[k] for k in range(2 * self.state.lp.n_cols)])
        return limits[::2], -limits[1::2]

    def decide(self, int col, double value):
        """Fix a column. False if that is outside its bounds."""
        return (tighten(&self.state.domain, Limit(2 * col, value), DECIDED)
                and tighten(&self.state.domain, Limit(2 * col + 1, -value), DECIDED))

    def undo(self):
        backtrack(&self.state.domain, 0)

    def propagate(self):
        return settle_domain(&self.state)

    def probe(self):
        return probe_all(&self.implications, &self.state.domain, self.state.pulse)

    def set_incumbent(self, double objective):
        set_incumbent_value(&self.state, objective, 0)

    def solve(self):
        """The outcome, and the bound that the multipliers prove by themselves."""
        return solve_node(&self.state, LLONG_MAX, NODE), self.state.relaxation.node_proof.bound

    def fix_by_reduced_costs(self):
        fix_by_reduced_costs(&self.state)

    def conflicts(self):
        """Sets of limits that cannot all hold. Each limit is an end of a column and a value."""
        found = [[(limit.end ^ 1, 1 - limit.value)]
                 for limit in self.state.learner.fact[:self.state.learner.n_facts]]
        for clause in self.state.domain.clause[:self.state.domain.n_clauses]:
            found.append([(limit.end, limit.value) for limit
                          in self.state.domain.literal[clause.start:clause.start + clause.count]])
        return found

    def separate(self, kind):
        """The row and the side of each cut that one separator finds at the relaxation's optimum."""
        cdef long long budget = 10000000
        cdef Vector line
        prepare_separator(&self.separator, &self.implications)
        cdef int first = 0 if kind == "implied bound" else self.cuts.rows.count
        if kind == "tableau":
            separate_tableau(&self.separator, &self.state.relaxation.ws, budget)
        elif kind == "paths":
            separate_paths(&self.separator, budget)
        elif kind == "zero-half":
            separate_zero_half(&self.separator, budget)
        elif kind == "clique":
            separate_cliques(&self.cuts, &self.state.domain, &self.implications,
                             self.state.relaxation.x, budget, self.state.pulse)
        found = []
        for number in range(first, self.cuts.rows.count):
            line, row = line_of(&self.cuts.rows.lines, number), np.zeros(self.state.lp.n_cols)
            for k in range(line.count):
                row[line.index[k]] = line.value[k]
            found.append((row, self.cuts.cut[number].side))
        return found
