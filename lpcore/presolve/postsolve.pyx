"""Record reductions, and undo them."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from lpcore.base.constants cimport AT_LOWER, AT_UPPER, AT_ZERO, BASIC
from lpcore.base.memory cimport next_capacity, resize, resize_flags, resize_reals

cdef double LARGE_DUAL = 1e7  # from here on, its rounding is not far below the tolerance


cdef struct SavedLine:
    int count
    const SavedEntry* term


cdef Reduction* push_step(PostsolveStack* stack, Kind kind, int row, int col) except NULL nogil:
    cdef Reduction* step
    cdef int capacity
    if stack.n_steps == stack.step_capacity:
        capacity = next_capacity(stack.n_steps + 64LL)
        resize(&stack.pool, &stack.step, capacity, sizeof(Reduction))
        stack.step_capacity = capacity
    step = &stack.step[stack.n_steps]
    stack.n_steps += 1
    memset(step, 0, sizeof(Reduction))
    step.kind = kind
    step.row = row
    step.col = col
    step.n_terms = -1
    step.first = stack.n_terms
    return step


cdef int save_line(PostsolveStack* stack, Cells line, int skipped) except -1 nogil:
    cdef Reduction* step = &stack.step[stack.n_steps - 1]
    cdef int count = stack.n_terms, capacity, k
    if <long long>count + line.count >= stack.term_capacity:
        capacity = next_capacity(count + 256LL + line.count)
        resize(&stack.pool, &stack.term, capacity, sizeof(SavedEntry))
        stack.term_capacity = capacity
    for k in range(line.count):
        stack.term[count] = SavedEntry(line.cell[k].index, line.cell[k].value)
        count += line.cell[k].index != skipped
    if step.n_terms < 0:
        step.n_terms = count - stack.n_terms
    stack.n_terms = count
    return 0


cdef inline double dot(SavedLine terms, const double* dense) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(terms.count):
        total += terms.term[k].value * dense[terms.term[k].index]
    return total


cdef inline flag side_by_sign(double multiplier) noexcept nogil:
    return AT_UPPER if multiplier < 0 else AT_LOWER


cdef inline flag carried(flag side, double factor) noexcept nogil:
    """The side that matches `side` after a multiplication by `factor`."""
    return side if factor > 0 else AT_LOWER + AT_UPPER - side


cdef inline bint rests_on_given(const Reduction* step, flag* status, double multiplier,
                                bint is_interior) noexcept nogil:
    """Whether a column or row is at a bound that this step gave it."""
    if is_interior or (step.sides & CLOSED and status[0] != BASIC):
        status[0] = side_by_sign(multiplier)
    return ((status[0] == AT_LOWER and step.sides & GAVE_LOWER != 0)
            or (status[0] == AT_UPPER and step.sides & GAVE_UPPER != 0))


cdef inline double overshot(double dual) noexcept nogil:
    """Chains of forced columns can multiply duals. An excess still proves; a lack would not."""
    return dual * (1 + 1e-12) if fabs(dual) > LARGE_DUAL else dual


cdef void undo_bounded_col(const Reduction* step, PostsolveSolution* out) noexcept nogil:
    # `value` is the other column's entry in the row.
    cdef double shift = out.reduced_cost[step.col] / step.pivot
    if not rests_on_given(step, &out.col_status[step.col], out.reduced_cost[step.col],
                          out.is_interior):
        return
    if step.sides & CLOSED:
        shift = overshot(shift)
    if step.other < 0:
        out.row_status[step.row] = carried(out.col_status[step.col], step.pivot)
    else:
        out.col_status[step.other] = carried(out.col_status[step.col], -step.pivot * step.value)
        out.reduced_cost[step.other] = -shift * step.value
    out.dual[step.row] += shift
    out.reduced_cost[step.col] = (out.reduced_cost[step.col] - shift * step.pivot
                                  if step.sides & CLOSED and fabs(shift) > LARGE_DUAL else 0)
    out.col_status[step.col] = BASIC


cdef void undo_forcing_row(const Reduction* step, SavedLine row,
                           PostsolveSolution* out) noexcept nogil:
    """Give the row the least dual that makes every column's reduced cost feasible."""
    cdef double sign = 1 if step.side == AT_LOWER else -1, dual = 0, needed
    cdef int entering = -1, k
    for k in range(row.count):
        needed = out.reduced_cost[row.term[k].index] / row.term[k].value
        if sign * needed > sign * dual:
            dual = needed
            entering = row.term[k].index
    if entering >= 0:
        dual = overshot(dual)
        for k in range(row.count):
            out.reduced_cost[row.term[k].index] -= dual * row.term[k].value
        out.dual[step.row] = dual
        out.row_status[step.row] = step.side
        out.reduced_cost[entering] *= fabs(dual) > LARGE_DUAL
        out.col_status[entering] = BASIC


