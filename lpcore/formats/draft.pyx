"""Growing a model, and handing it over as arrays."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport INFINITY

from lpcore.formats.names cimport add_name

cnp.import_array()


cdef int add_row(Draft* draft, Span name) except -1 nogil:
    cdef int capacity = draft.row_names.capacity
    cdef int row = add_name(&draft.pool, &draft.row_names, name)
    if row == capacity:
        resize(&draft.pool, &draft.rows, draft.row_names.capacity, sizeof(Row))
    draft.rows[row] = Row(lower=-INFINITY, upper=INFINITY)
    return row


cdef int add_column(Draft* draft, Span name) except -1 nogil:
    cdef int capacity = draft.col_names.capacity
    cdef int col = add_name(&draft.pool, &draft.col_names, name)
    if col == capacity:
        resize(&draft.pool, &draft.cols, draft.col_names.capacity, sizeof(Column))
    draft.cols[col] = Column(
        cost=0.0, lower=0.0, upper=INFINITY, last_entry=-1, integrality=0, stated=0
    )
    return col


cdef dict export(const Draft* draft):
    cdef dict model = {
        "maximize": draft.maximize,
        "offset": draft.offset,
        "row_names": decode_names(&draft.row_names),
        "col_names": decode_names(&draft.col_names),
    }
    export_rows(draft, model)
    export_columns(draft, model)
    export_matrix(draft, model)
    return model


cdef void* new_array(dict model, str key, cnp.npy_intp length, int dtype) except NULL:
    """Put an array of zeros into the model, and return its data."""
    cdef cnp.ndarray array = cnp.PyArray_ZEROS(1, &length, dtype, False)
    model[key] = array
    return cnp.PyArray_DATA(array)


cdef list decode_names(const Names* names):
    cdef list decoded = []
    cdef Span text
    cdef int i
    for i in range(names.count):
        text = names.items[i].text
        decoded.append(PyUnicode_DecodeUTF8(text.start, text.length, "replace"))
        if i & 0xFFFF == 0:
            PyErr_CheckSignals()
    return decoded


cdef int export_rows(const Draft* draft, dict model) except -1:
    cdef int row, n_rows = draft.row_names.count
    cdef double* lower = <double*>new_array(model, "row_lower", n_rows, cnp.NPY_FLOAT64)
    cdef double* upper = <double*>new_array(model, "row_upper", n_rows, cnp.NPY_FLOAT64)
    for row in range(n_rows):
        lower[row] = draft.rows[row].lower
        upper[row] = draft.rows[row].upper
    return 0


cdef int export_columns(const Draft* draft, dict model) except -1:
    cdef int col, n_cols = draft.col_names.count
    cdef double* cost = <double*>new_array(model, "cost", n_cols, cnp.NPY_FLOAT64)
    cdef double* lower = <double*>new_array(model, "col_lower", n_cols, cnp.NPY_FLOAT64)
    cdef double* upper = <double*>new_array(model, "col_upper", n_cols, cnp.NPY_FLOAT64)
    cdef char* integrality = <char*>new_array(model, "integrality", n_cols, cnp.NPY_INT8)
    for col in range(n_cols):
        cost[col] = draft.cols[col].cost
        lower[col] = draft.cols[col].lower
        upper[col] = draft.cols[col].upper
        integrality[col] = draft.cols[col].integrality
    return 0


cdef int export_matrix(const Draft* draft, dict model) except -1:
    """Sort the nonzero entries into columns, keeping their order within each."""
    cdef int col, k, n_cols = draft.col_names.count
    cdef const Entry* entries = draft.entries
    cdef int* start = <int*>new_array(model, "indptr", n_cols + 1, cnp.NPY_INT32)
    with nogil:
        for k in range(draft.n_entries):
            start[entries[k].col] += entries[k].value != 0
        for col in range(n_cols):
            start[col + 1] += start[col]

    # start[col] is now the column's end, and walks back to its start as the column fills.
    cdef int* index = <int*>new_array(model, "indices", start[n_cols], cnp.NPY_INT32)
    cdef double* value = <double*>new_array(model, "data", start[n_cols], cnp.NPY_FLOAT64)
    with nogil:
        for k in reversed(range(draft.n_entries)):
            if entries[k].value != 0:
                col = entries[k].col
                start[col] -= 1
                index[start[col]] = entries[k].row
                value[start[col]] = entries[k].value
    return 0
