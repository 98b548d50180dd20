"""What the parts of a search on one presolved model have in common."""

from libc.math cimport INFINITY, ceil, fabs

from lpcore.memory cimport Pool
from lpcore.mip.common cimport Limit
from lpcore.mip.conflict cimport Learner
from lpcore.mip.domain cimport Domain
from lpcore.mip.relaxation cimport Relaxation
from lpcore.pulse cimport Pulse
from lpcore.types cimport Lp, flag

# Shows a point to the search's owner, which may set a new incumbent or add waiting rows.
ctypedef int (*Hook)(void* owner, const double* x) except -1 nogil


cdef enum:
    MOST_USER_ROUNDS = 20  # of find_cuts at one node


cdef struct RootTerm:
    # The objective rises by at least `rate` for each unit that an end lies above this limit.
    Limit limit
    double rate


cdef struct State:
    Pool pool
    Pulse* pulse
    const Lp* lp
    flag* is_integer     # [n_cols] the codes of whole.pxd
    int* integers        # the integer columns
    int n_integers
    Domain domain
    Relaxation relaxation
    Learner learner

    double integer_tolerance
    double step          # the objective is the offset plus a multiple of this, unless it is 0
    double cutoff        # only an objective up to this would be an improvement
    double* incumbent    # or NULL. It is the owner's best point, and need not be feasible here
    Hook judge           # sees each point that looks like a better solution
    Hook solve_leaf      # finds the best solution with a point's integers. False if it cannot
    Hook find_cuts       # sees fractional points; or NULL
    void* owner

    double root_objective   # an estimate
    double root_bound       # proved
    double* root_x
    double root_proof_bound  # with each column at the limit in `root_term`
    RootTerm* root_term
    double root_cutoff    # at which the root was last propagated
    double fixing_cutoff  # at which the root's reduced costs were last used

    int* fractional      # the integer columns at which relaxation.x is fractional
    int n_fractional
    double* point        # [n_cols] scratch


# A State starts as all zero. It keeps the pointers to `lp` and `pulse`.
cdef int load_state(State* state, const Lp* lp, const flag* is_integer,
                    Pulse* pulse) except -1 nogil
cdef void free_state(State* state) noexcept nogil

# `allowed_gap` is the absolute one that the user will accept.
cdef void set_incumbent_value(State* state, double objective, double allowed_gap) noexcept nogil

# Fill `fractional`, and return its size.
cdef int list_fractional(State* state) noexcept nogil

# Propagate, and learn from a failure.
cdef bint settle_domain(State* state) except -1 nogil

# solve_relaxation() up to the cutoff, and learn from a dead end.
cdef int solve_node(State* state, long long most_pivots, int purpose) except -1 nogil

# After a NODE: tighten the integer columns that could not move far without passing the cutoff.
cdef int fix_by_reduced_costs(State* state) except -1 nogil

# Keep the present solution as the root's.
cdef void note_root(State* state) noexcept nogil

# Undo all steps, and make permanent what has been learnt. False if no better solution is left.
cdef bint return_to_root(State* state) except -1 nogil


cdef inline double rounded_bound(const State* state, double objective) noexcept nogil:
    """Raise a bound to the next value that the objective can take."""
    if state.step == 0 or fabs(objective) == INFINITY:
        return objective
    return state.lp.offset + state.step * ceil(
        (objective - state.lp.offset - margin_of(state, objective)) / state.step)


cdef inline double margin_of(const State* state, double objective) noexcept nogil:
    """What a relaxation's value may be off by, when the objective moves in steps."""
    return min(0.5 * state.step,
               1e-5 * state.step + 1e-7 * fabs(objective - state.lp.offset) + 1e-7)
