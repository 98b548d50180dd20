"""The order is that of the conflict scores at the last restart. Columns keep their last values."""

from libc.math cimport fabs, rint
from libc.string cimport memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport Pool, release, reserve, resize
from lpcore.base.random cimport next_fraction
from lpcore.base.sorting cimport Keyed, sort_keyed
from lpcore.mip.common cimport EndLimit, sign_of
from lpcore.mip.domain.conflict cimport LONGEST_CLAUSE, learn_from_domain
from lpcore.mip.domain.propagation cimport (DECIDED, FIRST_CLAUSE, Domain, assume, backtrack,
                                            is_fixed, lower_of, n_locks, upper_of)
from lpcore.mip.worker cimport return_to_root

cdef double FAR = 1e6
cdef int FIRST_CONFLICTS = 10  # until a restart. Every 2**k-th descent has 2**k times as many


cdef struct Level:
    int first_step
    int place  # in the order
    bint is_flipped


cdef struct Descent:
    Pool pool
    Worker* worker
    Keyed* order
    int place
    Level* level
    int n_levels
    int level_capacity
    uint64_t random_state
    int n_conflicts


cdef void arrange(Descent* descent) noexcept nogil:
    cdef Worker* worker = descent.worker
    cdef const double* score = worker.learner.score
    cdef int col, k
    for k in range(worker.shared.n_integers):
        col = worker.shared.integers[k]
        descent.order[k] = Keyed(-(score[2 * col] + score[2 * col + 1]) / worker.learner.next_score
                                 - 1e-20 * (next_fraction(&descent.random_state)
                                            + (worker.point[col] > lower_of(&worker.domain, col))),
                                 col)
    sort_keyed(descent.order, worker.shared.n_integers)
    descent.place = descent.n_levels = 0
    worker.domain.work += 40LL * worker.shared.n_integers


cdef EndLimit decision_on(const Worker* worker, int col) noexcept nogil:
    """Toward its value. With none, go up if some row wants that, since it decides the most."""
    cdef const Domain* domain = &worker.domain
    cdef double value = rint(worker.point[col]), lower = lower_of(domain, col)
    if value != value:
        value = (lower + (n_locks(domain, 2 * col + 1) > 0)) if fabs(lower) < FAR else 0
    value = min(max(value, lower), upper_of(domain, col))
    return EndLimit(2 * col, value) if value > lower else EndLimit(2 * col + 1, -value)


cdef bint decide(Descent* descent, EndLimit limit, bint is_flipped) except -1 nogil:
    reserve(&descent.pool, &descent.level, &descent.level_capacity, descent.n_levels, sizeof(Level))
    descent.level[descent.n_levels] = Level(descent.worker.domain.n_steps, descent.place,
                                            is_flipped)
    descent.n_levels += 1
    return assume(&descent.worker.domain, limit, DECIDED)


cdef void keep_values(Worker* worker, int first_step) noexcept nogil:
    cdef int end, k
    for k in range(first_step, worker.domain.n_steps):
        end = worker.domain.step[k].end
        if not sign_of(end) * worker.point[end >> 1] >= worker.domain.step[k].value:
            worker.point[end >> 1] = sign_of(end) * worker.domain.step[k].value


cdef void jump_back(Descent* descent, int n_levels) noexcept nogil:
    keep_values(descent.worker, descent.level[n_levels].first_step)
    backtrack(&descent.worker.domain, descent.level[n_levels].first_step)
    descent.n_levels, descent.place = n_levels, descent.level[n_levels].place


cdef int level_after(const Descent* descent, EndLimit limit) noexcept nogil:
    """The first that began when the limit held already."""
    cdef const Domain* domain = &descent.worker.domain
    cdef int at = domain.latest[limit.end], level = descent.n_levels
    while at >= 0 and domain.step[at].old >= limit.value:
        at = domain.step[at].previous
    while level > 0 and descent.level[level - 1].first_step > at:
        level -= 1
    return level


cdef inline EndLimit opposite_of(int end, double value) noexcept nogil:
    return EndLimit(end ^ 1, 1 - value)


cdef bint recover(Descent* descent) except -1 nogil:
    """From a conflict, by the clause that it teaches or else by the other branch. Or give up."""
    cdef Worker* worker = descent.worker
    cdef Domain* domain = &worker.domain
    cdef const EndLimit* literal = worker.learner.literal
    cdef EndLimit opposite
    cdef int number, level
    while descent.n_levels > 0:
        number, level = domain.n_clauses, descent.n_levels
        descent.n_conflicts += 1
        learn_from_domain(&worker.learner, domain)
        if worker.learner.n_facts > 0:
            return False
        if domain.n_clauses > number:
            level = level_after(descent, literal[1])
        if level < descent.n_levels and level < level_after(descent, literal[0]):
            jump_back(descent, level)
            if assume(domain, opposite_of(literal[0].end, literal[0].value), FIRST_CLAUSE - number):
                return True
            continue
        level = descent.n_levels - 1
        while level >= 0 and descent.level[level].is_flipped:
            level -= 1
        if level < 0:
            return False
        opposite = opposite_of(domain.step[descent.level[level].first_step].end,
                               domain.step[descent.level[level].first_step].value)
        jump_back(descent, level)
        if decide(descent, opposite, True):
            return True
    return False


cdef bint is_within(Worker* worker, long long last_work) except -1 nogil:
    cdef int outcome = spend(worker.control, worker.domain.work + 30)
    worker.domain.work = 0
    return outcome == RUNNING and worker.control.work < last_work


cdef bint descend(Descent* descent, int max_conflicts, long long last_work) except -1 nogil:
    cdef Worker* worker = descent.worker
    cdef int col
    arrange(descent)
    max_conflicts += descent.n_conflicts
    while descent.place < worker.shared.n_integers:
        col = descent.order[descent.place].item
        if is_fixed(&worker.domain, col):
            descent.place += 1
        elif not is_within(worker, last_work) or not (
                decide(descent, decision_on(worker, col), False)
                or (recover(descent) and descent.n_conflicts < max_conflicts)):
            return False
    return True


cdef bint search_by_conflicts(Worker* worker, long long budget, uint64_t seed) except -1 nogil:
    cdef long long last_work = worker.control.work + budget, learned = worker.learner.work
    cdef int longest = worker.learner.longest, n_restarts = 0, col
    cdef bint is_complete = False
    cdef Descent descent
    memset(&descent, 0, sizeof(Descent))
    descent.worker, descent.random_state, worker.learner.longest = worker, seed, LONGEST_CLAUSE
    try:
        resize(&descent.pool, &descent.order, worker.shared.n_integers, sizeof(Keyed))
        while not is_complete and is_within(worker, last_work) and return_to_root(worker):
            n_restarts += 1
            is_complete = descend(&descent, FIRST_CONFLICTS * (n_restarts & -n_restarts), last_work)
            keep_values(worker, 0)
        for col in range(worker.domain.n_cols):
            if worker.point[col] != worker.point[col]:
                worker.point[col] = 0
            worker.point[col] = min(max(worker.point[col], lower_of(&worker.domain, col)),
                                    upper_of(&worker.domain, col))
        return is_complete
    finally:
        worker.learner.longest, worker.learner.work = longest, learned
        backtrack(&worker.domain, 0)
        release(&descent.pool)
