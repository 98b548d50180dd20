"""Triangular solves that cost what their nonzeros cost, and the Forrest-Tomlin update.

Every solve is a pass up the slots through one triangle and a pass down through the other. A pass
starts hyper-sparse, visiting marked slots only, and turns into a plain sweep once marking has cost
more than the sweep will. `scale` is U's inverse diagonal, or NULL in a pass through L.
"""

from libc.math cimport fabs

from lpcore.base.intrinsics cimport (Pair, first_of, pair_minus, pair_of, pair_plus, pair_times,
                                     second_of)
from lpcore.linalg.lu.bitmap_queue cimport clear_marks, mark, take_highest, take_lowest
from lpcore.linalg.lu.factor cimport BitmapQueue, Chain, Link, Retired, Triangle
from lpcore.linalg.sparse cimport TINY, Lines


cdef enum:
    SLOT_WORK = 6  # visiting a nonzero slot, in entries: its loop's end is hard to predict
    LINK_WORK = 4  # following a link, against an entry in a dot product

# Marking gives way to a sweep when the entries passed exceed this share of the slots left.
cdef double SWEEP_SHARE = 1.0

ctypedef fused Lane:
    double
    Pair


cdef struct SolveOutput:
    Py_ssize_t count
    int* index
    double* value
    double* second  # for the second lane of a Pair


cdef inline Lane zero_like(const Lane* _kind) noexcept nogil:
    if Lane is double:
        return 0
    else:
        return pair_of(0, 0)


cdef inline double leading(Lane x) noexcept nogil:
    if Lane is double:
        return x
    else:
        return first_of(x)


cdef inline bint is_nonzero(Lane x) noexcept nogil:
    if Lane is double:
        return x != 0
    else:
        return fabs(first_of(x)) + fabs(second_of(x)) > 0


cdef inline bint matters(Lane x) noexcept nogil:
    if Lane is double:
        return fabs(x) > TINY
    else:
        return fabs(first_of(x)) + fabs(second_of(x)) > TINY


cdef inline Lane scaled(Lane x, const double* scale, Py_ssize_t slot) noexcept nogil:
    if Lane is double:
        return x if scale == NULL else x * scale[slot]
    else:
        return x if scale == NULL else pair_times(x, scale[slot])


cdef inline Lane less(Lane y, double a, Lane x) noexcept nogil:
    if Lane is double:
        return y - a * x
    else:
        return pair_minus(y, pair_times(x, a))


cdef inline Lane plus(Lane x, Lane y) noexcept nogil:
    if Lane is double:
        return x + y
    else:
        return pair_plus(x, y)


cdef inline void emit(SolveOutput* out, int index, Lane x) noexcept nogil:
    out.index[out.count] = index
    out.value[out.count] = leading(x)
    if Lane is Pair:
        out.second[out.count] = second_of(x)
    out.count += fabs(leading(x)) > TINY


cdef inline Py_ssize_t push(Lines lines, Py_ssize_t slot, Lane x, Lane* work) noexcept nogil:
    """Subtract x times a slot's line from the work vector. Return the line's length."""
    cdef Py_ssize_t start = lines.start[slot], end = lines.start[slot + 1], k
    for k in range(start, end):
        work[lines.index[k]] = less(work[lines.index[k]], lines.value[k], x)
    return end - start


cdef inline Py_ssize_t push_marking(Lines lines, Py_ssize_t slot, Lane x, Lane* work,
                                    BitmapQueue bitmap) noexcept nogil:
    cdef Py_ssize_t start = lines.start[slot], end = lines.start[slot + 1], k, target
    for k in range(start, end):
        target = lines.index[k]
        work[target] = less(work[target], lines.value[k], x)
        mark(bitmap, target)
    return end - start


cdef inline Lane pull(Lines lines, Py_ssize_t slot, const Lane* work) noexcept nogil:
    """A slot's value less the dot product of its line with the work vector."""
    cdef Py_ssize_t k = lines.start[slot], end = lines.start[slot + 1]
    cdef Lane even = work[slot], odd = zero_like(work)
    while k + 1 < end:
        even = less(even, lines.value[k], work[lines.index[k]])
        odd = less(odd, lines.value[k + 1], work[lines.index[k + 1]])
        k += 2
    if k < end:
        even = less(even, lines.value[k], work[lines.index[k]])
    return plus(even, odd)


