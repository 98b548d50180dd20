"""Substitution of implied-free columns."""

from libc.math cimport INFINITY, fabs, rint

from lpcore.base.double_double cimport plus_product
from lpcore.base.integral cimport is_multiple
from lpcore.presolve.dynamic_matrix cimport Cell, Cells, find_entry
from lpcore.presolve.postsolve cimport (GAVE_LOWER, GAVE_UPPER, SUBSTITUTED, Reduction, SavedEntry,
                                        push_step, save_line)
from lpcore.presolve.state cimport (PresolveRow, add_to_entry, cancelled, col_cells, enqueue,
                                    implied_bounds, is_discrete, is_equation, remove_col,
                                    remove_row, row_cells, shift_sides)

cdef double THRESHOLD = 0.01  # of the largest entry in the pivot's row or in its column
cdef int MAX_PRODUCT = 300   # entries that one substitution may touch, unless it cannot fill
cdef double LARGEST_ROUNDED = 1e6  # in an integer model, no larger number may take a rounding error


cdef inline double largest_side(const PresolveRow* row) noexcept nogil:
    return max(fabs(row.lower) if row.lower > -INFINITY else 0,
               fabs(row.upper) if row.upper < INFINITY else 0)


cdef bint rounds_little(Presolve* pre, int row, int col, double pivot) noexcept nogil:
    """Whether what a substitution adds to other rows and the costs is either small or whole."""
    cdef Cells across = row_cells(pre, row), down = col_cells(pre, col)
    cdef double largest = max(largest_in(across), largest_side(&pre.row[row]))
    cdef double widest = max(largest_in(down), fabs(pre.col[col].cost))
    cdef double times = pre.col[col].cost / pivot, side
    cdef bint is_exact = times == rint(times) and largest * widest < 1e15 * fabs(pivot)
    cdef int k
    pre.work += across.count + down.count
    if largest * widest <= LARGEST_ROUNDED * fabs(pivot):
        return True
    for k in range(down.count):
        times = down.cell[k].value / pivot
        side = largest_side(&pre.row[down.cell[k].index])
        is_exact &= times == rint(times) and side == rint(side)
    for k in range(across.count):
        is_exact &= across.cell[k].value == rint(across.cell[k].value)
    return is_exact


cdef bint can_substitute(Presolve* pre, int row, int col, double pivot) noexcept nogil:
    cdef Cells cells = row_cells(pre, row)
    cdef int k
    if not pre.may_substitute or pre.is_integer == NULL:
        return pre.may_substitute
    if is_discrete(pre, col):
        for k in range(cells.count):
            pre.work += 1
            if not (pre.is_integer[cells.cell[k].index]
                    and is_multiple(cells.cell[k].value, pivot)):
                return False
        if not (is_equation(pre, row) and is_multiple(pre.row[row].lower, pivot)):
            return False
    return rounds_little(pre, row, col, pivot)


cdef void pass_cost_on(Presolve* pre, int row, int col, double pivot) noexcept nogil:
    cdef Cells cells = row_cells(pre, row)
    cdef double dual = pre.col[col].cost / pivot
    cdef int other, k
    if dual != 0:
        pre.offset = plus_product(pre.offset, dual, pre.row[row].lower)
        for k in range(cells.count):
            other = cells.cell[k].index
            pre.col[other].cost = cancelled(pre, pre.col[other].cost, -dual * cells.cell[k].value)
            enqueue(&pre.cols, other)


cdef int substitute(Presolve* pre, int row, int col, double pivot) except -1 nogil:
    cdef Reduction* step = push_step(pre.stack, SUBSTITUTED, row, col)
    cdef double side = pre.row[row].lower, times
    cdef const SavedEntry* in_row
    cdef const SavedEntry* in_col
    cdef int target, i, k
    step.pivot = pivot
    step.value = side
    step.cost = pre.col[col].cost
    save_line(pre.stack, row_cells(pre, row), col)
    save_line(pre.stack, col_cells(pre, col), row)
    pass_cost_on(pre, row, col, pivot)
    remove_row(pre, row)
    remove_col(pre, col)

    in_row = pre.stack.term + step.first
    in_col = in_row + step.n_terms
    for i in range(pre.stack.term + pre.stack.n_terms - in_col):
        target = in_col[i].index
        times = -in_col[i].value / pivot
        shift_sides(pre, target, side, -times)
        for k in range(step.n_terms):
            add_to_entry(pre, target, in_row[k].index, times * in_row[k].value)
    return 0


cdef double largest_in(Cells cells) noexcept nogil:
    cdef double largest = 0
    cdef int k
    for k in range(cells.count):
        largest = max(largest, fabs(cells.cell[k].value))
    return largest


cdef bint fills_little(Presolve* pre, int row, int col, int most_fill) noexcept nogil:
    cdef Cells across = row_cells(pre, row), down = col_cells(pre, col)
    cdef long long product = <long long>(across.count - 1) * (down.count - 1)
    cdef int allowed = most_fill + across.count + down.count - 1, i, k
    if product <= allowed:
        return True
    if product > MAX_PRODUCT:
        return False
    for i in range(down.count):
        if down.cell[i].index != row:
            for k in range(across.count):
                allowed -= find_entry(&pre.matrix, down.cell[i].index, across.cell[k].index) < 0
            pre.work += 8 * across.count
            if allowed < 0:
                return False
    return True


cdef int try_substitution(Presolve* pre, int col, int most_fill) except -1 nogil:
    cdef Cells cells = col_cells(pre, col)
    cdef Cell cell, best = Cell(-1, -1, 0)
    cdef int shortest = pre.n_cols + 1, length, k
    cdef double largest
    if implied_bounds(pre, col) != GAVE_LOWER | GAVE_UPPER:
        return 0
    largest = largest_in(cells)
    for k in range(cells.count):
        cell = cells.cell[k]
        length = row_cells(pre, cell.index).count
        if (is_equation(pre, cell.index) and length < shortest
                and can_substitute(pre, cell.index, col, cell.value)):
            pre.work += length
            if (fabs(cell.value) >= THRESHOLD * largest
                    and fabs(cell.value) >= THRESHOLD**2 * largest_in(row_cells(pre, cell.index))):
                best = cell
                shortest = length
    if best.index >= 0 and fills_little(pre, best.index, col, most_fill):
        substitute(pre, best.index, col, best.value)
    return 0
