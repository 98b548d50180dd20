"""What the workers of a search only read."""

from libc.string cimport memcpy

from lpcore.base.integral cimport common_step, is_multiple
from lpcore.base.memory cimport Pool, resize_flags, resize_ints, zeroed_reals
from lpcore.base.types cimport flag
from lpcore.mip.symmetry.group cimport Group
from lpcore.model.lp cimport Lp


cdef struct Shared:
    Pool pool
    const Lp* lp         # a minimization whose integer columns have integral bounds
    flag* is_integer     # [n_cols] CONTINUOUS, INTEGER or IMPLIED_INTEGER
    int* integers        # the integer columns
    int n_integers
    double* priority     # [n_cols] the highest are branched on first
    double step          # the objective is the offset plus a multiple of this, unless it is 0
    double integer_tolerance
    Group group          # of its symmetries; empty until they are sought


cdef inline double objective_step(const Lp* lp, const flag* is_integer) noexcept nogil:
    cdef double step = 0
    cdef int col
    for col in range(lp.n_cols):
        if lp.cost[col] != 0:
            step = common_step(step, lp.cost[col]) if is_integer[col] else -1
    for col in range(lp.n_cols):
        if not (step > 1e-6 and is_multiple(lp.cost[col], step)):
            return 0
    return step


cdef inline int load_shared(Shared* shared, const Lp* lp, const flag* is_integer,
                            double integer_tolerance) except -1 nogil:
    """A Shared starts as all zero, keeps the pointer to `lp`, and ends with its pools' release."""
    cdef int col
    shared.lp, shared.integer_tolerance = lp, integer_tolerance
    shared.step = objective_step(lp, is_integer)
    resize_flags(&shared.pool, &shared.is_integer, lp.n_cols)
    resize_ints(&shared.pool, &shared.integers, lp.n_cols + 1)
    memcpy(shared.is_integer, is_integer, lp.n_cols)
    for col in range(lp.n_cols):
        shared.integers[shared.n_integers] = col
        shared.n_integers += is_integer[col] != 0
    return zeroed_reals(&shared.pool, &shared.priority, lp.n_cols)
