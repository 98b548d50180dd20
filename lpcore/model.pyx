"""The handle by which Python passes a linear program to the kernels."""

cimport numpy as cnp

from lpcore.types cimport first_crossed

cnp.import_array()


cdef void* items_of(cnp.ndarray array, int item_type, Py_ssize_t count) except NULL:
    if not (array is not None and cnp.PyArray_TYPE(array) == item_type and array.ndim == 1
            and array.shape[0] == count and cnp.PyArray_ISCARRAY_RO(array)):
        raise ValueError("a model's arrays must be contiguous and agree in type and length")
    return cnp.PyArray_DATA(array)


cdef class Model:
    """An Lp over arrays from lpcore.arrays and lpcore.columns.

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
