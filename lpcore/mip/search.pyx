"""The handle by which Python drives the search on one presolved model."""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY
from libc.string cimport memcpy
from numpy cimport import_array, ndarray

from lpcore.arrays cimport (checked_flags, checked_reals, flags_of, index_vector, ints_of,
                            new_flags, new_ints, new_reals, reals_of)
from lpcore.linalg.sparse cimport Vector
from lpcore.memory cimport release, resize_reals
from lpcore.mip.branching cimport Brancher, Pseudocost, size_brancher
from lpcore.mip.cliques cimport separate_cliques
from lpcore.mip.combinations cimport separate_paths, separate_tableau, separate_zero_half
from lpcore.mip.cutpool cimport N_KINDS, CutPool, choose_cuts, retire_cuts, size_cut_pool
from lpcore.mip.domain cimport commit, has_loose_big_m, is_binary
from lpcore.mip.heuristics cimport (N_DIVING_RULES, dive, pump, round_and_propagate, round_freely,
                                    shift_incumbent)
from lpcore.mip.nodes cimport BOUNDED, Node, Record, Tree, new_root, record_fate, release_node
from lpcore.mip.plunge cimport Plunger, plunge
from lpcore.mip.probing cimport Implications, probe_all, probe_col, size_implications
from lpcore.mip.relaxation cimport NODE, RowData, add_row, has_waiting_rows, update_rows
from lpcore.mip.separator cimport Separator, may_go_on, prepare_separator
from lpcore.mip.state cimport (MOST_USER_ROUNDS, State, free_state, list_fractional, load_state,
                               note_root, return_to_root, rounded_bound, set_incumbent_value,
                               solve_node)
from lpcore.model cimport Model
from lpcore.pulse cimport Watch, is_stopped
from lpcore.simplex.answer cimport read_statuses
from lpcore.simplex.start cimport take_basis
from lpcore.types cimport DEFAULT_TOLERANCE, INFEASIBLE, OPTIMAL, RUNNING, Lp, Tolerances

import_array()

CUT_KINDS = ("Gomory", "mixed-integer rounding", "knapsack cover", "flow cover", "clique",
             "implied bound", "zero-half")


cdef ndarray copy_of(const double* items, int count):
    cdef ndarray array = new_reals(count)
    memcpy(reals_of(array), items, count * sizeof(double))
    return array


cdef int show(Search search, object hook, const double* x) except -1:
    """An exception stops the search in good order, and waits in the watch.

    Good order takes memory, so a MemoryError ends it at once.
    """
    try:
        return bool(hook(search, copy_of(x, search.model.lp.n_cols)))
    except MemoryError:
        raise
    except BaseException as error:
        search.watch.interrupt(error)
    return 0


cdef int call_judge(void* owner, const double* x) except -1 with gil:
    return show(<Search>owner, (<Search>owner).judge, x)


cdef int call_solve_leaf(void* owner, const double* x) except -1 with gil:
    return show(<Search>owner, (<Search>owner).solve_leaf, x)


cdef int call_find_cuts(void* owner, const double* x) except -1 with gil:
    return show(<Search>owner, (<Search>owner).find_cuts, x)


