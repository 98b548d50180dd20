"""Check an answer against the model as the user gave it. docs/proofs.md has the definitions.

No check allocates or knows how the answer was found. Multipliers have the user's signs, and a
NaN or an infinity in an answer always fails.
"""

from lpcore.memory cimport Pool, resize_flags, resize_reals
from lpcore.types cimport Lp, Tolerances, flag


cdef extern from *:
    """
    #define LPCORE_SHARP_TOLERANCE 1e-12
    """
    const double SHARP_TOLERANCE "LPCORE_SHARP_TOLERANCE"  # an answer within it has only noise


cdef enum:
    SCRATCH_PER_ROW = 4  # every `scratch` here has so many items for each row


cdef struct Residuals:
    # Infinite (never NaN) where the answer is not finite.
    double primal     # the worst miss of a bound or side, beyond its rounding, in its unit
    double dual       # the worst multiplier that points at no bound, relative to its cost
    double gap        # complementary slackness, summed, relative to the objective
    double objective  # cost @ x + offset
    # The var that adds most to each residual, or -1 where that is zero.
    int worst_primal
    int worst_dual
    int worst_gap
    # These prove nothing. They tell conditioning.pxd how well the arithmetic has gone.
    double noise           # the worst of the three, each relative to the numbers in it
    double objective_size  # abs(cost) @ abs(x)
    double price_size      # the largest abs(column) @ abs(duals) that has cancelled its cost


cdef struct Answer:
    # How a solve ended, in the user's units and signs. The arrays belong to the caller.
    int outcome
    double* x
    double* activity
    double* duals          # at an optimum; the Farkas vector if the model is infeasible
    double* reduced_costs  # at an optimum; the ray if the model is unbounded
    flag* col_status
    flag* row_status
    Residuals residuals
    bint is_feasible       # x is, within the tolerance asked for
    int unproved           # after TROUBLE, the first outcome that failed its check
    Residuals flaw         # and its residuals


cdef inline int size_answer(Pool* pool, Answer* answer, const Lp* lp) except -1 nogil:
    resize_reals(pool, &answer.x, lp.n_cols)
    resize_reals(pool, &answer.reduced_costs, lp.n_cols)
    resize_flags(pool, &answer.col_status, lp.n_cols)
    resize_reals(pool, &answer.activity, lp.n_rows)
    resize_reals(pool, &answer.duals, lp.n_rows)
    return resize_flags(pool, &answer.row_status, lp.n_rows)


cdef struct Certificate:
    # A Farkas vector or a ray holds when no var is at fault and margin > allowance.
    double margin     # for the vector scaled to a largest magnitude of 1
    double allowance  # how much of the margin could be rounding
    int at_fault      # the first var whose entry points the wrong way or is not finite, or -1


cdef void measure_optimum(const Lp* lp, const double* x, const double* duals, double* activity_out,
                          double* reduced_costs_out, double* scratch, Residuals* out) noexcept nogil
cdef bint optimum_holds(const Residuals* residuals, Tolerances tolerances) noexcept nogil

# Feasibility alone: the dual residual and the gap are set to zero.
cdef void measure_point(const Lp* lp, const double* x, double* activity_out, double* scratch,
                        Residuals* out) noexcept nogil

# An entry of A.T @ y or A @ ray may point the wrong way by min(tolerance, 1e-9) of its terms.
cdef void measure_farkas(const Lp* lp, const double* y, double tolerance,
                         Certificate* out) noexcept nogil
cdef bint farkas_holds(const Lp* lp, const double* y, double tolerance) noexcept nogil

cdef void measure_ray(const Lp* lp, const double* ray, double* scratch, double tolerance,
                      Certificate* out) noexcept nogil
cdef bint ray_holds(const Lp* lp, const double* ray, double* scratch,
                    double tolerance) noexcept nogil
