"""The proof checker. The `size` of a sum is the sum of its terms' magnitudes."""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs, isfinite, isinf, rint
from libc.string cimport memset
from numpy cimport import_array, ndarray

from lpcore.base.arrays cimport as_reals, new_reals, reals_of
from lpcore.base.double_double cimport ULP, Extended, extended, nearest, normalized, plus_product
from lpcore.base.tolerances cimport HUGE_BOUND
from lpcore.model.handle cimport LpModel

import_array()

# Each is relative to the size of a sum.
cdef double POINT_ROUNDING = 2 * ULP  # the last bits of the entries, the side and x
cdef double ROUNDING = 1e-14          # multipliers come out of a factorization
cdef double CANCELLATION = 1e-9       # and a certificate's terms cancel less exactly still

cdef double HIDDEN_SHARE = 0.01  # of a sum's smallest term: the most that rounding may excuse
cdef double LARGEST_UNIT = 100   # of a miss, however large the bound
# A plain sum is believed if it is this small, and misses its side by no more than this.
cdef double PLAIN_SIZE = 1e6
cdef double PLAIN_MISS = 1e-10

VERIFY_TOLERANCE = 1e-6  # for an answer from any source
ROUNDING_ALLOWANCE = ROUNDING
POINT_ALLOWANCE = POINT_ROUNDING


cdef struct RowSums:
    # Of A @ x. A term is *exact* if a whole entry meets a column that rests on a whole bound.
    double* activity
    double* tail      # what the activity has no room for
    double* size
    double* smallest  # nonzero term or side; 0 for a row whose plain sum is believed
    double* inexact   # for the other rows, the size of the terms that are not exact


cdef struct Level:
    # Of a column or a row.
    double value
    double tail
    double size
    double inexact
    double allowance  # for rounding


cdef struct SizedSum:
    double value
    double size


cdef inline SizedSum column_dot(const Lp* lp, int col, const double* y,
                                double scale) noexcept nogil:
    cdef double term, value = 0, size = 0
    cdef int k
    for k in range(lp.col_start[col], lp.col_start[col + 1]):
        term = lp.value[k] * (scale * y[lp.row_index[k]])
        value += term
        size += fabs(term)
    return SizedSum(value, size)


cdef void multiply(const Lp* lp, const double* x, double scale, double* product,
                   double* size) noexcept nogil:
    """Set product = A @ (scale * x), with the size of each row's sum."""
    cdef const int* row_index = lp.row_index
    cdef const double* value = lp.value
    cdef double factor, term
    cdef int row, col, k
    for row in range(lp.n_rows):
        product[row] = size[row] = 0
    for col in range(lp.n_cols):
        factor = scale * x[col]
        if factor != 0:
            for k in range(lp.col_start[col], lp.col_start[col + 1]):
                term = value[k] * factor
                product[row_index[k]] += term
                size[row_index[k]] += fabs(term)


cdef inline double capped(double allowance, double smallest_term) noexcept nogil:
    return min(allowance, HIDDEN_SHARE * max(1.0, smallest_term))


cdef inline double least_nonzero(double least, double term) noexcept nogil:
    return min(least, fabs(term)) if term != 0 else least


cdef inline RowSums row_sums_in(double* activity, double* scratch, size_t n_rows) noexcept nogil:
    return RowSums(activity, scratch, scratch + n_rows, scratch + 2 * n_rows, scratch + 3 * n_rows)


cdef inline double nearer_side(const Lp* lp, int row, double level) noexcept nogil:
    cdef double lower = lp.row_lower[row], upper = lp.row_upper[row]
    return lower if level - lower < upper - level else upper


