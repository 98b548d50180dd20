"""Probing, and the root's relaxation."""

from libc.math cimport fabs, rint

from lpcore.base.constants cimport INFEASIBLE, OPTIMAL
from lpcore.linalg.sparse cimport Vector
from lpcore.mip.common cimport sign_of
from lpcore.mip.domain.probing cimport probe_all
from lpcore.mip.domain.propagation cimport is_binary, is_fixed
from lpcore.mip.relaxation cimport NODE, RowData, add_row, has_waiting_rows, update_rows
from lpcore.mip.worker cimport (MAX_USER_ROUNDS, list_fractional, note_root, return_to_root,
                                solve_node)


cdef int probe_root(Implications* implications, Worker* worker) except -1 nogil:
    if not return_to_root(worker):
        return INFEASIBLE
    return probe_all(implications, &worker.domain, worker.control)


cdef inline bint is_small_whole(double value) noexcept nogil:
    """So that an equation in it is exact, and magnifies no tolerance much."""
    return fabs(value) <= 100 and value == rint(value)


cdef int join_twins(const Implications* implications, Worker* worker) except -1 nogil:
    cdef const double* limit = worker.domain.root_limit
    cdef double[2] value = [1, 0]
    cdef int[2] index
    cdef double side, width
    cdef int col, twin
    for col in range(worker.shared.lp.n_cols):
        twin = implications.twin[col]
        if (twin >= 0 and is_binary(&worker.domain, twin >> 1) and is_small_whole(limit[twin])
                and is_small_whole(limit[2 * col]) and is_small_whole(limit[2 * col + 1])
                and not is_fixed(&worker.domain, col)):
            width = -limit[2 * col + 1] - limit[2 * col]
            index[0], index[1], value[1] = col, twin >> 1, -sign_of(twin) * width
            side = limit[2 * col] - width * limit[twin]
            add_row(&worker.relaxation, Vector(2, &index[0], &value[0]), RowData(side, side, -1))
    return 0


cdef int solve_root(Worker* worker, long long max_pivots) except -1 nogil:
    cdef int outcome, n_rounds = 0
    while return_to_root(worker):
        update_rows(&worker.relaxation)
        outcome = solve_node(worker, max_pivots, NODE)
        if outcome != OPTIMAL:
            return outcome
        note_root(worker)
        if list_fractional(worker) == 0:
            worker.submit(worker.owner, worker.relaxation.x)
        elif worker.find_cuts != NULL and n_rounds < MAX_USER_ROUNDS:
            worker.find_cuts(worker.owner, worker.relaxation.x)
        n_rounds += 1
        if not has_waiting_rows(&worker.relaxation):
            return OPTIMAL
    return INFEASIBLE


cdef double fixed_share(const Worker* worker) noexcept nogil:
    cdef const double* limit = worker.domain.root_limit
    cdef int n_fixed = 0, col, k
    for k in range(worker.shared.n_integers):
        col = worker.shared.integers[k]
        n_fixed += limit[2 * col] + limit[2 * col + 1] >= 0
    return n_fixed / <double>max(worker.shared.n_integers, 1)
