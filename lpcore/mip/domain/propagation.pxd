"""The bounds at a node: a trail of tightenings, and their propagation.

Each finite side of a row, and the objective, is a *constraint*: a sum of positive weights times
ends that is at most a side. A *clause* is a set of limits that cannot all hold.
"""

from libc.math cimport INFINITY

from lpcore.base.memory cimport Pool
from lpcore.base.types cimport flag
from lpcore.linalg.sparse cimport Lines
from lpcore.mip.common cimport EndLimit, GrowingRows
from lpcore.model.lp cimport Lp


cdef enum:
    # Reasons for a step. A constraint is its number; clause k is FIRST_CLAUSE - k.
    DECIDED = -1
    DEDUCED = -2  # by an argument that is not kept
    FIRST_CLAUSE = -3


cdef struct BoundChange:
    int end
    int reason
    int previous  # the step before on the same end, or -1
    int decision  # the last step up to this one that has no reason to look into
    double old
    double value


cdef struct ActivityTracker:
    double slack     # the side less the finite terms; it drifts, and only says when to look closer
    double widest    # the most that one term can rise
    int n_infinite
    bint is_queued


cdef struct Clause:
    int start        # in Domain.literal; the first two are watched
    int count
    int next[2]      # the next watch on the same end, as 2 * clause + which, or -1
    bint was_used


cdef struct Domain:
    Pool pool
    int n_cols
    const flag* is_integer
    double* limit        # [2 * n_cols]
    double* root_limit   # [2 * n_cols]
    int* latest          # [2 * n_cols] the last step on each end, or -1
    BoundChange* step
    int n_steps
    int step_capacity
    int n_watched        # steps that the clauses have seen
    int* changed         # integer columns of which the relaxation has yet to hear
    int n_changed
    flag* is_changed

    GrowingRows constraints     # the objective is the first
    Lines by_end
    double* side
    ActivityTracker* tally
    int* queue           # a ring
    int queue_head
    int n_queued
    int failed           # the reason that propagation last found violated

    Clause* clause
    int n_clauses
    int clause_capacity
    EndLimit* literal
    int n_literals
    int literal_capacity
    int* first_watch     # [2 * n_cols]

    long long work       # until the caller takes it
    const double* debug_solution  # for tests: a solution that beats the cutoff; or NULL
    int debug_solution_lost     # the step that was decided against it, or -1


# A Domain starts as all zero, and ends with the release of its pool. `rows` is lp's matrix.
cdef int load_domain(Domain* domain, const Lp* lp, const Lines* rows,
                     const flag* is_integer) except -1 nogil

# Keep cost @ x at or below this.
cdef void limit_objective(Domain* domain, double most) noexcept nogil

# Raise a limit. False, with nothing done, if that would cross the other end.
cdef bint tighten(Domain* domain, EndLimit limit, int reason) except -1 nogil

# False if the bounds admit no solution.
cdef bint propagate(Domain* domain) except -1 nogil

# Undo all but so many steps, after which all had been propagated.
cdef void backtrack(Domain* domain, int n_steps) noexcept nogil

# Make the steps so far hold at the root.
cdef void commit(Domain* domain) noexcept nogil

# The first two literals should be the last to have come true.
cdef int add_clause(Domain* domain, const EndLimit* literals, int count) except -1 nogil

# At the root: drop the older clauses that have not been of use since the last time.
cdef void forget_clauses(Domain* domain) noexcept nogil

# Whether some integer's entry is huge, and far more than its row can be missed by at the root.
cdef bint has_loose_big_m(const Domain* domain) noexcept nogil

# In an check_debug_solution, raise AssertionError if the debug_solution lies within the present
# bounds.
cdef int assert_no_debug_solution(const Domain* domain, const char* claim) except -1 nogil


cdef inline double lower_of(const Domain* domain, int col) noexcept nogil:
    return domain.limit[2 * col]


cdef inline double upper_of(const Domain* domain, int col) noexcept nogil:
    return -domain.limit[2 * col + 1]


cdef inline bint is_fixed(const Domain* domain, int col) noexcept nogil:
    return domain.limit[2 * col] + domain.limit[2 * col + 1] >= 0


cdef inline bint is_binary(const Domain* domain, int col) noexcept nogil:
    """An integer with two values left at the root, which need not be 0 and 1."""
    return (domain.is_integer[col] != 0
            and domain.root_limit[2 * col] + domain.root_limit[2 * col + 1] == -1)


cdef inline int n_locks(const Domain* domain, int end) noexcept nogil:
    """How many rows a rise at this end could violate."""
    cdef int first = domain.by_end.start[end], count = domain.by_end.start[end + 1] - first
    return count - (count > 0 and domain.by_end.index[first] == 0)


cdef inline bint assume(Domain* domain, EndLimit limit, int reason) except -1 nogil:
    return tighten(domain, limit, reason) and propagate(domain)


cdef inline bint has_cutoff(const Domain* domain) noexcept nogil:
    return domain.side[0] < INFINITY
