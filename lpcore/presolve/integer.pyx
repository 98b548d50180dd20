"""Divisibility, coefficient tightening, bound tightening and implied integers."""

from libc.math cimport INFINITY, ceil, fabs, floor, isinf, rint

from lpcore.base.double_double cimport (Extended, exact_sum, extended, minus, negated, quotient_up,
                                        rounded_up, times)
from lpcore.base.integral cimport IMPLIED_INTEGER, common_step, is_multiple
from lpcore.base.tolerances cimport FEASIBLE
from lpcore.presolve.dynamic_matrix cimport Cell, Cells
from lpcore.presolve.state cimport (REMOVED, PresolveCol, PresolveRow, Reach, col_cells, headroom,
                                    is_equation, measure_row, room_left, round_down, row_cells,
                                    set_col_bounds, set_row_bounds, term_limit)

cdef double LARGEST_BOUND = 1e8  # an implied bound beyond this does more harm than good
cdef double WORTHWHILE = 0.2    # the share of a continuous column's range that is worth removing


cdef inline void set_entry(Presolve* pre, Cell* cell, double value) noexcept nogil:
    """The row must then be measured again, before any rule looks at its activity."""
    cell.value = pre.matrix.cols.cell[cell.mate].value = value


cdef bint divide_row(Presolve* pre, int row) noexcept nogil:
    """Make a row of integer columns coprime, and round its sides."""
    cdef Cells cells = row_cells(pre, row)
    cdef PresolveRow* data = &pre.row[row]
    cdef double step = 0, lower, upper
    cdef int k
    for k in range(cells.count):
        if not pre.is_integer[cells.cell[k].index] or step < 0:
            return False
        if step != 1 or cells.cell[k].value != rint(cells.cell[k].value):
            step = common_step(step, cells.cell[k].value)
    for k in range(cells.count):
        if not (step > 0 and is_multiple(cells.cell[k].value, step)):
            return False
    lower = -round_down(-data.lower / step, step)
    upper = round_down(data.upper / step, step)
    pre.has_no_optimum |= lower > upper
    if step == 1 and lower == data.lower and upper == data.upper:
        return False
    for k in range(cells.count):
        set_entry(pre, &cells.cell[k], rint(cells.cell[k].value / step))
    set_row_bounds(pre, row, lower, upper)
    measure_row(pre, row)
    return True


cdef bint tighten_entries(Presolve* pre, int row, double sign, Reach reach) noexcept nogil:
    """In sign * row <= side, no integer's entry need exceed the most that the side is missed by."""
    cdef Cells cells = row_cells(pre, row)
    cdef double side = pre.row[row].upper if sign > 0 else -pre.row[row].lower
    cdef double excess = rounded_up(negated(room_left(sign * side, reach, sign))), value
    cdef Extended new_side = extended(side)
    cdef bint changed = False
    cdef const PresolveCol* col
    cdef int k
    if reach.n_infinite > 0 or not 100 * FEASIBLE < excess < INFINITY:
        return False
    for k in range(cells.count):
        value = sign * cells.cell[k].value
        if pre.is_integer[cells.cell[k].index] and fabs(value) > 1.0001 * excess:
            col = &pre.col[cells.cell[k].index]
            new_side = minus(new_side, times(exact_sum(fabs(value), -excess),
                                             col.upper if value > 0 else -col.lower))
            set_entry(pre, &cells.cell[k], excess if cells.cell[k].value > 0 else -excess)
            changed = True
    if changed:
        side = rounded_up(new_side)
        set_row_bounds(pre, row, -INFINITY if sign > 0 else -side, side if sign > 0 else INFINITY)
        measure_row(pre, row)
    return changed


cdef inline double tighter_upper(const Presolve* pre, int col, double lower, double upper,
                                 double implied, double entry) noexcept nogil:
    if not fabs(implied) < LARGEST_BOUND or implied >= upper:
        return upper
    if pre.is_integer[col]:
        implied = round_down(implied, entry)
        if upper - lower < 1000:
            return implied
    elif not pre.bounds_continuous or implied < lower + 1e-3:
        return upper
    if isinf(upper) or implied < upper - WORTHWHILE * min(upper - lower, 1 + fabs(upper)):
        return implied
    return upper


