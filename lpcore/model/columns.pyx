"""Bring a matrix into compressed columns: frozen, finite, sorted, with no repeats and no zeros.

Each entry point returns (data, indices, indptr). Indices are copied and checked before any is
followed, and repeated entries are added up in the order given.
"""

from operator import length_hint

from libc.math cimport isfinite
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memmove, memset
cimport numpy as cnp
from numpy cimport ndarray

from lpcore.base.arrays cimport (as_reals, finite_vector, index_vector, ints_of, new_ints,
                                 new_reals, reals_of)
from lpcore.base.limits cimport check_size
from lpcore.base.memory cimport Pool, release, resize

cnp.import_array()


cdef struct ColumnEntry:
    int row
    int arrival  # breaks ties, since qsort is not stable
    double value


def from_dense(matrix):
    """Compress a two-dimensional array."""
    cdef ndarray dense = as_reals("A", matrix)
    if dense.ndim != 2:
        raise ValueError(f"A has shape {(<object>dense).shape}, but must be two-dimensional")
    cdef Py_ssize_t n_rows = dense.shape[0], n_cols = dense.shape[1], row, col, k, count = 0
    cdef const double* cells = reals_of(dense)
    for k in range(n_rows * n_cols):
        count += cells[k] != 0
    check_size(n_rows, n_cols, count)

    cdef ndarray data = new_reals(count), indices = new_ints(count), indptr = new_ints(n_cols + 1)
    cdef double* value = reals_of(data)
    cdef int* row_index = ints_of(indices)
    cdef int* col_start = ints_of(indptr)
    cdef double cell
    k = col_start[0] = 0
    for col in range(n_cols):
        for row in range(n_rows):
            cell = cells[row * n_cols + col]
            if cell != 0 and k < count:  # another thread may be writing to the caller's array
                if not isfinite(cell):
                    raise ValueError(f"A[{row}, {col}] is {cell}, but must be finite")
                row_index[k] = <int>row
                value[k] = cell
                k += 1
        col_start[col + 1] = <int>k
    return trimmed(data, indices, indptr)


def from_columns(data, indices, indptr, n_rows, n_cols):
    """Check and tidy compressed columns."""
    cdef ndarray rows = checked_indices("A.indices", indices, n_rows, n_rows, n_cols)
    cdef ndarray starts = checked_starts(indptr, n_cols, rows.shape[0])
    return tidied(checked_values(data, rows.shape[0]), rows, starts)


def from_rows(data, indices, indptr, n_rows, n_cols):
    """Convert compressed rows."""
    cdef ndarray cols = checked_indices("A.indices", indices, n_cols, n_rows, n_cols)
    cdef ndarray starts = checked_starts(indptr, n_rows, cols.shape[0])
    cdef ndarray rows = new_ints(cols.shape[0])
    cdef const int* row_start = ints_of(starts)
    cdef int* row_index = ints_of(rows)
    cdef int row, k
    for row in range(<int>n_rows):
        for k in range(row_start[row], row_start[row + 1]):
            row_index[k] = row
    return gathered(checked_values(data, cols.shape[0]), rows, cols, n_cols)


def from_triplets(data, row, col, n_rows, n_cols):
    """Convert entries listed in any order."""
    cdef ndarray rows = checked_indices("A.row", row, n_rows, n_rows, n_cols)
    cdef ndarray cols = checked_indices("A.col", col, n_cols, n_rows, n_cols)
    if rows.shape[0] != cols.shape[0]:
        raise ValueError(f"A.row has {rows.shape[0]} items, but A.col has {cols.shape[0]}")
    return gathered(checked_values(data, rows.shape[0]), rows, cols, n_cols)


cdef ndarray checked_indices(str name, object indices, object limit, object n_rows, object n_cols):
    """An index for each entry. A matrix that is too large is refused before they are copied."""
    check_size(n_rows, n_cols, length_hint(indices))
    return index_vector(name, indices, limit)


cdef ndarray checked_values(object data, Py_ssize_t count):
    cdef ndarray values = as_reals("A.data", data)
    if values.ndim == 0:
        raise ValueError(f"A.data is a single number, but {count} are needed, one for each index")
    return finite_vector("A.data", values, count)