cdef inline Py_ssize_t ascend(Factor* factor, const Triangle* triangle, const double* scale,
                              Lane* work, bint marked) noexcept nogil:
    """Solve for the slots before the border. List the nonzero ones, and return their number."""
    cdef Lines ahead = triangle.ahead
    cdef BitmapQueue bitmap = factor.bitmap
    cdef int* reached = factor.reached
    cdef Py_ssize_t n_rows = factor.n_rows, count = 0, passed = 0, cursor = 0, resume = 0, slot
    cdef Lane x
    while marked:
        slot = take_lowest(bitmap, &cursor, n_rows >> 6)
        if slot < 0:
            resume = n_rows
            break
        if passed > SWEEP_SHARE * (n_rows - slot):
            clear_marks(bitmap, n_rows)
            resume = slot
            break
        x = scaled(work[slot], scale, slot)
        if matters(x):
            work[slot] = x
            reached[count] = slot
            count += 1
            passed += push_marking(ahead, slot, x, work, bitmap)
        else:
            work[slot] = zero_like(work)

    for slot in range(resume, triangle.first_ahead):  # only L has such slots, so nothing to scale
        reached[count] = slot
        count += is_nonzero(work[slot])
    for slot in range(max(resume, triangle.first_ahead), n_rows):
        x = scaled(work[slot], scale, slot)
        if matters(x):
            work[slot] = x
            reached[count] = slot
            count += 1
            passed += push(ahead, slot, x, work)
        else:
            work[slot] = zero_like(work)
    factor.solve_work += passed + SLOT_WORK * count + (n_rows - resume) // 2
    return count


cdef inline void follow_chain(const Triangle* triangle, Py_ssize_t slot, Lane* work,
                              BitmapQueue bitmap) noexcept nogil:
    cdef Lane x = work[slot]
    cdef int at = triangle.chain[slot].first
    cdef Link link
    while at >= 0:
        link = triangle.link[at]
        work[link.slot] = less(work[link.slot], link.value, x)
        mark(bitmap, link.slot)
        at = link.next


cdef inline Py_ssize_t ascend_border(Factor* factor, const Triangle* triangle, const double* scale,
                                     Lane* work, Py_ssize_t count) noexcept nogil:
    """Carry on through the border, by the chains of the nonzeros or by one dot product a line."""
    cdef int* reached = factor.reached
    cdef Py_ssize_t n_rows = factor.n_rows, n_slots = factor.n_slots, cursor = n_rows >> 6, slot, k
    cdef Py_ssize_t dot_work = (triangle.back.start[n_slots] - triangle.back.start[n_rows]) // 2 \
        + SLOT_WORK * (n_slots - n_rows)
    cdef Py_ssize_t chain_work = 2 * count
    cdef Lane x
    for k in range(count):
        if chain_work >= dot_work:
            break
        chain_work += LINK_WORK * triangle.chain[reached[k]].length

    if chain_work >= dot_work:
        chain_work = dot_work
        while take_lowest(factor.bitmap, &cursor, n_slots >> 6) >= 0:
            pass
        for slot in range(n_rows, n_slots):
            if scale != NULL and scale[slot] == 0:
                work[slot] = zero_like(work)
                continue
            x = scaled(pull(triangle.back, slot, work), scale, slot)
            work[slot] = x if matters(x) else zero_like(work)
            reached[count] = slot
            count += matters(x)
    else:
        for k in range(count):
            follow_chain(triangle, reached[k], work, factor.bitmap)
        while True:
            slot = take_lowest(factor.bitmap, &cursor, n_slots >> 6)
            if slot < 0:
                break
            x = scaled(work[slot], scale, slot)
            if matters(x):
                work[slot] = x
                reached[count] = slot
                count += 1
                follow_chain(triangle, slot, work, factor.bitmap)
                chain_work += SLOT_WORK + LINK_WORK * triangle.chain[slot].length
            else:
                work[slot] = zero_like(work)
    factor.border_work += chain_work
    factor.solve_work += chain_work
    return count


