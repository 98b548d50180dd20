"""Clean, select and age cuts."""

from libc.math cimport INFINITY, fabs, rint, sqrt

from lpcore.base.double_double cimport (extended, minus, nearest, negated, normal_down, normalized,
                                        plus, plus_product, plus_real, rounded_up, times)
from lpcore.base.memory cimport discard, reserve, resize_ints, zeroed_reals
from lpcore.base.sorting cimport sort_keyed
from lpcore.base.tolerances cimport FEASIBLE, HUGE_BOUND
from lpcore.linalg.sparse cimport dot, line_of, scatter, size_vector, squared_norm, unscatter
from lpcore.mip.common cimport clear_sum, end_of, reserve_rows, size_sum, write_row
from lpcore.mip.relaxation cimport RowData, add_row, model_of, remove_rows
from lpcore.simplex.node_lp cimport is_basic_row

cdef double WIDEST_RANGE = 1e6     # of the magnitudes in a cut
cdef double MIN_EFFICACY = 1e-5  # the distance by which a cut must remove the point
cdef double MAX_PARALLEL = 0.7    # the cosine between two cuts of one round
cdef double SAFETY = 1e-10         # of a cut's terms, by which its side is raised
cdef int OLDEST = 5


cdef int size_cut_pool(CutPool* cuts, int n_cols) except -1 nogil:
    cuts.longest, cuts.oldest = 100 + n_cols // 7, OLDEST
    reserve_rows(&cuts.pool, &cuts.rows, 1, 1)
    size_vector(&cuts.pool, &cuts.clean, n_cols)
    zeroed_reals(&cuts.pool, &cuts.dense, n_cols)
    return size_sum(&cuts.pool, &cuts.sum, n_cols)


cdef int keep(CutPool* cuts, Vector row, double side) except -1 nogil:
    reserve_rows(&cuts.pool, &cuts.rows, 1, row.count)
    reserve(&cuts.pool, &cuts.cut, &cuts.capacity, cuts.rows.count, sizeof(PooledCut))
    cuts.cut[cuts.rows.count] = PooledCut(side, sqrt(squared_norm(&row)), 0)
    write_row(&cuts.rows, row)
    return 0


cdef inline double small_entry(double value, double lower, double upper,
                               double least) noexcept nogil:
    """Zero, if a bound can pay for that; or else `least` with the entry's sign."""
    if (-lower if value > 0 else upper) < HUGE_BOUND:
        return 0
    return least if value > 0 else -least


cdef Extended pack(CutPool* cuts, const Domain* domain, double least, Extended side) noexcept nogil:
    """Round each entry the way that a bound of its column can pay for, at the side's expense."""
    cdef Vector row = Vector(0, cuts.clean.index, cuts.clean.value)
    cdef double lower, upper, value, bound
    cdef Extended entry, change
    cdef int col, k
    for k in range(cuts.sum.count):
        col = cuts.sum.index[k]
        entry = normalized(cuts.sum.value[col])
        lower, upper = domain.root_limit[2 * col], -domain.root_limit[2 * col + 1]
        if fabs(entry.hi) >= least and lower < upper:
            bound = lower if -lower <= upper else upper
            value = normal_down(entry) if -lower <= upper else -normal_down(negated(entry))
        elif entry.hi != 0:
            value = 0 if lower == upper else small_entry(entry.hi, lower, upper, least)
            bound = upper if nearest(minus(extended(value), entry)) > 0 else lower
        else:
            continue
        if bound != 0 and (value != entry.hi or entry.lo != 0):
            change = minus(extended(value), entry)
            side = plus(side, times(normalized(change), bound))
        row.index[row.count], row.value[row.count] = col, value
        row.count += value != 0
    cuts.clean.count = row.count
    return side


