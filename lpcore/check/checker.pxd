"""Check an answer against the model as the user gave it; see docs/reference/proofs.md.

No check allocates or knows how the answer was found. Multipliers have the user's signs, and a
NaN or an infinity in an answer always fails.
"""

from lpcore.base.types cimport Tolerances
from lpcore.model.lp cimport Lp
from lpcore.model.solution cimport Residuals


cdef enum:
    SCRATCH_PER_ROW = 4  # every `scratch` here has so many items for each row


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