cdef void undo_escaped_row(const Reduction* step, SavedLine row, PostsolveSolution* out,
                           int* tight_row) noexcept nogil:
    cdef double needed = (step.value - dot(row, out.x)) / step.pivot
    cdef bint must_rise = carried(step.side, step.pivot) == AT_LOWER
    if needed > out.x[step.col] if must_rise else needed < out.x[step.col]:
        if out.col_status[step.col] == BASIC:
            out.row_status[tight_row[0]] = BASIC
        out.x[step.col] = needed
        out.col_status[step.col] = BASIC
        out.row_status[step.row] = step.side
        tight_row[0] = step.row


cdef void undo_substitution(const Reduction* step, SavedLine row, SavedLine col,
                            PostsolveSolution* out) noexcept nogil:
    out.x[step.col] = (step.value - dot(row, out.x)) / step.pivot
    out.dual[step.row] = (step.cost - dot(col, out.dual)) / step.pivot
    out.reduced_cost[step.col] = 0
    out.col_status[step.col] = BASIC
    out.row_status[step.row] = side_by_sign(out.dual[step.row])


cdef void undo_slack_col(const Reduction* step, SavedLine row,
                         PostsolveSolution* out) noexcept nogil:
    cdef flag status = out.row_status[step.row]
    out.x[step.col] = (step.value - dot(row, out.x)) / step.pivot
    out.reduced_cost[step.col] = -step.pivot * out.dual[step.row]
    out.col_status[step.col] = (status if status == BASIC or status == AT_ZERO
                                else carried(status, -step.pivot))
    out.row_status[step.row] = side_by_sign(out.dual[step.row])


cdef void undo_parallel_row(const Reduction* step, PostsolveSolution* out) noexcept nogil:
    if rests_on_given(step, &out.row_status[step.other], out.dual[step.other], out.is_interior):
        out.row_status[step.row] = carried(out.row_status[step.other], step.pivot)
        out.dual[step.row] = out.dual[step.other] / step.pivot
        out.row_status[step.other] = BASIC
        out.dual[step.other] = 0


cdef inline flag rest(double lower, double upper, bint prefer_upper, double* x) noexcept nogil:
    if upper < INFINITY and (prefer_upper or lower == -INFINITY):
        x[0] = upper
        return AT_UPPER
    x[0] = lower if lower > -INFINITY else 0
    return AT_LOWER if lower > -INFINITY else AT_ZERO


cdef void undo_parallel_col(const Reduction* step, const SavedEntry* bounds,
                            PostsolveSolution* out) noexcept nogil:
    """Split x[other] + pivot * x[col], with at most as many basic as the sum was."""
    cdef int col = step.col, kept = step.other
    cdef double lower = bounds[0].value, upper = bounds[1].value, total = out.x[kept]
    cdef double kept_lower = bounds[2].value, kept_upper = bounds[3].value
    cdef flag status = BASIC if out.is_interior else out.col_status[kept]
    cdef bint to_upper = status != BASIC and carried(status, step.pivot) == AT_UPPER
    out.reduced_cost[col] = step.pivot * out.reduced_cost[kept]
    out.col_status[col] = rest(lower, upper, to_upper, &out.x[col])
    out.x[kept] = total - step.pivot * out.x[col]
    if status == AT_LOWER or status == AT_UPPER:
        out.x[kept] = kept_lower if status == AT_LOWER else kept_upper
    elif status == AT_ZERO:
        out.col_status[kept] = rest(kept_lower, kept_upper, False, &out.x[kept])
    elif not kept_lower <= out.x[kept] <= kept_upper:
        out.col_status[kept] = rest(kept_lower, kept_upper, out.x[kept] > kept_upper, &out.x[kept])
        out.x[col] = (total - out.x[kept]) / step.pivot
        out.col_status[col] = BASIC


