"""Starting bases."""

from lpcore.base.types cimport flag
from lpcore.simplex.workspace cimport Workspace

# Any statuses will do. Basic columns past n_rows are made nonbasic, a shortfall is made up with
# slacks, and factorization repairs what is singular.
cdef void take_basis(Workspace* ws, const flag* col_status, const flag* row_status) noexcept nogil