cdef void sum_again(const Lp* lp, const double* x, RowSums sums) noexcept nogil:
    """Take the rows that have a `smallest`, in double-double."""
    cdef Extended total
    cdef bint rests
    cdef int row, col, k
    for col in range(lp.n_cols):
        rests = x[col] in (lp.col_lower[col], lp.col_upper[col]) and x[col] == rint(x[col])
        for k in range(lp.col_start[col], lp.col_start[col + 1] if x[col] != 0 else 0):
            row = lp.row_index[k]
            if sums.smallest[row] > 0:
                total = normalized(plus_product(Extended(sums.activity[row], sums.tail[row]),
                                                lp.value[k], x[col]))
                sums.activity[row], sums.tail[row] = total.hi, total.lo
                sums.smallest[row] = least_nonzero(sums.smallest[row], lp.value[k] * x[col])
                if not (rests and lp.value[k] == rint(lp.value[k])):
                    sums.inexact[row] += fabs(lp.value[k] * x[col])


cdef inline Level row_level(RowSums sums, int row) noexcept nogil:
    cdef double inexact = sums.inexact[row] if sums.smallest[row] > 0 else sums.size[row]
    return Level(sums.activity[row], sums.tail[row], sums.size[row], inexact,
                 capped(POINT_ROUNDING * inexact, sums.smallest[row]))


cdef inline Level col_level(double x) noexcept nogil:
    return Level(x, 0, fabs(x), fabs(x), POINT_ROUNDING * fabs(x))


cdef double sum_objective(const Lp* lp, const double* x, double* size) noexcept nogil:
    cdef Extended total = extended(lp.offset)
    cdef double plain = 0, magnitudes = 0
    cdef int col
    for col in range(lp.n_cols):
        plain += lp.cost[col] * x[col]
        magnitudes += fabs(lp.cost[col] * x[col])
    size[0] = magnitudes
    if not magnitudes > PLAIN_SIZE * max(1.0, fabs(plain + lp.offset)):
        return plain + lp.offset
    for col in range(lp.n_cols):
        total = plus_product(total, lp.cost[col], x[col])
    return nearest(total)


cdef inline void keep_worst(double residual, int var, double* worst, int* culprit) noexcept nogil:
    if residual > worst[0]:
        worst[0] = residual
        culprit[0] = var


cdef inline void weigh_level(int var, Level level, double lower, double upper,
                             Residuals* out) noexcept nogil:
    cdef double below = (lower - level.value) - level.tail
    cdef double above = (level.value - upper) + level.tail
    cdef double miss = max(below, above), bound = fabs(lower if below > above else upper)
    if not (isfinite(level.value) and isfinite(level.size)):
        keep_worst(INFINITY, var, &out.primal, &out.worst_primal)
        out.noise = INFINITY
    elif miss > level.allowance:
        keep_worst((miss - level.allowance) / max(1.0, min(bound, level.inexact, LARGEST_UNIT)),
                   var, &out.primal, &out.worst_primal)
        out.noise = max(out.noise,
                        (miss - ROUNDING * level.size) / max(1.0, fabs(level.value)))


cdef void weigh_rows(const Lp* lp, const double* x, RowSums sums, Residuals* out) noexcept nogil:
    cdef bint any_unclear = False
    cdef double lower, upper, miss
    cdef int row
    multiply(lp, x, 1, sums.activity, sums.size)
    memset(sums.tail, 0, lp.n_rows * sizeof(double))
    memset(sums.smallest, 0, lp.n_rows * sizeof(double))
    for row in range(lp.n_rows):
        lower, upper = lp.row_lower[row], lp.row_upper[row]
        miss = max(lower - sums.activity[row], sums.activity[row] - upper)
        if (miss <= POINT_ROUNDING * sums.size[row]) & (sums.size[row] <= PLAIN_SIZE):
            continue
        if miss <= PLAIN_MISS and (sums.size[row] <= PLAIN_SIZE
                                   or miss < -CANCELLATION * sums.size[row]):
            weigh_level(lp.n_cols + row, row_level(sums, row), lower, upper, out)
        else:
            sums.smallest[row] = least_nonzero(INFINITY, nearer_side(lp, row, sums.activity[row]))
            sums.activity[row] = sums.inexact[row] = 0
            any_unclear = True
    if any_unclear:
        sum_again(lp, x, sums)
        for row in range(lp.n_rows):
            if sums.smallest[row] > 0:
                weigh_level(lp.n_cols + row, row_level(sums, row), lp.row_lower[row],
                            lp.row_upper[row], out)


