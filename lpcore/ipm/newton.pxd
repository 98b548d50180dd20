"""An iterate of the primal-dual method, its residuals, and Newton directions from it.

Each bound has a *pair*: its slack and its multiplier. Those of the upper bounds come first, and a
lower bound's slack is the var itself, so one array holds the upper slacks and then x.
"""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.ipm.form cimport BarrierForm
from lpcore.ipm.kkt cimport Kkt
from lpcore.ipm.krylov cimport Krylov


cdef enum:
    MAX_REFINEMENTS = 10


cdef struct PrimalDual:
    # An iterate or a direction.
    double* slack       # [n_boxed + n_vars]
    double* x           # its last n_vars
    double* y           # [n_rows]
    double* multiplier  # [n_pairs]


cdef struct Standing:
    double primal_objective
    double dual_objective
    double mu      # the mean product of a pair
    double primal  # the worst residual, relative to the data
    double dual
    double gap
    double error   # the worst of those three


cdef struct Newton:
    # It starts as all zero, and ends with free_newton().
    Pool pool
    Control* control
    BarrierForm form
    Kkt kkt
    Krylov krylov
    bint is_iterative       # the system is solved by `krylov`, and `kkt` has only its pattern
    int n_pairs
    PrimalDual point
    Standing standing
    double* row_residual    # [n_rows] rhs - A @ x
    double* box_residual    # [n_boxed] upper - x - slack
    double* dual_residual   # [n_vars]
    double* inverse_slack   # [n_pairs]
    double* diagonal        # [n_vars] of the system last factorized
    double* by_var          # scratch
    double* residual        # of the system: by row, and then by kept var
    double* correction[MAX_REFINEMENTS]  # a dx, a dy and their image; made on demand


# Once the form is loaded and its pattern found.
cdef int start_newton(Newton* newton) except -1 nogil
cdef int size_primal_dual(Newton* newton, PrimalDual* vectors) except -1 nogil
cdef void free_newton(Newton* newton) noexcept nogil

# Compute the residuals and the standing of the point.
cdef void measure_iterate(Newton* newton) noexcept nogil

# These end with OVERTAKEN if the way of solving has proved too slow. Then take_next_way().
cdef int prepare_system(Newton* newton, double mu) except -1 nogil  # for the present diagonal
cdef int solve_system(Newton* newton, double* f, double* g) except -1 nogil
cdef int factorize_newton(Newton* newton) except -1 nogil           # at the point
cdef int take_next_way(Newton* newton) except -1 nogil

# The direction that removes the residuals, and changes each pair's product by `change`.
cdef int find_direction(Newton* newton, const double* change, PrimalDual* step) except -1 nogil

# Iterative refinement, until what a full step would leave of the residuals is negligible.
cdef int refine_direction(Newton* newton, const double* change, PrimalDual* step,
                          double tolerance) except -1 nogil