cdef void undo_reductions(const PostsolveStack* stack, PostsolveSolution* out) noexcept nogil:
    cdef size_t end = stack.n_terms
    cdef int tight_row = -1, k
    cdef const Reduction* step
    cdef SavedLine line = SavedLine(0, NULL)
    for k in range(stack.n_steps - 1, -1, -1):
        step = &stack.step[k]
        if step.n_terms >= 0:
            line = SavedLine(step.n_terms, stack.term + step.first)
        if step.kind == FIXED_COL:
            out.x[step.col] = step.value
            out.reduced_cost[step.col] = step.cost - dot(line, out.dual)
            out.col_status[step.col] = step.side
        elif step.kind == BOUNDED_COL:
            undo_bounded_col(step, out)
        elif step.kind == FORCING_ROW:
            undo_forcing_row(step, line, out)
        elif step.kind == ESCAPED_ROW:
            undo_escaped_row(step, line, out, &tight_row)
        elif step.kind == TIGHT_ROW:
            if out.row_status[step.row] != BASIC:
                out.row_status[step.row] = step.side
        elif step.kind == SUBSTITUTED:
            undo_substitution(step, line,
                              SavedLine(end - step.first - line.count, line.term + line.count), out)
        elif step.kind == SLACK_COL:
            undo_slack_col(step, line, out)
        elif step.kind == PARALLEL_ROW:
            undo_parallel_row(step, out)
        else:
            undo_parallel_col(step, line.term, out)
        end = step.first


cdef void postsolve(const Postsolve* way_back, const PostsolveSolution* small,
                    PostsolveSolution* solution) noexcept nogil:
    cdef const Lp* lp = way_back.reduced
    cdef double reduced_cost
    cdef int row, col, k
    memset(solution.dual, 0, way_back.original.n_rows * sizeof(double))
    memset(solution.row_status, BASIC, way_back.original.n_rows)
    for row in range(lp.n_rows):
        solution.dual[way_back.kept_row[row]] = lp.sense * small.dual[row]
        solution.row_status[way_back.kept_row[row]] = small.row_status[row]
    for col in range(lp.n_cols):
        reduced_cost = lp.cost[col]
        for k in range(lp.col_start[col], lp.col_start[col + 1]):
            reduced_cost -= lp.value[k] * small.dual[lp.row_index[k]]
        solution.x[way_back.kept_col[col]] = small.x[col]
        solution.reduced_cost[way_back.kept_col[col]] = lp.sense * reduced_cost
        solution.col_status[way_back.kept_col[col]] = small.col_status[col]
    undo_reductions(&way_back.stack, solution)
    for row in range(way_back.original.n_rows):
        solution.dual[row] = lp.sense * solution.dual[row] + 0.0  # adding 0 turns -0 into 0
    for col in range(way_back.original.n_cols):
        solution.x[col] += 0.0


cdef const double* lift_point(Postsolve* way_back, const double* x) except NULL nogil:
    """As a basic solution in which every var is basic, and every dual zero."""
    cdef PostsolveSolution* solution = &way_back.lifted
    cdef const Lp* lp = way_back.reduced
    cdef Pool* pool = &way_back.stack.pool
    cdef int n_rows = way_back.original.n_rows, n_cols = way_back.original.n_cols, col
    if solution.x == NULL:
        resize_reals(pool, &solution.reduced_cost, n_cols)
        resize_reals(pool, &solution.dual, n_rows)
        resize_flags(pool, &solution.col_status, n_cols)
        resize_flags(pool, &solution.row_status, n_rows)
        resize_reals(pool, &solution.x, n_cols)
    memset(solution.dual, 0, n_rows * sizeof(double))
    memset(solution.row_status, BASIC, n_rows)
    memset(solution.col_status, BASIC, n_cols)
    for col in range(lp.n_cols):
        solution.x[way_back.kept_col[col]] = x[col]
        solution.reduced_cost[way_back.kept_col[col]] = lp.sense * lp.cost[col]
    undo_reductions(&way_back.stack, solution)
    return solution.x
