"""Single lines of the tableau, inverse(B) @ [A I], in the user's units. They need the factors.

`out` has an item for each var, and starts as all zero.
"""

from lpcore.simplex.workspace cimport Workspace

# The row in which a var is basic.
cdef void read_tableau_row(Workspace* ws, int var, double* out) noexcept nogil

# A var's column. Each entry is at the var that is basic in its row.
cdef void read_tableau_col(Workspace* ws, int var, double* out) noexcept nogil