cdef inline Py_ssize_t descend(Factor* factor, const Triangle* triangle, const double* scale,
                               Lane* work, Py_ssize_t n_reached, const int* label,
                               SolveOutput out) noexcept nogil:
    """Solve from the last slot down, moving the result out of the work vector. Return its length.

    Border slots are part of the result in a pass through U only.
    """
    cdef Lines back = triangle.back
    cdef BitmapQueue bitmap = factor.bitmap
    cdef Py_ssize_t n_rows = factor.n_rows, resume = factor.n_slots, cursor = resume >> 6
    cdef Py_ssize_t first = triangle.first_back, passed = 0, in_border = 0, slot, length, k
    cdef Py_ssize_t n_labels = n_rows if scale == NULL else resume
    cdef Lane x
    if 2 * n_reached < SWEEP_SHARE * resume:
        for k in range(n_reached):
            mark(bitmap, factor.reached[k])
        while True:
            slot = take_highest(bitmap, &cursor)
            if slot < first:
                while slot >= 0:
                    emit(&out, label[slot], scaled(work[slot], scale, slot))
                    work[slot] = zero_like(work)
                    slot = take_highest(bitmap, &cursor)
                resume = 0
                break
            if passed > SWEEP_SHARE * slot:
                clear_marks(bitmap, factor.n_slots)
                resume = slot + 1
                break
            x = scaled(work[slot], scale, slot)
            work[slot] = zero_like(work)
            if matters(x):
                length = push_marking(back, slot, x, work, bitmap)
                passed += length
                in_border += length if slot >= n_rows else 0
                if slot < n_labels:
                    emit(&out, label[slot], x)

    for slot in range(resume - 1, first - 1, -1):
        x = scaled(work[slot], scale, slot)
        work[slot] = zero_like(work)
        if matters(x):
            length = push(back, slot, x, work)
            passed += length
            in_border += length if slot >= n_rows else 0
            if slot < n_labels:
                emit(&out, label[slot], x)
    for slot in range(min(resume, first)):
        emit(&out, label[slot], scaled(work[slot], scale, slot))
        work[slot] = zero_like(work)
    factor.border_work += in_border
    factor.solve_work += passed + SLOT_WORK * out.count + resume // 2
    return out.count


cdef inline void save_pending(Factor* factor, Triangle* triangle, const Lane* work,
                              Py_ssize_t count) noexcept nogil:
    """Keep the half-solved vector, without its retired slots, as the triangle's next line."""
    cdef int* index = triangle.back.index + triangle.back.start[factor.n_slots]
    cdef double* value = triangle.back.value + triangle.back.start[factor.n_slots]
    cdef Py_ssize_t kept = 0, k
    cdef int slot
    for k in range(count):
        slot = factor.reached[k]
        index[kept] = slot
        value[kept] = leading(work[slot])
        kept += (fabs(leading(work[slot])) > TINY) & (factor.inverse_pivot[slot] != 0)
    triangle.n_pending = kept


cdef inline bint is_sparse(const Factor* factor, int count) noexcept nogil:
    return 4 * <long long>count < SWEEP_SHARE * factor.n_rows


cdef inline void load(Factor* factor, const Vector* rhs, double* work, int stride,
                      bint marked) noexcept nogil:
    cdef BitmapQueue bitmap = factor.bitmap
    cdef Vector source = rhs[0]
    cdef Py_ssize_t slot, k
    for k in range(source.count):
        slot = factor.slot_of_row[source.index[k]]
        work[stride * slot] += source.value[k]
        if marked:
            mark(bitmap, slot)


cdef inline Py_ssize_t solve_lower_upper(Factor* factor, Lane* work, bint marked, bint entering,
                                         SolveOutput out) noexcept nogil:
    cdef Py_ssize_t count = ascend(factor, &factor.lower, NULL, work, marked)
    if factor.n_slots > factor.n_rows:
        count = ascend_border(factor, &factor.lower, NULL, work, count)
    if entering:
        save_pending(factor, &factor.upper, work, count)
    return descend(factor, &factor.upper, factor.inverse_pivot, work, count, factor.pos_of_slot,
                   out)


cdef void ftran_one(Factor* factor, const Vector* rhs, bint entering, Vector* out) noexcept nogil:
    cdef bint marked = is_sparse(factor, rhs.count)
    load(factor, rhs, factor.work, 1, marked)
    out.count = solve_lower_upper(factor, factor.work, marked, entering,
                                  SolveOutput(0, out.index, out.value, NULL))


cdef void ftran(Factor* factor, const Vector* rhs, Vector* out) noexcept nogil:
    ftran_one(factor, rhs, False, out)


cdef void ftran_entering(Factor* factor, const Vector* column, Vector* out) noexcept nogil:
    ftran_one(factor, column, True, out)


