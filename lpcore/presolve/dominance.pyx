"""A column with no upper bound has a reduced cost of at least zero, which limits its rows' duals.

A reduced cost that those limits keep away from zero fixes its column, and a dual that they keep
away from zero makes its row an equation. Neither constraint on the duals could ever be active, so
dropping it leaves the dual solutions as they were.
"""

from libc.math cimport INFINITY, fabs

from lpcore.base.constants cimport AT_LOWER, AT_UPPER
from lpcore.base.double_double cimport ULP
from lpcore.base.memory cimport discard, resize
from lpcore.presolve.cols cimport tighten_row
from lpcore.presolve.dynamic_matrix cimport Cells
from lpcore.presolve.state cimport (REMOVED, PresolveCol, col_cells, fix_col, is_discrete,
                                    is_equation)

cdef double CLEARANCE = 1e-7  # relative to the terms of a multiplier that is taken for nonzero
cdef double WIDEST = 1e9      # a limit beyond this is too inexact to use


cdef struct DualRange:
    double lower
    double upper


cdef struct Price:
    double finite  # the sum of the finite terms, less the most that rounding can have added
    int n_infinite


cdef inline double least_term(double value, DualRange dual) noexcept nogil:
    return min(value * dual.lower, value * dual.upper)


cdef inline Price least_price(Cells cells, const DualRange* dual, double sign,
                              int most_infinite) noexcept nogil:
    """The least value of sign * column @ duals, counted until too many terms are infinite."""
    cdef Price price = Price(0, 0)
    cdef double term, size = 0
    cdef int k
    for k in range(cells.count):
        term = least_term(sign * cells.cell[k].value, dual[cells.cell[k].index])
        if term > -INFINITY:
            price.finite += term
            size += fabs(term)
        else:
            price.n_infinite += 1
            if price.n_infinite > most_infinite:
                break
    price.finite -= (cells.count + 3) * ULP * size
    return price


cdef void limit_duals(Presolve* pre, int col, double sign, DualRange* dual) noexcept nogil:
    """Apply sign * column @ duals <= sign * cost."""
    cdef Cells cells = col_cells(pre, col)
    cdef Price price = least_price(cells, dual, sign, 1)
    cdef double value, term, limit
    cdef DualRange* limits
    cdef int k
    if price.n_infinite > 1:
        return
    for k in range(cells.count):
        limits = &dual[cells.cell[k].index]
        value = sign * cells.cell[k].value
        term = least_term(value, limits[0])
        if price.n_infinite == (term == -INFINITY):
            limit = (sign * pre.col[col].cost - price.finite + (0 if price.n_infinite else term))
            limit = (limit + ULP * fabs(limit)) / value
            if fabs(limit) > WIDEST:
                continue
            if value > 0:
                limits.upper = max(limits.lower, min(limits.upper, limit))
            else:
                limits.lower = min(limits.upper, max(limits.lower, limit))


cdef inline bint is_dominated(Presolve* pre, int col, double sign,
                              const DualRange* dual) noexcept nogil:
    """Whether sign times the reduced cost is always positive."""
    cdef Price price = least_price(col_cells(pre, col), dual, -sign, 0)
    cdef double cost = sign * pre.col[col].cost
    return price.n_infinite == 0 and cost + price.finite > CLEARANCE * (1 + fabs(cost))


cdef bint is_plainly_bounded(const Presolve* pre) noexcept nogil:
    cdef const PresolveCol* data
    cdef int col
    for col in range(pre.n_cols):
        data = &pre.col[col]
        if (pre.cols.state[col] != REMOVED and data.cost != 0
                and fabs(data.lower if data.cost > 0 else data.upper) == INFINITY):
            return False
    return True


cdef int reduce_by_dual_bounds(Presolve* pre) except -1 nogil:
    cdef DualRange* dual = NULL
    cdef bint singletons_only
    cdef int row, col, length
    # With no dual solution at all, the argument fails. Only a linear program's check would notice.
    if pre.is_integer != NULL and not is_plainly_bounded(pre):
        return 0
    resize(&pre.pool, &dual, pre.n_rows, sizeof(DualRange))
    for row in range(pre.n_rows):
        dual[row] = DualRange(-INFINITY if pre.row[row].upper < INFINITY else 0,
                              INFINITY if pre.row[row].lower > -INFINITY else 0)
    for singletons_only in range(1, -1, -1):
        for col in range(pre.n_cols):
            length = col_cells(pre, col).count
            if length > 0 and (length == 1) == singletons_only and not is_discrete(pre, col):
                if pre.col[col].upper == INFINITY:
                    limit_duals(pre, col, 1, dual)
                if pre.col[col].lower == -INFINITY:
                    limit_duals(pre, col, -1, dual)

    for col in range(pre.n_cols):
        if pre.cols.state[col] != REMOVED:
            pre.work += 20 + 2 * col_cells(pre, col).count
            if is_dominated(pre, col, 1, dual):
                fix_col(pre, col, AT_LOWER)
            elif is_dominated(pre, col, -1, dual):
                fix_col(pre, col, AT_UPPER)
    for row in range(pre.n_rows):
        if pre.rows.state[row] != REMOVED and not is_equation(pre, row):
            if dual[row].lower > CLEARANCE:
                tighten_row(pre, row, AT_LOWER)
            elif dual[row].upper < -CLEARANCE:
                tighten_row(pre, row, AT_UPPER)
    discard(&pre.pool, &dual)
    return 0
