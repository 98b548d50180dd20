"""Bound substitution, with variable bounds from probing and from rows of two entries."""

from libc.math cimport INFINITY, fabs, floor, rint

from lpcore.base.double_double cimport (Extended, exact_product, exact_sum, extended, minus,
                                        nearest, negated, normal_down, normalized, plus,
                                        plus_product, quotient_down, rounded_down, times)
from lpcore.base.memory cimport next_capacity, resize, resize_ints, resize_reals
from lpcore.base.sorting cimport Keyed
from lpcore.base.tolerances cimport FEASIBLE
from lpcore.linalg.sparse cimport Vector, dot, line_of
from lpcore.mip.common cimport EndLimit, add_item, add_vector, clear_sum, end_of, sign_of, size_sum
from lpcore.mip.cuts.knapsack cimport (Item, lift_flow_cover, lift_knapsack_cover,
                                       round_mixed_integer)
from lpcore.mip.cuts.pool cimport FLOW_COVER, GOMORY, IMPLIED_BOUND, KNAPSACK_COVER, MIR, offer_cut
from lpcore.mip.domain.probing cimport ImpliedSpan
from lpcore.mip.domain.propagation cimport is_binary
from lpcore.mip.relaxation cimport RowData
from lpcore.simplex.node_lp cimport n_loaded_rows

cdef double NEGLIGIBLE = 1e-10  # a loss of violation, relative to a combination's largest entry
cdef double FARTHEST = 1e15     # an integer's bounds beyond this have no exact difference


cdef int make_room(Separator* separator, int n_vars) except -1 nogil:
    cdef Pool* pool = &separator.pool
    cdef size_t capacity = next_capacity(n_vars)
    resize(pool, &separator.var, capacity, sizeof(Var))
    resize(pool, &separator.surplus, capacity, sizeof(Surplus))
    resize(pool, &separator.knapsack.item, capacity, sizeof(Item))
    resize(pool, &separator.knapsack.keyed, capacity, sizeof(Keyed))
    resize_reals(pool, &separator.knapsack.sums, 2 * capacity + 1)
    resize_ints(pool, &separator.integers, capacity)
    size_sum(pool, &separator.base, capacity)
    size_sum(pool, &separator.integer_part, capacity)
    separator.capacity = capacity
    return 0


cdef inline void set_var(Var* var, double level, bint is_integer, double lower,
                         double upper) noexcept nogil:
    var.level = level
    var.is_integer, var.gate = is_integer, -1
    var.floor[0] = Floor(-1, lower, 0, level - lower)
    var.floor[1] = Floor(-1, -upper, 0, upper - level)


cdef void set_row_var(Separator* separator, int row) noexcept nogil:
    cdef Vector line = line_of(&separator.relaxation.rows.lines, row)
    cdef double lower = separator.relaxation.row[row].lower
    cdef double upper = separator.relaxation.row[row].upper
    cdef bint is_integer = lower < upper
    cdef int k
    for k in range(line.count):
        if not (is_integer and separator.domain.is_integer[line.index[k]]
                and line.value[k] == rint(line.value[k])):
            is_integer = False
            break
    if is_integer:
        lower = -floor(FEASIBLE - lower)
        upper = floor(upper + FEASIBLE)
    set_var(&separator.var[separator.n_cols + row], dot(line, separator.relaxation.x), is_integer,
            lower, upper)


cdef int note_floor(Separator* separator, int end, int col, double base,
                    double slope) except -1 nogil:
    cdef Var* var = &separator.var[end >> 1]
    cdef Floor* best = &var.floor[end & 1]
    cdef double distance = sign_of(end) * var.level - base - slope * separator.var[col].level
    if distance < -100 * FEASIBLE:
        add_item(&separator.cuts.sum, end >> 1, extended(-sign_of(end)))
        add_item(&separator.cuts.sum, col, extended(slope))
        offer_cut(separator.cuts, separator.domain, separator.relaxation.x, extended(-base),
                  IMPLIED_BOUND)
    cdef const double* limit = separator.domain.root_limit
    if (end & 1 and not var.is_integer and limit[2 * col] == 0 and base + limit[end ^ 1] >= 0
            and (var.gate < 0 or separator.var[col].level < separator.var[var.gate].level)):
        separator.n_gated += var.gate < 0
        var.gate = col
    # A variable bound wins a tie with the simple one.
    if (not var.is_integer and 1e-6 < fabs(slope) < 1e8
            and distance < best.distance + (1e-9 if best.col < 0 else 0)):
        best[0] = Floor(col, base, slope, distance)
    return 0


