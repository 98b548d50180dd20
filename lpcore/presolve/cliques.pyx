"""Literal 2 * col is a binary column, and the next its complement. All arithmetic is on ones."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport Pool, release, resize_flags, resize_ints, zeroed_ints
from lpcore.base.types cimport flag
from lpcore.presolve.dynamic_matrix cimport Cells
from lpcore.presolve.state cimport (REMOVED, add_to_entry, col_cells, is_equation, remove_row,
                                    row_cells, set_col_bounds, set_row_bounds)

cdef long long REWARD = 5000  # more work for each row that goes


cdef struct Merger:
    Pool pool
    Presolve* pre
    flag* sign       # [n_rows] that makes a row a clique with an upper side; 0 if it is none
    int* stamp       # [2 * n_cols] by literal
    int now
    int* member      # the clique in hand
    int n_members
    int* candidate   # literals that conflict with all of it
    int n_candidates
    int* n_shared    # [n_rows] zero between uses
    int* sharing     # rows


cdef flag clique_sign(const Presolve* pre, int row) noexcept nogil:
    cdef Cells cells = row_cells(pre, row)
    cdef int n_negative = 0, col, k
    for k in range(cells.count):
        col = cells.cell[k].index
        if not (fabs(cells.cell[k].value) == 1 and pre.is_integer[col] and pre.col[col].lower == 0
                and pre.col[col].upper == 1):
            return 0
        n_negative += cells.cell[k].value < 0
    if cells.count < 2:
        return 0
    if pre.row[row].upper + n_negative == 1:
        return 1
    return -1 if cells.count - n_negative - pre.row[row].lower == 1 else 0


cdef inline int literal_at(const Merger* m, int row, int col, double value) noexcept nogil:
    return 2 * col + (m.sign[row] * value < 0)


cdef inline bint is_one_sided(const Presolve* pre, int row) noexcept nogil:
    return pre.row[row].lower == -INFINITY or pre.row[row].upper == INFINITY


cdef void stamp_neighbours(Merger* m, int literal, bint lists_them) noexcept nogil:
    cdef Cells down = col_cells(m.pre, literal >> 1), across
    cdef int row, other, i, k
    m.now += 1
    for i in range(down.count):
        row = down.cell[i].index
        if m.sign[row] != 0 and literal_at(m, row, literal >> 1, down.cell[i].value) == literal:
            across = row_cells(m.pre, row)
            for k in range(across.count):
                other = literal_at(m, row, across.cell[k].index, across.cell[k].value)
                m.candidate[m.n_candidates] = other
                m.n_candidates += lists_them and m.stamp[other] != m.now
                m.stamp[other] = m.now
            m.pre.work += 5 + 2 * across.count
    m.pre.work += down.count


cdef void keep_neighbours(Merger* m, int literal) noexcept nogil:
    cdef int count = 0, other, k
    stamp_neighbours(m, literal, False)
    for k in range(m.n_candidates):
        other = m.candidate[count] = m.candidate[k]
        count += m.stamp[other] == m.now and other >> 1 != literal >> 1
    m.n_candidates = count


cdef void find_candidates(Merger* m, int row) noexcept nogil:
    cdef Cells cells = row_cells(m.pre, row)
    cdef int shortest = 0, count = 0, other, k
    m.n_members, m.n_candidates = cells.count, 0
    for k in range(cells.count):
        m.member[k] = literal_at(m, row, cells.cell[k].index, cells.cell[k].value)
        if (col_cells(m.pre, cells.cell[k].index).count
                < col_cells(m.pre, cells.cell[shortest].index).count):
            shortest = k
    stamp_neighbours(m, m.member[shortest], True)
    for k in range(cells.count):
        m.stamp[m.member[k]] = m.stamp[m.member[k] ^ 1] = 0
    for k in range(m.n_candidates):
        other = m.candidate[count] = m.candidate[k]
        count += m.stamp[other] != 0
    m.n_candidates = count
    for k in range(cells.count):
        if m.n_candidates > 0 and k != shortest:
            keep_neighbours(m, m.member[k])


cdef int list_covered(Merger* m, int row) noexcept nogil:
    """Put in `sharing` the other rows that the clique makes redundant, and return their number."""
    cdef int n_sharing = 0, count = 0, other, i, k
    cdef Cells down
    for i in range(m.n_members):
        down = col_cells(m.pre, m.member[i] >> 1)
        for k in range(down.count):
            other = down.cell[k].index
            if m.sign[other] != 0 and literal_at(m, other, m.member[i] >> 1,
                                                 down.cell[k].value) == m.member[i]:
                m.sharing[n_sharing] = other
                n_sharing += m.n_shared[other] == 0
                m.n_shared[other] += 1
        m.pre.work += 3 * down.count
    for i in range(n_sharing):
        other = m.sharing[count] = m.sharing[i]
        count += (other != row and m.n_shared[other] == row_cells(m.pre, other).count
                  and is_one_sided(m.pre, other))
        m.n_shared[other] = 0
    return count


cdef int rule_out_candidates(Merger* m) except -1 nogil:
    """One literal of an equation holds. The rows of a fixed column are cliques still."""
    cdef int col, k
    for k in range(m.n_candidates):
        col = m.candidate[k] >> 1
        if m.pre.col[col].lower < m.pre.col[col].upper:
            set_col_bounds(m.pre, col, m.candidate[k] & 1, m.candidate[k] & 1)
    return 0


cdef int merge_into(Merger* m, int row) except -1 nogil:
    cdef Presolve* pre = m.pre
    cdef int sign = m.sign[row], n_old, n_covered, n_saved = 0, n_complements = 0, literal, k
    find_candidates(m, row)
    n_old = m.n_members
    if is_equation(pre, row):
        rule_out_candidates(m)
    while m.n_candidates > 0 and is_one_sided(pre, row):
        m.member[m.n_members] = m.candidate[0]
        m.n_members += 1
        keep_neighbours(m, m.candidate[0])
    n_covered = list_covered(m, row) if m.n_members > 2 else 0
    for k in range(n_covered):
        n_saved += row_cells(pre, m.sharing[k]).count
    if n_saved < m.n_members - n_old:
        return 0
    for k in range(n_old, m.n_members):
        literal = m.member[k]
        add_to_entry(pre, row, literal >> 1, -sign if literal & 1 else sign)
        n_complements += literal & 1
    if m.n_members > n_old:
        set_row_bounds(pre, row, pre.row[row].lower - sign * n_complements,
                       pre.row[row].upper - sign * n_complements)
    for k in range(n_covered):
        remove_row(pre, m.sharing[k])
        m.sign[m.sharing[k]] = 0
    return 0


cdef int merge_cliques(Presolve* pre, long long budget) except -1 nogil:
    cdef Merger m
    cdef int n_cliques = 0, row
    memset(&m, 0, sizeof(Merger))
    m.pre = pre
    try:
        resize_flags(&m.pool, &m.sign, pre.n_rows)
        for row in range(pre.n_rows):
            m.sign[row] = 0 if pre.rows.state[row] == REMOVED else clique_sign(pre, row)
            n_cliques += m.sign[row] != 0
        if n_cliques < 2:
            return 0
        zeroed_ints(&m.pool, &m.stamp, 2 * <size_t>pre.n_cols)
        resize_ints(&m.pool, &m.member, pre.n_cols)
        resize_ints(&m.pool, &m.candidate, 2 * <size_t>pre.n_cols + 1)
        zeroed_ints(&m.pool, &m.n_shared, pre.n_rows)
        resize_ints(&m.pool, &m.sharing, pre.n_rows + 1)
        for row in range(pre.n_rows):
            if m.sign[row] != 0:
                n_cliques = pre.rows.n_left
                merge_into(&m, row)
                budget += REWARD * (n_cliques - pre.rows.n_left) - pre.work
                if spend(pre.control, pre.work) != RUNNING or budget < 0:
                    break
                pre.work = 0
        pre.work = 0
        return 0
    finally:
        release(&m.pool)
