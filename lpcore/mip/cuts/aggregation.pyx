"""Choose multipliers for rows. Any choice is valid, so these are free to be rough."""

from libc.math cimport INFINITY, fabs, floor, fmod, rint, sqrt
from libc.stdint cimport uint64_t

from lpcore.base.intrinsics cimport lowest_bit
from lpcore.base.memory cimport Pool, discard, renew, resize, resize_ints
from lpcore.base.sorting cimport Keyed, sort_keyed
from lpcore.base.tolerances cimport FEASIBLE
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.mip.common cimport clear_sum
from lpcore.mip.cuts.pool cimport GOMORY, MIR, ZERO_HALF
from lpcore.mip.cuts.separator cimport (Var, add_to_base, distance_to_bounds, may_go_on,
                                        separate_base)
from lpcore.mip.relaxation cimport model_of
from lpcore.model.lp cimport Lp
from lpcore.simplex.node_lp cimport (draw_fraction, has_factors, row_weight_at, tableau_multipliers,
                                     var_at)

cdef int MAX_TABLEAU_ROWS = 200
cdef int MAX_PARITY_ROWS = 1000
cdef enum:
    LONGEST_PATH = 6


cdef int separate_tableau(Separator* separator, NodeLp* lp, long long budget) except -1 nogil:
    cdef long long limit = separator.relaxation.control.work + budget
    cdef Keyed* order = NULL
    cdef Vector multipliers
    cdef double fraction
    cdef int count = 0, pos, var, i, k
    if not has_factors(lp):
        return 0
    resize(&separator.pool, &order, separator.n_rows, sizeof(Keyed))
    for pos in range(separator.n_rows):
        var = var_at(lp, pos)
        fraction = separator.var[var].level - floor(separator.var[var].level)
        if separator.var[var].is_integer and 0.01 < fraction < 0.99:
            order[count] = Keyed(-fraction * (1 - fraction) * (1 + 0.5 * draw_fraction(lp))
                                 / sqrt(sqrt(row_weight_at(lp, pos))), pos)
            count += 1
    sort_keyed(order, count)
    for i in range(min(count, MAX_TABLEAU_ROWS)):
        if not may_go_on(separator, limit):
            break
        multipliers = tableau_multipliers(lp, order[i].item)
        for k in range(multipliers.count):
            add_to_base(separator, multipliers.index[k], multipliers.value[k])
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
    cdef const Lp* lp = model_of(separator.relaxation)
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
    cdef long long limit = separator.relaxation.control.work + budget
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
    resize_ints(pool, &parities.row, MAX_PARITY_ROWS)
    resize_ints(pool, &bit_of, separator.n_cols)
    for row in range(separator.n_rows):
        if parities.n_rows < MAX_PARITY_ROWS and is_tight_integer_row(separator, row):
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
    eliminate(separator, &parities, separator.relaxation.control.work + budget)
    discard(pool, &parities.word)
    discard(pool, &parities.row)
    discard(pool, &bit_of)
    return 0
