"""The signs of ill-conditioning. Each threshold is set by the families of the stress test."""

from libc.math cimport INFINITY, fabs
from numpy cimport ndarray

from lpcore.base.arrays cimport new_reals, reals_of
from lpcore.base.constants cimport INFEASIBLE, OPTIMAL, UNBOUNDED
from lpcore.base.tolerances cimport SHARP_TOLERANCE
from lpcore.base.types cimport Tolerances
from lpcore.check.checker cimport (SCRATCH_PER_ROW, Certificate, measure_farkas, measure_optimum,
                                   measure_point, optimum_holds, ray_holds)
from lpcore.model.handle cimport LpModel
from lpcore.model.solution cimport Residuals
from lpcore.model.vertex cimport Vertex

cdef double WIDEST_ROW = 2e6      # the ratio of its extreme entries
cdef double LARGEST_PRICE = 1e5   # over the largest cost: its noise can hide a reduced cost
cdef double BEYOND_PIVOTS = 1e22  # likewise: postsolve can find such prices, but no factors can
cdef double CANCELLED = 1e-9      # a sum this small, relative to its terms, may have either sign
cdef double LOUDEST_NOISE = 1e-10
cdef double WIDE_SLIP = 1e-15     # of a certificate's sums, where rows are wide
cdef double MIN_MARGIN = 1e-9   # of a Farkas vector whose largest entry is 1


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


cdef bint has_prices_beyond(const Lp* lp, const Answer* answer, double factor) noexcept nogil:
    cdef int col
    for col in range(lp.n_cols):
        if factor * fabs(lp.cost[col]) >= answer.residuals.price_size:
            return False
    return lp.n_cols > 0


cdef inline bint has_noisy_sums(const Lp* lp, const Answer* answer) noexcept nogil:
    return (has_prices_beyond(lp, answer, LARGEST_PRICE)
            or CANCELLED * answer.residuals.objective_size
            > max(1.0, fabs(answer.residuals.objective)))


cdef bint is_doubtful(const Lp* lp, const Answer* answer, bint is_wide,
                      double* scratch) noexcept nogil:
    """Where rows are wide, even a tiny multiplier may point the wrong way only by its rounding."""
    cdef const Residuals* residuals = &answer.residuals
    cdef double slip = WIDE_SLIP if is_wide else SHARP_TOLERANCE
    cdef Certificate certificate
    if answer.outcome == INFEASIBLE:
        measure_farkas(lp, answer.duals, slip, &certificate)
        return (certificate.at_fault >= 0
                or not certificate.margin > max(certificate.allowance, MIN_MARGIN))
    if answer.outcome == UNBOUNDED:
        return is_wide or not ray_holds(lp, answer.reduced_costs, scratch, slip)
    return (residuals.dual > (0 if is_wide else SHARP_TOLERANCE) or residuals.noise > LOUDEST_NOISE
            or has_noisy_sums(lp, answer))


cdef ndarray adopt(Vertex vertex, LpModel model):
    """Make a vertex one of a model of its shape, and return scratch for its check."""
    if model.size[:2] != vertex.model.size[:2]:
        raise ValueError("the model must have the vertex's shape")
    vertex.model = model
    return new_reals(SCRATCH_PER_ROW * <Py_ssize_t>model.lp.n_rows)


cdef bint complete(const Lp* lp, Answer* answer, Tolerances tolerances,
                   double* scratch) noexcept nogil:
    """True for a proved optimum."""
    if answer.outcome == OPTIMAL:
        measure_optimum(lp, answer.x, answer.duals, answer.activity, answer.reduced_costs, scratch,
                        &answer.residuals)
    else:
        measure_point(lp, answer.x, answer.activity, scratch, &answer.residuals)
    answer.is_feasible = answer.residuals.primal <= tolerances.primal
    return answer.outcome == OPTIMAL and optimum_holds(&answer.residuals, tolerances)


def measure_vertex(Vertex vertex not None, LpModel model not None, double primal_tolerance,
                   double dual_tolerance, double noise):
    """Complete a vertex of which the outcome, x, duals and statuses are known.

    True for a proved optimum with no more than that noise, and no sign of ill-conditioning; or
    for one that pivots could not improve on, which is left in doubt.
    """
    cdef ndarray scratch = adopt(vertex, model)
    cdef double* work = reals_of(scratch)
    cdef const Lp* lp = &model.lp
    cdef Answer* answer = &vertex.answer
    cdef bint is_final
    with nogil:
        is_final = (complete(lp, answer, Tolerances(primal_tolerance, dual_tolerance), work)
                    and not answer.in_doubt)
        if is_final and has_prices_beyond(lp, answer, BEYOND_PIVOTS):
            answer.in_doubt = True
        elif is_final:
            is_final = answer.residuals.noise <= noise and not is_doubtful(
                lp, answer, answer.residuals.dual > 0 and has_wide_row(lp, work), work)
    return is_final


def measure_interior(Vertex point not None, LpModel model not None, double primal_tolerance,
                     double dual_tolerance):
    """The same for an interior point. It leans on the tolerances, so wide rows are enough doubt."""
    cdef ndarray scratch = adopt(point, model)
    cdef double* work = reals_of(scratch)
    cdef const Lp* lp = &model.lp
    cdef Answer* answer = &point.answer
    cdef bint is_final
    with nogil:
        is_final = (complete(lp, answer, Tolerances(primal_tolerance, dual_tolerance), work)
                    and not (has_wide_row(lp, work) or has_noisy_sums(lp, answer)))
    return is_final
