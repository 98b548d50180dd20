"""The signs of ill-conditioning. Each threshold is set by the families of the stress test."""

from libc.math cimport INFINITY, fabs

from lpcore.check cimport SHARP_TOLERANCE, Certificate, farkas_holds, measure_farkas, ray_holds
from lpcore.types cimport INFEASIBLE, OPTIMAL, UNBOUNDED

cdef double WIDEST_ROW = 2e6      # the ratio of its extreme entries
cdef double LARGEST_PRICE = 1e5   # over the largest cost: its noise can hide a reduced cost
cdef double CANCELLED = 1e-9      # a sum this small, relative to its terms, may have either sign
cdef double LEAST_MARGIN = 1e-9   # of a Farkas vector whose largest entry is 1


cdef bint is_sharp(const Lp* lp, const Answer* answer, double* scratch) noexcept nogil:
    if answer.outcome == OPTIMAL:
        return answer.residuals.noise <= SHARP_TOLERANCE
    if answer.outcome == INFEASIBLE:
        return farkas_holds(lp, answer.duals, SHARP_TOLERANCE)
    if answer.outcome == UNBOUNDED:
        return ray_holds(lp, answer.reduced_costs, scratch, SHARP_TOLERANCE)
    return True


cdef bint has_wide_row(const Lp* lp, double* scratch) noexcept nogil:
    cdef double* least = scratch
    cdef double* most = scratch + lp.n_rows
    cdef int row, k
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


cdef bint is_fragile(const Lp* lp, const Answer* answer) noexcept nogil:
    cdef Certificate certificate
    if answer.outcome == INFEASIBLE:
        measure_farkas(lp, answer.duals, SHARP_TOLERANCE, &certificate)
        return certificate.margin < LEAST_MARGIN
    return answer.outcome == OPTIMAL and (
        has_noisy_price(lp, answer)
        or CANCELLED * answer.residuals.objective_size > max(1.0, fabs(answer.residuals.objective)))
