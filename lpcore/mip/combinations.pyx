"""Choose multipliers for rows. Any choice is valid, so these are free to be rough."""

from libc.math cimport INFINITY, fabs, floor, fmod, rint, sqrt
from libc.stdint cimport uint64_t

from lpcore.intrinsics cimport lowest_bit
from lpcore.linalg.solve cimport btran
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.memory cimport Pool, discard, renew, resize, resize_ints
from lpcore.mip.common cimport FEASIBLE, Keyed, clear_sum, sort_keyed
from lpcore.mip.cutpool cimport GOMORY, MIR, ZERO_HALF
from lpcore.mip.separator cimport Var, add_to_base, distance_to_bounds, may_go_on, separate_base
from lpcore.simplex.workspace cimport random_fraction
from lpcore.types cimport Lp

cdef int MOST_TABLEAU_ROWS = 200
cdef int MOST_PARITY_ROWS = 1000
cdef enum:
    LONGEST_PATH = 6


cdef int separate_tableau(Separator* separator, Workspace* ws, long long budget) except -1 nogil:
    cdef long long limit = separator.relaxation.pulse.work + budget
    cdef Keyed* order = NULL
    cdef double one = 1, fraction, times
    cdef int count = 0, pos, row, var, i, k
    cdef Vector unit = Vector(1, &pos, &one)
    if not ws.has_factor:
        return 0
    resize(&separator.pool, &order, ws.n_rows, sizeof(Keyed))
    for pos in range(ws.n_rows):
        var = ws.basic_var[pos]
        fraction = separator.var[var].level - floor(separator.var[var].level)
        if separator.var[var].is_integer and 0.01 < fraction < 0.99:
            order[count] = Keyed(-fraction * (1 - fraction) * (1 + 0.5 * random_fraction(ws))
                                 / sqrt(sqrt(ws.basic[pos].weight)), pos)
            count += 1
    sort_keyed(order, count)
    for i in range(min(count, MOST_TABLEAU_ROWS)):
        if not may_go_on(separator, limit):
            break
        pos = order[i].item
        btran(&ws.factor, &unit, &ws.spare)
        times = ws.scale[ws.basic_var[pos]]
        for k in range(ws.spare.count):
            row = ws.spare.index[k]
            if fabs(ws.spare.value[k]) > 1e-11:
                add_to_base(separator, row, times * ws.spare.value[k] / ws.scale[ws.n_cols + row])
        if not separate_base(separator, 1, GOMORY):  # else the other sign gives much the same cut
            separate_base(separator, -1, GOMORY)
        clear_sum(&separator.base)
    discard(&separator.pool, &order)
    return 0


cdef inline double slack_of(const Separator* separator, int row) noexcept nogil:
    return distance_to_bounds(&separator.var[separator.n_cols + row])


cdef bint extend_path(Separator* separator, const int* path, int length,
                      int* chosen) noexcept nogil:
    """Cancel the continuous column that is farthest from its bounds, with its tightest row."""
    cdef const Lp* lp = &separator.relaxation.model.lp
    cdef double farthest = FEASIBLE, times = 0, distance, ratio, score, least
    cdef int col, row, i, j, k
    for i in range(separator.base.count):
        col = separator.base.index[i]
        if col >= separator.n_cols or separator.var[col].is_integer:
            continue
        distance = distance_to_bounds(&separator.var[col])
        if distance <= farthest or fabs(separator.base.value[col].hi) < 1e-9:
            continue
        least = INFINITY
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            row = lp.row_index[k]
            ratio = -separator.base.value[col].hi / lp.value[k]
            score = (slack_of(separator, row) / fabs(lp.value[k])
                     + 1e-7 * line_of(&separator.relaxation.rows.lines, row).count)
            if score < min(least, distance) and 1e-4 < fabs(ratio) < 1e4:
                for j in range(length):
                    if path[j] == row:
                        break
                else:
                    least, farthest, times = score, distance, ratio
                    chosen[0] = row
        separator.work += 4 * (lp.col_start[col + 1] - lp.col_start[col])
    if times != 0:
        add_to_base(separator, chosen[0], times)
    return times != 0


cdef int separate_path(Separator* separator, int row) except -1 nogil:
    cdef const Var* var = &separator.var[separator.n_cols + row]
    cdef int[LONGEST_PATH] path
    cdef bint found
    cdef int length
    path[0] = row
    add_to_base(separator, row, 1)
    for length in range(1, LONGEST_PATH + 1):
        found = False
        if length > 1 or var.floor[1].distance <= var.floor[0].distance + FEASIBLE:
            found |= separate_base(separator, 1, MIR)
        if length > 1 or var.floor[0].distance <= var.floor[1].distance + FEASIBLE:
            found |= separate_base(separator, -1, MIR)
        if found or length == LONGEST_PATH or not extend_path(separator, path, length,
                                                              &path[length]):
            break
    clear_sum(&separator.base)
    return 0


