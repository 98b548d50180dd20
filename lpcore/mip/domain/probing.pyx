"""A literal that fails fixes its column, and a limit that both literals imply holds anyway."""

from libc.math cimport INFINITY

from lpcore.base.constants cimport INFEASIBLE, RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport discard, reserve, resize, resize_ints, resize_reals
from lpcore.base.sorting cimport Keyed, sort_keyed
from lpcore.mip.domain.propagation cimport (DECIDED, DEDUCED, assume, backtrack, commit, is_binary,
                                            is_fixed, n_locks, propagate, tighten)

cdef int MAX_LIMITS = 4000000
cdef long long BUDGET = 100   # work for each entry of the model
cdef long long REWARD = 20000  # more work for each bound that is found


cdef int size_implications(Implications* implications, int n_cols) except -1 nogil:
    cdef int end
    resize(&implications.pool, &implications.span, 2 * <size_t>n_cols, sizeof(ImpliedSpan))
    resize_reals(&implications.pool, &implications.other, 2 * <size_t>n_cols)
    resize_ints(&implications.pool, &implications.twin, n_cols)
    for end in range(2 * n_cols):
        implications.twin[end >> 1] = -1
        implications.span[end] = ImpliedSpan(0, -1)
        implications.other[end] = -INFINITY
    return 0


cdef bint probe(Implications* implications, Domain* domain, int literal) except -1 nogil:
    cdef bint is_feasible = assume(domain, EndLimit(literal, domain.limit[literal] + 1), DECIDED)
    cdef int start = implications.n_limits, k
    if is_feasible and start < MAX_LIMITS:
        reserve(&implications.pool, &implications.limit, &implications.capacity,
                <long long>start + domain.n_steps, sizeof(EndLimit))
        for k in range(1, domain.n_steps):
            if domain.latest[domain.step[k].end] == k:
                implications.limit[implications.n_limits] = EndLimit(domain.step[k].end,
                                                                     domain.step[k].value)
                implications.n_limits += 1
    implications.span[literal] = ImpliedSpan(start, implications.n_limits - start)
    backtrack(domain, 0)
    return is_feasible


cdef bint keep_common(Implications* implications, Domain* domain, int col) except -1 nogil:
    cdef ImpliedSpan up = implications.span[2 * col], down = implications.span[2 * col + 1]
    cdef const EndLimit* limit = implications.limit
    cdef double* other = implications.other
    cdef double value
    cdef int end, k
    for k in range(up.start, up.start + up.count):
        other[limit[k].end] = limit[k].value
    for k in range(down.start, down.start + down.count):
        end = limit[k].end
        value = min(limit[k].value, other[end])
        if value > domain.limit[end] + 1e-3:
            tighten(domain, EndLimit(end, value), DEDUCED)
        elif (implications.twin[end >> 1] < 0 and implications.twin[col] < 0
              and limit[k].value + domain.root_limit[end ^ 1] >= 0
              and other[end ^ 1] + domain.root_limit[end] >= 0):
            implications.twin[end >> 1] = 2 * col + 1 - (end & 1)
            implications.n_twins += 1
    for k in range(up.start, up.start + up.count):
        other[limit[k].end] = -INFINITY
    return propagate(domain)


cdef bint probe_col(Implications* implications, Domain* domain, int col) except -1 nogil:
    cdef bint is_feasible
    if not probe(implications, domain, 2 * col):
        is_feasible = assume(domain, EndLimit(2 * col + 1, domain.limit[2 * col + 1] + 1), DEDUCED)
    elif not probe(implications, domain, 2 * col + 1):
        is_feasible = assume(domain, EndLimit(2 * col, domain.limit[2 * col] + 1), DEDUCED)
    else:
        is_feasible = keep_common(implications, domain, col)
    domain.work += 20
    return is_feasible


cdef int probe_all(Implications* implications, Domain* domain, Control* control) except -1 nogil:
    cdef long long budget = 300000 + BUDGET * domain.by_end.start[2 * domain.n_cols]
    cdef int count = 0, outcome = RUNNING, n_twins, col, k
    cdef Keyed* order = NULL
    resize(&implications.pool, &order, domain.n_cols, sizeof(Keyed))
    for col in range(domain.n_cols):
        if is_binary(domain, col):
            order[count] = Keyed(-n_locks(domain, 2 * col) - n_locks(domain, 2 * col + 1), col)
            count += 1
    sort_keyed(order, count)
    for k in range(count):
        if budget < 0 or outcome != RUNNING:
            break
        if not is_fixed(domain, order[k].item):
            n_twins = implications.n_twins
            if not probe_col(implications, domain, order[k].item):
                outcome = INFEASIBLE
                break
            budget += REWARD * min(domain.n_steps + implications.n_twins - n_twins, 10)
            budget -= domain.work
            commit(domain)
            outcome = spend(control, domain.work)
            domain.work = 0
    discard(&implications.pool, &order)
    return outcome