cdef void ftran_entering_with(Factor* factor, const Vector* column, const Vector* other,
                              Vector* out, double* other_out) noexcept nogil:
    cdef bint marked = is_sparse(factor, column.count + other.count)
    load(factor, column, factor.work, 2, marked)
    load(factor, other, factor.work + 1, 2, marked)
    out.count = solve_lower_upper(factor, <Pair*>factor.work, marked, True,
                                  SolveOutput(0, out.index, out.value, other_out))


cdef void btran_one(Factor* factor, const Vector* rhs, bint leaving, Vector* out) noexcept nogil:
    cdef const double* scale = factor.inverse_pivot
    cdef double* work = factor.work
    cdef bint marked = is_sparse(factor, rhs.count)
    cdef Py_ssize_t count, slot, k
    for k in range(rhs.count):
        slot = factor.slot_of_pos[rhs.index[k]]
        work[slot] += rhs.value[k]
        if marked and slot < factor.n_rows:
            mark(factor.bitmap, slot)
    count = ascend(factor, &factor.upper, scale, work, marked)
    if factor.n_slots > factor.n_rows:
        for k in range(rhs.count):
            slot = factor.slot_of_pos[rhs.index[k]]
            if slot >= factor.n_rows:
                mark(factor.bitmap, slot)
        count = ascend_border(factor, &factor.upper, scale, work, count)
    if leaving:
        save_pending(factor, &factor.lower, work, count)
    out.count = descend(factor, &factor.lower, NULL, work, count, factor.row_of_slot,
                        SolveOutput(0, out.index, out.value, NULL))


cdef void btran(Factor* factor, const Vector* rhs, Vector* out) noexcept nogil:
    btran_one(factor, rhs, False, out)


cdef void btran_leaving(Factor* factor, int pos, Vector* out) noexcept nogil:
    cdef double one = 1
    cdef Vector unit = Vector(1, &pos, &one)
    btran_one(factor, &unit, True, out)


cdef void extend_border(Triangle* triangle, int n_rows, int slot, double times) noexcept nogil:
    """Make the pending entries, multiplied, the line of a new slot."""
    cdef Lines back = triangle.back
    cdef int start = back.start[slot], end = start + triangle.n_pending, base = back.start[n_rows]
    cdef Chain* chain
    cdef int k
    for k in range(start, end):
        back.value[k] *= times
        chain = &triangle.chain[back.index[k]]
        triangle.link[k - base] = Link(chain.first, slot, back.value[k])
        chain[0] = Chain(k - base, chain.length + 1)
    back.start[slot + 1] = end
    triangle.chain[slot] = Chain(-1, 0)


cdef void update(Factor* factor, int pos, double pivot) noexcept nogil:
    # The leaving BTRAN saved z with z @ U = e_old. Row `old` of U, scaled back up and combined
    # with the other rows by z, is zero in every column but the retired one and the spike.
    cdef int old = factor.slot_of_pos[pos], new = factor.n_slots
    cdef double diagonal = 1 / factor.inverse_pivot[old]
    extend_border(&factor.lower, factor.n_rows, new, -diagonal)
    extend_border(&factor.upper, factor.n_rows, new, 1)
    factor.solve_work += 3 * (factor.lower.n_pending + factor.upper.n_pending)
    factor.inverse_pivot[new] = 1 / (diagonal * pivot)
    factor.retired[new - factor.n_rows] = Retired(old, factor.inverse_pivot[old])
    factor.inverse_pivot[old] = 0
    factor.slot_of_pos[pos] = new
    factor.pos_of_slot[new] = pos
    factor.n_slots = new + 1


cdef void shrink_border(Triangle* triangle, int slot) noexcept nogil:
    cdef Lines back = triangle.back
    cdef Chain* chain
    cdef int k
    for k in range(back.start[slot], back.start[slot + 1]):
        chain = &triangle.chain[back.index[k]]
        chain[0] = Chain(triangle.link[chain.first].next, chain.length - 1)


cdef void roll_back(Factor* factor, int n_slots) noexcept nogil:
    cdef Retired retired
    while factor.n_slots > n_slots:
        factor.n_slots -= 1
        shrink_border(&factor.lower, factor.n_slots)
        shrink_border(&factor.upper, factor.n_slots)
        retired = factor.retired[factor.n_slots - factor.n_rows]
        factor.inverse_pivot[retired.slot] = retired.inverse_pivot
        factor.slot_of_pos[factor.pos_of_slot[factor.n_slots]] = retired.slot
