"""The one owner of a solve's solutions, across its restarts and sub-MIPs.

They are points of the plain form: the model before presolve, as a minimization. A point that needs
only rounding is taken here. One that needs an LP to repair it, or a user's verdict, goes to Python.
"""

from libc.math cimport INFINITY, fabs

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.base.types cimport flag
from lpcore.model.lp cimport Lp


cdef struct Improvement:
    double objective
    double seconds
    long long nodes
    double* x
    const char* source


cdef struct IncumbentStore:
    Pool pool
    const Lp* plain
    const Lp* searched     # the same, less any huge bounds that the search goes without
    flag* is_integer
    Control* control
    double tolerance
    double gap
    double absolute_gap
    bint is_mixed          # some column is continuous
    bint has_callbacks     # the user sees each solution

    double objective       # of the best, or INFINITY
    double to_beat         # the same; or with a pool, the worst in it once it is full
    double ceiling         # no dearer solution is wanted
    bint has_pool
    long long last_count   # of solutions, at which the solve stops
    const char* source     # what is at work
    Improvement* history   # the best is last
    int count
    int capacity
    bint is_polished       # the best has the best continuous values for its integers
    bint has_overreached   # a better solution of `searched` has broken a huge bound

    double* candidate      # [n_cols] the last point that was offered, rounded
    double* activity       # scratch, for the checker
    double* scratch


cdef class Incumbents:
    cdef IncumbentStore store
    cdef tuple owned  # what the store points into
    cdef dict sources  # likewise


# Round a nearly feasible, nearly integral point, and take it if it is a better solution.
# True if that is for Python to decide, on `candidate`.
cdef bint offer_point(IncumbentStore* store, const double* point, long long nodes) except -1 nogil


cdef inline const double* best_point(const IncumbentStore* store) noexcept nogil:
    return store.history[store.count - 1].x


cdef inline double wanted_bound(const IncumbentStore* store) noexcept nogil:
    """The bound at which the gap counts as closed."""
    if store.to_beat == INFINITY:
        return INFINITY
    return store.to_beat - max(store.absolute_gap,
                               store.gap * fabs(store.to_beat) if store.to_beat != 0 else 0)
