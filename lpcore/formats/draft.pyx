"""Growing a model, and handing it over as arrays."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport INFINITY
from libc.string cimport memset
from numpy cimport import_array, ndarray

from lpcore.base.arrays cimport ints_of, new_ints, new_reals, reals_of
from lpcore.formats.names cimport add_name
from lpcore.formats.numbers cimport as_bound

from lpcore.base.arrays import code_vector
from lpcore.model.columns import from_columns

import_array()


cdef int add_row(ModelDraft* draft, Span name) except -1 nogil:
    cdef int capacity = draft.row_names.capacity
    cdef int row = add_name(&draft.pool, &draft.row_names, name)
    if row == capacity:
        resize(&draft.pool, &draft.rows, draft.row_names.capacity, sizeof(DraftRow))
    draft.rows[row] = DraftRow(lower=-INFINITY, upper=INFINITY)
    return row


cdef int add_column(ModelDraft* draft, Span name) except -1 nogil:
    cdef int capacity = draft.col_names.capacity
    cdef int col = add_name(&draft.pool, &draft.col_names, name)
    if col == capacity:
        resize(&draft.pool, &draft.cols, draft.col_names.capacity, sizeof(Column))
    draft.cols[col] = Column(
        cost=0.0, lower=0.0, upper=INFINITY, last_entry=-1, integrality=0, stated=0
    )
    return col


cdef dict export(const ModelDraft* draft):
    cdef dict model = {
        "sense": "max" if draft.maximize else "min",
        "offset": draft.offset,
        "row_names": decode_names(&draft.row_names),
        "col_names": decode_names(&draft.col_names),
        "A": export_matrix(draft),
    }
    export_rows(draft, model)
    export_columns(draft, model)
    return model


cdef double* add_vector(dict model, str key, int count) except NULL:
    """Put a frozen vector into the model, and return its items for filling."""
    cdef ndarray vector = new_reals(count)
    model[key] = vector
    return reals_of(vector)


cdef tuple decode_names(const Names* names):
    cdef list decoded = []
    cdef Span text
    cdef int i
    for i in range(names.count):
        text = names.items[i].text
        decoded.append(PyUnicode_DecodeUTF8(text.start, text.length, "replace"))
        if i & 0xFFFF == 0:
            PyErr_CheckSignals()
    return tuple(decoded)


cdef int export_rows(const ModelDraft* draft, dict model) except -1:
    cdef int row, n_rows = draft.row_names.count
    cdef double* lower = add_vector(model, "row_lower", n_rows)
    cdef double* upper = add_vector(model, "row_upper", n_rows)
    for row in range(n_rows):
        # A range or a moved constant can carry a side past the threshold of infinity.
        lower[row] = as_bound(draft.rows[row].lower)
        upper[row] = as_bound(draft.rows[row].upper)
    return 0


cdef int export_columns(const ModelDraft* draft, dict model) except -1:
    cdef int col, n_cols = draft.col_names.count
    cdef double* cost = add_vector(model, "c", n_cols)
    cdef double* lower = add_vector(model, "col_lower", n_cols)
    cdef double* upper = add_vector(model, "col_upper", n_cols)
    cdef ndarray codes = new_reals(n_cols)
    cdef int any_code = 0
    for col in range(n_cols):
        cost[col] = draft.cols[col].cost
        lower[col] = draft.cols[col].lower
        upper[col] = draft.cols[col].upper
        reals_of(codes)[col] = draft.cols[col].integrality
        any_code |= draft.cols[col].integrality
    model["integrality"] = code_vector("integrality", codes, n_cols, 4) if any_code else None
    return 0


cdef tuple export_matrix(const ModelDraft* draft):
    """Group the entries by column, keeping their order within each."""
    cdef int col, k, n_cols = draft.col_names.count
    cdef const DraftEntry* entries = draft.entries
    cdef ndarray data = new_reals(draft.n_entries), indices = new_ints(draft.n_entries)
    cdef ndarray indptr = new_ints(n_cols + 1)
    cdef double* value = reals_of(data)
    cdef int* index = ints_of(indices)
    cdef int* start = ints_of(indptr)
    with nogil:
        memset(start, 0, (<size_t>n_cols + 1) * sizeof(int))
        for k in range(draft.n_entries):
            start[entries[k].col] += 1
        for col in range(n_cols):
            start[col + 1] += start[col]
        # start[col] is now the column's end, and walks back to its start as the column fills.
        for k in reversed(range(draft.n_entries)):
            col = entries[k].col
            start[col] -= 1
            index[start[col]] = entries[k].row
            value[start[col]] = entries[k].value
    return from_columns(data, indices, indptr, draft.row_names.count, n_cols)
