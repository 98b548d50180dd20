"""The handle by which Python passes a linear program to the kernels."""

from libc.math cimport INFINITY, fabs
cimport numpy as cnp
import numpy as np

from lpcore.model.lp cimport first_crossed, is_huge

cnp.import_array()


cdef void* items_of(cnp.ndarray array, int item_type, Py_ssize_t count) except NULL:
    if not (array is not None and cnp.PyArray_TYPE(array) == item_type and array.ndim == 1
            and array.shape[0] == count and cnp.PyArray_ISCARRAY_RO(array)):
        raise ValueError("a model's arrays must be contiguous and agree in type and length")
    return cnp.PyArray_DATA(array)


cdef bint has_huge(const double* lower, const double* upper, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        if is_huge(upper[k], lower[k]) or is_huge(-lower[k], -upper[k]):
            return True
    return False


cdef tuple opened(const double[::1] lower, const double[::1] upper, const double[::1] unit,
                  double least):
    cdef double[::1] new_lower = np.array(lower), new_upper = np.array(upper)
    cdef Py_ssize_t k
    for k in range(len(unit)):
        if upper[k] >= least and is_huge(upper[k] / unit[k], lower[k] / unit[k]):
            new_upper[k] = INFINITY
        if -lower[k] >= least and is_huge(-lower[k] / unit[k], -upper[k] / unit[k]):
            new_lower[k] = -INFINITY
    return new_lower.base, new_upper.base


cdef class LpModel:
    """An Lp over arrays from lpcore.base.arrays and lpcore.model.columns.

    Their contents are trusted, not copied, so making a model takes constant time.
    """

    def __cinit__(self, data, indices, indptr, cost, col_lower, col_upper, row_lower, row_upper,
                  double sense, double offset):
        cdef Lp* lp = &self.lp
        self.arrays = (data, indices, indptr, cost, col_lower, col_upper, row_lower, row_upper)
        lp.n_rows = len(row_lower)
        lp.n_cols = len(cost)
        lp.col_start = <int*>items_of(indptr, cnp.NPY_INT, lp.n_cols + 1)
        lp.row_index = <int*>items_of(indices, cnp.NPY_INT, lp.col_start[lp.n_cols])
        lp.value = <double*>items_of(data, cnp.NPY_DOUBLE, lp.col_start[lp.n_cols])
        lp.cost = <double*>items_of(cost, cnp.NPY_DOUBLE, lp.n_cols)
        lp.col_lower = <double*>items_of(col_lower, cnp.NPY_DOUBLE, lp.n_cols)
        lp.col_upper = <double*>items_of(col_upper, cnp.NPY_DOUBLE, lp.n_cols)
        lp.row_lower = <double*>items_of(row_lower, cnp.NPY_DOUBLE, lp.n_rows)
        lp.row_upper = <double*>items_of(row_upper, cnp.NPY_DOUBLE, lp.n_rows)
        lp.sense = sense
        lp.offset = offset

    @property
    def size(self):
        """The numbers of rows, columns and nonzeros."""
        return self.lp.n_rows, self.lp.n_cols, self.lp.col_start[self.lp.n_cols]

    @property
    def offset(self):
        return self.lp.offset

    def first_crossed(self):
        """The first var whose bounds admit no real number, or -1."""
        return first_crossed(&self.lp)

    def without_huge_bounds(self, double least=0):
        """Drop the bounds and sides, of this magnitude or more, that may stand for none.

        A side is huge only in units of its row's largest entry, so that of a big-M row stays.
        Return this very model if nothing is dropped.
        """
        cdef const Lp* lp = &self.lp
        if not (has_huge(lp.col_lower, lp.col_upper, lp.n_cols)
                or has_huge(lp.row_lower, lp.row_upper, lp.n_rows)):
            return self
        cdef double[::1] largest = np.ones(lp.n_rows)
        cdef int k
        for k in range(lp.col_start[lp.n_cols]):
            largest[lp.row_index[k]] = max(largest[lp.row_index[k]], fabs(lp.value[k]))
        bounds = (opened(self.arrays[4], self.arrays[5], np.ones(lp.n_cols), least)
                  + opened(self.arrays[6], self.arrays[7], largest, least))
        if all(map(np.array_equal, bounds, self.arrays[4:])):
            return self
        return LpModel(*self.arrays[:4], *bounds, lp.sense, lp.offset)
