"""Eliminate a column with an equation."""

from lpcore.presolve.state cimport Presolve

# Whether the equation would keep the column integral, if it has to be.
cdef bint can_substitute(Presolve* pre, int row, int col, double pivot) noexcept nogil

# The column's bounds must follow from the rest of the model. `pivot` is the entry at (row, col).
cdef int substitute(Presolve* pre, int row, int col, double pivot) except -1 nogil

# Substitute a column if it is implied free, and an equation can do it stably with little fill.
cdef int try_substitution(Presolve* pre, int col, int most_fill) except -1 nogil
