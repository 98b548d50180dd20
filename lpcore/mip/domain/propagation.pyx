"""Slacks are kept up to date step by step; a constraint is summed afresh before it is believed."""

from libc.math cimport fabs, floor
from libc.string cimport memmove, memset

from lpcore.base.double_double cimport Extended, extended, plus_product, quotient_up
from lpcore.base.memory cimport reserve, resize, resize_ints, resize_reals, zeroed_flags
from lpcore.linalg.sparse cimport Vector, line_of, transpose
from lpcore.mip.common cimport allowance_of, end_of, reserve_rows, sign_of

cdef double LARGEST_LIMIT = 1e9
cdef double BIG_M = 1e5
cdef double LOOSE_SHARE = 0.01
cdef double WORTHWHILE = 0.3  # the share of a continuous column's range that is worth a step


cdef void add_constraint(Domain* domain, Vector row, double sign, double side) noexcept nogil:
    cdef GrowingRows* rows = &domain.constraints
    cdef int at = rows.lines.start[rows.count], k
    for k in range(row.count):
        if row.value[k] != 0:
            rows.lines.index[at] = end_of(k if row.index == NULL else row.index[k],
                                          sign * row.value[k])
            rows.lines.value[at] = fabs(row.value[k])
            at += 1
    domain.side[rows.count] = side
    rows.count += 1
    rows.lines.start[rows.count] = at


cdef int load_constraints(Domain* domain, const Lp* lp, const Lines* rows) except -1 nogil:
    cdef Pool* pool = &domain.pool
    cdef int most = 2 * lp.n_rows + 1, n_entries, row
    reserve_rows(pool, &domain.constraints, most, 2LL * rows.start[lp.n_rows] + lp.n_cols)
    resize_reals(pool, &domain.side, most)
    add_constraint(domain, Vector(lp.n_cols, NULL, lp.cost), 1, INFINITY)
    for row in range(lp.n_rows):
        if lp.row_upper[row] < INFINITY:
            add_constraint(domain, line_of(rows, row), 1, lp.row_upper[row])
        if lp.row_lower[row] > -INFINITY:
            add_constraint(domain, line_of(rows, row), -1, -lp.row_lower[row])
    n_entries = domain.constraints.lines.start[domain.constraints.count]
    resize_ints(pool, &domain.by_end.start, 2 * <size_t>lp.n_cols + 2)
    resize_ints(pool, &domain.by_end.index, n_entries)
    resize_reals(pool, &domain.by_end.value, n_entries)
    transpose(&domain.constraints.lines, domain.constraints.count, &domain.by_end, 2 * lp.n_cols)
    resize(pool, &domain.tally, most, sizeof(ActivityTracker))
    return resize_ints(pool, &domain.queue, most)


cdef int load_domain(Domain* domain, const Lp* lp, const Lines* rows,
                     const flag* is_integer) except -1 nogil:
    cdef Pool* pool = &domain.pool
    cdef size_t n_ends = 2 * <size_t>lp.n_cols
    cdef int col, k
    domain.n_cols = lp.n_cols
    domain.is_integer = is_integer
    domain.debug_solution_lost = -1
    resize_reals(pool, &domain.limit, n_ends)
    resize_reals(pool, &domain.root_limit, n_ends)
    resize_ints(pool, &domain.latest, n_ends)
    resize_ints(pool, &domain.first_watch, n_ends)
    resize_ints(pool, &domain.changed, lp.n_cols + 1)
    zeroed_flags(pool, &domain.is_changed, lp.n_cols)
    memset(domain.latest, -1, n_ends * sizeof(int))
    memset(domain.first_watch, -1, n_ends * sizeof(int))
    for col in range(lp.n_cols):
        domain.limit[2 * col] = domain.root_limit[2 * col] = lp.col_lower[col]
        domain.limit[2 * col + 1] = domain.root_limit[2 * col + 1] = -lp.col_upper[col]
    load_constraints(domain, lp, rows)
    for k in range(domain.constraints.count):
        domain.tally[k].is_queued = False
        measure(domain, k)
        enqueue(domain, k)
    return 0


