"""Reductions for integer models. They leave no step, since only a point is carried back."""

from lpcore.presolve.state cimport Presolve

# For a row that has just been measured. True if the row or its columns' bounds have changed.
cdef bint reduce_integer_row(Presolve* pre, int row) noexcept nogil

cdef void find_implied_integers(Presolve* pre) noexcept nogil
