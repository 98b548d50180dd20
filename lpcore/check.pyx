"""The proof checker. The `size` of a sum is the sum of its terms' magnitudes."""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs, isfinite, isinf
from numpy cimport import_array, ndarray

from lpcore.arrays cimport as_reals, new_reals, reals_of
from lpcore.model cimport Model

import_array()

# The error allowed in a sum, relative to its size: some 45 units in the last place.
cdef double ROUNDING = 1e-14
# Certificates come out of a factorization, so their terms cancel less exactly than that.
cdef double CANCELLATION = 1e-9

DEFAULT_TOLERANCE = PROOF_TOLERANCE
ROUNDING_ALLOWANCE = ROUNDING


cdef struct Sum:
    double value
    double size


cdef inline Sum column_dot(const Lp* lp, int col, const double* y, double scale) noexcept nogil:
    cdef double term, value = 0, size = 0
    cdef int k
    for k in range(lp.col_start[col], lp.col_start[col + 1]):
        term = lp.value[k] * (scale * y[lp.row_index[k]])
        value += term
        size += fabs(term)
    return Sum(value, size)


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


cdef inline double violation(double value, double size, double lower, double upper) noexcept nogil:
    """How far a sum lies outside its bounds, relative to the bound. Not positive if inside."""
    if not (isfinite(value) and isfinite(size)):
        return INFINITY
    cdef double worst = 0
    if value < lower:
        worst = relative_excess(lower - value, size, lower)
    if value > upper:
        worst = max(worst, relative_excess(value - upper, size, upper))
    return worst


cdef inline double relative_excess(double excess, double size, double bound) noexcept nogil:
    return INFINITY if isinf(bound) else (excess - ROUNDING * size) / max(1.0, fabs(bound))


cdef inline void keep_worst(double residual, int var, double* worst, int* culprit) noexcept nogil:
    if residual > worst[0]:
        worst[0] = residual
        culprit[0] = var


cdef void measure_point(const Lp* lp, const double* x, double* activity_out, double* scratch,
                        Residuals* out) noexcept nogil:
    cdef double residual, objective = 0
    cdef int row, col
    out[0] = Residuals(0, 0, 0, 0, -1, -1, -1)
    multiply(lp, x, 1, activity_out, scratch)
    for col in range(lp.n_cols):
        objective += lp.cost[col] * x[col]
        residual = violation(x[col], 0, lp.col_lower[col], lp.col_upper[col])
        keep_worst(residual, col, &out.primal, &out.worst_primal)
    for row in range(lp.n_rows):
        residual = violation(activity_out[row], scratch[row], lp.row_lower[row], lp.row_upper[row])
        keep_worst(residual, lp.n_cols + row, &out.primal, &out.worst_primal)
    out.objective = objective + lp.offset


cdef inline void weigh_multiplier(int var, double magnitude, double unit, Sum level, double bound,
                                  double* largest_gap, Residuals* out) noexcept nogil:
    """Charge a multiplier that points at `bound` to the dual residual or to the gap."""
    cdef double distance
    if not isfinite(magnitude):
        keep_worst(INFINITY, var, &out.dual, &out.worst_dual)
    elif isinf(bound):
        keep_worst(magnitude / unit, var, &out.dual, &out.worst_dual)
    elif magnitude > 0:
        distance = fabs(level.value - bound) - ROUNDING * level.size
        if distance > 0:
            out.gap += magnitude * distance
            keep_worst(magnitude * distance, var, largest_gap, &out.worst_gap)


cdef inline double side_pointed_at(const Lp* lp, const double* duals, int row) noexcept nogil:
    return lp.row_lower[row] if lp.sense * duals[row] > 0 else lp.row_upper[row]


cdef void weigh_stray_duals(const Lp* lp, const double* duals, Residuals* out) noexcept nogil:
    """A small dual that points at no side still counts if it moves a reduced cost far."""
    cdef double unit
    cdef int row, col, k
    for col in range(lp.n_cols):
        unit = max(1.0, fabs(lp.cost[col]))
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            row = lp.row_index[k]
            if fabs(lp.value[k] * duals[row]) > out.dual * unit:
                if isinf(side_pointed_at(lp, duals, row)):
                    keep_worst(fabs(lp.value[k] * duals[row]) / unit, lp.n_cols + row, &out.dual,
                               &out.worst_dual)