cdef void measure_point(const Lp* lp, const double* x, double* activity_out, double* scratch,
                        Residuals* out) noexcept nogil:
    cdef int col
    out[0] = Residuals(0, 0, 0, 0, -1, -1, -1, 0, 0, 0)
    out.objective = sum_objective(lp, x, &out.objective_size)
    cdef bint is_finite = isfinite(out.objective_size)  # or else some x may not be
    for col in range(lp.n_cols):
        if not ((lp.col_lower[col] <= x[col]) & (x[col] <= lp.col_upper[col]) & is_finite):
            weigh_level(col, col_level(x[col]), lp.col_lower[col], lp.col_upper[col], out)
    weigh_rows(lp, x, row_sums_in(activity_out, scratch, lp.n_rows), out)


cdef struct Gaps:
    double largest  # of one var
    double noise    # the sum, with ROUNDING of each level's size forgiven


cdef inline bint is_stray(double multiplier, double level, double bound) noexcept nogil:
    """It points at no bound, or it is noise and the bound is huge and far."""
    return isinf(bound) or (fabs(bound) >= HUGE_BOUND and multiplier <= CANCELLATION
                            and fabs(level) < 0.5 * fabs(bound))


cdef inline void weigh_multiplier(int var, double magnitude, double unit, Level level, double bound,
                                  Gaps* gaps, Residuals* out) noexcept nogil:
    """Charge a multiplier that points at `bound` to the dual residual or to the gap."""
    cdef double distance = fabs((level.value - bound) + level.tail)
    if not isfinite(magnitude):
        keep_worst(INFINITY, var, &out.dual, &out.worst_dual)
    elif fabs(bound) >= HUGE_BOUND and is_stray(magnitude / unit, level.value, bound):
        keep_worst(magnitude / unit, var, &out.dual, &out.worst_dual)
    elif magnitude > 0 and distance > level.allowance:
        out.gap += magnitude * (distance - level.allowance)
        gaps.noise += magnitude * max(0.0, distance - ROUNDING * level.size)
        keep_worst(magnitude * distance, var, &gaps.largest, &out.worst_gap)


cdef inline double side_pointed_at(const Lp* lp, const double* duals, int row) noexcept nogil:
    return lp.row_lower[row] if lp.sense * duals[row] > 0 else lp.row_upper[row]


cdef void weigh_stray_duals(const Lp* lp, const double* duals, const double* activity,
                            Residuals* out) noexcept nogil:
    """A small dual that points at no side still counts if it moves a reduced cost far."""
    cdef double unit
    cdef int row, col, k
    for col in range(lp.n_cols):
        unit = max(1.0, fabs(lp.cost[col]))
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            row = lp.row_index[k]
            if fabs(lp.value[k] * duals[row]) > out.dual * unit:
                if is_stray(fabs(duals[row]), activity[row], side_pointed_at(lp, duals, row)):
                    keep_worst(fabs(lp.value[k] * duals[row]) / unit, lp.n_cols + row, &out.dual,
                               &out.worst_dual)


cdef double large_reduced_cost(const Lp* lp, int col, const double* duals,
                               double* allowance) noexcept nogil:
    cdef Extended total = extended(lp.cost[col])
    cdef double smallest = least_nonzero(INFINITY, lp.cost[col])
    cdef int k
    for k in range(lp.col_start[col], lp.col_start[col + 1]):
        total = plus_product(total, -lp.value[k], duals[lp.row_index[k]])
        smallest = least_nonzero(smallest, lp.value[k] * duals[lp.row_index[k]])
    allowance[0] = capped(allowance[0], smallest)
    return nearest(total)


