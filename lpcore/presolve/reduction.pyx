"""The handle by which Python presolves a model, and expands a solution of what is left."""

from libc.math cimport isfinite
from libc.string cimport memcpy, memset
from numpy cimport import_array, ndarray

from lpcore.arrays cimport (checked_flags, checked_reals, flags_of, ints_of, new_flags, new_ints,
                            new_reals)
from lpcore.extended cimport nearest
from lpcore.memory cimport release, resize_flags, resize_ints
from lpcore.model cimport Model
from lpcore.presolve.schedule cimport reduce_model
from lpcore.presolve.state cimport (REMOVED, Presolve, Queue, col_cells, free_presolve,
                                    load_presolve)
from lpcore.presolve.table cimport Cells
from lpcore.presolve.undo cimport Solution, Stack, undo_all
from lpcore.pulse cimport Watch
from lpcore.types cimport BASIC, Lp
from lpcore.vertex cimport Vertex

import_array()


cdef int list_survivors(Stack* stack, const Queue* queue, int size, int** kept) except -1 nogil:
    cdef int item, count = 0
    resize_ints(&stack.pool, kept, queue.n_left + 1)
    for item in range(size):
        kept[0][count] = item
        count += queue.state[item] != REMOVED
    return 0


cdef bint is_sound(const Lp* lp) noexcept nogil:
    """Whether a model is free of overflow and of bounds that cross."""
    cdef double total = 0
    cdef bint ordered = True
    cdef int k
    for k in range(lp.col_start[lp.n_cols]):
        total += 0 * lp.value[k]
    for k in range(lp.n_cols):
        total += 0 * lp.cost[k]
        ordered &= lp.col_upper[k] - lp.col_lower[k] >= 0
    for k in range(lp.n_rows):
        ordered &= lp.row_upper[k] - lp.row_lower[k] >= 0
    return ordered and isfinite(total)


cdef Solution solution_in(Vertex vertex):
    return Solution(vertex.answer.x, vertex.answer.reduced_costs, vertex.answer.duals,
                    vertex.answer.col_status, vertex.answer.row_status)


