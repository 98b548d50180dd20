"""Fix-and-propagate."""

from libc.math cimport fabs, rint

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.mip.common cimport EndLimit
from lpcore.mip.domain.propagation cimport (DECIDED, Domain, assume, backtrack, is_fixed, lower_of,
                                            n_locks, tighten, upper_of)

cdef double FAR = 1e6  # a bound from here on is no value to try
cdef long long BUDGET = 100  # work for each entry, after which the rest is left as it is


cdef bint fix_at(Worker* worker, int col, double value) except -1 nogil:
    cdef Domain* domain = &worker.domain
    cdef int n_steps = domain.n_steps
    if (tighten(domain, EndLimit(2 * col, value), DECIDED)
            and assume(domain, EndLimit(2 * col + 1, -value), DECIDED)):
        return True
    backtrack(domain, n_steps)
    return False


cdef double value_near(const Worker* worker, int col, double target) noexcept nogil:
    cdef const Domain* domain = &worker.domain
    cdef int excess
    if target != target:
        excess = n_locks(domain, 2 * col) - n_locks(domain, 2 * col + 1)
        target = (upper_of(domain, col) if excess < 0 or (excess == 0
                                                          and worker.shared.lp.cost[col] < 0)
                  else lower_of(domain, col))
        target = target if fabs(target) < FAR else 0
    return min(max(rint(target) if domain.is_integer[col] else target, lower_of(domain, col)),
               upper_of(domain, col))


cdef int count_fixed_since(const Domain* domain, int first_step) noexcept nogil:
    cdef int count = 0, end, k
    for k in range(first_step, domain.n_steps):
        end = domain.step[k].end
        count += (domain.is_integer[end >> 1] != 0 and is_fixed(domain, end >> 1)
                  and k == max(domain.latest[end], domain.latest[end ^ 1]))
    return count


cdef int fix_in_order(Worker* worker, const int* order, int count, const double* target,
                      double share) except -1 nogil:
    cdef Domain* domain = &worker.domain
    cdef long long last_work = (worker.control.work + 1000000
                                + BUDGET * domain.by_end.start[2 * domain.n_cols])
    cdef double n_wanted = 0, value
    cdef int n_failures = 0, first_step, col, k
    for k in range(worker.shared.n_integers):
        n_wanted += share * (not is_fixed(domain, worker.shared.integers[k]))
    for k in range(count):
        col, first_step = order[k], domain.n_steps
        if n_wanted <= 0:
            break
        if is_fixed(domain, col):
            continue
        value = value_near(worker, col, target[col])
        if not (fix_at(worker, col, value)
                or fix_at(worker, col, value + (1 if value == lower_of(domain, col) else -1))):
            n_failures += 1
        n_wanted -= count_fixed_since(domain, first_step)
        if spend(worker.control, domain.work + 30) != RUNNING or worker.control.work > last_work:
            n_wanted, n_failures = 0, n_failures + 1
        domain.work = 0
    for col in range(domain.n_cols):
        worker.point[col] = value_near(worker, col, target[col])
    return n_failures