cdef void measure_optimum(const Lp* lp, const double* x, const double* duals, double* activity_out,
                          double* reduced_costs_out, double* scratch,
                          Residuals* out) noexcept nogil:
    cdef RowSums sums = row_sums_in(activity_out, scratch, lp.n_rows)
    cdef double reduced, allowance, magnitude, bound, unit, price_size = 0
    cdef (const double*)[2] pointed_at = [lp.col_upper, lp.col_lower]
    cdef Gaps gaps = Gaps(0, 0)
    cdef bint is_tight
    cdef SizedSum price
    cdef int row, col
    measure_point(lp, x, activity_out, scratch, out)
    for row in range(lp.n_rows):
        bound = side_pointed_at(lp, duals, row)
        is_tight = ((fabs(activity_out[row] - bound) <= POINT_ROUNDING * sums.size[row])
                    & (sums.smallest[row] == 0) & (fabs(duals[row]) < INFINITY))
        if (duals[row] != 0) & (not is_tight):
            weigh_multiplier(lp.n_cols + row, fabs(duals[row]), 1, row_level(sums, row), bound,
                             &gaps, out)
    if out.dual > 0:
        weigh_stray_duals(lp, duals, activity_out, out)
    for col in range(lp.n_cols):
        price = column_dot(lp, col, duals, 1)
        reduced = lp.cost[col] - price.value
        allowance = ROUNDING * (fabs(lp.cost[col]) + price.size)
        if allowance > HIDDEN_SHARE:
            reduced = large_reduced_cost(lp, col, duals, &allowance)
        if price.size > price_size and fabs(reduced) <= CANCELLATION * price.size:
            price_size = price.size
        reduced_costs_out[col] = reduced
        magnitude = fabs(reduced) - allowance
        bound = pointed_at[lp.sense * reduced > 0][col]
        if isfinite(magnitude) & ((magnitude <= 0) | (x[col] == bound)):
            continue  # nearly always, so that this one branch is predicted
        weigh_multiplier(col, magnitude, max(1.0, fabs(lp.cost[col])), col_level(x[col]), bound,
                         &gaps, out)
    unit = max(1.0, min(fabs(out.objective), fabs(out.objective - lp.offset)))
    out.gap = out.gap / unit if isfinite(out.objective) else INFINITY
    out.noise = max(out.noise, out.dual, gaps.noise / unit)
    out.price_size = price_size


cdef bint optimum_holds(const Residuals* residuals, Tolerances tolerances) noexcept nogil:
    return (residuals.primal <= tolerances.primal and residuals.dual <= tolerances.dual
            and residuals.gap <= max(tolerances.primal, tolerances.dual))


cdef double unit_scale(const double* vector, int count) noexcept nogil:
    """The factor that brings the largest finite magnitude to 1, so that scale cannot matter."""
    cdef double largest = DBL_MIN
    cdef int k
    for k in range(count):
        if largest < fabs(vector[k]) < INFINITY:
            largest = fabs(vector[k])
    return 1 / largest


cdef inline bint is_convincing(const Certificate* certificate) noexcept nogil:
    return certificate.at_fault < 0 and certificate.margin > certificate.allowance


cdef void measure_farkas(const Lp* lp, const double* y, double tolerance,
                         Certificate* out) noexcept nogil:
    cdef double scale = unit_scale(y, lp.n_rows), slip = min(tolerance, CANCELLATION)
    cdef double bound, margin = 0, size = 0
    cdef SizedSum entry
    cdef int row, col
    out[0] = Certificate(0, 0, -1)
    for row in range(lp.n_rows):
        if y[row] != 0:
            bound = lp.row_lower[row] if y[row] > 0 else lp.row_upper[row]
            if isinf(bound) or not isfinite(y[row]):
                out.at_fault = lp.n_cols + row
                return
            margin += scale * y[row] * bound
            size += fabs(scale * y[row] * bound)
    for col in range(lp.n_cols):
        entry = column_dot(lp, col, y, scale)
        bound = lp.col_upper[col] if entry.value > 0 else lp.col_lower[col]
        if not isfinite(entry.size) or (isinf(bound) and fabs(entry.value) > slip * entry.size):
            out.at_fault = col
            return
        # Noise is zero at a huge bound too, or that would spoil what no bound would not.
        if fabs(bound) < HUGE_BOUND or (isfinite(bound)
                                        and fabs(entry.value) > ROUNDING * entry.size):
            margin -= entry.value * bound
            size += entry.size * fabs(bound)
    out.margin = margin
    out.allowance = ROUNDING * size