cdef double measure(Domain* domain, int constraint) noexcept nogil:
    """Sum a constraint afresh. Return by how much it may be missed, with the sum's error."""
    cdef Vector terms = line_of(&domain.constraints.lines, constraint)
    cdef const double* limit = domain.limit
    cdef double total = 0, size = 0, widest = 0, term
    cdef int n_infinite = 0, end, k
    for k in range(terms.count):
        end = terms.index[k]
        term = terms.value[k] * limit[end]
        if term == -INFINITY:
            n_infinite += 1
        else:
            total += term
            size += fabs(term)
        if domain.n_steps == 0:
            widest = max(widest, -terms.value[k] * (limit[end] + limit[end ^ 1]))
    domain.tally[constraint].slack = domain.side[constraint] - total
    domain.tally[constraint].n_infinite = n_infinite
    if domain.n_steps == 0:
        domain.tally[constraint].widest = widest
    domain.work += 2 * terms.count + 10
    return allowance_of(terms.count, size + fabs(domain.side[constraint]))


cdef inline void enqueue(Domain* domain, int constraint) noexcept nogil:
    cdef ActivityTracker* tally = &domain.tally[constraint]
    cdef int at = domain.queue_head + domain.n_queued, size = domain.constraints.count
    if (not tally.is_queued and tally.slack < INFINITY
            and (tally.n_infinite == 1 or (tally.n_infinite == 0 and tally.slack < tally.widest))):
        tally.is_queued = True
        domain.queue[at if at < size else at - size] = constraint
        domain.n_queued += 1


cdef inline int dequeue(Domain* domain) noexcept nogil:
    cdef int constraint = domain.queue[domain.queue_head]
    domain.queue_head += 1
    if domain.queue_head == domain.constraints.count:
        domain.queue_head = 0
    domain.n_queued -= 1
    domain.tally[constraint].is_queued = False
    return constraint


cdef void limit_objective(Domain* domain, double most) noexcept nogil:
    domain.side[0] = most
    measure(domain, 0)


cdef inline void move_limit(Domain* domain, int end, double value) noexcept nogil:
    cdef Vector uses = line_of(&domain.by_end, end)
    cdef double old = domain.limit[end]
    cdef double rise = (value if value > -INFINITY else 0) - (old if old > -INFINITY else 0)
    cdef int more_infinite = <int>(value == -INFINITY) - <int>(old == -INFINITY), col = end >> 1, k
    cdef ActivityTracker* tally
    domain.limit[end] = value
    for k in range(uses.count):
        tally = &domain.tally[uses.index[k]]
        tally.slack -= uses.value[k] * rise
        tally.n_infinite += more_infinite
        if value > old:
            enqueue(domain, uses.index[k])
    domain.work += 3 * uses.count + 10
    if domain.is_integer[col] and not domain.is_changed[col]:
        domain.is_changed[col] = True
        domain.changed[domain.n_changed] = col
        domain.n_changed += 1


cdef int assert_no_debug_solution(const Domain* domain, const char* claim) except -1 nogil:
    if domain.debug_solution != NULL and domain.debug_solution_lost < 0:
        with gil:
            raise AssertionError(f"the known optimum was removed by {claim.decode()}")
    return 0


