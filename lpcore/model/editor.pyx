"""The handle by which Python edits a model. An edit that raises has changed nothing."""

from libc.string cimport memcpy
from numpy cimport import_array, ndarray
import numpy as np

from lpcore.base.arrays cimport (bound_vector, finite_vector, index_vector, ints_of, new_ints,
                                 new_reals, reals_of)
from lpcore.base.memory cimport discard, release, resize
from lpcore.model.editable cimport (append, copy_lp, delete_cols, delete_rows, restart_history,
                                    set_entry)
from lpcore.model.entries cimport Entry
from lpcore.model.lp cimport Lp, check_growth

import_array()


cdef enum:
    # Places in Editor.frozen.
    DATA, INDICES, INDPTR, COST, COL_LOWER, COL_UPPER, ROW_LOWER, ROW_UPPER


cdef ndarray frozen_reals(const double* items, int count):
    cdef ndarray array = new_reals(count)
    memcpy(reals_of(array), items, count * sizeof(double))
    return array


cdef ndarray frozen_ints(const int* items, int count):
    cdef ndarray array = new_ints(count)
    memcpy(ints_of(array), items, count * sizeof(int))
    return array


cpdef ndarray selection(str name, object indices, int limit):
    """One index or many, as a frozen vector."""
    if type(indices) is int or isinstance(indices, np.integer):
        if not 0 <= indices < limit:
            raise ValueError(f"{name} is {indices}, outside the range 0 to {limit - 1}")
        indices = (indices,)
    return index_vector(name, indices, limit)


cdef void write_at(double* items, ndarray indices, ndarray values) noexcept:
    cdef Py_ssize_t k
    for k in range(indices.shape[0]):
        items[ints_of(indices)[k]] = reals_of(values)[k]


