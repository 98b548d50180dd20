"""Solves with the factors of B, and their update.

A right-hand side may repeat an index, and may be the vector that takes the result.
"""

from lpcore.linalg.lu.factor cimport Factor
from lpcore.linalg.sparse cimport Vector

# FTRAN: B @ out = rhs, from rows to positions.
cdef void ftran(Factor* factor, const Vector* rhs, Vector* out) noexcept nogil

# BTRAN: B.T @ out = rhs, from positions to rows.
cdef void btran(Factor* factor, const Vector* rhs, Vector* out) noexcept nogil

# The two solves of a pivot, which also save what update() needs.
cdef void ftran_entering(Factor* factor, const Vector* column, Vector* out) noexcept nogil
cdef void btran_leaving(Factor* factor, int pos, Vector* out) noexcept nogil

# ftran_entering(), and in the same pass the FTRAN of `other`. That result is only given where
# `out` has nonzeros: other_out[k] is its item at out.index[k].
cdef void ftran_entering_with(Factor* factor, const Vector* column, const Vector* other,
                              Vector* out, double* other_out) noexcept nogil

# Replace the column at the last leaving pos with the last entering one, whose FTRAN has `pivot`
# there. The factor must not be full.
cdef void update(Factor* factor, int pos, double pivot) noexcept nogil

# Undo the updates that were made since there were so many slots.
cdef void roll_back(Factor* factor, int n_slots) noexcept nogil
