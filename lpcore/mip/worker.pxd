"""One thread's part of a search: its LP, its domain, and what it has learnt."""

from libc.math cimport INFINITY, ceil, fabs

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.mip.common cimport EndLimit
from lpcore.mip.domain.conflict cimport Learner
from lpcore.mip.domain.propagation cimport Domain
from lpcore.mip.pseudocosts cimport Pseudocosts
from lpcore.mip.relaxation cimport Relaxation
from lpcore.mip.shared cimport Shared

# Shows a point to the search's owner, which may set a new incumbent or add waiting rows.
ctypedef int (*Hook)(void* owner, const double* x) except -1 nogil


cdef enum:
    MAX_USER_ROUNDS = 20  # of find_cuts at one node


cdef struct RootTerm:
    # The objective rises by at least `rate` for each unit that an end lies above this limit.
    EndLimit limit
    double rate


cdef struct Root:
    # As this worker last solved it.
    double objective      # an estimate
    double bound          # proved
    double* x
    double proof_bound    # with each column at the limit in its term
    RootTerm* term
    double cutoff         # at which its bounds were last propagated
    double fixing_cutoff  # at which its reduced costs were last used


cdef struct Worker:
    Pool pool
    const Shared* shared
    Control* control
    Domain domain
    Relaxation relaxation
    Learner learner
    Pseudocosts pseudocosts
    Root root

    # Its view of the incumbent, which tree/incumbents.pyx owns.
    double cutoff     # only an objective up to this would be an improvement
    double* guide     # the incumbent's values of these columns, or NULL; they need not be feasible
    bint is_abandoned  # the cutoff closes every node, and proves nothing
    const char* source  # what is at work, for the log
    Hook submit       # takes each point that looks like a better solution
    Hook solve_leaf   # finds the best solution with a point's integers. False if it cannot
    Hook find_cuts    # the user's, for fractional points; or NULL
    void* owner

    int* fractional   # the integer columns at which relaxation.x is fractional
    int n_fractional
    double* point     # [n_cols] scratch


# A Worker starts as all zero, and keeps the two pointers.
cdef int load_worker(Worker* worker, const Shared* shared, Control* control) except -1 nogil
cdef void free_worker(Worker* worker) noexcept nogil

# `allowed_gap` is the absolute one that the user will accept.
cdef void set_incumbent_value(Worker* worker, double objective, double allowed_gap) noexcept nogil

# Keep the solutions whose objective is at most this, and no others.
cdef void set_ceiling(Worker* worker, double ceiling) noexcept nogil

# Fill `fractional`, and return its size.
cdef int list_fractional(Worker* worker) noexcept nogil

# Propagate, and learn from a failure.
cdef bint propagate_and_learn(Worker* worker) except -1 nogil

# solve_relaxation() up to the cutoff, and learn from a dead end.
cdef int solve_node(Worker* worker, long long max_pivots, int purpose) except -1 nogil

# After a NODE: tighten the integer columns that could not move far without passing the cutoff.
cdef int fix_by_reduced_costs(Worker* worker) except -1 nogil

# Keep the present solution as the root's.
cdef void note_root(Worker* worker) noexcept nogil

# Undo all steps, and make permanent what has been learnt. False if no better solution is left.
cdef bint return_to_root(Worker* worker) except -1 nogil


cdef inline double rounded_bound(const Worker* worker, double objective) noexcept nogil:
    """Raise a bound to the next value that the objective can take."""
    if worker.shared.step == 0 or fabs(objective) == INFINITY:
        return objective
    return worker.shared.lp.offset + worker.shared.step * ceil(
        (objective - worker.shared.lp.offset - margin_of(worker, objective)) / worker.shared.step)


cdef inline double margin_of(const Worker* worker, double objective) noexcept nogil:
    """What a relaxation's value may be off by, when the objective moves in steps."""
    return min(0.5 * worker.shared.step,
               1e-5 * worker.shared.step + 1e-7 * fabs(objective - worker.shared.lp.offset) + 1e-7)