cdef double least_entry(const CutPool* cuts, const Domain* domain, int* n_larger) noexcept nogil:
    cdef double* magnitude = cuts.clean.value
    cdef double largest = 0, least
    cdef int count = 0, col, k
    for k in range(cuts.sum.count):
        col = cuts.sum.index[k]
        magnitude[k] = fabs(cuts.sum.value[col].hi) * (
            domain.root_limit[2 * col] + domain.root_limit[2 * col + 1] < 0)
        largest = max(largest, magnitude[k])
    least = max(largest / WIDEST_RANGE, 1e-10)
    for k in range(cuts.sum.count):
        count += magnitude[k] >= least
    n_larger[0] = count
    return least


cdef double tighten_entries(Vector row, const Domain* domain, double side) noexcept nogil:
    """No integer's entry need exceed the most by which the side can be missed."""
    cdef Extended total = extended(-side), new_side = extended(side)
    cdef double excess = -side, largest = 0, value
    cdef int k
    for k in range(row.count):
        value = row.value[k]
        excess -= fabs(value) * domain.root_limit[end_of(row.index[k], -value)]
        largest = max(largest, fabs(value))
    if not excess < 0.999 * largest:
        return side
    for k in range(row.count):
        value = row.value[k]
        total = plus_product(total, -fabs(value), domain.root_limit[end_of(row.index[k], -value)])
    excess = rounded_up(total)
    for k in range(row.count):
        value = row.value[k]
        if domain.is_integer[row.index[k]] and 1e-3 * fabs(value) < excess < 0.999 * fabs(value):
            new_side = plus(new_side, times(plus_real(extended(fabs(value)), -excess),
                                            domain.root_limit[end_of(row.index[k], -value)]))
            row.value[k] = excess if value > 0 else -excess
    return rounded_up(new_side)


cdef double safety_margin(Vector row, const double* x, double side) noexcept nogil:
    """Room for points that meet the rows only as their data were meant, before rounding."""
    cdef bint is_exact = side == rint(side)
    cdef double size = fabs(side)
    cdef int k
    for k in range(row.count):
        size += fabs(row.value[k]) * max(1.0, fabs(x[row.index[k]]))
        is_exact &= row.value[k] == rint(row.value[k])
    return 0 if is_exact else SAFETY * size


cdef bint removes_debug_solution(const Domain* domain, Vector row, double side) noexcept nogil:
    cdef double largest = 0
    cdef int k
    for k in range(row.count):
        largest = max(largest, fabs(row.value[k])
                      * max(1.0, 1e-4 * fabs(domain.debug_solution[row.index[k]])))
    return dot(row, domain.debug_solution) - side > 1e-7 * largest + 1e-9


cdef bint offer_cut(CutPool* cuts, const Domain* domain, const double* x, Extended exact_side,
                    int kind) except -1 nogil:
    cdef int longest = domain.n_cols if kind == CLIQUE else cuts.longest, length
    cdef double least = least_entry(cuts, domain, &length), side = INFINITY
    if length <= longest:
        side = rounded_up(pack(cuts, domain, least, exact_side))
    clear_sum(&cuts.sum)
    cdef Vector row = cuts.clean
    if not fabs(side) < 1e12 or row.count > longest:
        return False
    side = tighten_entries(row, domain, side + safety_margin(row, x, side))
    cdef double norm = sqrt(squared_norm(&row))
    if domain.debug_solution != NULL and removes_debug_solution(domain, row, side):
        with gil:
            raise AssertionError(f"the known optimum was removed by a cut of kind {kind}")
    if not dot(row, x) - side > max(MIN_EFFICACY * norm, 10 * FEASIBLE + 1e-9 * fabs(side)):
        return False
    cuts.n_found[kind] += 1
    if row.count == 0:
        cuts.is_infeasible = True
    else:
        keep(cuts, row, side)
    return True


