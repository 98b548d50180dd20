"""The handle by which Python drives the search on one presolved model."""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY
from libc.string cimport memcpy
from numpy cimport import_array, ndarray

from lpcore.base.arrays cimport (checked_flags, checked_reals, flags_of, frozen_reals, index_vector,
                                 ints_of, new_flags, new_ints, new_reals, reals_of)
from lpcore.base.control cimport SolveControl
from lpcore.base.memory cimport release, resize, resize_reals
from lpcore.base.tolerances cimport LP_TOLERANCE
from lpcore.base.types cimport Tolerances
from lpcore.linalg.sparse cimport Vector
from lpcore.mip.cuts.pool cimport N_KINDS, age_rows, retire_cuts
from lpcore.mip.cuts.rounds cimport Cutter, cut_root, free_cutter, judge_cuts, load_cutter
from lpcore.mip.domain.propagation cimport (backtrack, commit, has_loose_big_m, lower_of, propagate,
                                            upper_of)
from lpcore.mip.heuristics.backjumping cimport search_by_conflicts
from lpcore.mip.heuristics.diving cimport dive
from lpcore.mip.heuristics.feasibility_pump cimport pump
from lpcore.mip.heuristics.fixing cimport fix_in_order
from lpcore.mip.heuristics.local_search cimport search_locally
from lpcore.mip.heuristics.rounding cimport round_and_propagate, round_freely
from lpcore.mip.pseudocosts cimport Pseudocost, Pseudocosts
from lpcore.mip.relaxation cimport RowData, add_row, model_of, update_rows
from lpcore.mip.shared cimport Shared, load_shared
from lpcore.mip.symmetry.detection cimport detect_symmetry
from lpcore.mip.symmetry.fixing cimport Stabilizer, fix_orbits, load_stabilizer
from lpcore.mip.tree.bound_history cimport BoundHistory
from lpcore.mip.tree.incumbents cimport (IncumbentStore, Incumbents, best_point, offer_point,
                                         wanted_bound)
from lpcore.mip.tree.node_loop cimport (Pauses, SearchTree, free_tree, improve_incumbent,
                                        is_nearly_done, load_tree, open_root, search_tree)
from lpcore.mip.tree.nodes cimport NodeRecord
from lpcore.mip.tree.open_nodes cimport count_open
from lpcore.mip.tree.root cimport fixed_share, join_twins, probe_root, solve_root
from lpcore.mip.worker cimport (Worker, free_worker, load_worker, return_to_root, rounded_bound,
                                set_ceiling, set_incumbent_value)
from lpcore.model.handle cimport LpModel
from lpcore.model.lp cimport Lp
from lpcore.presolve.postsolve cimport Postsolve, lift_point
from lpcore.presolve.presolver cimport Presolver
from lpcore.simplex.node_lp cimport NodeLp, configure_lp, load_basis, n_loaded_rows, read_basis

import_array()

CUT_KINDS = ("Gomory", "mixed-integer rounding", "knapsack cover", "flow cover", "clique",
             "implied bound", "zero-half", "flow path")

cdef double BELOW_ALL = -1e300  # a cutoff


cdef int call_hook(Search search, str name, const double* x, int count) except -1:
    """An exception stops the search in good order, and waits in the control.

    Good order takes memory, so a MemoryError ends it at once.
    """
    try:
        return bool(getattr(search.hooks, name)(search, frozen_reals(x, count)))
    except MemoryError:
        raise
    except BaseException as error:
        search.control.interrupt(error)
    return 0


cdef int submit_point(void* owner, const double* x) except -1 nogil:
    return (<Search>owner).submit(x)


cdef int call_solve_leaf(void* owner, const double* x) except -1 with gil:
    return call_hook(<Search>owner, "solve_leaf", x, (<Search>owner).shared.lp.n_cols)


cdef int call_find_cuts(void* owner, const double* x) except -1 with gil:
    return call_hook(<Search>owner, "find_cuts", x, (<Search>owner).shared.lp.n_cols)


