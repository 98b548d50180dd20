"""It works on the domain's constraints, of which the objective is the first."""

from libc.math cimport INFINITY, ceil, fabs, rint
from libc.string cimport memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport Pool, release, resize, resize_ints, zeroed_ints
from lpcore.base.random cimport next_fraction
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.mip.common cimport end_of, sign_of
from lpcore.mip.domain.propagation cimport Domain

cdef double MET = 1e-9
cdef double FARTHEST = 1e9
cdef int ROWS_SAMPLED = 3
cdef int MOVES_SAMPLED = 25  # in one row
cdef int MAX_BUDGETS = 4     # in all, however it goes


cdef struct RowState:
    double excess  # over its side
    double weight


cdef struct IndexSet:
    int* item
    int* place  # or -1
    int count


cdef struct Move:
    int end       # that falls
    double step
    double score


cdef struct Walk:
    Pool pool
    const Domain* domain
    const double* cost
    double* x
    RowState* row
    IndexSet violated   # constraints other than the objective
    IndexSet costly     # columns that could fall in cost
    int* tabu_until     # [2 * n_cols] by the end that would fall
    int n_moves
    double cost_unit
    uint64_t random_state
    long long work


cdef int size_set(Pool* pool, IndexSet* items, int size) except -1 nogil:
    resize_ints(pool, &items.item, size)
    resize_ints(pool, &items.place, size)
    memset(items.place, -1, size * sizeof(int))
    return 0


cdef inline void set_member(IndexSet* items, int item, bint is_member) noexcept nogil:
    cdef int place = items.place[item]
    if is_member and place < 0:
        items.item[items.count], items.place[item] = item, items.count
        items.count += 1
    elif not is_member and place >= 0:
        items.count -= 1
        items.item[place] = items.item[items.count]
        items.place[items.item[place]] = place
        items.place[item] = -1


cdef inline int draw_below(Walk* walk, int limit) noexcept nogil:
    return <int>(next_fraction(&walk.random_state) * limit)


cdef inline double room_of(const Walk* walk, int end) noexcept nogil:
    return sign_of(end) * walk.x[end >> 1] - max(walk.domain.root_limit[end], -FARTHEST)


cdef inline void note_cost(Walk* walk, int col) noexcept nogil:
    set_member(&walk.costly, col,
               walk.cost[col] != 0 and room_of(walk, end_of(col, walk.cost[col])) > 0)


cdef void measure_rows(Walk* walk, int count) noexcept nogil:
    cdef Vector terms
    cdef double total
    cdef int row, k
    for row in range(count):
        terms, total = line_of(&walk.domain.constraints.lines, row), 0
        for k in range(terms.count):
            total += terms.value[k] * sign_of(terms.index[k]) * walk.x[terms.index[k] >> 1]
        walk.row[row].excess = total - walk.domain.side[row]
        set_member(&walk.violated, row, row > 0 and walk.row[row].excess > MET)
        walk.work += 5 + 2 * terms.count


cdef inline double score_of_change(Walk* walk, int end, double change) noexcept nogil:
    """A row that is met or broken counts in full, and one that only comes nearer or goes, half."""
    cdef Vector uses = line_of(&walk.domain.by_end, end)
    cdef double score = 0, after
    cdef RowState row
    cdef int first = uses.count > 0 and uses.index[0] == 0, k
    if first:
        row = walk.row[0]
        after = row.excess + change * uses.value[0]
        score = row.weight * (max(row.excess, 0.0) - max(after, 0.0)) / walk.cost_unit
        score -= 1e-6 * change * uses.value[0] / walk.cost_unit
    for k in range(first, uses.count):
        row = walk.row[uses.index[k]]
        after = row.excess + change * uses.value[k]
        if change < 0:
            score += row.weight * (row.excess > MET) * (1 - 0.5 * (after > MET))
        else:
            score -= row.weight * (after > MET) * (1 - 0.5 * (row.excess > MET))
    walk.work += 4 + 2 * uses.count
    return score


cdef inline bint try_move(Walk* walk, int end, double wanted, Move* best) noexcept nogil:
    """False if the end cannot fall."""
    cdef double step = room_of(walk, end), score
    if step <= 0 or walk.tabu_until[end] > walk.n_moves:
        return False
    step = min(step, max(ceil(wanted - MET), 1.0) if walk.domain.is_integer[end >> 1] else wanted)
    score = score_of_change(walk, end, -step) + score_of_change(walk, end ^ 1, step)
    if score > best.score:
        best[0] = Move(end, step, score)
    return True


cdef void sample_row(Walk* walk, int row, Move* best) noexcept nogil:
    cdef Vector terms = line_of(&walk.domain.constraints.lines, row)
    cdef int at = draw_below(walk, terms.count), n_tried = 0, n_seen = 0
    while n_seen < terms.count and n_tried < MOVES_SAMPLED:
        n_tried += try_move(walk, terms.index[at], walk.row[row].excess / terms.value[at], best)
        at = at + 1 if at + 1 < terms.count else 0
        n_seen += 1
    walk.work += 20 + 3 * n_seen


cdef void sample_objective(Walk* walk, Move* best) noexcept nogil:
    cdef int count = walk.costly.count, col, k
    for k in range(min(count, 2 * MOVES_SAMPLED)):
        col = walk.costly.item[k if count <= 2 * MOVES_SAMPLED else draw_below(walk, count)]
        try_move(walk, end_of(col, walk.cost[col]), walk.row[0].excess / fabs(walk.cost[col]), best)