cdef bint tighten(Domain* domain, EndLimit limit, int reason) except -1 nogil:
    cdef int end = limit.end, at = domain.n_steps
    if limit.value <= domain.limit[end]:
        return True
    if domain.debug_solution != NULL and (sign_of(end) * domain.debug_solution[end >> 1]
                                          < limit.value - 1e-6
                                          - min(1e-9 * fabs(limit.value), 0.1)):
        if reason != DECIDED:
            assert_no_debug_solution(domain, "a bound")
        elif domain.debug_solution_lost < 0 and limit.value + domain.limit[end ^ 1] <= 0:
            domain.debug_solution_lost = at
    if limit.value + domain.limit[end ^ 1] > 0:
        domain.failed = DEDUCED
        return False
    reserve(&domain.pool, &domain.step, &domain.step_capacity, at, sizeof(BoundChange))
    domain.step[at] = BoundChange(end, reason, domain.latest[end], at, domain.limit[end],
                                  limit.value)
    if reason != DECIDED and reason != DEDUCED:
        domain.step[at].decision = domain.step[at - 1].decision if at else -1
    domain.latest[end] = at
    domain.n_steps += 1
    move_limit(domain, end, limit.value)
    return True


cdef Extended exact_slack(const Domain* domain, int constraint) noexcept nogil:
    cdef Vector terms = line_of(&domain.constraints.lines, constraint)
    cdef Extended slack = extended(domain.side[constraint])
    cdef int k
    for k in range(terms.count):
        if -INFINITY < domain.limit[terms.index[k]] != 0:
            slack = plus_product(slack, -terms.value[k], domain.limit[terms.index[k]])
    return slack


cdef bint propagate_constraint(Domain* domain, int constraint) except -1 nogil:
    cdef double allowance = measure(domain, constraint), least, most, range_
    cdef Vector terms = line_of(&domain.constraints.lines, constraint)
    cdef ActivityTracker tally = domain.tally[constraint]
    cdef const double* limit = domain.limit
    cdef Extended slack = extended(INFINITY)  # until a continuous column needs it
    cdef int end, k
    if tally.n_infinite == 0 and tally.slack < -allowance:
        domain.failed = constraint
        return False
    if tally.n_infinite > 1:
        return True
    for k in range(terms.count):
        end = terms.index[k]
        least = limit[end]
        range_ = -limit[end ^ 1] - least
        if tally.n_infinite:
            if least > -INFINITY:
                continue
            least = 0
        elif terms.value[k] * range_ <= tally.slack + allowance:
            continue
        if domain.is_integer[end >> 1]:
            most = least + floor((tally.slack + allowance) / terms.value[k])
        else:
            most = least + tally.slack / terms.value[k]
            if range_ == INFINITY:
                range_ = fabs(most)
            if -limit[end ^ 1] - most < max(1e-3, WORTHWHILE * range_):
                continue
            # Rounded outward: a big M in another row would magnify a limit that is too tight.
            if slack.hi == INFINITY:
                slack = exact_slack(domain, constraint)
            most = max(limit[end],
                       quotient_up(plus_product(slack, terms.value[k], least), terms.value[k]))
        if fabs(most) < LARGEST_LIMIT:
            tighten(domain, EndLimit(end ^ 1, -most), constraint)
    return True


cdef inline bint holds(const Domain* domain, EndLimit limit) noexcept nogil:
    return domain.limit[limit.end] >= limit.value


cdef inline void watch_literal(Domain* domain, int number, int which) noexcept nogil:
    cdef Clause* clause = &domain.clause[number]
    cdef int end = domain.literal[clause.start + which].end
    clause.next[which] = domain.first_watch[end]
    domain.first_watch[end] = 2 * number + which


cdef bint propagate_clauses(Domain* domain, int end) except -1 nogil:
    cdef int* link = &domain.first_watch[end]
    cdef Clause* clause
    cdef EndLimit* literal
    cdef EndLimit other
    cdef int number, which, k
    while link[0] >= 0:
        number = link[0] >> 1
        which = link[0] & 1
        clause = &domain.clause[number]
        literal = domain.literal + clause.start
        other = literal[1 - which]
        domain.work += 8
        if not holds(domain, literal[which]) or other.value + domain.limit[other.end ^ 1] > 0:
            link = &clause.next[which]
            continue
        for k in range(2, clause.count):
            if not holds(domain, literal[k]):
                literal[which], literal[k] = literal[k], literal[which]
                link[0] = clause.next[which]
                watch_literal(domain, number, which)
                break
        else:
            clause.was_used = True
            if holds(domain, other):
                domain.failed = FIRST_CLAUSE - number
                return False
            tighten(domain, EndLimit(other.end ^ 1, 1 - other.value), FIRST_CLAUSE - number)
            link = &clause.next[which]
    return True


