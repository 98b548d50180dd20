"""Unscale solutions and certificates."""

from libc.math cimport INFINITY, fabs

from lpcore.base.constants cimport AT_LOWER, AT_UPPER, AT_ZERO, BASIC
from lpcore.check.checker cimport farkas_holds, ray_holds
from lpcore.simplex.workspace cimport DOWN, EITHER, STILL

# An exact zero in a certificate comes out of the solves as noise, which the check does not forgive.
# So entries below a share of the largest are dropped, for rising shares, until it passes.
cdef double FIRST_SHARE = 1e-17
cdef double LAST_SHARE = 1e-6


cdef void read_point(const Workspace* ws, double* x) noexcept nogil:
    cdef int col, pos
    for col in range(ws.n_cols):
        x[col] = ws.basis.value[col] * ws.model.scale[col] + 0.0  # adding 0 turns -0 into 0
    for pos in range(ws.n_rows):
        col = ws.basis.var[pos]
        if col < ws.n_cols:
            x[col] = ws.basis.at[pos].value * ws.model.scale[col] + 0.0


cdef void read_duals(const Workspace* ws, double* duals) noexcept nogil:
    cdef int row, var
    for row in range(ws.n_rows):
        var = ws.n_cols + row
        duals[row] = 0.0 - ws.basis.dual[var] / (ws.model.scale[var] * ws.model.cost_scale)


cdef inline void read_run(const Workspace* ws, int first, int count, bint mirrored,
                          flag* status) noexcept nogil:
    cdef const flag* move = ws.basis.move + first
    cdef const flag* is_basic = ws.basis.is_basic + first
    cdef const double* dual = ws.basis.dual + first
    cdef flag at_upper, nonbasic
    cdef int k
    for k in range(count):  # the arithmetic spares branches that cannot be predicted
        at_upper = (move[k] == DOWN) | ((move[k] == STILL) & (dual[k] < 0))
        nonbasic = AT_ZERO if move[k] == EITHER else AT_LOWER + AT_UPPER * (at_upper ^ mirrored)
        status[k] = nonbasic + is_basic[k] * (BASIC - nonbasic)


cdef void read_statuses(const Workspace* ws, flag* col_status, flag* row_status) noexcept nogil:
    read_run(ws, 0, ws.n_cols, False, col_status)
    read_run(ws, ws.n_cols, ws.n_rows, True, row_status)


cdef double largest_magnitude(const double* values, int count) noexcept nogil:
    cdef double largest = 0
    cdef int k
    for k in range(count):
        largest = max(largest, fabs(values[k]))
    return largest


cdef bint read_farkas(const Workspace* ws, const Lp* lp, double* y) noexcept nogil:
    cdef double largest = largest_magnitude(ws.evidence.certificate, ws.n_rows), share = 0
    cdef double entry, side
    cdef int row
    while share <= LAST_SHARE:
        for row in range(ws.n_rows):
            entry = ws.evidence.certificate[row]
            side = lp.row_lower[row] if entry > 0 else lp.row_upper[row]
            y[row] = 0
            if fabs(entry) > share * largest and fabs(side) < INFINITY:
                y[row] = entry / ws.model.scale[ws.n_cols + row]
        if farkas_holds(lp, y, ws.settings.asked.dual):
            return True
        share = max(10 * share, FIRST_SHARE)
    return False


cdef bint read_ray(const Workspace* ws, const Lp* lp, double* ray, double* scratch) noexcept nogil:
    cdef double largest = largest_magnitude(ws.evidence.certificate, ws.n_cols), share = 0
    cdef double entry, bound
    cdef int col
    while share <= LAST_SHARE:
        for col in range(ws.n_cols):
            entry = ws.evidence.certificate[col]
            bound = lp.col_upper[col] if entry > 0 else lp.col_lower[col]
            ray[col] = 0
            if fabs(entry) > share * largest and fabs(bound) == INFINITY:
                ray[col] = entry * ws.model.scale[col]
        if ray_holds(lp, ray, scratch, ws.settings.asked.primal):
            return True
        share = max(10 * share, FIRST_SHARE)
    return False
