"""The signs of doubt. Each threshold is set by the families of the stress test."""

from libc.math cimport INFINITY, fabs

from lpcore.check cimport (SHARP_TOLERANCE, Certificate, farkas_holds, measure_farkas,
                           optimum_holds, ray_holds)
from lpcore.model cimport Model
from lpcore.types cimport INFEASIBLE, OPTIMAL, UNBOUNDED


cdef enum:
    MOST_ROWS = 100

cdef double WIDEST_ROW = 2e6      # past this ratio, one term can hide in the tolerance of another
cdef double LARGEST_PRICE = 1e5   # over the largest cost: its noise can hide a reduced cost
cdef double CANCELLED = 1e-9      # a sum this small, relative to its terms, may have either sign
cdef double LEAST_MARGIN = 1e-9   # of a Farkas vector whose largest entry is 1

MOST_DOUBTED_ROWS = MOST_ROWS
NOISE = SHARP_TOLERANCE


cdef bint is_sharp(const Lp* lp, const Answer* answer, double* scratch) noexcept nogil:
    if answer.outcome == OPTIMAL:
        return optimum_holds(&answer.residuals, SHARP_TOLERANCE)
    if answer.outcome == INFEASIBLE:
        return farkas_holds(lp, answer.duals, SHARP_TOLERANCE)
    if answer.outcome == UNBOUNDED:
        return ray_holds(lp, answer.reduced_costs, scratch, SHARP_TOLERANCE)
    return True


cdef bint is_wide(const Lp* lp) noexcept nogil:
    cdef double[MOST_ROWS] least, most
    cdef int row, k
    for row in range(lp.n_rows):
        least[row], most[row] = INFINITY, 0
    for k in range(lp.col_start[lp.n_cols]):
        row = lp.row_index[k]
        least[row] = min(least[row], fabs(lp.value[k]))
        most[row] = max(most[row], fabs(lp.value[k]))
    for row in range(lp.n_rows):
        if most[row] / WIDEST_ROW > least[row]:
            return True
    return False


cdef bint has_noisy_price(const Lp* lp, const Answer* answer) noexcept nogil:
    cdef double size, largest_price = 0, largest_cost = 0
    cdef int col, k
    for col in range(lp.n_cols):
        largest_cost = max(largest_cost, fabs(lp.cost[col]))
        size = 0
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            size += fabs(lp.value[k] * answer.duals[lp.row_index[k]])
        if fabs(answer.reduced_costs[col]) <= CANCELLED * size:
            largest_price = max(largest_price, size)
    return largest_price / LARGEST_PRICE > largest_cost


cdef bint has_noisy_objective(const Lp* lp, const Answer* answer) noexcept nogil:
    cdef double size = 0
    cdef int col
    for col in range(lp.n_cols):
        size += fabs(lp.cost[col] * answer.x[col])
    return CANCELLED * size > max(1.0, fabs(answer.residuals.objective))


cdef bint is_fragile(const Lp* lp, const Answer* answer) noexcept nogil:
    cdef Certificate certificate
    if lp.n_rows > MOST_ROWS:
        return False
    if is_wide(lp):
        return True
    if answer.outcome == INFEASIBLE:
        measure_farkas(lp, answer.duals, SHARP_TOLERANCE, &certificate)
        return certificate.margin < LEAST_MARGIN
    return answer.outcome == OPTIMAL and (has_noisy_price(lp, answer)
                                          or has_noisy_objective(lp, answer))


def has_wide_row(Model model not None):
    """Whether the model is small, and one of its rows spans many orders of magnitude."""
    return model.lp.n_rows <= MOST_ROWS and is_wide(&model.lp)