cdef ndarray checked_starts(object indptr, Py_ssize_t n_lines, Py_ssize_t n_entries):
    cdef ndarray starts = index_vector("A.indptr", indptr, n_entries + 1)
    if starts.shape[0] != n_lines + 1:
        raise ValueError(f"A.indptr has {starts.shape[0]} items, but {n_lines + 1} are needed")
    cdef const int* start = ints_of(starts)
    cdef Py_ssize_t line
    if start[0] != 0 or start[n_lines] != n_entries:
        raise ValueError(f"A.indptr runs from {start[0]} to {start[n_lines]}, but must run from 0 "
                         f"to {n_entries}, the number of entries")
    for line in range(1, n_lines + 1):
        if start[line] < start[line - 1]:
            raise ValueError(f"A.indptr[{line}] is less than the item before it")
    return starts


cdef tuple gathered(ndarray values, ndarray rows, ndarray cols, int n_cols):
    """Group checked triplets by column, with a stable counting sort."""
    cdef int col, k, count = <int>values.shape[0]
    cdef ndarray data = new_reals(count), indices = new_ints(count), indptr = new_ints(n_cols + 1)
    cdef const int* col_of = ints_of(cols)
    cdef int* col_start = ints_of(indptr)
    memset(col_start, 0, (<size_t>n_cols + 1) * sizeof(int))
    for k in range(count):
        col_start[col_of[k] + 1] += 1
    for col in range(n_cols):
        col_start[col + 1] += col_start[col]
    for k in range(count):
        col = col_of[k]
        ints_of(indices)[col_start[col]] = ints_of(rows)[k]
        reals_of(data)[col_start[col]] = reals_of(values)[k]
        col_start[col] += 1
    # Filling moved each column's start on to the next one's.
    memmove(col_start + 1, col_start, n_cols * sizeof(int))
    col_start[0] = 0
    return tidied(data, indices, indptr)


cdef tuple tidied(ndarray data, ndarray indices, ndarray indptr):
    """Sort each column, add up its repeats and drop its zeros, in arrays that are still private."""
    cdef double* value = reals_of(data)
    cdef int* row_index = ints_of(indices)
    cdef int* col_start = ints_of(indptr)
    cdef int col, row, end, k = 0, kept = 0
    cdef double total
    for col in range(indptr.shape[0] - 1):
        end = col_start[col + 1]
        if not is_sorted(row_index + k, end - k):
            sort_column(row_index + k, value + k, end - k)
        while k < end:
            row = row_index[k]
            total = 0
            while k < end and row_index[k] == row:
                total += value[k]
                k += 1
            if not isfinite(total):
                raise ValueError(f"the repeated entries of A[{row}, {col}] add up to {total}")
            if total != 0:
                row_index[kept] = row
                value[kept] = total
                kept += 1
        col_start[col + 1] = kept
    return trimmed(data, indices, indptr)


cdef tuple trimmed(ndarray data, ndarray indices, ndarray indptr):
    """Drop the storage past the last column's end."""
    cdef int count = ints_of(indptr)[indptr.shape[0] - 1]
    if count == data.shape[0]:
        return data, indices, indptr
    cdef ndarray kept_data = new_reals(count), kept_indices = new_ints(count)
    memcpy(reals_of(kept_data), reals_of(data), count * sizeof(double))
    memcpy(ints_of(kept_indices), ints_of(indices), count * sizeof(int))
    return kept_data, kept_indices, indptr


cdef inline bint is_sorted(const int* row_index, int count) noexcept nogil:
    cdef int k
    for k in range(1, count):
        if row_index[k] < row_index[k - 1]:
            return False
    return True


cdef int compare_entries(const void* left, const void* right) noexcept nogil:
    cdef const ColumnEntry* a = <const ColumnEntry*>left
    cdef const ColumnEntry* b = <const ColumnEntry*>right
    return a.row - b.row if a.row != b.row else a.arrival - b.arrival


cdef int sort_column(int* row_index, double* value, int count) except -1:
    cdef Pool pool = Pool(NULL)
    cdef ColumnEntry* entries = NULL
    cdef int k
    resize(&pool, &entries, count, sizeof(ColumnEntry))
    for k in range(count):
        entries[k] = ColumnEntry(row_index[k], k, value[k])
    qsort(entries, count, sizeof(ColumnEntry), compare_entries)
    for k in range(count):
        row_index[k] = entries[k].row
        value[k] = entries[k].value
    release(&pool)
    return 0