cdef class Reduction:
    """A smaller model with the same optimum, and the way back from it.

    `model` is None if nothing could be removed, or if the original was seen to have no optimum.
    An integer model, whose integer columns must have whole bounds, comes with its `codes` from
    whole.pxd. It always gets a `model` unless it has no optimum, and only points are carried back.
    """

    cdef Model original
    cdef readonly Model model
    cdef readonly ndarray codes  # of the columns that are left
    cdef readonly bint has_no_optimum
    cdef Stack stack
    cdef int* kept_row  # the original number of each row that is left
    cdef int* kept_col

    def __cinit__(self, Model original not None, Watch watch not None, ndarray codes=None,
                  bint may_drop_optima=True, bint may_substitute=True):
        cdef Presolve pre
        memset(&pre, 0, sizeof(Presolve))
        pre.stack = &self.stack
        pre.pulse = &watch.pulse
        pre.may_drop_optima = may_drop_optima
        pre.may_substitute = may_substitute
        self.original = original
        try:
            if codes is not None:
                resize_flags(&pre.pool, &pre.is_integer, original.lp.n_cols)
                memcpy(pre.is_integer, checked_flags(codes, original.lp.n_cols), original.lp.n_cols)
            with nogil:
                load_presolve(&pre, &original.lp)
                reduce_model(&pre)
            self.has_no_optimum = pre.has_no_optimum
            if not pre.has_no_optimum and (codes is not None or pre.rows.n_left < pre.n_rows
                                           or pre.cols.n_left < pre.n_cols):
                self.extract(&pre)
        finally:
            free_presolve(&pre)

    def __dealloc__(self):
        release(&self.stack.pool)

    cdef int extract(self, Presolve* pre) except -1:
        cdef int n_rows = pre.rows.n_left, n_cols = pre.cols.n_left, k
        cdef ndarray start = new_ints(n_cols + 1)
        cdef int* starts = ints_of(start)
        cdef double sense = self.original.lp.sense
        cdef Model model
        list_survivors(&self.stack, &pre.rows, pre.n_rows, &self.kept_row)
        list_survivors(&self.stack, &pre.cols, pre.n_cols, &self.kept_col)
        starts[0] = 0
        for k in range(n_cols):
            starts[k + 1] = starts[k] + col_cells(pre, self.kept_col[k]).count
        model = Model(new_reals(starts[n_cols]), new_ints(starts[n_cols]), start, new_reals(n_cols),
                      new_reals(n_cols), new_reals(n_cols), new_reals(n_rows), new_reals(n_rows),
                      sense, sense * nearest(pre.offset))
        with nogil:
            self.fill(pre, &model.lp)
        if is_sound(&model.lp):
            self.model = model
        if pre.is_integer != NULL:
            self.codes = new_flags(n_cols)
            for k in range(n_cols):
                flags_of(self.codes)[k] = pre.is_integer[self.kept_col[k]]
        return 0

    cdef void fill(self, Presolve* pre, Lp* lp) noexcept nogil:
        cdef int* new_number = pre.batch
        cdef Cells cells
        cdef int row, col, k
        for row in range(lp.n_rows):
            new_number[self.kept_row[row]] = row
            lp.row_lower[row] = pre.row[self.kept_row[row]].lower
            lp.row_upper[row] = pre.row[self.kept_row[row]].upper
        for col in range(lp.n_cols):
            lp.cost[col] = lp.sense * pre.col[self.kept_col[col]].cost
            lp.col_lower[col] = pre.col[self.kept_col[col]].lower
            lp.col_upper[col] = pre.col[self.kept_col[col]].upper
            cells = col_cells(pre, self.kept_col[col])
            for k in range(cells.count):
                lp.row_index[lp.col_start[col] + k] = new_number[cells.cell[k].index]
                lp.value[lp.col_start[col] + k] = cells.cell[k].value

    @property
    def steps(self):
        """The kind of each step on the undo stack."""
        return [self.stack.step[k].kind for k in range(self.stack.n_steps)]

    @property
    def kept_cols(self):
        """The original number of each column of `model`."""
        cdef ndarray cols = new_ints(self.model.size[1])
        memcpy(ints_of(cols), self.kept_col, len(cols) * sizeof(int))
        return cols

    @property
    def kept_rows(self):
        cdef ndarray rows = new_ints(self.model.size[0])
        memcpy(ints_of(rows), self.kept_row, len(rows) * sizeof(int))
        return rows

    def expand_point(self, x):
        """Carry a feasible point of `model` over to the original."""
        cdef Vertex small = Vertex(self.model)
        cdef const Lp* lp = &self.model.lp
        memcpy(small.answer.x, checked_reals(x, lp.n_cols), lp.n_cols * sizeof(double))
        memset(small.answer.duals, 0, lp.n_rows * sizeof(double))
        memset(small.answer.col_status, BASIC, lp.n_cols)
        memset(small.answer.row_status, BASIC, lp.n_rows)
        return self.expand(small).x

    def expand(self, Vertex small not None):
        """Carry a basic solution of `model` over to the original. An optimum stays one."""
        cdef const Lp* lp = &self.original.lp
        if self.model is None or small.model is not self.model:
            raise ValueError("the vertex is not one of the reduced model")
        cdef Vertex whole = Vertex(self.original)
        cdef Solution solution = solution_in(whole), given = solution_in(small)
        cdef int k
        with nogil:
            self.spread(&given, &solution)
            undo_all(&self.stack, &solution)
            for k in range(lp.n_rows):
                solution.dual[k] = lp.sense * solution.dual[k] + 0.0  # adding 0 turns -0 into 0
            for k in range(lp.n_cols):
                solution.x[k] += 0.0
        return whole

    cdef void spread(self, const Solution* small, Solution* solution) noexcept nogil:
        cdef const Lp* lp = &self.model.lp
        cdef double reduced_cost
        cdef int row, col, k
        for row in range(self.original.lp.n_rows):
            solution.dual[row] = 0
            solution.row_status[row] = BASIC
        for row in range(lp.n_rows):
            solution.dual[self.kept_row[row]] = lp.sense * small.dual[row]
            solution.row_status[self.kept_row[row]] = small.row_status[row]
        for col in range(lp.n_cols):
            reduced_cost = lp.cost[col]
            for k in range(lp.col_start[col], lp.col_start[col + 1]):
                reduced_cost -= lp.value[k] * small.dual[lp.row_index[k]]
            solution.x[self.kept_col[col]] = small.x[col]
            solution.reduced_cost[self.kept_col[col]] = lp.sense * reduced_cost
            solution.col_status[self.kept_col[col]] = small.col_status[col]
