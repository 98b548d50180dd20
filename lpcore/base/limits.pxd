"""How large a model may be.

Kernels index with C ints. The largest index that they derive from a model is twice its rows,
columns and nonzeros together, where a search keeps each side of a row and each end of a column's
range apart. What grows during a solve, such as the factors, is guarded by memory.next_capacity().
"""


cpdef enum:
    # Rows, columns and nonzeros of a model together; also the items of any array that is passed in.
    MAX_ITEMS = 1000000000


# ValueError for a model past the limit. The sizes are Python integers of any magnitude.
cpdef int check_size(object n_rows, object n_cols, object n_entries) except -1


cdef inline int check_counts(long long n_rows, long long n_cols,
                             long long n_entries) except -1 nogil:
    """The same without the GIL."""
    if n_rows + n_cols + n_entries > MAX_ITEMS:
        with gil:
            check_size(n_rows, n_cols, n_entries)
    return 0