cdef int note_implications(Separator* separator, const Implications* implications,
                           int literal) except -1 nogil:
    cdef const double* root_limit = separator.domain.root_limit
    cdef ImpliedSpan span = implications.span[literal]
    cdef bint is_slack = (sign_of(literal) * separator.var[literal >> 1].level
                          < root_limit[literal] + FEASIBLE)
    cdef double rise, base
    cdef EndLimit limit
    cdef int k
    for k in range(span.start, span.start + span.count):
        limit = implications.limit[k]
        base = root_limit[limit.end]
        if (-INFINITY < base < limit.value
                and not (is_slack and separator.var[limit.end >> 1].is_integer)):
            rise = rounded_down(exact_sum(limit.value, -base))
            if root_limit[literal] != 0:
                base = rounded_down(plus_product(extended(base), -rise, root_limit[literal]))
            note_floor(separator, limit.end, literal >> 1, base, rise * sign_of(literal))
    separator.work += 4 * span.count
    return 0


cdef int note_short_row(Separator* separator, int row) except -1 nogil:
    cdef Vector line = line_of(&separator.relaxation.rows.lines, row)
    cdef int free = separator.var[line.index[0]].is_integer, col = line.index[1 - free], which
    cdef RowData data = separator.relaxation.row[row]
    cdef double size = fabs(line.value[free]), side, sign, slope, rest
    cdef Extended least
    if separator.var[line.index[free]].is_integer or not separator.var[col].is_integer:
        return 0
    for which in range(2):
        sign = sign_of(which)
        side = data.lower if sign > 0 else data.upper
        if fabs(side) < INFINITY:
            # What the division leaves of the integer's entry is charged to its bound.
            slope = -sign * line.value[1 - free] / size
            rest = nearest(plus_product(extended(-sign * line.value[1 - free]), -slope, size))
            least = extended(sign * side)
            if rest != 0:
                least = plus_product(least, fabs(rest),
                                     separator.domain.root_limit[end_of(col, rest)])
            note_floor(separator, end_of(line.index[free], sign * line.value[free]), col,
                       quotient_down(least, size), slope)
    return 0


cdef int prepare_separator(Separator* separator, const Implications* implications) except -1 nogil:
    cdef const Domain* domain = separator.domain
    cdef const Relaxation* relaxation = separator.relaxation
    cdef int n_cols = domain.n_cols, n_rows = n_loaded_rows(&relaxation.lp), row, col
    if n_cols + n_rows >= separator.capacity:
        make_room(separator, n_cols + n_rows)
    separator.n_cols = n_cols
    separator.n_rows, separator.n_gated = n_rows, 0
    for col in range(n_cols):
        set_var(&separator.var[col], relaxation.x[col], domain.is_integer[col] != 0,
                domain.root_limit[2 * col], -domain.root_limit[2 * col + 1])
    for row in range(n_rows):
        set_row_var(separator, row)
        if line_of(&relaxation.rows.lines, row).count == 2:
            note_short_row(separator, row)
    for col in range(n_cols):
        if is_binary(domain, col):
            note_implications(separator, implications, 2 * col)
            note_implications(separator, implications, 2 * col + 1)
    separator.work += 10LL * n_cols + 2LL * relaxation.rows.lines.start[n_rows]
    return 0


cdef void add_to_base(Separator* separator, int row, double factor) noexcept nogil:
    cdef Vector line = line_of(&separator.relaxation.rows.lines, row)
    add_vector(&separator.base, line, factor)
    add_item(&separator.base, separator.n_cols + row, extended(-factor))
    separator.work += 3 * line.count
    separator.negligible = -1


cdef void normalize_base(Separator* separator) noexcept nogil:
    cdef Sum base = separator.base
    cdef double largest = 0
    cdef int k
    for k in range(base.count):
        base.value[base.index[k]] = normalized(base.value[base.index[k]])
        largest = max(largest, fabs(base.value[base.index[k]].hi))
    separator.negligible = NEGLIGIBLE * min(largest, 1e3)


cdef inline void take_off_side(Knapsack* row, Extended weight, double level) noexcept nogil:
    if level != 0:
        row.side = minus(row.side, times(weight, level))


cdef bint drop_if_negligible(Separator* separator, int index, Extended value) noexcept nogil:
    """Move a var to the simple bound that keeps the row valid, if the point hardly notices."""
    cdef const Var* var = &separator.var[index]
    cdef int which = value.hi < 0
    cdef double limit = (separator.domain.root_limit[2 * index + which] if index < separator.n_cols
                         else var.floor[which].base)
    if not fabs(value.hi) * max(1.0, sign_of(which) * var.level - limit) <= separator.negligible:
        return False
    take_off_side(&separator.knapsack, value, sign_of(which) * limit)
    return True


cdef bint substitute_continuous(Separator* separator, int index, Extended value) noexcept nogil:
    """Measure a var from its nearest floor. In a tie, take the one that lets it be dropped."""
    cdef const Var* var = &separator.var[index]
    cdef Knapsack* row = &separator.knapsack
    cdef int which = value.hi < 0
    if var.floor[1 - which].distance < var.floor[which].distance - FEASIBLE:
        which = 1 - which
    cdef const Floor* chosen = &var.floor[which]
    cdef Extended weight = negated(value) if which else value
    if chosen.base == -INFINITY:
        return False
    take_off_side(row, weight, chosen.base)
    if chosen.col >= 0:
        add_item(&separator.integer_part, chosen.col, times(weight, chosen.slope))
    if weight.hi < 0:
        separator.surplus[separator.n_surpluses] = Surplus(2 * index + which, normal_down(weight))
        separator.n_surpluses += 1
        row.s_level -= weight.hi * chosen.distance
        row.s_norm += weight.hi * weight.hi
    return True


