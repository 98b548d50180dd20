"""PresolveRow reductions."""

from libc.math cimport INFINITY, fabs

from lpcore.base.constants cimport AT_LOWER, AT_UPPER
from lpcore.base.double_double cimport (Extended, extended, nearest, negated, plus_product,
                                        quotient_up)
from lpcore.presolve.dynamic_matrix cimport Cell, Cells
from lpcore.presolve.integer cimport reduce_integer_row
from lpcore.presolve.postsolve cimport BOUNDED_COL, FORCING_ROW, Reduction, push_step, save_line
from lpcore.presolve.state cimport (PresolveCol, PresolveRow, clearance, col_cells, enqueue,
                                    fix_col, headroom, is_discrete, is_equation, margin,
                                    measure_row, narrow, remove_row, round_down, row_cells,
                                    set_col_bounds, set_row_bounds)
from lpcore.presolve.substitution cimport can_substitute, substitute

cdef double LOPSIDED = 100  # past this ratio, a doubleton pivots on its larger entry
cdef double CONTRADICTION = 1000  # margins by which a row must miss its side to be infeasible
cdef int SHORT_ROW = 30  # a change to a row this short sends its columns back to the queue


cdef inline double divided_up(const Presolve* pre, Extended most, double entry) noexcept nogil:
    return nearest(most) / entry if pre.is_integer == NULL else quotient_up(most, entry)


cdef int bound_col(Presolve* pre, int row, Cell cell, Extended least, Extended most,
                   Cell partner) except -1 nogil:
    """Impose least <= cell's term <= most, which the row implies, on the column."""
    cdef PresolveCol col = pre.col[cell.index]
    cdef double fall = divided_up(pre, negated(least), fabs(cell.value))
    cdef double rise = divided_up(pre, most, fabs(cell.value))
    cdef double lower = -(fall if cell.value > 0 else rise)
    cdef double upper = rise if cell.value > 0 else fall
    cdef Reduction* step
    cdef int sides
    if is_discrete(pre, cell.index):
        lower = -round_down(-lower, cell.value)
        upper = round_down(upper, cell.value)
    sides = narrow(pre, &col.lower, &col.upper, lower, upper)
    if sides:
        step = push_step(pre.stack, BOUNDED_COL, row, cell.index)
        step.sides = sides
        step.pivot = cell.value
        step.other = partner.index
        step.value = partner.value
        set_col_bounds(pre, cell.index, col.lower, col.upper)
    return 0


cdef int reduce_doubleton(Presolve* pre, int row) except -1 nogil:
    """Pass one column's bounds on to the other, which leaves it free to be substituted."""
    cdef Cell gone = row_cells(pre, row).cell[0], kept = row_cells(pre, row).cell[1]
    cdef Extended side = extended(pre.row[row].lower), at_lower, at_upper
    if col_cells(pre, kept.index).count < col_cells(pre, gone.index).count:
        gone, kept = kept, gone
    if fabs(kept.value) > LOPSIDED * fabs(gone.value):
        gone, kept = kept, gone
    if not can_substitute(pre, row, gone.index, gone.value):
        gone, kept = kept, gone
        if not can_substitute(pre, row, gone.index, gone.value):
            return 0
    at_lower = plus_product(side, -gone.value, pre.col[gone.index].lower)
    at_upper = plus_product(side, -gone.value, pre.col[gone.index].upper)
    if gone.value > 0:
        bound_col(pre, row, kept, at_upper, at_lower, gone)
    else:
        bound_col(pre, row, kept, at_lower, at_upper, gone)
    return substitute(pre, row, gone.index, gone.value)


cdef int force_row(Presolve* pre, int row, int side) except -1 nogil:
    """The row can only just reach this side, with every column at a bound."""
    cdef Cells cells = row_cells(pre, row)
    cdef int k
    push_step(pre.stack, FORCING_ROW, row, -1).side = side
    save_line(pre.stack, cells, -1)
    remove_row(pre, row)  # which leaves its own cells where they are
    for k in range(cells.count):
        fix_col(pre, cells.cell[k].index,
                AT_UPPER if (cells.cell[k].value > 0) == (side == AT_LOWER) else AT_LOWER)
    return 0


cdef bint is_forcing(const Presolve* pre, Cells cells, double side, double room) noexcept nogil:
    """In an integer model, what room there is must not let even the least entry's column move."""
    cdef int k
    if room > 1e-2 * margin(pre, side):
        return False
    for k in range(0 if pre.is_integer == NULL else cells.count):
        if room > 1e-11 * fabs(cells.cell[k].value):
            return False
    return True


cdef int reduce_row(Presolve* pre, int row) except -1 nogil:
    cdef Cells cells = row_cells(pre, row)
    cdef PresolveRow* data = &pre.row[row]
    cdef double to_lower, to_upper
    cdef bint needs_lower, needs_upper
    cdef int k
    if cells.count == 1:
        remove_row(pre, row)
        return bound_col(pre, row, cells.cell[0], extended(data.lower), extended(data.upper),
                         Cell(-1, -1, 0))

    measure_row(pre, row)
    if pre.is_integer != NULL and reduce_integer_row(pre, row):
        enqueue(&pre.rows, row)
        return 0
    needs_lower = clearance(data.lower, data.least, -1) < -margin(pre, data.lower)
    needs_upper = clearance(data.upper, data.most, 1) < -margin(pre, data.upper)
    to_lower, to_upper = headroom(data.lower, data.most, -1), headroom(data.upper, data.least, 1)
    if pre.is_integer == NULL and (to_upper < -CONTRADICTION * margin(pre, data.upper)
                                   or to_lower < -CONTRADICTION * margin(pre, data.lower)):
        pre.has_no_optimum = True
    elif cells.count == 0 or not (needs_lower or needs_upper):
        remove_row(pre, row)
    elif needs_upper and is_forcing(pre, cells, data.upper, to_upper):
        force_row(pre, row, AT_UPPER)
    elif needs_lower and is_forcing(pre, cells, data.lower, to_lower):
        force_row(pre, row, AT_LOWER)
    elif is_equation(pre, row):
        if cells.count == 2:
            return reduce_doubleton(pre, row)
    elif not needs_lower and data.lower > -INFINITY:
        set_row_bounds(pre, row, -INFINITY, data.upper)
    elif not needs_upper and data.upper < INFINITY:
        set_row_bounds(pre, row, data.lower, INFINITY)
    if row_cells(pre, row).count <= SHORT_ROW:
        for k in range(row_cells(pre, row).count):
            enqueue(&pre.cols, cells.cell[k].index)
    return 0
