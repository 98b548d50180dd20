"""The handle by which Python passes many small models to an engine at once."""

cimport numpy as cnp
import numpy as np

from lpcore.base.arrays cimport new_flags, new_ints, new_reals
from lpcore.base.memory cimport Pool, release, resize
from lpcore.base.types cimport flag
from lpcore.model.vertex cimport Vertex

cnp.import_array()


cdef ndarray with_contiguous_rows(ndarray array, Py_ssize_t count, Py_ssize_t width):
    if not (cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE and cnp.PyArray_ISBEHAVED_RO(array)
            and array.ndim == 2 and array.shape[0] == count and array.shape[1] == width):
        raise ValueError("the stacks must agree with the template in type and shape")
    return array if array.strides[1] == sizeof(double) else np.ascontiguousarray(array)


cdef inline double* row_of(const StridedRows* rows, Py_ssize_t k) noexcept nogil:
    return <double*>(rows.first + k * rows.stride)


cdef class ScenarioBatch:
    """With no scenarios. The two kinds of batch override both methods."""

    cdef void select(self, Py_ssize_t k, Lp* lp, Answer* answer) noexcept nogil:
        lp[0] = self.template.lp

    cdef void record(self, Py_ssize_t k, const Answer* answer, Effort effort) noexcept nogil:
        pass


cdef struct Slot:
    const Lp* lp
    Answer* answer
    Effort effort


cdef class ListedScenarios(ScenarioBatch):
    """Each scenario is a model, and gets a whole Vertex."""

    cdef Pool pool
    cdef Slot* slot
    cdef list vertices

    def __cinit__(self, LpModel template not None, models):
        cdef Vertex vertex
        self.template, self.vertices = template, [Vertex(model) for model in models]
        resize(&self.pool, &self.slot, len(self.vertices), sizeof(Slot))
        for vertex in self.vertices:
            if vertex.model.lp.col_start != template.lp.col_start:
                raise ValueError("the models must share the template's matrix")
            self.slot[self.count].lp, self.slot[self.count].answer = (&vertex.model.lp,
                                                                      &vertex.answer)
            self.count += 1

    def __dealloc__(self):
        release(&self.pool)

    cdef void select(self, Py_ssize_t k, Lp* lp, Answer* answer) noexcept nogil:
        lp[0], answer[0] = self.slot[k].lp[0], self.slot[k].answer[0]

    cdef void record(self, Py_ssize_t k, const Answer* answer, Effort effort) noexcept nogil:
        self.slot[k].answer[0], self.slot[k].effort = answer[0], effort

    def answers(self, Py_ssize_t count):
        """The vertex, iterations and seconds of each of the first so many."""
        return [(self.vertices[k], self.slot[k].effort.iterations, self.slot[k].effort.seconds)
                for k in range(min(count, self.count))]


cdef class StackedScenarios(ScenarioBatch):
    """The contents of the stacks are trusted, as those of a LpModel are."""

    def __cinit__(self, LpModel template not None, ndarray cost not None,
                  ndarray col_lower not None, ndarray col_upper not None,
                  ndarray row_lower not None, ndarray row_upper not None):
        cdef Py_ssize_t n_rows = template.lp.n_rows, n_cols = template.lp.n_cols, count = len(cost)
        cdef ndarray array
        cdef int k
        self.template = template
        self.count = count
        self.inputs = [with_contiguous_rows(a, count, n_cols) for a in (cost, col_lower, col_upper)]
        self.inputs += [with_contiguous_rows(a, count, n_rows) for a in (row_lower, row_upper)]
        for k, array in enumerate(self.inputs):
            self.vectors[k] = StridedRows(cnp.PyArray_BYTES(array), array.strides[0])
        self.outcomes = new_ints(count)
        self.objectives = new_reals(count)
        self.duals = new_reals(count * n_rows).reshape(count, n_rows)
        self.reduced_costs = new_reals(count * n_cols).reshape(count, n_cols)
        self.statuses = new_flags(count * (n_cols + n_rows)).reshape(count, n_cols + n_rows)
        self.point = new_reals(n_cols + n_rows)

    cdef void select(self, Py_ssize_t k, Lp* lp, Answer* answer) noexcept nogil:
        lp[0] = self.template.lp
        lp.cost = row_of(&self.vectors[0], k)
        lp.col_lower = row_of(&self.vectors[1], k)
        lp.col_upper = row_of(&self.vectors[2], k)
        lp.row_lower = row_of(&self.vectors[3], k)
        lp.row_upper = row_of(&self.vectors[4], k)
        answer.x = <double*>cnp.PyArray_DATA(self.point)
        answer.activity = answer.x + lp.n_cols
        answer.duals = <double*>cnp.PyArray_GETPTR1(self.duals, k)
        answer.reduced_costs = <double*>cnp.PyArray_GETPTR1(self.reduced_costs, k)
        answer.col_status = <flag*>cnp.PyArray_GETPTR1(self.statuses, k)
        answer.row_status = answer.col_status + lp.n_cols

    cdef void record(self, Py_ssize_t k, const Answer* answer, Effort effort) noexcept nogil:
        (<int*>cnp.PyArray_DATA(self.outcomes))[k] = answer.outcome
        (<double*>cnp.PyArray_DATA(self.objectives))[k] = answer.residuals.objective
