"""Check an answer against the model as the user gave it. docs/proofs.md has the definitions.

Nothing here allocates or knows how the answer was found. Multipliers have the user's signs, and a
NaN or an infinity in an answer always fails.
"""

from lpcore.types cimport Lp, flag


cdef extern from *:
    """
    #define LPCORE_PROOF_TOLERANCE 1e-6
    #define LPCORE_SHARP_TOLERANCE 1e-12
    """
    const double PROOF_TOLERANCE "LPCORE_PROOF_TOLERANCE"
    const double SHARP_TOLERANCE "LPCORE_SHARP_TOLERANCE"  # an answer within it has only noise


cdef struct Residuals:
    # Relative, and infinite (never NaN) where the answer is not finite.
    double primal     # the worst violation of a bound or side
    double dual       # the worst multiplier that points at an infinite bound
    double gap        # complementary slackness, summed
    double objective  # cost @ x + offset
    # The var that adds most to each residual, or -1 where that is zero.
    int worst_primal
    int worst_dual
    int worst_gap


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
    int unproved           # after TROUBLE, the first outcome that failed its check
    Residuals flaw         # and its residuals


cdef struct Certificate:
    # A Farkas vector or a ray holds when no var is at fault and margin > allowance.
    double margin     # for the vector scaled to a largest magnitude of 1
    double allowance  # how much of the margin could be rounding
    int at_fault      # the first var whose entry points the wrong way or is not finite, or -1


# `activity_out` and `scratch` have n_rows items. `scratch` is left holding abs(A) @ abs(x).
cdef void measure_optimum(const Lp* lp, const double* x, const double* duals, double* activity_out,
                          double* reduced_costs_out, double* scratch, Residuals* out) noexcept nogil
cdef bint optimum_holds(const Residuals* residuals, double tolerance) noexcept nogil

# Feasibility alone: the dual residual and the gap are set to zero.
cdef void measure_point(const Lp* lp, const double* x, double* activity_out, double* scratch,
                        Residuals* out) noexcept nogil

# An entry of A.T @ y or A @ ray may point the wrong way by min(tolerance, 1e-9) of its terms.
cdef void measure_farkas(const Lp* lp, const double* y, double tolerance,
                         Certificate* out) noexcept nogil
cdef bint farkas_holds(const Lp* lp, const double* y, double tolerance) noexcept nogil

# `scratch` has 2 * n_rows items.
cdef void measure_ray(const Lp* lp, const double* ray, double* scratch, double tolerance,
                      Certificate* out) noexcept nogil
cdef bint ray_holds(const Lp* lp, const double* ray, double* scratch,
                    double tolerance) noexcept nogil
