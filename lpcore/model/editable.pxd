"""A model that owns its arrays, so that it can be changed. Arguments are trusted.

Costs and bounds are written straight into `lp`. An edit that runs out of memory changes nothing.
"""

from lpcore.base.memory cimport Pool
from lpcore.model.entries cimport Entry
from lpcore.model.lp cimport History, Lp


cdef struct Editable:
    Pool pool
    Lp lp
    History history


# An Editable starts as all zero, and ends with the release of its pool.
cdef int copy_lp(Editable* model, const Lp* lp) except -1 nogil

# Make the present shape the one that the history refers to.
cdef void restart_history(Editable* model) noexcept nogil

# Add rows and columns, whose costs and bounds the caller must then write. The entries are numbered
# as in the grown model, lie in its new part, and go to the ends of their columns in this order.
cdef int append(Editable* model, int more_rows, int more_cols, const Entry* entries,
                int n_entries) except -1 nogil

# The indices may repeat.
cdef int delete_rows(Editable* model, const int* rows, int count) except -1 nogil
cdef int delete_cols(Editable* model, const int* cols, int count) except -1 nogil

# A value of zero removes the entry. A column that was sorted by row stays sorted.
cdef int set_entry(Editable* model, int row, int col, double value) except -1 nogil
