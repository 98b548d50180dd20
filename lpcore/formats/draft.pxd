"""A model while it is being read: three arrays that double as they fill, all owned by `pool`.

rows[row]    for row < row_names.count, with room for row_names.capacity
cols[col]    for col < col_names.count, with room for col_names.capacity
entries[k]   for k < n_entries, with room for entry_capacity

Entries come in any order, at most one for a row and column, and may be zero. Adding an item may
move its array, so no pointer to an item is kept across that. All zero is an empty model.
"""

from lpcore.base.memory cimport Pool, next_capacity, resize
from lpcore.formats.names cimport Names
from lpcore.formats.text cimport Span


cdef enum:
    # Bits of Column.stated: what the file has said so far.
    HAS_COST = 1
    HAS_LOWER = 2
    HAS_UPPER = 4
    IS_BINARY = 8


cdef struct Column:
    double cost
    double lower
    double upper
    int last_entry  # the column's newest entry, or -1
    unsigned char integrality
    unsigned char stated


cdef struct DraftRow:
    double lower
    double upper


cdef struct DraftEntry:
    int row
    int col
    double value


cdef struct ModelDraft:
    Pool pool
    Names row_names
    Names col_names
    DraftRow* rows
    Column* cols
    DraftEntry* entries
    int n_entries
    int entry_capacity
    bint maximize
    double offset


# Each takes a name that is not in use, and returns the new index. A row starts free and may have
# an empty name. A column starts continuous, in [0, inf), with no cost.
cdef int add_row(ModelDraft* draft, Span name) except -1 nogil
cdef int add_column(ModelDraft* draft, Span name) except -1 nogil

# The model as tuples of names and frozen vectors, with "A" as lpcore.columns returns it.
cdef dict export(const ModelDraft* draft)


cdef inline int add_entry(ModelDraft* draft, int row, int col, double value) except -1 nogil:
    cdef int k = draft.n_entries
    cdef int capacity
    if k == draft.entry_capacity:
        capacity = next_capacity(k + 1LL)
        resize(&draft.pool, &draft.entries, capacity, sizeof(DraftEntry))
        draft.entry_capacity = capacity
    draft.entries[k].row = row
    draft.entries[k].col = col
    draft.entries[k].value = value
    draft.cols[col].last_entry = k
    draft.n_entries += 1
    return 0