cdef inline bint add_integer(Separator* separator, int index, Extended value) noexcept nogil:
    """False for a var with no bound to measure from, unless its weight needs no rounding."""
    cdef const Var* var = &separator.var[index]
    cdef Knapsack* row = &separator.knapsack
    cdef int which = var.floor[1].distance < var.floor[0].distance
    cdef double sign = sign_of(which), origin = sign * var.floor[which].base
    cdef double upper = -var.floor[0].base - var.floor[1].base
    cdef bint is_free = not fabs(origin) < FARTHEST
    if is_free:
        origin = rint(var.level)
    take_off_side(row, value, origin)
    if (upper > 0 or is_free) and value.hi != 0:
        row.item[row.count] = Item(index, is_free, sign, origin,
                                   upper if upper < FARTHEST and not is_free else INFINITY,
                                   normal_down(negated(value) if which else value),
                                   sign * (var.level - origin), 0)
        row.count += 1
    return not is_free or value.lo == 0


cdef bint build_knapsack(Separator* separator, double sign) noexcept nogil:
    """The continuous vars go first, since their floors add to the integers' weights."""
    cdef Knapsack* row = &separator.knapsack
    cdef Sum base = separator.base
    cdef Sum* integer_part = &separator.integer_part
    cdef int* integers = separator.integers
    cdef bint is_built = True
    cdef Extended value
    cdef int n_integers = 0, index, k
    row.count = separator.n_surpluses = 0
    row.side = row.cut_side = extended(0)
    row.s_level = row.s_norm = row.efficacy = 0
    if separator.negligible < 0:
        normalize_base(separator)
    for k in range(base.count):
        index = base.index[k]
        value = Extended(sign * base.value[index].hi, sign * base.value[index].lo)
        if fabs(value.hi) <= separator.negligible and (
                value.hi == 0 or drop_if_negligible(separator, index, value)):
            continue
        if separator.var[index].is_integer:
            integers[n_integers] = index
            n_integers += 1
        elif not substitute_continuous(separator, index, value):
            is_built = False
            break
    for k in range(n_integers if is_built else 0):
        index = integers[k]
        value = Extended(sign * base.value[index].hi, sign * base.value[index].lo)
        if integer_part.is_listed[index]:
            integer_part.value[index] = plus(integer_part.value[index], value)
        else:
            is_built &= add_integer(separator, index, value)
    for k in range(integer_part.count if is_built else 0):
        is_built &= add_integer(separator, integer_part.index[k],
                                normalized(integer_part.value[integer_part.index[k]]))
    clear_sum(integer_part)
    separator.work += 10 * base.count
    return is_built and row.count > 0


cdef void add_var(Separator* separator, int index, double value) noexcept nogil:
    cdef Vector line
    if index < separator.n_cols:
        add_item(&separator.cuts.sum, index, extended(value))
    else:
        line = line_of(&separator.relaxation.rows.lines, index - separator.n_cols)
        add_vector(&separator.cuts.sum, line, value)
        separator.work += 3 * line.count


cdef Extended expand_cut(Separator* separator) noexcept nogil:
    """Write the knapsack's cut in terms of the columns, and return its side."""
    cdef const Knapsack* row = &separator.knapsack
    cdef Extended side = row.cut_side
    cdef const Floor* chosen
    cdef const Item* item
    cdef double weight
    cdef int end, k
    for k in range(row.count):
        item = &row.item[k]
        if item.entry != 0:
            add_var(separator, item.var, item.sign * item.entry)
            if item.origin != 0:
                side = plus_product(side, item.sign * item.entry, item.origin)
    for k in range(separator.n_surpluses if row.cut_s > 0 else 0):
        end = separator.surplus[k].end
        weight = normal_down(exact_product(row.cut_s, separator.surplus[k].weight))
        chosen = &separator.var[end >> 1].floor[end & 1]
        add_var(separator, end >> 1, weight * sign_of(end))
        if chosen.base != 0:
            side = plus_product(side, weight, chosen.base)
        if chosen.col >= 0:
            add_item(&separator.cuts.sum, chosen.col, exact_product(-weight, chosen.slope))
    return side


cdef bint separate_base(Separator* separator, double sign, int kind) except -1 nogil:
    cdef Knapsack* row = &separator.knapsack
    if not build_knapsack(separator, sign):
        return False
    round_mixed_integer(row, kind == MIR or kind == GOMORY)
    if kind == MIR:
        if lift_flow_cover(row):
            kind = FLOW_COVER
        if lift_knapsack_cover(row):
            kind = KNAPSACK_COVER
    separator.work += row.work
    row.work = 0
    return row.efficacy > 0 and offer_cut(separator.cuts, separator.domain, separator.relaxation.x,
                                          expand_cut(separator), kind)
