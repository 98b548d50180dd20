"""Everything that outlives a pivot: the scaled model, the basis and its factors, and scratch.

The model is: minimize cost @ z subject to [A I] @ z = 0 and lower <= z <= upper. A row's slack is
minus its activity, so it has minus the row's bounds, and its reduced cost is minus the row's dual.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint64_t

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.base.random cimport next_fraction
from lpcore.base.tolerances cimport HUGE_BOUND
from lpcore.base.types cimport Tolerances, flag
from lpcore.linalg.lu.factor cimport Factor
from lpcore.linalg.sparse cimport Lines, Vector
from lpcore.model.lp cimport Lp
from lpcore.simplex.ranking cimport Ranking
from lpcore.simplex.ratio cimport RatioTest


cdef enum:
    # Which way a var may move. It is STILL when it is basic or fixed.
    DOWN = -1
    STILL = 0
    UP = 1
    EITHER = 2


cdef struct Basic:
    # What a pivot reads and writes for one pos, side by side in memory.
    double value
    double lower
    double upper
    double weight  # the squared norm of this row of the inverse, or an estimate


cdef struct RowCopy:
    # A by rows. Each row has the columns that can move first, so pricing skips the others.
    Lines lines
    int* split        # [n_rows] where the first part ends
    int* place        # [nonzeros] where each entry of the column copy is here
    int* origin       # [nonzeros] the inverse
    flag* in_front    # [n_cols]
    int n_in_front    # entries


cdef struct ScaledModel:
    # The user's value of a var is scale[var] times ours, and the user's objective is
    # ours / cost_scale + offset. All are powers of two, so scaling rounds nothing.
    Lines matrix        # [n_vars] by columns, with the identity
    double* scale       # [n_vars]
    double cost_scale   # negative for a maximization
    double offset
    double* cost        # [n_vars]
    double* lower       # [n_vars]
    double* upper       # [n_vars]
    bint may_have_huge  # false only if no bound is huge; see huge_bounds.pxd
    flag is_wide        # has_wide_row(), or -1 until that is needed


cdef struct Perturbation:
    # The costs and bounds that pivots see: the model's, as a phase has perturbed, shifted or
    # replaced them.
    double* cost
    double* lower
    double* upper
    bint costs_altered
    bint bounds_altered
    uint64_t random_state


cdef struct BasicSolution:
    flag* is_basic       # [n_vars]
    flag* move           # [n_vars]
    double* value        # [n_vars] 0 for a basic var
    double* dual         # [n_vars] reduced costs; pivots neglect those of fixed vars
    int* var             # [n_rows] at each pos
    Basic* at            # [n_rows]
    bint is_warm         # the basis was given or has been worked on
    bint is_crossed_over  # next to an optimum, which flips and perturbed costs would leave
    int method           # with which the last solve began
    bint values_fresh    # recomputed since the last change
    bint duals_fresh
    bint duals_kept      # not fresh, but right for every var that can move; see reoptimize.pxd
    int n_since_refresh  # dual pivots since both were recomputed
    double objective     # followed by the dual method while it has a cutoff


cdef struct Pricing:
    int rule
    RowCopy rows
    Ranking leaving      # by pos, for the dual method
    Ranking entering     # by var, for the primal method; made on demand
    double* edge_weight  # [n_vars] likewise
    flag* in_reference   # [n_vars] the vars over which Devex and primal weights are measured
    bint has_weights     # Basic.weight follows the dual steepest-edge recurrence
    int n_unweighted     # primal pivots since, which leave the weights as estimates


cdef struct SimplexSettings:
    Tolerances asked      # at which answers are checked, in the user's units
    Tolerances tolerance  # of the pivots, in the scaled model
    double forgiven       # a primal tolerance that overrides any lower one; usually 0
    bint has_cutoff
    double cutoff
    bint is_plain         # perturb nothing, as in a textbook
    bint keeps_factors    # refactorize only if there is no choice


cdef struct Stability:
    int64_t steps_left  # a backstop against cycling that rounding errors keep alive
    int n_failures      # singular bases and unusable pivots in this solve
    bint in_doubt       # there was such a failure, or a tiny pivot, since the last checked answer


cdef struct Evidence:
    # Of the last solve that found no optimum.
    double* certificate  # [n_vars] a ray by var, or Farkas multipliers by row; made on demand
    double shortfall     # by how much a proof of infeasibility made its case
    int culprit          # the basic var whose row made that proof, or -1 if it took several


cdef struct Scratch:
    Vector column       # the entering column's FTRAN
    Vector inverse_row  # the leaving pos's BTRAN
    Vector pivot_row    # inverse_row @ [A I], for the vars that can move
    Vector spare        # [n_rows]
    double* overlap     # [n_rows] the FTRAN of inverse_row, beside the entries of `column`
    RatioTest ratio
    Basic* basic        # [n_rows]
    double* by_row      # [n_rows] zero between uses
    double* by_col      # [n_cols] zero between uses
    double* check       # as checker.pxd asks for


cdef struct Workspace:
    Pool pool
    int n_rows
    int n_cols
    int n_vars
    Control* control
    ScaledModel model
    Perturbation live
    BasicSolution basis
    Factor factor
    Pricing pricing
    SimplexSettings settings
    Stability stability
    Evidence evidence
    Scratch tmp


# A Workspace starts as all zero. Loading gives it the slack basis.
cdef int load_model(Workspace* ws, const Lp* lp) except -1 nogil
cdef void free_workspace(Workspace* ws) noexcept nogil

# Load a model of the same size anew.
cdef void restart(Workspace* ws, const Lp* lp, bint scaled) noexcept nogil

# The steps of loading, between which the caller fills `scale`. Neither sizes the factor.
cdef int size_workspace(Workspace* ws, const Lp* lp) except -1 nogil
cdef void load_scaled(Workspace* ws, const Lp* lp) noexcept nogil


cdef inline double random_fraction(Workspace* ws) noexcept nogil:
    return next_fraction(&ws.live.random_state)


cdef inline double primal_violation(const Basic* basic) noexcept nogil:
    """Not positive for a value within its bounds."""
    return max(basic.lower - basic.value, basic.value - basic.upper)


cdef inline double dual_violation(const Workspace* ws, int var) noexcept nogil:
    """The rate at which moving a var would improve the objective."""
    return (fabs(ws.basis.dual[var]) if ws.basis.move[var] == EITHER
            else -ws.basis.move[var] * ws.basis.dual[var])


cdef inline double working_objective(const Workspace* ws) noexcept nogil:
    cdef double total = 0
    cdef int var, pos
    for var in range(ws.n_vars):
        if ws.basis.value[var] != 0:
            total += ws.live.cost[var] * ws.basis.value[var]
    for pos in range(ws.n_rows):
        total += ws.live.cost[ws.basis.var[pos]] * ws.basis.at[pos].value
    return total


cdef inline bint is_boxed(const Workspace* ws, int var) noexcept nogil:
    return ws.live.upper[var] - ws.live.lower[var] < INFINITY


cdef inline bint prefers_upper(const Workspace* ws, int var) noexcept nogil:
    """A nonbasic var's side. One that has none takes the side of its reduced cost."""
    return ws.basis.move[var] == DOWN or (ws.basis.move[var] != UP and ws.basis.dual[var] < 0)