cdef void measure_optimum(const Lp* lp, const double* x, const double* duals, double* activity_out,
                          double* reduced_costs_out, double* scratch,
                          Residuals* out) noexcept nogil:
    cdef double reduced, magnitude, bound, largest_gap = 0
    cdef (const double*)[2] pointed_at = [lp.col_upper, lp.col_lower]
    cdef Sum price
    cdef int row, col
    measure_point(lp, x, activity_out, scratch, out)
    for row in range(lp.n_rows):
        bound = side_pointed_at(lp, duals, row)
        weigh_multiplier(lp.n_cols + row, fabs(duals[row]), 1, Sum(activity_out[row], scratch[row]),
                         bound, &largest_gap, out)
    if out.dual > 0:
        weigh_stray_duals(lp, duals, out)
    for col in range(lp.n_cols):
        price = column_dot(lp, col, duals, 1)
        reduced = reduced_costs_out[col] = lp.cost[col] - price.value
        magnitude = fabs(reduced) - ROUNDING * (fabs(lp.cost[col]) + price.size)
        bound = pointed_at[lp.sense * reduced > 0][col]
        if isfinite(magnitude) & ((magnitude <= 0) | (x[col] == bound)):
            continue  # nearly always, so that this one branch is predicted
        weigh_multiplier(col, magnitude, max(1.0, fabs(lp.cost[col])), Sum(x[col], fabs(x[col])),
                         bound, &largest_gap, out)
    out.gap = out.gap / max(1.0, fabs(out.objective)) if isfinite(out.objective) else INFINITY


cdef bint optimum_holds(const Residuals* residuals, double tolerance) noexcept nogil:
    return (residuals.primal <= tolerance and residuals.dual <= tolerance
            and residuals.gap <= tolerance)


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
    cdef Sum entry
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
        # Rounding noise is zero here too, or a huge bound would spoil what no bound would not.
        if isfinite(bound) and fabs(entry.value) > ROUNDING * entry.size:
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


def point_residuals(Model model not None, x):
    """Return the residuals of x, and A @ x."""
    cdef const Lp* lp = &model.lp
    cdef ndarray point = sized("x", x, lp.n_cols)
    cdef ndarray activity = new_reals(lp.n_rows), scratch = new_reals(lp.n_rows)
    cdef Residuals residuals
    measure_point(lp, reals_of(point), reals_of(activity), reals_of(scratch), &residuals)
    return residuals, activity


def optimum_residuals(Model model not None, x, duals):
    """Return the residuals of x and duals, A @ x, and the reduced costs."""
    cdef const Lp* lp = &model.lp
    cdef ndarray point = sized("x", x, lp.n_cols), prices = sized("duals", duals, lp.n_rows)
    cdef ndarray activity = new_reals(lp.n_rows), scratch = new_reals(lp.n_rows)
    cdef ndarray reduced_costs = new_reals(lp.n_cols)
    cdef Residuals residuals
    measure_optimum(lp, reals_of(point), reals_of(prices), reals_of(activity),
                    reals_of(reduced_costs), reals_of(scratch), &residuals)
    return residuals, activity, reduced_costs


def farkas_certificate(Model model not None, farkas, double tolerance):
    """Return whether a Farkas vector holds, and its measures."""
    cdef ndarray y = sized("farkas", farkas, model.lp.n_rows)
    cdef Certificate certificate
    measure_farkas(&model.lp, reals_of(y), tolerance, &certificate)
    return is_convincing(&certificate), certificate


def ray_certificate(Model model not None, ray, double tolerance):
    """Return whether a ray holds, and its measures."""
    cdef ndarray direction = sized("ray", ray, model.lp.n_cols)
    cdef ndarray scratch = new_reals(2 * <Py_ssize_t>model.lp.n_rows)
    cdef Certificate certificate
    measure_ray(&model.lp, reals_of(direction), reals_of(scratch), tolerance, &certificate)
    return is_convincing(&certificate), certificate
