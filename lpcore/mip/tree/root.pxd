"""The steps at the root. Python orders them. Each returns an outcome of constants.pxd."""

from lpcore.mip.cuts.pool cimport CutPool
from lpcore.mip.cuts.separator cimport Separator
from lpcore.mip.domain.probing cimport Implications
from lpcore.mip.worker cimport Worker


cdef struct RootCuts:
    Implications implications
    CutPool pool
    Separator separator


# A RootCuts starts as all zero, and keeps the pointer.
cdef int load_root_cuts(RootCuts* cuts, Worker* worker) except -1 nogil
cdef void free_root_cuts(RootCuts* cuts) noexcept nogil

cdef int probe_root(RootCuts* cuts, Worker* worker) except -1 nogil

# Solve the relaxation, with any rows that callbacks add, and submit its solution if it is integral.
cdef int solve_root(Worker* worker) except -1 nogil

# One round of every separator, each with this budget, on a solved root.
cdef int cut_root(RootCuts* cuts, Worker* worker, int max_cuts, long long budget,
                  int* n_added) except -1 nogil

# Of the integer columns.
cdef double fixed_share(const Worker* worker) noexcept nogil
