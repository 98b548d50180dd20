"""Complemented mixed-integer rounding and lifted covers (Marchand and Wolsey, 1999 and 2001).

Once variable bounds have been substituted, a cover of the row with its continuous part is a flow
cover. Covers of a pure knapsack are lifted as by Letchford and Souli (2019).
"""

from libc.math cimport INFINITY, fabs, floor, rint, sqrt

from lpcore.base.double_double cimport (ULP, exact_product, exact_sum, extended, minus, nearest,
                                        plus_product, plus_real, quotient_down, quotient_up,
                                        rounded_down, rounded_up)
from lpcore.base.sorting cimport sort_keyed
from lpcore.base.tolerances cimport FEASIBLE

cdef double MIN_FRACTION = 0.01  # nearer to a whole number, rounding a side magnifies its errors
cdef enum:
    MAX_DIVISORS = 8


cdef inline void turn_round(Knapsack* row, Item* item) noexcept nogil:
    """Measure z from its upper bound."""
    row.side = plus_product(row.side, -item.weight, item.upper)
    if item.entry != 0:
        row.cut_side = plus_product(row.cut_side, -item.entry, item.upper)
    item.origin += item.sign * item.upper
    item.level = item.upper - item.level
    item.sign = -item.sign
    item.weight = -item.weight
    item.entry = -item.entry


cdef inline double rounded(double weight, double fraction, double stretch) noexcept nogil:
    cdef double whole = floor(weight)
    return whole + max(0.0, weight - whole - fraction) * stretch


cdef inline bint is_multiple(double weight, double divisor) noexcept nogil:
    cdef Extended product = exact_product(rint(weight / divisor), divisor)
    return product.hi == weight and product.lo == 0


cdef double rounding_efficacy(Knapsack* row, int n_inside, double divisor) noexcept nogil:
    """Only the first items have a level other than 0."""
    cdef double times = 1 / divisor, side = nearest(row.side) * times
    cdef double fraction = side - floor(side), stretch = 1 / (1 - fraction)
    cdef double violation, norm, entry, weight
    cdef int k
    if not MIN_FRACTION < fraction < 1 - MIN_FRACTION or fabs(side) > 1e9:
        return 0
    violation = -floor(side) - row.s_level * times * stretch
    norm = row.s_norm * (times * stretch) ** 2
    for k in range(n_inside):
        weight = row.item[k].weight * times
        if row.item[k].is_free and not is_multiple(row.item[k].weight, divisor):
            return 0
        entry = rounded(weight, fraction, stretch)
        violation += entry * row.item[k].level
        norm += entry * entry
    row.work += 4 * n_inside + 10
    if violation < 10 * FEASIBLE:
        return 0
    for k in range(n_inside, row.count):
        entry = rounded(row.item[k].weight * times, fraction, stretch)
        norm += entry * entry
    row.work += 3 * row.count
    return violation / sqrt(norm + 1e-12)


cdef int put_inside_first(Knapsack* row) noexcept nogil:
    cdef int n_inside = 0, k
    for k in range(row.count):
        if row.item[k].level > 0.5 * row.item[k].upper:
            turn_round(row, &row.item[k])
        if row.item[k].level > FEASIBLE or row.item[k].is_free:
            row.item[k], row.item[n_inside] = row.item[n_inside], row.item[k]
            n_inside += 1
    return n_inside


cdef int list_divisors(const Knapsack* row, int n_inside, double* divisors) noexcept nogil:
    cdef double size, largest = 0
    cdef int count = 1, i, k
    divisors[0] = 1
    for k in range(n_inside):
        size = fabs(row.item[k].weight)
        largest = max(largest, size)
        for i in range(count):
            if fabs(divisors[i] - size) <= 1e-6 * size:
                break
        else:
            if count < MAX_DIVISORS and size > 1e-5:
                divisors[count] = size
                count += 1
    divisors[count] = largest + 1
    return count + 1


cdef void round_safely(Knapsack* row, double divisor) noexcept nogil:
    """An entry rises with its weight and falls with the side's fraction, so each is bounded."""
    cdef double side = quotient_up(row.side, divisor), whole = floor(side), weight, error
    cdef double fraction = rounded_up(exact_sum(side, -whole)), stretch = 1 / (1 - fraction)
    cdef int k
    row.cut_side = extended(whole)
    row.cut_s = (1 + 4 * ULP) * stretch / divisor
    for k in range(row.count):
        weight = row.item[k].weight / divisor
        whole = floor(weight)
        error = 4 * ULP * (fabs(weight) + 1) * stretch
        if weight > whole:
            row.item[k].entry = whole + max(0.0, (weight - whole - fraction) * stretch - error)
        else:
            row.item[k].entry = whole - error * (not is_multiple(row.item[k].weight, divisor))