cdef int rank(CutPool* cuts, const Relaxation* relaxation) except -1 nogil:
    """List the violated cuts, best first: deep, short, and at a small angle to the objective."""
    cdef const double* cost = model_of(relaxation).cost
    cdef Vector costs = Vector(model_of(relaxation).n_cols, NULL, <double*>cost), row
    cdef double cost_norm = sqrt(squared_norm(&costs)) + 1e-30, efficacy
    cdef int count = 0, k
    reserve(&cuts.pool, &cuts.keyed, &cuts.keyed_capacity, cuts.rows.count, sizeof(Keyed))
    for k in range(cuts.rows.count):
        row = line_of(&cuts.rows.lines, k)
        efficacy = (dot(row, relaxation.x) - cuts.cut[k].side) / cuts.cut[k].norm
        if efficacy > MIN_EFFICACY:
            efficacy += 0.1 * fabs(dot(row, cost)) / (cuts.cut[k].norm * cost_norm)
            cuts.keyed[count] = Keyed(-efficacy / (1 + 0.01 * row.count), k)
            count += 1
    sort_keyed(cuts.keyed, count)
    return count


cdef bint is_like_chosen(CutPool* cuts, int number, int n_chosen, long long* work) noexcept nogil:
    cdef Vector row = line_of(&cuts.rows.lines, number), other
    cdef bint is_like = False
    cdef int k
    scatter(&row, cuts.dense)
    for k in range(n_chosen):
        other = line_of(&cuts.rows.lines, cuts.keyed[k].item)
        work[0] += other.count
        if (dot(other, cuts.dense)
                > MAX_PARALLEL * cuts.cut[number].norm * cuts.cut[cuts.keyed[k].item].norm):
            is_like = True
            break
    unscatter(&row, cuts.dense)
    return is_like


cdef void age_cuts(CutPool* cuts) noexcept nogil:
    cdef GrowingRows* rows = &cuts.rows
    cdef int count = rows.count, start, end = 0, k
    rows.count = 0
    for k in range(count):
        start = end
        end = rows.lines.start[k + 1]
        if 0 <= cuts.cut[k].age < cuts.oldest:
            cuts.cut[rows.count] = PooledCut(cuts.cut[k].side, cuts.cut[k].norm,
                                             cuts.cut[k].age + 1)
            write_row(rows, Vector(end - start, rows.lines.index + start, rows.lines.value + start))


cdef int choose_cuts(CutPool* cuts, Relaxation* relaxation, int most) except -1 nogil:
    cdef int n_ranked = rank(cuts, relaxation), n_chosen = 0, number, k
    cdef long long room = 500 + relaxation.rows.lines.start[relaxation.n_model_rows] // 2
    relaxation.control.work += 3LL * cuts.rows.lines.start[cuts.rows.count] + 30LL * n_ranked
    for k in range(min(n_ranked, 10 * most)):
        number = cuts.keyed[k].item
        if not is_like_chosen(cuts, number, n_chosen, &relaxation.control.work):
            add_row(relaxation, line_of(&cuts.rows.lines, number),
                    RowData(-INFINITY, cuts.cut[number].side, 0))
            cuts.cut[number].age = -1
            cuts.keyed[n_chosen].item = number
            n_chosen += 1
            room -= line_of(&cuts.rows.lines, number).count
            if n_chosen == most or room < 0:
                break
    age_cuts(cuts)
    return n_chosen


cdef void age_rows(Relaxation* relaxation) noexcept nogil:
    cdef RowData* data
    cdef int row
    for row in range(relaxation.n_model_rows, model_of(relaxation).n_rows):
        data = &relaxation.row[row]
        if data.age >= 0:
            data.age = min(data.age + 1, 1 << 30) * is_basic_row(&relaxation.lp, row)


cdef int retire_cuts(CutPool* cuts, Relaxation* relaxation, int oldest, int fewest) except -1 nogil:
    cdef int* retired = NULL
    cdef int count = 0, row
    for row in range(relaxation.n_model_rows, model_of(relaxation).n_rows):
        count += relaxation.row[row].age > oldest
    if count < fewest:
        return 0
    resize_ints(&cuts.pool, &retired, count)
    count = 0
    for row in range(relaxation.n_model_rows, model_of(relaxation).n_rows):
        if relaxation.row[row].age > oldest:
            keep(cuts, line_of(&relaxation.rows.lines, row), relaxation.row[row].upper)
            retired[count] = row
            count += 1
    remove_rows(relaxation, retired, count)
    discard(&cuts.pool, &retired)
    return count
