"""The steps at the root. Python orders them. Each returns an outcome of constants.pxd."""

from lpcore.mip.domain.probing cimport Implications
from lpcore.mip.worker cimport Worker

cdef int probe_root(Implications* implications, Worker* worker) except -1 nogil

# Add an equation for each column that probing has found to follow a binary.
cdef int join_twins(const Implications* implications, Worker* worker) except -1 nogil

# Solve the relaxation, with any rows that callbacks add, and submit its solution if it is integral.
cdef int solve_root(Worker* worker, long long max_pivots) except -1 nogil

# Of the integer columns.
cdef double fixed_share(const Worker* worker) noexcept nogil