cdef bint is_worth_a_path(const Separator* separator, int row) noexcept nogil:
    """The row is nearly tight, and some column in it is off its simple bounds."""
    cdef Vector line = line_of(&separator.relaxation.rows.lines, row)
    cdef const double* limit = separator.domain.root_limit
    cdef double largest = 0, level
    cdef int col, k
    for k in range(line.count):
        col = line.index[k]
        level = separator.var[col].level
        if min(level - limit[2 * col], -limit[2 * col + 1] - level) > FEASIBLE:
            largest = max(largest, fabs(line.value[k]))
    return largest > 0 and slack_of(separator, row) < 0.5 * largest


cdef int separate_paths(Separator* separator, long long budget) except -1 nogil:
    cdef long long limit = separator.relaxation.pulse.work + budget
    cdef int n_rows = separator.relaxation.n_model_rows, k, row
    for k in range(n_rows):
        row = (k + limit) % n_rows  # a round that is cut short starts elsewhere the next time
        if not may_go_on(separator, limit):
            break
        if is_worth_a_path(separator, row):
            separate_path(separator, row)
    return 0


cdef struct Parities:
    # A line for each row: a bit for each column off its bounds, one for the side, one for each row.
    uint64_t* word
    int width
    int n_inside  # words of the first part
    int n_rows
    int* row


cdef inline void flip(uint64_t* line, int bit) noexcept nogil:
    line[bit >> 6] ^= 1ULL << (bit & 63)


cdef bint is_tight_integer_row(const Separator* separator, int row) noexcept nogil:
    cdef Vector line = line_of(&separator.relaxation.rows.lines, row)
    cdef int k
    if slack_of(separator, row) > FEASIBLE:
        return False
    for k in range(line.count):
        if not separator.var[line.index[k]].is_integer or line.value[k] != rint(line.value[k]):
            return False
    return True


cdef void fill_parities(const Separator* separator, Parities* parities,
                        const int* bit_of) noexcept nogil:
    cdef uint64_t* bits
    cdef Vector line
    cdef double side
    cdef int i, k
    for i in range(parities.n_rows):
        bits = parities.word + <size_t>i * parities.width
        line = line_of(&separator.relaxation.rows.lines, parities.row[i])
        side = rint(separator.var[separator.n_cols + parities.row[i]].level)
        for k in range(line.count):
            if bit_of[line.index[k]] < 0:
                side -= line.value[k] * rint(separator.var[line.index[k]].level)
            elif fmod(line.value[k], 2) != 0:
                flip(bits, bit_of[line.index[k]])
        bits[parities.n_inside] = fmod(side, 2) != 0
        flip(bits + parities.n_inside + 1, i)


cdef int eliminate(Separator* separator, const Parities* parities, long long limit) except -1 nogil:
    cdef uint64_t* bits
    cdef uint64_t* other
    cdef int first, i, j, k
    for i in range(parities.n_rows):
        bits = parities.word + <size_t>i * parities.width
        first = 0
        while first < parities.n_inside and bits[first] == 0:
            first += 1
        if first < parities.n_inside:
            for j in range(i + 1, parities.n_rows):
                other = parities.word + <size_t>j * parities.width
                if other[first] >> lowest_bit(bits[first]) & 1:
                    for k in range(first, parities.width):
                        other[k] ^= bits[k]
            separator.work += parities.n_rows - i
        elif bits[first] and may_go_on(separator, limit):
            for j in range(i + 1):
                if bits[first + 1 + (j >> 6)] >> (j & 63) & 1:
                    add_to_base(separator, parities.row[j], 0.5)
            separate_base(separator, 1, ZERO_HALF)
            separate_base(separator, -1, ZERO_HALF)
            clear_sum(&separator.base)
    return 0


cdef int separate_zero_half(Separator* separator, long long budget) except -1 nogil:
    cdef Pool* pool = &separator.pool
    cdef Parities parities = Parities(NULL, 0, 0, 0, NULL)
    cdef int* bit_of = NULL
    cdef int n_bits = 0, row, col
    resize_ints(pool, &parities.row, MOST_PARITY_ROWS)
    resize_ints(pool, &bit_of, separator.n_cols)
    for row in range(separator.n_rows):
        if parities.n_rows < MOST_PARITY_ROWS and is_tight_integer_row(separator, row):
            parities.row[parities.n_rows] = row
            parities.n_rows += 1
    for col in range(separator.n_cols):
        bit_of[col] = -1
        if separator.var[col].is_integer and distance_to_bounds(&separator.var[col]) > FEASIBLE:
            bit_of[col] = n_bits
            n_bits += 1
    parities.n_inside = n_bits // 64 + 1
    parities.width = parities.n_inside + 2 + parities.n_rows // 64
    renew(pool, &parities.word, <size_t>parities.width * parities.n_rows, sizeof(uint64_t))
    fill_parities(separator, &parities, bit_of)
    eliminate(separator, &parities, separator.relaxation.pulse.work + budget)
    discard(pool, &parities.word)
    discard(pool, &parities.row)
    discard(pool, &bit_of)
    return 0