cdef inline void make_basic(Workspace* ws, int var, int pos) noexcept nogil:
    ws.basis.var[pos] = var
    ws.basis.at[pos] = Basic(0, ws.live.lower[var], ws.live.upper[var], 1)
    ws.basis.is_basic[var] = True
    ws.basis.move[var] = STILL
    ws.basis.value[var] = 0


cdef inline void rest_at_bound(Workspace* ws, int var, bint prefer_upper) noexcept nogil:
    """Put a nonbasic var at the preferred bound, else at the other, else at zero."""
    cdef double lower = ws.live.lower[var], upper = ws.live.upper[var]
    if upper < INFINITY and (prefer_upper or lower == -INFINITY):
        ws.basis.value[var] = upper
        ws.basis.move[var] = DOWN if lower < upper else STILL
    elif lower > -INFINITY:
        ws.basis.value[var] = lower
        ws.basis.move[var] = UP if lower < upper else STILL
    else:
        ws.basis.value[var] = 0
        ws.basis.move[var] = EITHER


cdef inline bint rests_far(const Workspace* ws, int var) noexcept nogil:
    """Whether a nonbasic var is at a huge bound, and could be much nearer to zero."""
    cdef double value = ws.basis.value[var]
    cdef double other = ws.live.lower[var] if ws.basis.move[var] == DOWN else ws.live.upper[var]
    return (ws.basis.move[var] * value * ws.model.scale[var] <= -HUGE_BOUND
            and -ws.basis.move[var] * other < 0.5 * fabs(value))


cdef inline void avoid_huge_bound(Workspace* ws, int var) noexcept nogil:
    """Move a var that rests far to its other bound, or to zero if that is no better."""
    if rests_far(ws, var):
        rest_at_bound(ws, var, ws.basis.move[var] == UP)
        if rests_far(ws, var):
            ws.basis.value[var] = 0
            ws.basis.move[var] = EITHER