cdef class Editor:
    """A model under edit, and snapshots of it that share whatever has not changed.

    `labels` is the caller's record of the rows and columns. An edit of the shape replaces it in the
    same step, so that no interrupt can part the two.
    """

    def __cinit__(self, LpModel model not None, labels):
        copy_lp(&self.editable, &model.lp)
        self.frozen = list(model.arrays)
        self.snapshot = model
        self.labels = labels

    def __dealloc__(self):
        release(&self.editable.pool)

    @property
    def shape(self):
        return self.editable.lp.n_rows, self.editable.lp.n_cols

    @property
    def n_entries(self):
        return self.editable.lp.col_start[self.editable.lp.n_cols]

    cpdef LpModel model(self):
        """Return the model as it stands. It is the same object until the next edit."""
        cdef const Lp* lp = &self.editable.lp
        cdef list frozen = self.frozen
        cdef int n_entries = lp.col_start[lp.n_cols]
        if self.snapshot is not None:
            return self.snapshot
        if frozen[DATA] is None:
            frozen[INDICES] = frozen_ints(lp.row_index, n_entries)
            frozen[INDPTR] = frozen_ints(lp.col_start, lp.n_cols + 1)
            frozen[DATA] = frozen_reals(lp.value, n_entries)
        if frozen[COST] is None:
            frozen[COST] = frozen_reals(lp.cost, lp.n_cols)
        if frozen[COL_LOWER] is None:
            frozen[COL_UPPER] = frozen_reals(lp.col_upper, lp.n_cols)
            frozen[COL_LOWER] = frozen_reals(lp.col_lower, lp.n_cols)
        if frozen[ROW_LOWER] is None:
            frozen[ROW_UPPER] = frozen_reals(lp.row_upper, lp.n_rows)
            frozen[ROW_LOWER] = frozen_reals(lp.row_lower, lp.n_rows)
        self.snapshot = LpModel(*frozen, lp.sense, lp.offset)
        return self.snapshot

    def state(self):
        """Return the model and its labels, with no chance for another thread to come between."""
        return self.model(), self.labels

    def restart_history(self):
        """Call before making an engine from `model()`, so that it can follow later edits."""
        restart_history(&self.editable)

    def set_costs(self, cols, values):
        cdef ndarray chosen = selection("cols", cols, self.editable.lp.n_cols)
        write_at(self.editable.lp.cost, chosen, finite_vector("values", values, len(chosen)))
        self.snapshot = self.frozen[COST] = None

    def set_col_bounds(self, cols, lower, upper):
        cdef ndarray chosen = selection("cols", cols, self.editable.lp.n_cols)
        lower = bound_vector("lower", lower, len(chosen))
        upper = bound_vector("upper", upper, len(chosen))
        write_at(self.editable.lp.col_lower, chosen, lower)
        write_at(self.editable.lp.col_upper, chosen, upper)
        self.snapshot = self.frozen[COL_LOWER] = None

    def set_row_bounds(self, rows, lower, upper):
        cdef ndarray chosen = selection("rows", rows, self.editable.lp.n_rows)
        lower = bound_vector("lower", lower, len(chosen))
        upper = bound_vector("upper", upper, len(chosen))
        write_at(self.editable.lp.row_lower, chosen, lower)
        write_at(self.editable.lp.row_upper, chosen, upper)
        self.snapshot = self.frozen[ROW_LOWER] = None

    def set_coefficient(self, row, col, value):
        cdef ndarray rows = selection("row", row, self.editable.lp.n_rows)
        cdef ndarray cols = selection("col", col, self.editable.lp.n_cols)
        if len(rows) != 1 or len(cols) != 1:
            raise ValueError("row and col must each be a single index")
        cdef ndarray values = finite_vector("value", value, 1)
        check_growth(&self.editable.lp, 0, 0, reals_of(values)[0] != 0)
        set_entry(&self.editable, ints_of(rows)[0], ints_of(cols)[0], reals_of(values)[0])
        self.snapshot = self.frozen[DATA] = None

    def add_rows(self, A, lower, upper, labels):
        """`A` is a matrix in the compressed columns of lpcore.columns."""
        cdef Lp* lp = &self.editable.lp
        cdef int first = lp.n_rows, count = A.shape[0]
        if A.shape[1] != lp.n_cols:
            raise ValueError(f"A has {A.shape[1]} columns, but the model has {lp.n_cols}")
        lower = bound_vector("lower", lower, count)
        upper = bound_vector("upper", upper, count)
        append_block(&self.editable, A, count, 0, first, 0)
        memcpy(lp.row_lower + first, reals_of(lower), count * sizeof(double))
        memcpy(lp.row_upper + first, reals_of(upper), count * sizeof(double))
        self.snapshot = self.frozen[DATA] = self.frozen[ROW_LOWER] = None
        self.labels = labels

    def add_cols(self, c, A, lower, upper, labels):
        cdef Lp* lp = &self.editable.lp
        cdef int first = lp.n_cols, count = A.shape[1]
        if A.shape[0] != lp.n_rows:
            raise ValueError(f"A has {A.shape[0]} rows, but the model has {lp.n_rows}")
        c = finite_vector("c", c, count)
        lower = bound_vector("lower", lower, count)
        upper = bound_vector("upper", upper, count)
        append_block(&self.editable, A, 0, count, 0, first)
        memcpy(lp.cost + first, reals_of(c), count * sizeof(double))
        memcpy(lp.col_lower + first, reals_of(lower), count * sizeof(double))
        memcpy(lp.col_upper + first, reals_of(upper), count * sizeof(double))
        self.snapshot = self.frozen[DATA] = self.frozen[COST] = self.frozen[COL_LOWER] = None
        self.labels = labels

    def delete_rows(self, rows, labels):
        cdef ndarray chosen = selection("rows", rows, self.editable.lp.n_rows)
        delete_rows(&self.editable, ints_of(chosen), len(chosen))
        self.snapshot = self.frozen[DATA] = self.frozen[ROW_LOWER] = None
        self.labels = labels

    def delete_cols(self, cols, labels):
        cdef ndarray chosen = selection("cols", cols, self.editable.lp.n_cols)
        delete_cols(&self.editable, ints_of(chosen), len(chosen))
        self.snapshot = self.frozen[DATA] = self.frozen[COST] = self.frozen[COL_LOWER] = None
        self.labels = labels


cdef int append_block(Editable* model, A, int more_rows, int more_cols, int first_row,
                      int first_col) except -1:
    cdef ndarray data = A.data, indices = A.indices, indptr = A.indptr
    cdef const int* start = ints_of(indptr)
    cdef int n_cols = len(indptr) - 1, n_entries = len(data), col, k
    cdef Entry* entries = NULL
    check_growth(&model.lp, more_rows, more_cols, n_entries)
    resize(&model.pool, &entries, n_entries, sizeof(Entry))
    for col in range(n_cols):
        for k in range(start[col], start[col + 1]):
            entries[k] = Entry(first_row + ints_of(indices)[k], first_col + col, reals_of(data)[k])
    try:
        return append(model, more_rows, more_cols, entries, n_entries)
    finally:
        discard(&model.pool, &entries)