cdef class Search:
    """Branch-and-cut on a minimization whose integer columns have whole bounds.

    The hooks of state.pxd are called with the search and a point, and may call `set_incumbent`,
    `add_row` and `abandon`. Methods release the GIL, and must not overlap otherwise. A node is an
    address, which is good until it is passed to `plunge` or `discard`.
    """

    cdef State state
    cdef Brancher brancher
    cdef Implications implications
    cdef CutPool cuts
    cdef Separator separator
    cdef Tree tree
    cdef Plunger plunger
    cdef Model model
    cdef Watch watch
    cdef object judge
    cdef object solve_leaf
    cdef object find_cuts
    cdef ndarray witness

    def __cinit__(self, Model model not None, ndarray codes not None, Watch watch not None, judge,
                  solve_leaf, find_cuts, options, int pricing):
        cdef int n_cols = model.lp.n_cols
        self.model = model
        self.watch = watch
        self.judge = judge
        self.solve_leaf = solve_leaf
        self.find_cuts = find_cuts
        load_state(&self.state, &model.lp, checked_flags(codes, n_cols), &watch.pulse)
        self.state.relaxation.ws.pricing = pricing
        self.state.relaxation.ws.random_state = options.seed
        self.state.relaxation.ws.asked = Tolerances(
            min(options.primal_tolerance, DEFAULT_TOLERANCE),
            min(options.dual_tolerance, DEFAULT_TOLERANCE))
        self.state.integer_tolerance = options.integer_tolerance
        self.state.owner = <void*>self
        self.state.judge = call_judge
        self.state.solve_leaf = call_solve_leaf
        if find_cuts is not None:
            self.state.find_cuts = call_find_cuts
        size_brancher(&self.brancher, n_cols)
        size_implications(&self.implications, n_cols)
        size_cut_pool(&self.cuts, n_cols)
        self.separator.domain = &self.state.domain
        self.separator.relaxation = &self.state.relaxation
        self.separator.cuts = &self.cuts
        self.plunger.state = &self.state
        self.plunger.brancher = &self.brancher
        self.plunger.tree = &self.tree
        self.plunger.lost_bound = INFINITY

    def __dealloc__(self):
        free_state(&self.state)
        release(&self.brancher.pool)
        release(&self.implications.pool)
        release(&self.cuts.pool)
        release(&self.separator.pool)
        release(&self.tree.pool)
        release(&self.plunger.pool)

    # What the owner knows.

    def set_incumbent(self, double objective, x, double allowed_gap):
        cdef int n_cols = self.model.lp.n_cols
        resize_reals(&self.state.pool, &self.state.incumbent, n_cols)
        memcpy(self.state.incumbent, checked_reals(x, n_cols), n_cols * sizeof(double))
        set_incumbent_value(&self.state, objective, allowed_gap)

    def abandon(self):
        """Close every node from here on, so that the search ends at once and proves nothing."""
        self.state.cutoff = -1e300
        self.state.domain.witness = NULL

    def set_witness(self, x):
        """Raise AssertionError from any step that removes this solution while it is the best."""
        self.state.domain.witness = checked_reals(x, self.model.lp.n_cols)
        self.witness = x

    def add_row(self, cols, values, double lower, double upper):
        """Add a row for good. Its columns must differ, and its values be finite and not zero."""
        cdef ndarray index = index_vector("cols", cols, self.model.lp.n_cols)
        cdef const double* value = checked_reals(values, len(index))
        add_row(&self.state.relaxation, Vector(len(index), ints_of(index), <double*>value),
                RowData(lower, upper, -1))

    def start_from(self, col_status, row_status):
        take_basis(&self.state.relaxation.ws, checked_flags(col_status, self.model.lp.n_cols),
                   checked_flags(row_status, self.state.relaxation.ws.n_rows))

    def inherit_history(self, Search other not None, cols):
        """Take the pseudocosts of a search in which our columns had these numbers."""
        cdef ndarray index = index_vector("cols", cols, other.model.lp.n_cols)
        cdef int col
        for col in range(min(len(index), self.model.lp.n_cols)):
            memcpy(&self.brancher.history[2 * col],
                   &other.brancher.history[2 * ints_of(index)[col]], 2 * sizeof(Pseudocost))
        self.brancher.mean = other.brancher.mean

    # The root. Each of these returns an outcome of types.pxd.

    def probe(self):
        cdef int outcome = INFEASIBLE
        with nogil:
            if return_to_root(&self.state):
                outcome = probe_all(&self.implications, &self.state.domain, self.state.pulse)
        return outcome

    def solve_root(self):
        """Solve the relaxation, and offer its solution to the judge if it is whole."""
        cdef int outcome
        with nogil:
            outcome = self.settle_root()
        return outcome

    cdef int settle_root(self) except -1 nogil:
        cdef State* state = &self.state
        cdef int outcome, n_rounds = 0
        while return_to_root(state):
            update_rows(&state.relaxation)
            outcome = solve_node(state, LLONG_MAX, NODE)
            if outcome != OPTIMAL:
                return outcome
            note_root(state)
            if list_fractional(state) == 0:
                state.judge(state.owner, state.relaxation.x)
            elif state.find_cuts != NULL and n_rounds < MOST_USER_ROUNDS:
                state.find_cuts(state.owner, state.relaxation.x)
            n_rounds += 1
            if not has_waiting_rows(&state.relaxation):
                return OPTIMAL
        return INFEASIBLE

    def add_cuts(self, int most, long long budget):
        """Run one round on a solved root. Return the outcome, and the number of cuts added."""
        cdef int outcome, n_added = 0
        with nogil:
            outcome = self.separate(budget)
            if outcome == RUNNING:
                retire_cuts(&self.cuts, &self.state.relaxation, 2)
                n_added = choose_cuts(&self.cuts, &self.state.relaxation, most)
                outcome = self.settle_root()
        return outcome, n_added

    cdef int separate(self, long long budget) except -1 nogil:
        cdef State* state = &self.state
        cdef Separator* separator = &self.separator
        cdef long long limit = state.pulse.work + budget
        cdef int col, k
        for k in range(state.n_fractional):
            col = state.fractional[k]
            if (is_binary(&state.domain, col) and self.implications.span[2 * col].count < 0
                    and may_go_on(separator, limit)):
                if not probe_col(&self.implications, &state.domain, col):
                    return INFEASIBLE
                commit(&state.domain)
                separator.work, state.domain.work = state.domain.work, 0
        separate_cliques(&self.cuts, &state.domain, &self.implications, state.relaxation.x, budget,
                         state.pulse)
        prepare_separator(separator, &self.implications)
        separate_paths(separator, budget)
        separate_tableau(separator, &state.relaxation.ws, budget)
        separate_zero_half(separator, budget // 4)
        return INFEASIBLE if self.cuts.is_infeasible else is_stopped(state.pulse)

    def drop_cuts(self, bint even_tight):
        cdef int outcome
        with nogil:
            retire_cuts(&self.cuts, &self.state.relaxation, -even_tight)
            outcome = self.settle_root()
        return outcome

    # Heuristics, for a solved root.

    def round(self):
        with nogil:
            round_freely(&self.state)
            round_and_propagate(&self.state)

    def dive(self, int rule, long long budget):
        with nogil:
            dive(&self.state, &self.brancher, rule % N_DIVING_RULES, budget)

    def pump(self, long long budget):
        with nogil:
            pump(&self.state, budget)

    def shift_incumbent(self):
        if self.state.incumbent != NULL:
            shift_incumbent(&self.state)

    # The tree.

    def plant(self, int rule, priorities, bint uses_heuristics, bint is_recorded):
        """Return the root node."""
        cdef int n_cols = self.model.lp.n_cols
        if priorities is not None:
            memcpy(self.brancher.priority, checked_reals(priorities, n_cols),
                   n_cols * sizeof(double))
        self.brancher.rule = rule
        self.plunger.uses_heuristics = uses_heuristics
        self.tree.is_recorded = is_recorded
        return <size_t>new_root(&self.tree, self.root_bound)

    def plunge(self, size_t node, double worst_bound, long long most_nodes, int diving_rule,
               long long diving_budget):
        """Return the outcome, and the bound, estimate and address of each node left open."""
        cdef Plunger* plunger = &self.plunger
        cdef int outcome, k
        plunger.worst_bound = worst_bound
        plunger.last_node = plunger.n_solved + most_nodes
        plunger.diving_rule = diving_rule % N_DIVING_RULES if diving_budget > 0 else -1
        plunger.diving_budget = diving_budget
        with nogil:
            outcome = plunge(plunger, <Node*>node)
        return outcome, [(plunger.open[k].bound, plunger.open[k].estimate, <size_t>plunger.open[k])
                         for k in range(plunger.n_open)]

    def discard(self, size_t node):
        """Close an open node by its bound."""
        record_fate(&self.tree, <Node*>node, BOUNDED)
        release_node(&self.tree, <Node*>node)

    def records(self):
        """The parent, column, direction, new limit, bound and fate of each node, if recorded."""
        cdef Record record
        cdef list rows = []
        for number in range(self.tree.n_made if self.tree.is_recorded else 0):
            record = self.tree.record[number]
            rows.append((record.parent, record.branch.end >> 1, not record.branch.end & 1,
                         record.branch.value, record.bound, record.fate))
        return rows

    # How things stand.

    @property
    def cutoff(self):
        return self.state.cutoff

    @property
    def root_cutoff(self):
        """The cutoff that the root's bounds have been propagated for."""
        return self.state.root_cutoff

    @property
    def root_objective(self):
        return self.state.root_objective

    @property
    def root_bound(self):
        return rounded_bound(&self.state, self.state.root_bound)

    @property
    def lost_bound(self):
        return self.plunger.lost_bound

    @property
    def n_nodes(self):
        return self.plunger.n_solved

    @property
    def diving_work(self):
        return self.plunger.diving_work

    @property
    def cuts_found(self):
        return {CUT_KINDS[kind]: self.cuts.n_found[kind] for kind in range(N_KINDS)}

    @property
    def fixed_share(self):
        """Of the integer columns, at the root."""
        cdef const double* limit = self.state.domain.root_limit
        cdef int n_fixed = 0, col, k
        for k in range(self.state.n_integers):
            col = self.state.integers[k]
            n_fixed += limit[2 * col] + limit[2 * col + 1] >= 0
        return n_fixed / <double>max(self.state.n_integers, 1)

    def has_loose_big_m(self):
        """Whether the root's bounds would let presolve shrink a big M by orders of magnitude."""
        return has_loose_big_m(&self.state.domain)

    def point(self):
        """The last solution of the relaxation."""
        return copy_of(self.state.relaxation.x, self.model.lp.n_cols)

    def root_solution(self):
        """Its x, and the magnitudes of its reduced costs."""
        cdef ndarray rates = new_reals(self.model.lp.n_cols)
        cdef int col
        for col in range(self.model.lp.n_cols):
            reals_of(rates)[col] = self.state.root_term[col].rate
        return copy_of(self.state.root_x, self.model.lp.n_cols), rates

    def statuses(self):
        cdef ndarray cols = new_flags(self.model.lp.n_cols)
        cdef ndarray rows = new_flags(self.state.relaxation.ws.n_rows)
        read_statuses(&self.state.relaxation.ws, flags_of(cols), flags_of(rows))
        return cols, rows

    def root_model(self):
        """The model with its cuts and the root's bounds."""
        update_rows(&self.state.relaxation)
        cdef const Lp* lp = &self.state.relaxation.model.lp
        cdef int n_entries = lp.col_start[lp.n_cols], col
        cdef ndarray start = new_ints(lp.n_cols + 1), index = new_ints(n_entries)
        cdef ndarray lower = new_reals(lp.n_cols), upper = new_reals(lp.n_cols)
        memcpy(ints_of(start), lp.col_start, (lp.n_cols + 1) * sizeof(int))
        memcpy(ints_of(index), lp.row_index, n_entries * sizeof(int))
        for col in range(lp.n_cols):
            reals_of(lower)[col] = self.state.domain.root_limit[2 * col]
            reals_of(upper)[col] = -self.state.domain.root_limit[2 * col + 1]
        return Model(copy_of(lp.value, n_entries), index, start, copy_of(lp.cost, lp.n_cols), lower,
                     upper, copy_of(lp.row_lower, lp.n_rows), copy_of(lp.row_upper, lp.n_rows), 1,
                     lp.offset)