cdef class Search:
    """Branch-and-cut on a presolved minimization whose integer columns have integral bounds.

    The methods of `hooks` are called with the search and a point, and may call `catch_up`,
    `add_row` and `abandon`. Methods release the GIL, and must not overlap otherwise.
    """

    cdef Shared shared
    cdef Worker worker
    cdef Cutter cutter
    cdef Stabilizer stabilizer
    cdef SearchTree tree
    cdef IncumbentStore* incumbents
    cdef Postsolve** way_back     # from this model to the plain form
    cdef int n_postsolves
    cdef const int* plain_col     # [n_cols]
    cdef int n_known              # solutions that the worker has been told of
    cdef double known_to_beat
    cdef double known_ceiling
    cdef long long outer_nodes    # for a sub-MIP, the count of the whole search; or else -1
    cdef SolveControl control
    cdef object hooks
    cdef list owned               # what the structs point into

    def __cinit__(self, presolved, Incumbents incumbents not None, BoundHistory bounds not None,
                  SolveControl control not None, hooks, settings):
        cdef LpModel model = <LpModel?>presolved.model
        cdef ndarray cols = index_vector("cols", presolved.cols, incumbents.store.plain.n_cols)
        cdef Presolver presolver
        cdef int n_cols = model.size[1]
        if len(cols) != n_cols:
            raise ValueError("cols must have an item for each column")
        self.owned = [presolved, cols, incumbents, bounds]
        self.control, self.hooks, self.incumbents = control, hooks, &incumbents.store
        self.plain_col, self.known_to_beat, self.known_ceiling = ints_of(cols), INFINITY, INFINITY
        load_shared(&self.shared, &model.lp, checked_flags(presolved.codes, n_cols),
                    settings.integer_tolerance)
        resize(&self.shared.pool, &self.way_back, len(presolved.presolvers), sizeof(Postsolve*))
        for presolver in reversed(presolved.presolvers):
            self.way_back[self.n_postsolves] = &presolver.way_back
            self.n_postsolves += 1
        load_worker(&self.worker, &self.shared, &control.state)
        load_cutter(&self.cutter, &self.worker)
        load_tree(&self.tree, &self.worker, &self.cutter, &incumbents.store, &bounds.state)
        self.configure(settings)

    cdef int configure(self, settings) except -1:
        cdef int n_cols = self.shared.lp.n_cols
        configure_lp(&self.worker.relaxation.lp, settings.pricing, settings.seed,
                     Tolerances(min(settings.primal_tolerance, LP_TOLERANCE),
                                min(settings.dual_tolerance, LP_TOLERANCE)))
        if settings.priorities is not None:
            memcpy(self.shared.priority, checked_reals(settings.priorities, n_cols),
                   n_cols * sizeof(double))
        self.worker.owner = <void*>self
        self.worker.submit = submit_point
        self.worker.solve_leaf = call_solve_leaf
        if settings.has_user_cuts:
            self.worker.find_cuts = call_find_cuts
        self.tree.brancher.rule = settings.branching
        self.tree.open.selection = settings.node_selection
        self.tree.plunger.uses_heuristics = settings.uses_heuristics
        self.tree.diving_share = settings.diving_share
        self.cutter.wait = settings.cutting_wait
        self.tree.store.is_recorded = settings.is_recorded
        self.tree.earlier_nodes = settings.earlier_nodes
        self.outer_nodes = -1 if settings.outer_nodes is None else settings.outer_nodes
        return 0

    def __dealloc__(self):
        free_tree(&self.tree)
        free_cutter(&self.cutter)
        release(&self.stabilizer.pool)
        release(&self.shared.group.pool)
        free_worker(&self.worker)
        release(&self.shared.pool)

    # To and from the incumbents.

    cdef int submit(self, const double* x) except -1 nogil:
        cdef long long nodes = self.tree.earlier_nodes + self.tree.plunger.n_solved
        cdef int k
        for k in range(self.n_postsolves):
            x = lift_point(self.way_back[k], x)
        if self.outer_nodes < 0:
            self.incumbents.source = self.worker.source
        if offer_point(self.incumbents, x, nodes if self.outer_nodes < 0 else self.outer_nodes):
            with gil:
                call_hook(self, "repair", self.incumbents.candidate, self.incumbents.plain.n_cols)
        return self.adopt_incumbent()

    cdef int adopt_incumbent(self) except -1 nogil:
        cdef Worker* worker = &self.worker
        cdef double to_beat = self.incumbents.to_beat
        cdef int col
        if self.incumbents.count > self.n_known:
            resize_reals(&worker.pool, &worker.guide, self.shared.lp.n_cols)
            for col in range(self.shared.lp.n_cols):
                worker.guide[col] = best_point(self.incumbents)[self.plain_col[col]]
            self.n_known = self.incumbents.count
        if to_beat < self.known_to_beat:
            set_incumbent_value(worker, to_beat, to_beat - wanted_bound(self.incumbents))
        if self.incumbents.ceiling < self.known_ceiling:
            set_ceiling(worker, self.incumbents.ceiling)
        self.known_to_beat, self.known_ceiling = to_beat, self.incumbents.ceiling
        if self.incumbents.has_overreached:
            self.close_all()
        return 0

    cdef void close_all(self) noexcept nogil:
        self.worker.cutoff, self.worker.is_abandoned = BELOW_ALL, True
        self.worker.domain.debug_solution = NULL

    # What the owner knows.

    def catch_up(self):
        """Take note of a solution that was found elsewhere."""
        self.adopt_incumbent()

    def abandon(self):
        """Close every node from here on, so that the search ends at once and proves nothing."""
        self.close_all()

    def set_debug_solution(self, x):
        """Raise AssertionError from any step that removes this solution while it is the best."""
        self.worker.domain.debug_solution = checked_reals(x, self.shared.lp.n_cols)
        self.owned.append(x)

    def add_row(self, cols, values, double lower, double upper):
        """Add a row for good. Its columns must differ, and its values be finite and not zero."""
        cdef ndarray index = index_vector("cols", cols, self.shared.lp.n_cols)
        cdef const double* value = checked_reals(values, len(index))
        add_row(&self.worker.relaxation, Vector(len(index), ints_of(index), <double*>value),
                RowData(lower, upper, -1))

    def start_from(self, col_status, row_status):
        cdef NodeLp* lp = &self.worker.relaxation.lp
        load_basis(lp, checked_flags(col_status, self.shared.lp.n_cols),
                   checked_flags(row_status, n_loaded_rows(lp)))

    def inherit(self, Search other not None, cols):
        """Take the pseudocosts of the search before a restart, which had our columns at `cols`."""
        cdef ndarray index = index_vector("cols", cols, other.shared.lp.n_cols)
        cdef Pseudocosts* costs = &self.worker.pseudocosts
        cdef int col
        for col in range(min(len(index), self.shared.lp.n_cols)):
            memcpy(&costs.history[2 * col],
                   &other.worker.pseudocosts.history[2 * ints_of(index)[col]],
                   2 * sizeof(Pseudocost))
        costs.mean = other.worker.pseudocosts.mean
        self.tree.shifted_objective = other.tree.shifted_objective

    # The root; see root.pxd.

    def probe(self):
        cdef int outcome
        with nogil:
            outcome = probe_root(&self.cutter.implications, &self.worker)
        return outcome

    def join_twins(self):
        join_twins(&self.cutter.implications, &self.worker)

    def solve_root(self, long long max_pivots=LLONG_MAX):
        cdef int outcome
        self.worker.source = "relaxation"
        with nogil:
            outcome = solve_root(&self.worker, max_pivots)
        return outcome

    def add_cuts(self, int max_cuts, long long budget):
        """Return RUNNING or the outcome, and how many cuts now wait for the next solve."""
        cdef int outcome
        with nogil:
            outcome = cut_root(&self.cutter, &self.worker, max_cuts, budget)
        return outcome, self.worker.relaxation.rows.count - model_of(&self.worker.relaxation).n_rows

    def drop_cuts(self, bint even_tight):
        with nogil:
            update_rows(&self.worker.relaxation)
            age_rows(&self.worker.relaxation)
            retire_cuts(&self.cutter.pool, &self.worker.relaxation, -even_tight, 1)

    def judge_cuts(self, double least_return):
        with nogil:
            judge_cuts(&self.cutter, &self.worker, least_return)

    def find_symmetry(self, long long budget):
        """Return the numbers of generators and of orbitopes. The tree uses them from here on."""
        cdef Shared* shared = &self.shared
        if shared.group.n_generators == 0:
            with nogil:
                detect_symmetry(&shared.group, shared.lp, &self.worker.relaxation.rows.lines,
                                shared.is_integer, budget, self.worker.control)
            if shared.group.n_generators > 0:
                load_stabilizer(&self.stabilizer, &shared.group, shared.lp)
                self.tree.plunger.stabilizer = &self.stabilizer
        return shared.group.n_generators, shared.group.n_orbitopes

    def fix_root_orbits(self):
        """Extend to their orbits the binaries that the root has down. False if nothing is left."""
        return return_to_root(&self.worker) and (
            self.tree.plunger.stabilizer == NULL
            or (fix_orbits(&self.stabilizer, &self.worker.domain) and self.keep_at_root()))

    cdef bint keep_at_root(self) except -1:
        cdef bint is_feasible = propagate(&self.worker.domain)
        if is_feasible:
            commit(&self.worker.domain)
        return is_feasible

    # Heuristics that need no LP. They leave the domain at the root.

    def fix_in_order(self, order, target, double share):
        """As in fixing.pxd: the failures, the point, and the bounds. None if the root is closed."""
        cdef int n_cols = self.shared.lp.n_cols, n_failures, col
        cdef ndarray cols = index_vector("order", order, n_cols)
        cdef ndarray lower = new_reals(n_cols), upper = new_reals(n_cols)
        cdef const double* values = checked_reals(target, n_cols)
        cdef const int* listed = ints_of(cols)
        cdef int count = len(cols)
        if not return_to_root(&self.worker):
            return None
        with nogil:
            n_failures = fix_in_order(&self.worker, listed, count, values, share)
        for col in range(n_cols):
            reals_of(lower)[col] = lower_of(&self.worker.domain, col)
            reals_of(upper)[col] = upper_of(&self.worker.domain, col)
        backtrack(&self.worker.domain, 0)
        return n_failures, frozen_reals(self.worker.point, n_cols), lower, upper

    def search_by_conflicts(self, x, long long budget, unsigned long long seed):
        """Return whether it has fixed every integer, and its last point."""
        cdef int n_cols = self.shared.lp.n_cols
        cdef bint is_complete
        memcpy(self.worker.point, checked_reals(x, n_cols), n_cols * sizeof(double))
        with nogil:
            is_complete = search_by_conflicts(&self.worker, budget, seed)
        return is_complete, frozen_reals(self.worker.point, n_cols)

    def offer(self, x, bint is_by_conflicts=False):
        self.worker.source = "fix-and-propagate"
        if is_by_conflicts:
            self.worker.source = "conflict search"
        self.submit(checked_reals(x, self.shared.lp.n_cols))

    def search_locally(self, x, long long budget, unsigned long long seed):
        memcpy(self.worker.point, checked_reals(x, self.shared.lp.n_cols),
               self.shared.lp.n_cols * sizeof(double))
        self.worker.source = "local search" if self.n_known else "feasibility jump"
        with nogil:
            search_locally(&self.worker, budget, seed)

    # Heuristics for a solved root.

    def round(self):
        self.worker.source = "rounding"
        with nogil:
            round_freely(&self.worker)
            round_and_propagate(&self.worker)

    def dive(self, int rule, long long budget):
        self.worker.source = "diving"
        with nogil:
            dive(&self.worker, rule, budget)

    def pump(self, long long budget):
        self.worker.source = "feasibility pump"
        with nogil:
            pump(&self.worker, budget)

    def improve_incumbent(self):
        with nogil:
            improve_incumbent(&self.tree)

    # The tree; see node_loop.pxd.

    def search_tree(self, int outcome, double max_nodes, double work, double restart_share,
                    double root_cutoff):
        cdef Pauses pauses = Pauses(<long long>min(max_nodes, 1e18), work, restart_share,
                                    root_cutoff)
        with nogil:
            if self.tree.store.n_made == 0:
                open_root(&self.tree)
            outcome = search_tree(&self.tree, pauses, outcome)
        return outcome

    def records(self):
        """The parent, column, direction, new limit, bound and fate of each node, if recorded."""
        cdef NodeRecord record
        cdef list rows = []
        for number in range(self.tree.store.n_made if self.tree.store.is_recorded else 0):
            record = self.tree.store.record[number]
            rows.append((record.parent, record.branch.end >> 1, not record.branch.end & 1,
                         record.branch.value, record.bound, record.fate))
        return rows

    # How things stand.

    @property
    def cutoff(self):
        return self.worker.cutoff

    @property
    def root_cutoff(self):
        """The cutoff that the root's bounds have been propagated for."""
        return self.worker.root.cutoff

    @property
    def root_objective(self):
        return self.worker.root.objective

    @property
    def root_bound(self):
        return rounded_bound(&self.worker, self.worker.root.bound)

    @property
    def lost_bound(self):
        return self.tree.plunger.lost_bound

    @property
    def n_nodes(self):
        return self.tree.plunger.n_solved

    @property
    def n_open(self):
        return count_open(&self.tree.open)

    @property
    def is_nearly_done(self):
        return is_nearly_done(&self.tree)

    @property
    def cuts_found(self):
        return {CUT_KINDS[kind]: self.cutter.pool.n_found[kind] for kind in range(N_KINDS)}

    @property
    def fixed_share(self):
        return fixed_share(&self.worker)

    @property
    def twin_share(self):
        """Of the integers: those that probing has found to follow another."""
        return self.cutter.implications.n_twins / <double>max(self.shared.n_integers, 1)

    @property
    def n_cuts(self):
        """In the relaxation."""
        return self.worker.relaxation.rows.count - self.worker.relaxation.n_model_rows

    def has_loose_big_m(self):
        """Whether the root's bounds would let presolve shrink a big M by orders of magnitude."""
        return has_loose_big_m(&self.worker.domain)

    def point(self):
        """The last solution of the relaxation."""
        return frozen_reals(self.worker.relaxation.x, self.shared.lp.n_cols)

    def root_solution(self):
        """Its x, and the magnitudes of its reduced costs."""
        cdef ndarray rates = new_reals(self.shared.lp.n_cols)
        cdef int col
        for col in range(self.shared.lp.n_cols):
            reals_of(rates)[col] = self.worker.root.term[col].rate
        return frozen_reals(self.worker.root.x, self.shared.lp.n_cols), rates

    def statuses(self):
        cdef ndarray cols = new_flags(self.shared.lp.n_cols)
        cdef ndarray rows = new_flags(n_loaded_rows(&self.worker.relaxation.lp))
        read_basis(&self.worker.relaxation.lp, flags_of(cols), flags_of(rows))
        return cols, rows

    def root_model(self, bint as_relaxed=False):
        """The model with its cuts and the root's bounds; or with those that the relaxation has."""
        update_rows(&self.worker.relaxation)
        cdef const Lp* lp = model_of(&self.worker.relaxation)
        cdef int n_entries = lp.col_start[lp.n_cols], col
        cdef ndarray start = new_ints(lp.n_cols + 1), index = new_ints(n_entries)
        cdef ndarray lower = new_reals(lp.n_cols), upper = new_reals(lp.n_cols)
        memcpy(ints_of(start), lp.col_start, (lp.n_cols + 1) * sizeof(int))
        memcpy(ints_of(index), lp.row_index, n_entries * sizeof(int))
        for col in range(lp.n_cols):
            reals_of(lower)[col] = self.worker.domain.root_limit[2 * col]
            reals_of(upper)[col] = -self.worker.domain.root_limit[2 * col + 1]
            if as_relaxed and not self.shared.is_integer[col]:
                reals_of(lower)[col], reals_of(upper)[col] = lp.col_lower[col], lp.col_upper[col]
        return LpModel(frozen_reals(lp.value, n_entries), index, start,
                       frozen_reals(lp.cost, lp.n_cols), lower, upper,
                       frozen_reals(lp.row_lower, lp.n_rows), frozen_reals(lp.row_upper, lp.n_rows),
                       1, lp.offset)
