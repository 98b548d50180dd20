"""The signs of ill-conditioning. Each threshold is set by the families of the stress test."""

from libc.math cimport INFINITY, fabs

from lpcore.check cimport SHARP_TOLERANCE, Certificate, Residuals, measure_farkas, ray_holds
from lpcore.types cimport INFEASIBLE, UNBOUNDED

cdef double WIDEST_ROW = 2e6      # the ratio of its extreme entries
cdef double LARGEST_PRICE = 1e5   # over the largest cost: its noise can hide a reduced cost
cdef double CANCELLED = 1e-9      # a sum this small, relative to its terms, may have either sign
cdef double LOUDEST_NOISE = 1e-10
cdef double WIDE_SLIP = 1e-15     # of a certificate's sums, where rows are wide
cdef double LEAST_MARGIN = 1e-9   # of a Farkas vector whose largest entry is 1


cdef bint has_wide_row(const Lp* lp, double* scratch) noexcept nogil:
    cdef double* least = scratch
    cdef double* most = scratch + lp.n_rows
    cdef double smallest = INFINITY, largest = 0
    cdef int row, k
    for k in range(lp.col_start[lp.n_cols]):
        smallest, largest = min(fabs(lp.value[k]), smallest), max(fabs(lp.value[k]), largest)
    if largest <= WIDEST_ROW * smallest:
        return False
    for row in range(lp.n_rows):
        least[row], most[row] = INFINITY, 0
    for k in range(lp.col_start[lp.n_cols]):
        row = lp.row_index[k]
        least[row] = min(least[row], fabs(lp.value[k]))
        most[row] = max(most[row], fabs(lp.value[k]))
    for row in range(lp.n_rows):
        if most[row] > WIDEST_ROW * least[row]:
            return True
    return False


cdef bint has_noisy_price(const Lp* lp, const Answer* answer) noexcept nogil:
    cdef int col
    for col in range(lp.n_cols):
        if LARGEST_PRICE * fabs(lp.cost[col]) >= answer.residuals.price_size:
            return False
    return lp.n_cols > 0


cdef bint is_doubtful(const Lp* lp, const Answer* answer, bint is_wide,
                      double* scratch) noexcept nogil:
    """Where rows are wide, even a tiny multiplier may point the wrong way only by its rounding."""
    cdef const Residuals* residuals = &answer.residuals
    cdef double slip = WIDE_SLIP if is_wide else SHARP_TOLERANCE
    cdef Certificate certificate
    if answer.outcome == INFEASIBLE:
        measure_farkas(lp, answer.duals, slip, &certificate)
        return (certificate.at_fault >= 0
                or not certificate.margin > max(certificate.allowance, LEAST_MARGIN))
    if answer.outcome == UNBOUNDED:
        return is_wide or not ray_holds(lp, answer.reduced_costs, scratch, slip)
    return (residuals.dual > (0 if is_wide else SHARP_TOLERANCE) or residuals.noise > LOUDEST_NOISE
            or has_noisy_price(lp, answer)
            or CANCELLED * residuals.objective_size > max(1.0, fabs(residuals.objective)))