cdef bint farkas_holds(const Lp* lp, const double* y, double tolerance) noexcept nogil:
    cdef Certificate certificate
    measure_farkas(lp, y, tolerance, &certificate)
    return is_convincing(&certificate)


cdef inline bint is_blocked(double step, double noise, double lower, double upper) noexcept nogil:
    if not (isfinite(step) and isfinite(noise)):
        return True
    return fabs(step) > noise and isfinite(upper if step > 0 else lower)


cdef void measure_ray(const Lp* lp, const double* ray, double* scratch, double tolerance,
                      Certificate* out) noexcept nogil:
    cdef double scale = unit_scale(ray, lp.n_cols), slip = min(tolerance, CANCELLATION)
    cdef double* step = scratch
    cdef double* step_size = scratch + lp.n_rows
    cdef double term, change = 0, size = 0
    cdef int row, col
    out[0] = Certificate(0, 0, -1)
    for col in range(lp.n_cols):
        if is_blocked(ray[col], 0, lp.col_lower[col], lp.col_upper[col]):
            out.at_fault = col
            return
        term = lp.cost[col] * (scale * ray[col])
        change += term
        size += fabs(term)
    multiply(lp, ray, scale, step, step_size)
    for row in range(lp.n_rows):
        if is_blocked(step[row], slip * step_size[row], lp.row_lower[row], lp.row_upper[row]):
            out.at_fault = lp.n_cols + row
            return
    out.margin = -lp.sense * change
    out.allowance = ROUNDING * size


cdef bint ray_holds(const Lp* lp, const double* ray, double* scratch,
                    double tolerance) noexcept nogil:
    cdef Certificate certificate
    measure_ray(lp, ray, scratch, tolerance, &certificate)
    return is_convincing(&certificate)


# The same measures for Python. Structs arrive there as dicts.

cdef ndarray sized(str name, object value, int count):
    cdef ndarray vector = as_reals(name, value)
    if vector.ndim != 1 or vector.shape[0] != count:
        raise ValueError(f"{name} has shape {(<object>vector).shape}, but ({count},) is needed")
    return vector


cdef ndarray new_scratch(const Lp* lp):
    return new_reals(SCRATCH_PER_ROW * <Py_ssize_t>lp.n_rows)


def point_residuals(LpModel model not None, x):
    """Return the residuals of x, and A @ x."""
    cdef const Lp* lp = &model.lp
    cdef ndarray point = sized("x", x, lp.n_cols)
    cdef ndarray activity = new_reals(lp.n_rows), scratch = new_scratch(lp)
    cdef Residuals residuals
    measure_point(lp, reals_of(point), reals_of(activity), reals_of(scratch), &residuals)
    return residuals, activity


def optimum_residuals(LpModel model not None, x, duals):
    """Return the residuals of x and duals, A @ x, and the reduced costs."""
    cdef const Lp* lp = &model.lp
    cdef ndarray point = sized("x", x, lp.n_cols), prices = sized("duals", duals, lp.n_rows)
    cdef ndarray activity = new_reals(lp.n_rows), scratch = new_scratch(lp)
    cdef ndarray reduced_costs = new_reals(lp.n_cols)
    cdef Residuals residuals
    measure_optimum(lp, reals_of(point), reals_of(prices), reals_of(activity),
                    reals_of(reduced_costs), reals_of(scratch), &residuals)
    return residuals, activity, reduced_costs


def farkas_certificate(LpModel model not None, farkas, double tolerance):
    """Return whether a Farkas vector holds, and its measures."""
    cdef ndarray y = sized("farkas", farkas, model.lp.n_rows)
    cdef Certificate certificate
    measure_farkas(&model.lp, reals_of(y), tolerance, &certificate)
    return is_convincing(&certificate), certificate


def ray_certificate(LpModel model not None, ray, double tolerance):
    """Return whether a ray holds, and its measures."""
    cdef ndarray direction = sized("ray", ray, model.lp.n_cols)
    cdef ndarray scratch = new_scratch(&model.lp)
    cdef Certificate certificate
    measure_ray(&model.lp, reals_of(direction), reals_of(scratch), tolerance, &certificate)
    return is_convincing(&certificate), certificate
