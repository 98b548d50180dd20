"""Every solution is measured on the model before presolve."""

from libc.math cimport fabs, rint
from libc.string cimport memcpy
from numpy cimport import_array

from lpcore.base.arrays cimport checked_flags, checked_reals, frozen_reals
from lpcore.base.control cimport SolveControl, seconds_spent
from lpcore.base.double_double cimport Extended, extended, nearest, plus_product
from lpcore.base.memory cimport release, reserve, resize_flags, resize_reals
from lpcore.check.checker cimport SCRATCH_PER_ROW, measure_point
from lpcore.model.handle cimport LpModel
from lpcore.model.solution cimport Residuals

import_array()

cdef double EXACT = 1e-9  # a point that misses no row by more needs no polishing for now


cdef double value_of(const IncumbentStore* store, const double* x) noexcept nogil:
    cdef Extended total = extended(store.plain.offset)
    cdef int col
    for col in range(store.plain.n_cols):
        if x[col] != 0:
            total = plus_product(total, store.plain.cost[col], x[col])
    return nearest(total)


cdef void round_point(IncumbentStore* store, const double* point) noexcept nogil:
    cdef const Lp* lp = store.searched
    cdef double value
    cdef int col
    for col in range(lp.n_cols):
        value = rint(point[col]) if store.is_integer[col] else point[col]
        store.candidate[col] = min(max(value, lp.col_lower[col]), lp.col_upper[col]) + 0.0


cdef Residuals residuals_of(IncumbentStore* store, const Lp* lp, const double* x) noexcept nogil:
    cdef Residuals residuals
    measure_point(lp, x, store.activity, store.scratch, &residuals)
    return residuals


cdef bint overreaches(IncumbentStore* store, const double* x) noexcept nogil:
    return (store.searched != store.plain
            and not residuals_of(store, store.plain, x).primal <= store.tolerance)


cdef int accept(IncumbentStore* store, const double* x, long long nodes,
                bint is_polished) except -1 nogil:
    cdef double* kept = NULL
    reserve(&store.pool, &store.history, &store.capacity, store.count, sizeof(Improvement))
    resize_reals(&store.pool, &kept, store.plain.n_cols)
    memcpy(kept, x, store.plain.n_cols * sizeof(double))
    store.objective, store.is_polished = value_of(store, x), is_polished
    store.history[store.count] = Improvement(store.objective, seconds_spent(store.control), nodes,
                                             kept, store.source)
    store.count += 1
    if not store.has_pool:
        store.to_beat = store.objective
    if store.count >= store.last_count:
        store.control.stop.interrupted, store.control.stop.next_poll = True, 0
    return 0


cdef bint is_wanted(const IncumbentStore* store, const double* x) noexcept nogil:
    cdef double value = value_of(store, x)
    return (value < store.to_beat and store.count < store.last_count
            and value <= store.ceiling + 1e-9 * max(1.0, fabs(value)))


cdef bint offer_point(IncumbentStore* store, const double* point, long long nodes) except -1 nogil:
    round_point(store, point)
    if not is_wanted(store, store.candidate):
        return False
    if store.has_callbacks or store.has_pool:
        return True
    cdef Residuals residuals = residuals_of(store, store.searched, store.candidate)
    if not residuals.primal <= store.tolerance or (store.is_mixed and residuals.noise > EXACT):
        return store.is_mixed
    if overreaches(store, store.candidate):
        store.has_overreached = True
    else:
        accept(store, store.candidate, nodes, not store.is_mixed)
    return False