cdef bint tighten_bounds(Presolve* pre, int row) noexcept nogil:
    cdef Cells cells = row_cells(pre, row)
    cdef PresolveRow data = pre.row[row]
    cdef double value, small, large, rise, fall, lower, upper
    cdef double room = min(headroom(data.upper, data.least, 1), headroom(data.lower, data.most, -1))
    cdef bint has_one_open = data.least.n_infinite == 1 or data.most.n_infinite == 1
    cdef bint changed = False
    cdef PresolveCol col
    cdef int index, k
    for k in range(cells.count):
        index = cells.cell[k].index
        col = pre.col[index]
        value = cells.cell[k].value
        if fabs(value) * (col.upper - col.lower) <= room and not (
                has_one_open and isinf(col.upper - col.lower)):
            continue
        small, large = (col.lower, col.upper) if value > 0 else (col.upper, col.lower)
        rise = quotient_up(term_limit(data.upper, data.least, 1, value, small), fabs(value))
        fall = quotient_up(term_limit(data.lower, data.most, -1, value, large), fabs(value))
        if value < 0:
            rise, fall = fall, rise
        upper = tighter_upper(pre, index, col.lower, col.upper, rise, value)
        lower = -tighter_upper(pre, index, -col.upper, -col.lower, fall, value)
        if lower > upper:
            pre.has_no_optimum |= pre.is_integer[index]
        elif lower != col.lower or upper != col.upper:
            set_col_bounds(pre, index, lower, upper)
            changed = True
    pre.work += 10 * cells.count
    return changed


cdef bint reduce_integer_row(Presolve* pre, int row) noexcept nogil:
    cdef const PresolveRow* data = &pre.row[row]
    if (headroom(data.upper, data.least, 1) < -FEASIBLE - 1e-15 * fabs(data.upper)
            or headroom(data.lower, data.most, -1) < -FEASIBLE - 1e-15 * fabs(data.lower)):
        pre.has_no_optimum = True
        return True
    if row_cells(pre, row).count == 0:
        return False
    return (divide_row(pre, row) or tighten_bounds(pre, row)
            or (data.lower == -INFINITY and tighten_entries(pre, row, 1, data.most))
            or (data.upper == INFINITY and tighten_entries(pre, row, -1, data.least)))


cdef bint is_integral_but_for(Presolve* pre, int row, int col, double entry) noexcept nogil:
    """Whether the row, divided by a column's entry, gives that column whole bounds."""
    cdef Cells cells = row_cells(pre, row)
    cdef int k
    for k in range(cells.count):
        pre.work += 1
        if cells.cell[k].index != col and not (pre.is_integer[cells.cell[k].index]
                                               and is_multiple(cells.cell[k].value, entry)):
            return False
    return ((isinf(pre.row[row].lower) or is_multiple(pre.row[row].lower, entry))
            and (isinf(pre.row[row].upper) or is_multiple(pre.row[row].upper, entry)))


cdef bint is_implied_integer(Presolve* pre, int col) noexcept nogil:
    """An equation makes it integral; or all its bounds are, and an optimum rests on one."""
    cdef Cells cells = col_cells(pre, col)
    cdef PresolveCol data = pre.col[col]
    cdef bint all_integral = (pre.may_drop_optima and data.lower == floor(data.lower)
                              and data.upper == ceil(data.upper))
    cdef int k
    for k in range(cells.count):
        if all_integral or is_equation(pre, cells.cell[k].index):
            if not is_integral_but_for(pre, cells.cell[k].index, col, cells.cell[k].value):
                all_integral = False
            elif is_equation(pre, cells.cell[k].index):
                return True
    return all_integral


cdef void find_implied_integers(Presolve* pre) noexcept nogil:
    cdef long long limit = pre.work + 20LL * pre.matrix.cols.used
    cdef double lower, upper
    cdef int col
    for col in range(pre.n_cols):
        if (pre.cols.state[col] != REMOVED and not pre.is_integer[col] and pre.work < limit
                and is_implied_integer(pre, col)):
            pre.is_integer[col] = IMPLIED_INTEGER
            lower = -round_down(-pre.col[col].lower, 1)
            upper = round_down(pre.col[col].upper, 1)
            pre.has_no_optimum |= lower > upper
            set_col_bounds(pre, col, lower, upper)
