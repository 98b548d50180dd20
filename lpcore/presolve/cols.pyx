"""Column reductions."""

from libc.math cimport INFINITY, fabs, isinf

from lpcore.base.constants cimport AT_LOWER, AT_UPPER, AT_ZERO
from lpcore.base.double_double cimport extended, plus_product, rounded_down, rounded_up
from lpcore.presolve.dynamic_matrix cimport Cell, Cells
from lpcore.presolve.postsolve cimport (ESCAPED_ROW, GAVE_LOWER, GAVE_UPPER, SLACK_COL, TIGHT_ROW,
                                        Reduction, push_step, save_line)
from lpcore.presolve.state cimport (PresolveCol, PresolveRow, col_cells, fix_col, implied_bounds,
                                    is_discrete, is_equation, remove_col, remove_row, row_cells,
                                    set_row_bounds)
from lpcore.presolve.substitution cimport can_substitute, substitute

cdef double MIN_SLACK_ENTRY = 1e-4  # relative to its row: dividing by less magnifies errors


cdef inline int resting_place(const PresolveCol* col) noexcept nogil:
    if isinf(col.lower) and isinf(col.upper):
        return AT_ZERO
    return AT_UPPER if fabs(col.upper) < fabs(col.lower) else AT_LOWER


cdef int tighten_row(Presolve* pre, int row, int side) except -1 nogil:
    cdef double value = pre.row[row].lower if side == AT_LOWER else pre.row[row].upper
    if isinf(value):
        pre.has_no_optimum = True
    else:
        push_step(pre.stack, TIGHT_ROW, row, -1).side = side
        set_row_bounds(pre, row, value, value)
    return 0


cdef int escape_rows(Presolve* pre, int col) except -1 nogil:
    """The column can run off, at no cost, the way that satisfies all its rows."""
    cdef Reduction* step
    cdef Cell cell
    cdef PresolveRow* row
    while col_cells(pre, col).count > 0:
        cell = col_cells(pre, col).cell[0]
        row = &pre.row[cell.index]
        if row.lower > -INFINITY or row.upper < INFINITY:
            step = push_step(pre.stack, ESCAPED_ROW, cell.index, col)
            step.side = AT_LOWER if row.lower > -INFINITY else AT_UPPER
            step.value = row.lower if row.lower > -INFINITY else row.upper
            step.pivot = cell.value
            save_line(pre.stack, row_cells(pre, cell.index), col)
        remove_row(pre, cell.index)
    return fix_col(pre, col, resting_place(&pre.col[col]))


cdef int make_slack(Presolve* pre, int col, Cell cell) except -1 nogil:
    """A singleton in an equation only gives the rest of the row a range.

    One with a cost stays: spread over the row, a penalty ruins the dual simplex method's start.
    """
    cdef int row = cell.index
    cdef PresolveCol data = pre.col[col]
    cdef double side = pre.row[row].lower
    cdef double lower = rounded_down(plus_product(extended(side), -cell.value,
                                                  data.upper if cell.value > 0 else data.lower))
    cdef double upper = rounded_up(plus_product(extended(side), -cell.value,
                                                data.lower if cell.value > 0 else data.upper))
    cdef Reduction* step
    if lower == upper or data.cost != 0:
        return 0
    step = push_step(pre.stack, SLACK_COL, row, col)
    step.pivot = cell.value
    step.value = side
    save_line(pre.stack, row_cells(pre, row), col)
    remove_col(pre, col)
    set_row_bounds(pre, row, lower, upper)
    return 0


cdef bint is_prominent(Presolve* pre, Cell cell) noexcept nogil:
    cdef Cells cells = row_cells(pre, cell.index)
    cdef int k
    for k in range(cells.count):
        if fabs(cell.value) < MIN_SLACK_ENTRY * fabs(cells.cell[k].value):
            pre.work += k
            return False
    return True


cdef int reduce_singleton(Presolve* pre, int col) except -1 nogil:
    cdef Cell cell = col_cells(pre, col).cell[0]
    cdef int row = cell.index
    cdef double dual = pre.col[col].cost / cell.value
    cdef bint is_free = implied_bounds(pre, col) == GAVE_LOWER | GAVE_UPPER
    if not (is_free or is_equation(pre, row)) or not is_prominent(pre, cell):
        return 0
    if not (can_substitute(pre, row, col, cell.value)
            and (pre.may_drop_optima or is_equation(pre, row))):
        return 0
    if not is_free:
        return make_slack(pre, col, cell)
    if not is_equation(pre, row):  # the column is basic, which settles the row's dual
        tighten_row(pre, row, AT_LOWER if dual > 0 or (dual == 0 and pre.row[row].lower > -INFINITY)
                    else AT_UPPER)
    return 0 if pre.has_no_optimum else substitute(pre, row, col, cell.value)


cdef int reduce_col(Presolve* pre, int col) except -1 nogil:
    cdef Cells cells = col_cells(pre, col)
    cdef PresolveCol* data = &pre.col[col]
    cdef bint can_fall = pre.may_drop_optima and data.cost >= 0, has_lower, has_upper
    cdef bint can_rise = pre.may_drop_optima and data.cost <= 0
    cdef int k
    pre.work += 10
    if data.lower == data.upper:
        return fix_col(pre, col, AT_LOWER)
    for k in range(cells.count):
        has_lower = pre.row[cells.cell[k].index].lower > -INFINITY
        has_upper = pre.row[cells.cell[k].index].upper < INFINITY
        can_fall &= not (has_lower if cells.cell[k].value > 0 else has_upper)
        can_rise &= not (has_upper if cells.cell[k].value > 0 else has_lower)
        if not (can_fall or can_rise):
            return reduce_singleton(pre, col) if cells.count == 1 else 0
    if not (can_fall or can_rise):
        return 0
    if can_fall and can_rise:
        return fix_col(pre, col, resting_place(data))
    if data.cost == 0 and isinf(data.lower if can_fall else data.upper):
        return 0 if is_discrete(pre, col) else escape_rows(pre, col)
    return fix_col(pre, col, AT_LOWER if can_fall else AT_UPPER)