cdef bint propagate(Domain* domain) except -1 nogil:
    # Integers without bounds can push each other on for ever.
    cdef long long most_steps = domain.n_steps + 10LL * domain.n_cols + 100
    cdef bint is_feasible = True
    enqueue(domain, 0)
    while is_feasible and domain.n_steps < most_steps:
        if domain.n_watched < domain.n_steps:
            domain.n_watched += 1
            is_feasible = propagate_clauses(domain, domain.step[domain.n_watched - 1].end)
        elif domain.n_queued > 0:
            is_feasible = propagate_constraint(domain, dequeue(domain))
        else:
            break
    if not is_feasible:
        assert_no_debug_solution(domain, "propagation")
    return is_feasible


cdef void backtrack(Domain* domain, int n_steps) noexcept nogil:
    cdef const BoundChange* step
    while domain.n_queued > 0:
        dequeue(domain)
    while domain.n_steps > n_steps:
        domain.n_steps -= 1
        step = &domain.step[domain.n_steps]
        domain.latest[step.end] = step.previous
        move_limit(domain, step.end, step.old)
    domain.n_watched = min(domain.n_watched, n_steps)
    if domain.debug_solution_lost >= n_steps:
        domain.debug_solution_lost = -1


cdef void commit(Domain* domain) noexcept nogil:
    cdef int end, k
    for k in range(domain.n_steps):
        end = domain.step[k].end
        domain.root_limit[end] = domain.limit[end]
        domain.latest[end] = -1
    domain.n_steps = domain.n_watched = 0


cdef bint has_loose_big_m(const Domain* domain) noexcept nogil:
    cdef double excess, largest
    cdef Vector terms
    cdef int constraint, k
    for constraint in range(1, domain.constraints.count):
        terms = line_of(&domain.constraints.lines, constraint)
        excess, largest = -domain.side[constraint], 0
        for k in range(terms.count):
            excess -= terms.value[k] * domain.root_limit[terms.index[k] ^ 1]
            if domain.is_integer[terms.index[k] >> 1]:
                largest = max(largest, terms.value[k])
        if largest >= BIG_M and 1e-3 < excess < LOOSE_SHARE * largest:
            return True
    return False


cdef int add_clause(Domain* domain, const EndLimit* literals, int count) except -1 nogil:
    cdef int number = domain.n_clauses
    reserve(&domain.pool, &domain.clause, &domain.clause_capacity, number, sizeof(Clause))
    reserve(&domain.pool, &domain.literal, &domain.literal_capacity,
            <long long>domain.n_literals + count, sizeof(EndLimit))
    place_clause(domain, literals, count)
    return 0


cdef void place_clause(Domain* domain, const EndLimit* literals, int count) noexcept nogil:
    cdef Clause* clause = &domain.clause[domain.n_clauses]
    memmove(domain.literal + domain.n_literals, literals, count * sizeof(EndLimit))
    clause.start = domain.n_literals
    clause.count = count
    clause.was_used = False
    watch_literal(domain, domain.n_clauses, 0)
    watch_literal(domain, domain.n_clauses, 1)
    domain.n_literals += count
    domain.n_clauses += 1


cdef void forget_clauses(Domain* domain) noexcept nogil:
    cdef int count = domain.n_clauses, k
    cdef Clause clause
    memset(domain.first_watch, -1, 2 * <size_t>domain.n_cols * sizeof(int))
    domain.n_clauses = domain.n_literals = 0
    for k in range(count):
        clause = domain.clause[k]
        if k >= count - count // 4 or (clause.was_used and domain.n_clauses < count // 3):
            place_clause(domain, domain.literal + clause.start, clause.count)