cdef class Incumbents:
    """The solutions of a minimization. `options` has the tolerance, the gaps and the callbacks."""

    def __cinit__(self, LpModel plain not None, codes, SolveControl control not None, options):
        cdef IncumbentStore* store = &self.store
        cdef int n_rows = plain.lp.n_rows, n_cols = plain.lp.n_cols
        self.owned = control, plain, plain
        store.plain = store.searched = &plain.lp
        store.control = &control.state
        store.tolerance = options.primal_tolerance
        store.objective = store.to_beat = store.ceiling = INFINITY
        store.is_polished, store.has_pool, store.source = True, options.pool_size > 1, "start"
        self.sources = {}
        self.begin_call(options)
        resize_flags(&store.pool, &store.is_integer, n_cols)
        memcpy(store.is_integer, checked_flags(codes, n_cols), n_cols)
        store.is_mixed = not codes.all()
        resize_reals(&store.pool, &store.candidate, n_cols)
        resize_reals(&store.pool, &store.activity, n_rows)
        resize_reals(&store.pool, &store.scratch, SCRATCH_PER_ROW * <size_t>n_rows)

    def __dealloc__(self):
        release(&self.store.pool)

    def begin_call(self, options):
        """Take the options that may change as a search goes on. What is known is from second 0."""
        cdef IncumbentStore* store = &self.store
        store.gap, store.absolute_gap = options.gap, options.absolute_gap
        store.has_callbacks = (options.lazy_constraints is not None
                               or options.on_incumbent is not None)
        store.last_count = store.count + min(options.solution_limit or 2**62, 2**62)
        for k in range(store.count):
            store.history[k].seconds = 0

    def raise_standard(self, double ceiling, double to_beat=INFINITY):
        self.store.ceiling = min(self.store.ceiling, ceiling)
        self.store.to_beat = min(self.store.to_beat, to_beat)

    def credit(self, str source not None):
        """Name what finds the next solutions."""
        cdef bytes kept = self.sources.setdefault(source, source.encode())
        self.store.source = kept

    def source_of(self, int number):
        if not 0 <= number < self.store.count:
            raise IndexError("there is no such solution")
        return self.store.history[number].source.decode()

    def is_wanted(self, x):
        return is_wanted(&self.store, checked_reals(x, self.store.plain.n_cols))

    @property
    def is_at_limit(self):
        return self.store.count >= self.store.last_count

    @property
    def ceiling(self):
        return self.store.ceiling

    def search_in(self, LpModel searched not None):
        """Go on with a model that is the plain one, less some huge bounds."""
        if searched.size[:2] != self.owned[1].size[:2]:
            raise ValueError("the model must have the shape of the plain one")
        self.owned = *self.owned[:2], searched
        self.store.searched, self.store.has_overreached = &searched.lp, False

    def offer(self, point, long long nodes):
        """Return the rounded point if it is better but needs Python, and otherwise None."""
        if offer_point(&self.store, checked_reals(point, self.store.plain.n_cols), nodes):
            return frozen_reals(self.store.candidate, self.store.plain.n_cols)

    def rounded(self, point):
        """The point with integral integers, and within the bounds."""
        round_point(&self.store, checked_reals(point, self.store.plain.n_cols))
        return frozen_reals(self.store.candidate, self.store.plain.n_cols)

    def value(self, x):
        return value_of(&self.store, checked_reals(x, self.store.plain.n_cols))

    def is_feasible(self, x, bint exactly=False):
        """In the searched model. `exactly` asks too that no row is missed by more than noise."""
        cdef Residuals residuals = residuals_of(&self.store, self.store.searched,
                                                checked_reals(x, self.store.plain.n_cols))
        return residuals.primal <= self.store.tolerance and not (exactly
                                                                 and residuals.noise > EXACT)

    def overreaches(self, x):
        return overreaches(&self.store, checked_reals(x, self.store.plain.n_cols))

    def accept(self, x, long long nodes, bint is_polished):
        accept(&self.store, checked_reals(x, self.store.plain.n_cols), nodes, is_polished)

    def amend(self, x):
        """Replace the best solution by one that is as good but for rounding."""
        cdef const double* point = checked_reals(x, self.store.plain.n_cols)
        if self.store.count == 0:
            raise ValueError("there is no solution to amend")
        cdef Improvement* last = &self.store.history[self.store.count - 1]
        memcpy(last.x, point, self.store.plain.n_cols * sizeof(double))
        last.objective = self.store.objective = value_of(&self.store, point)
        if not self.store.has_pool:
            self.store.to_beat = last.objective

    def record(self, int number, int n_cols):
        """A solution's objective, first so many columns, seconds and nodes. The last is best."""
        if not (0 <= number < self.store.count and 0 <= n_cols <= self.store.plain.n_cols):
            raise IndexError("there is no such solution")
        cdef Improvement found = self.store.history[number]
        return found.objective, frozen_reals(found.x, n_cols), found.seconds, found.nodes

    @property
    def count(self):
        return self.store.count

    @property
    def x(self):
        """A copy of the best solution. There must be one."""
        return self.record(self.store.count - 1, self.store.plain.n_cols)[1]

    @property
    def objective(self):
        return self.store.objective

    @property
    def wanted_bound(self):
        return wanted_bound(&self.store)

    @property
    def is_mixed(self):
        return self.store.is_mixed

    @property
    def is_polished(self):
        return self.store.is_polished

    @property
    def has_overreached(self):
        return self.store.has_overreached

    @has_overreached.setter
    def has_overreached(self, bint value):
        self.store.has_overreached = value
