"""Round a relaxation's solution: where no row minds, or with propagation."""

from libc.math cimport floor
from libc.string cimport memcpy

from lpcore.base.constants cimport OPTIMAL, RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport discard, resize
from lpcore.base.sorting cimport Keyed, sort_keyed
from lpcore.mip.domain.propagation cimport Domain, is_fixed, lower_of, n_locks, upper_of
from lpcore.mip.heuristics.excursion cimport Departure, come_back, depart
from lpcore.mip.heuristics.fixing cimport fix_at
from lpcore.mip.relaxation cimport DIVE
from lpcore.mip.worker cimport solve_node


cdef int round_freely(Worker* worker) except -1 nogil:
    cdef const double* x = worker.relaxation.x
    cdef double objective = worker.relaxation.objective
    cdef int col, k
    for k in range(worker.n_fractional):
        col = worker.fractional[k]
        if n_locks(&worker.domain, 2 * col) and n_locks(&worker.domain, 2 * col + 1):
            return 0
        worker.point[col] = floor(x[col]) + (n_locks(&worker.domain, 2 * col) == 0)
        objective += worker.shared.lp.cost[col] * (worker.point[col] - x[col])
    if objective > worker.cutoff:
        return 0
    memcpy(worker.point, x, worker.shared.lp.n_cols * sizeof(double))
    for k in range(worker.n_fractional):
        col = worker.fractional[k]
        worker.point[col] = floor(x[col]) + (n_locks(&worker.domain, 2 * col) == 0)
    return worker.submit(worker.owner, worker.point)


cdef bint fix_integers(Worker* worker, const double* x, double threshold) except -1 nogil:
    cdef Domain* domain = &worker.domain
    cdef Keyed* order = NULL
    cdef bint is_feasible = True
    cdef double value, other
    cdef int col, k
    resize(&worker.pool, &order, worker.shared.n_integers, sizeof(Keyed))
    for k in range(worker.shared.n_integers):
        col = worker.shared.integers[k]
        order[k] = Keyed(-min(x[col] - lower_of(domain, col), 1.0), col)
    sort_keyed(order, worker.shared.n_integers)
    for k in range(worker.shared.n_integers):
        col = order[k].item
        value = min(max(floor(x[col] + threshold), lower_of(domain, col)), upper_of(domain, col))
        if is_feasible and not is_fixed(domain, col) and not fix_at(worker, col, value):
            other = value + 1 if value == lower_of(domain, col) or value < x[col] else value - 1
            is_feasible = fix_at(worker, col, other)
            value = other if is_feasible else value
        worker.point[col] = value
        if spend(worker.control, domain.work + 20) != RUNNING:
            is_feasible = False
        domain.work = 0
    discard(&worker.pool, &order)
    return is_feasible


cdef int round_and_propagate(Worker* worker) except -1 nogil:
    cdef Departure departure
    depart(worker, &departure)
    if fix_integers(worker, worker.relaxation.x, 0.5):
        if worker.shared.n_integers == worker.shared.lp.n_cols:
            worker.submit(worker.owner, worker.point)
        elif solve_node(worker, 100 + worker.shared.lp.n_rows, DIVE) == OPTIMAL:
            worker.submit(worker.owner, worker.relaxation.x)
    return come_back(worker, departure)