cdef inline void change_rows(Walk* walk, int end, double change) noexcept nogil:
    cdef Vector uses = line_of(&walk.domain.by_end, end)
    cdef int row, k
    for k in range(uses.count):
        row = uses.index[k]
        walk.row[row].excess += change * uses.value[k]
        set_member(&walk.violated, row, row > 0 and walk.row[row].excess > MET)
    walk.work += 10 + 4 * uses.count


cdef void make_move(Walk* walk, Move move) noexcept nogil:
    walk.x[move.end >> 1] -= sign_of(move.end) * move.step
    change_rows(walk, move.end, -move.step)
    change_rows(walk, move.end ^ 1, move.step)
    note_cost(walk, move.end >> 1)
    walk.tabu_until[move.end ^ 1] = walk.n_moves + 3 + draw_below(walk, 8)


cdef void take_step(Walk* walk) noexcept nogil:
    """The best of some moves, if it gains. Or else raise the weights, and mend a row regardless."""
    cdef Move best = Move(-1, 0, 0)
    cdef int count = walk.violated.count, place, k
    cdef bint is_too_dear = walk.row[0].excess > 0
    walk.n_moves += 1
    for k in range(min(count, ROWS_SAMPLED)):
        place = k if count <= ROWS_SAMPLED else draw_below(walk, count)
        sample_row(walk, walk.violated.item[place], &best)
    if is_too_dear and count <= ROWS_SAMPLED:
        sample_objective(walk, &best)
    if best.end < 0:
        for k in range(count):
            walk.row[walk.violated.item[k]].weight += 1
        walk.row[0].weight += is_too_dear and count == 0
        walk.work += 20 + count
        best.score = -INFINITY
        if count > 0:
            sample_row(walk, walk.violated.item[draw_below(walk, count)], &best)
        else:
            sample_objective(walk, &best)
    if best.end >= 0:
        make_move(walk, best)


cdef int start_walk(Walk* walk, Worker* worker) except -1 nogil:
    cdef const Domain* domain = &worker.domain
    cdef Vector costs = line_of(&domain.constraints.lines, 0)
    cdef int n_rows = domain.constraints.count, col, k
    walk.domain, walk.cost, walk.x = domain, worker.shared.lp.cost, worker.point
    resize(&walk.pool, &walk.row, n_rows, sizeof(RowState))
    size_set(&walk.pool, &walk.violated, n_rows)
    size_set(&walk.pool, &walk.costly, domain.n_cols)
    zeroed_ints(&walk.pool, &walk.tabu_until, 2 * <size_t>domain.n_cols)
    for col in range(domain.n_cols):
        walk.x[col] = min(max(rint(walk.x[col]) if domain.is_integer[col] else walk.x[col],
                              domain.root_limit[2 * col]), -domain.root_limit[2 * col + 1])
        note_cost(walk, col)
    for k in range(costs.count):
        walk.cost_unit += costs.value[k] / costs.count
    for k in range(n_rows):
        walk.row[k].weight = 1
    measure_rows(walk, n_rows)
    return 0


cdef inline bint is_solution(const Walk* walk) noexcept nogil:
    return walk.violated.count == 0 and walk.row[0].excess <= 0


cdef int descend_freely(Walk* walk) noexcept nogil:
    """Lower the cost by each move that breaks no row, so that few solutions are submitted."""
    cdef Vector uses
    cdef double step
    cdef int end, i, k
    for i in range(walk.costly.count - 1, -1, -1):
        end = end_of(walk.costly.item[i], walk.cost[walk.costly.item[i]])
        step, uses = room_of(walk, end), line_of(&walk.domain.by_end, end ^ 1)
        for k in range(uses.count):
            step = min(step, -walk.row[uses.index[k]].excess / uses.value[k])
        step = -ceil(-step) if walk.domain.is_integer[end >> 1] else step
        walk.work += 10 + 3 * uses.count
        if MET < step < 0.5 * FARTHEST:
            make_move(walk, Move(end, step, 0))
    return 0


cdef int search_locally(Worker* worker, long long budget, uint64_t seed) except -1 nogil:
    cdef long long last_work = worker.control.work + MAX_BUDGETS * budget
    cdef long long limit = worker.control.work + budget
    cdef int fewest = worker.domain.constraints.count
    cdef double cutoff
    cdef Walk walk
    memset(&walk, 0, sizeof(Walk))
    walk.random_state = seed
    try:
        start_walk(&walk, worker)
        while (spend(worker.control, walk.work + 10) == RUNNING
               and worker.control.work < min(limit, last_work)):
            walk.work = 0
            if walk.violated.count < 0.8 * fewest and worker.cutoff == INFINITY:
                fewest, limit = walk.violated.count, worker.control.work + budget
            if not is_solution(&walk):
                take_step(&walk)
                continue
            descend_freely(&walk)
            cutoff = worker.cutoff
            worker.submit(worker.owner, walk.x)
            if worker.is_abandoned or not worker.cutoff < cutoff or walk.costly.count == 0:
                break
            measure_rows(&walk, 1)
            walk.work += 4LL * worker.domain.by_end.start[2 * worker.domain.n_cols]
            limit = worker.control.work + budget
        return 0
    finally:
        release(&walk.pool)
