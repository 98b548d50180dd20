"""The handle by which Python presolves a model, and expands a solution of what is left."""

from libc.math cimport isfinite
from libc.string cimport memcpy, memset
from numpy cimport import_array, ndarray

from lpcore.base.arrays cimport (checked_flags, checked_reals, flags_of, frozen_reals, ints_of,
                                 new_flags, new_ints, new_reals)
from lpcore.base.control cimport SolveControl
from lpcore.base.double_double cimport nearest
from lpcore.base.memory cimport release, resize_flags, resize_ints
from lpcore.model.lp cimport Lp
from lpcore.model.solution cimport inherit_standing
from lpcore.model.vertex cimport Vertex
from lpcore.presolve.dynamic_matrix cimport Cells
from lpcore.presolve.postsolve cimport PostsolveSolution, PostsolveStack, lift_point, postsolve
from lpcore.presolve.schedule cimport reduce_model
from lpcore.presolve.state cimport REMOVED, Presolve, Queue, col_cells, free_presolve, load_presolve

import_array()


cdef int list_survivors(PostsolveStack* stack, const Queue* queue, int size,
                        int** kept) except -1 nogil:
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


cdef PostsolveSolution solution_in(Vertex vertex):
    return PostsolveSolution(vertex.answer.x, vertex.answer.reduced_costs, vertex.answer.duals,
                             vertex.answer.col_status, vertex.answer.row_status, False)


cdef int extract(Presolver presolver, Presolve* pre) except -1:
    cdef int n_rows = pre.rows.n_left, n_cols = pre.cols.n_left, k
    cdef ndarray start = new_ints(n_cols + 1)
    cdef int* starts = ints_of(start)
    cdef double sense = presolver.original.lp.sense
    cdef Postsolve* way_back = &presolver.way_back
    cdef LpModel model
    list_survivors(&way_back.stack, &pre.rows, pre.n_rows, &way_back.kept_row)
    list_survivors(&way_back.stack, &pre.cols, pre.n_cols, &way_back.kept_col)
    starts[0] = 0
    for k in range(n_cols):
        starts[k + 1] = starts[k] + col_cells(pre, way_back.kept_col[k]).count
    model = LpModel(new_reals(starts[n_cols]), new_ints(starts[n_cols]), start, new_reals(n_cols),
                    new_reals(n_cols), new_reals(n_cols), new_reals(n_rows), new_reals(n_rows),
                    sense, sense * nearest(pre.offset))
    with nogil:
        fill(way_back, pre, &model.lp)
    if is_sound(&model.lp):
        presolver.model = model
        way_back.original, way_back.reduced = &presolver.original.lp, &model.lp
    if pre.is_integer != NULL:
        presolver.codes = new_flags(n_cols)
        for k in range(n_cols):
            flags_of(presolver.codes)[k] = pre.is_integer[way_back.kept_col[k]]
    return 0


cdef void fill(const Postsolve* way_back, Presolve* pre, Lp* lp) noexcept nogil:
    cdef int* new_number = pre.batch
    cdef Cells cells
    cdef int row, col, k
    for row in range(lp.n_rows):
        new_number[way_back.kept_row[row]] = row
        lp.row_lower[row] = pre.row[way_back.kept_row[row]].lower
        lp.row_upper[row] = pre.row[way_back.kept_row[row]].upper
    for col in range(lp.n_cols):
        lp.cost[col] = lp.sense * pre.col[way_back.kept_col[col]].cost
        lp.col_lower[col] = pre.col[way_back.kept_col[col]].lower
        lp.col_upper[col] = pre.col[way_back.kept_col[col]].upper
        cells = col_cells(pre, way_back.kept_col[col])
        for k in range(cells.count):
            lp.row_index[lp.col_start[col] + k] = new_number[cells.cell[k].index]
            lp.value[lp.col_start[col] + k] = cells.cell[k].value


cdef class Presolver:
    """A smaller model with the same optimum, and the way back from it.

    `model` is None if nothing could be removed, or if the original was seen to have no optimum. An
    integer model, whose integer columns must have whole bounds, comes with its `codes` from
    integral.pxd. It always gets a `model` unless it has no optimum, and only points are carried
    back.
    """

    def __cinit__(self, LpModel original not None, SolveControl control not None,
                  ndarray codes=None, bint may_drop_optima=True, bint may_substitute=True):
        cdef Presolve pre
        memset(&pre, 0, sizeof(Presolve))
        pre.stack = &self.way_back.stack
        pre.control = &control.state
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
                extract(self, &pre)
        finally:
            free_presolve(&pre)

    def __dealloc__(self):
        release(&self.way_back.stack.pool)

    @property
    def steps(self):
        """The kind of each step on the postsolve stack."""
        return [self.way_back.stack.step[k].kind for k in range(self.way_back.stack.n_steps)]

    @property
    def kept_cols(self):
        """The original number of each column of `model`."""
        cdef ndarray cols = new_ints(self.model.size[1])
        memcpy(ints_of(cols), self.way_back.kept_col, len(cols) * sizeof(int))
        return cols

    @property
    def kept_rows(self):
        cdef ndarray rows = new_ints(self.model.size[0])
        memcpy(ints_of(rows), self.way_back.kept_row, len(rows) * sizeof(int))
        return rows

    def expand_point(self, x):
        """Carry a feasible point of `model` over to the original."""
        if self.model is None:
            raise ValueError("there is no reduced model")
        return frozen_reals(lift_point(&self.way_back, checked_reals(x, self.model.lp.n_cols)),
                            self.original.lp.n_cols)

    def expand(self, Vertex small not None):
        """Carry a solution of `model` over to the original. An optimum stays one."""
        if self.model is None or small.model is not self.model:
            raise ValueError("the vertex is not one of the reduced model")
        cdef Vertex vertex = Vertex(self.original)
        cdef PostsolveSolution solution = solution_in(vertex), given = solution_in(small)
        inherit_standing(&vertex.answer, &small.answer)
        solution.is_interior = small.answer.is_interior
        with nogil:
            postsolve(&self.way_back, &given, &solution)
        return vertex
