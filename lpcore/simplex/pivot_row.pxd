"""PRICE: multiply a row vector into the columns that can move."""

from lpcore.linalg.sparse cimport Vector
from lpcore.simplex.workspace cimport Workspace

# Bring the row copy into line with BasicSolution.move, building it if need be.
cdef int arrange_rows(Workspace* ws) except -1 nogil

# The same after one var's `move` has changed.
cdef void arrange_var(Workspace* ws, int var) noexcept nogil

# Set ws.tmp.pivot_row to multipliers @ [A I]. Return the work.
cdef long long price(Workspace* ws, const Vector* multipliers) noexcept nogil