cdef bint round_mixed_integer(Knapsack* row, bint searches) noexcept nogil:
    cdef double[MAX_DIVISORS + 1] divisors
    cdef double best = 0, divisor = 1, first, efficacy
    cdef int n_inside = put_inside_first(row), k
    divisors[0] = 1
    for k in range(list_divisors(row, n_inside, divisors) if searches else 1):
        efficacy = rounding_efficacy(row, n_inside, divisors[k])
        if efficacy > best:
            best, divisor = efficacy, divisors[k]
    if best == 0:
        return False
    first = divisor
    for k in range(1, 4):
        efficacy = rounding_efficacy(row, n_inside, first / (1 << k))
        if efficacy > best:
            best, divisor = efficacy, first / (1 << k)
    for k in range(min(n_inside, 20) if searches else 0):
        if row.item[k].upper < INFINITY:
            turn_round(row, &row.item[k])
            efficacy = rounding_efficacy(row, n_inside, divisor)
            if efficacy > best * (1 + 1e-9):
                best = efficacy
            else:
                turn_round(row, &row.item[k])
    if best <= row.efficacy:
        return False
    row.efficacy = best
    round_safely(row, divisor)
    return True


cdef int find_cover(Knapsack* row, double* excess) noexcept nogil:
    """Put a cover of the binaries in `keyed`, heaviest first, and return its size or 0.

    Every weight is made positive. Other integers are left out, which is to drop them at zero.
    `excess` is at most the cover's weight less the side.
    """
    cdef Extended total = extended(0)
    cdef int count = 0, size = 0, k
    cdef double needed
    cdef Item* item
    for k in range(row.count):
        item = &row.item[k]
        if item.is_free or (item.weight < 0 and item.upper == INFINITY):
            return 0
        if item.weight < 0:
            turn_round(row, item)
        if item.upper == 1 and item.level > FEASIBLE:
            row.keyed[count] = Keyed(-item.level - 1e-9 * min(item.weight, 1e5), k)
            count += 1
    row.work += 3 * row.count + 10 * count
    sort_keyed(row.keyed, count)
    needed = nearest(row.side) + 1e-5 * max(1.0, fabs(nearest(row.side)))
    while size < count and total.hi <= needed:
        total = plus_real(total, row.item[row.keyed[size].item].weight)
        row.keyed[size].key = -row.item[row.keyed[size].item].weight
        size += 1
    if not total.hi > needed:
        return 0
    sort_keyed(row.keyed, size)
    excess[0] = rounded_down(minus(total, row.side))
    return size


cdef bint adopt(Knapsack* row, const double* entries, Extended side, double s) noexcept nogil:
    cdef double violation = -side.hi - s * row.s_level, norm = s * s * row.s_norm + 1e-12
    cdef int k
    for k in range(row.count):
        violation += entries[k] * row.item[k].level
        norm += entries[k] * entries[k]
    if not violation > max(row.efficacy * sqrt(norm), 10 * FEASIBLE):
        return False
    row.efficacy = violation / sqrt(norm)
    row.cut_side = side
    row.cut_s = s
    for k in range(row.count):
        row.item[k].entry = entries[k]
    return True


cdef bint lift_knapsack_cover(Knapsack* row) noexcept nogil:
    cdef double* entries = row.sums + row.count + 1
    cdef double excess = 0, level, weight
    cdef int size = 0 if row.s_norm > 0 else find_cover(row, &excess), n_above = size, h, k
    cdef double side = rounded_up(row.side), left = side
    if size == 0 or side <= FEASIBLE:
        return False
    # The cover's weights, each cut down to `level`, add up to the side. Working from the lightest
    # keeps every sum below the side, and so its error within the margin taken off each weight.
    while n_above > 1 and -row.keyed[n_above - 1].key * n_above < left:
        n_above -= 1
        left += row.keyed[n_above].key
    level = left / n_above
    row.sums[0] = 0
    for k in range(size):
        row.sums[k + 1] = row.sums[k] + min(level, -row.keyed[k].key)
    for k in range(row.count):
        weight = row.item[k].weight - FEASIBLE - (1e-9 + 4 * ULP * size) * side
        h = 0
        while row.item[k].upper == 1 and h < size and weight > row.sums[h + 1]:
            h += 1
        entries[k] = h
    for k in range(size):
        entries[row.keyed[k].item] = max(entries[row.keyed[k].item], 1.0)
    return adopt(row, entries, extended(size - 1), 0)


cdef bint lift_flow_cover(Knapsack* row) noexcept nogil:
    """A lifted entry falls as the sums rise, so those are rounded up."""
    cdef double* entries = row.sums + row.count + 1
    cdef Extended side = extended(-1), rise
    cdef double excess = 0, weight
    cdef int size = find_cover(row, &excess), n_large = 0, h, k
    row.sums[0] = 0
    while n_large < size and -row.keyed[n_large].key > excess:
        row.sums[n_large + 1] = rounded_up(exact_sum(row.sums[n_large], -row.keyed[n_large].key))
        n_large += 1
    if n_large == 0:
        return False
    for k in range(row.count):
        weight = row.item[k].weight if row.item[k].upper == 1 else 0
        h = 0
        while h + 1 < n_large and weight > row.sums[h + 1]:
            h += 1
        entries[k] = h
        if weight + excess > row.sums[h + 1]:
            rise = plus_real(exact_sum(weight, -row.sums[h + 1]), excess)
            entries[k] = rounded_down(exact_sum(h, max(0.0, quotient_down(rise, excess))))
    for k in range(size):
        entries[row.keyed[k].item] = min(1.0, quotient_up(extended(-row.keyed[k].key), excess))
        side = plus_real(side, entries[row.keyed[k].item])
    return adopt(row, entries, side, quotient_up(extended(1), excess))
