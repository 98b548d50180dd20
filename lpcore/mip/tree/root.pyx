"""Probing, the first relaxation, and rounds of cuts."""

from libc.limits cimport LLONG_MAX

from lpcore.base.constants cimport INFEASIBLE, OPTIMAL, RUNNING
from lpcore.base.control cimport is_stopped
from lpcore.base.memory cimport release
from lpcore.mip.cuts.aggregation cimport separate_paths, separate_tableau, separate_zero_half
from lpcore.mip.cuts.cliques cimport separate_cliques
from lpcore.mip.cuts.pool cimport choose_cuts, retire_cuts, size_cut_pool
from lpcore.mip.cuts.separator cimport may_go_on, prepare_separator
from lpcore.mip.domain.probing cimport probe_all, probe_col, size_implications
from lpcore.mip.domain.propagation cimport commit, is_binary
from lpcore.mip.relaxation cimport NODE, has_waiting_rows, update_rows
from lpcore.mip.worker cimport (MAX_USER_ROUNDS, list_fractional, note_root, return_to_root,
                                solve_node)

cdef int MAX_SLACK_ROUNDS = 2  # after which a cut leaves the relaxation


cdef int load_root_cuts(RootCuts* cuts, Worker* worker) except -1 nogil:
    cuts.separator.domain = &worker.domain
    cuts.separator.relaxation = &worker.relaxation
    cuts.separator.cuts = &cuts.pool
    size_implications(&cuts.implications, worker.shared.lp.n_cols)
    return size_cut_pool(&cuts.pool, worker.shared.lp.n_cols)


cdef void free_root_cuts(RootCuts* cuts) noexcept nogil:
    release(&cuts.implications.pool)
    release(&cuts.pool.pool)
    release(&cuts.separator.pool)


cdef int probe_root(RootCuts* cuts, Worker* worker) except -1 nogil:
    if not return_to_root(worker):
        return INFEASIBLE
    return probe_all(&cuts.implications, &worker.domain, worker.control)


cdef int solve_root(Worker* worker) except -1 nogil:
    cdef int outcome, n_rounds = 0
    while return_to_root(worker):
        update_rows(&worker.relaxation)
        outcome = solve_node(worker, LLONG_MAX, NODE)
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


cdef bint probe_fractional(RootCuts* cuts, Worker* worker, long long budget) except -1 nogil:
    """Probe the fractional binaries that the first pass did not reach. False on a contradiction."""
    cdef long long limit = worker.control.work + budget
    cdef int col, k
    for k in range(worker.n_fractional):
        col = worker.fractional[k]
        if (is_binary(&worker.domain, col) and cuts.implications.span[2 * col].count < 0
                and may_go_on(&cuts.separator, limit)):
            if not probe_col(&cuts.implications, &worker.domain, col):
                return False
            commit(&worker.domain)
            cuts.separator.work, worker.domain.work = worker.domain.work, 0
    return True


cdef int separate(RootCuts* cuts, Worker* worker, long long budget) except -1 nogil:
    cdef Separator* separator = &cuts.separator
    if not probe_fractional(cuts, worker, budget):
        return INFEASIBLE
    separate_cliques(&cuts.pool, &worker.domain, &cuts.implications, worker.relaxation.x, budget,
                     worker.control)
    prepare_separator(separator, &cuts.implications)
    separate_paths(separator, budget)
    separate_tableau(separator, &worker.relaxation.lp, budget)
    separate_zero_half(separator, budget // 4)
    return INFEASIBLE if cuts.pool.is_infeasible else is_stopped(worker.control)


cdef int cut_root(RootCuts* cuts, Worker* worker, int max_cuts, long long budget,
                  int* n_added) except -1 nogil:
    cdef int outcome = separate(cuts, worker, budget)
    if outcome != RUNNING:
        return outcome
    retire_cuts(&cuts.pool, &worker.relaxation, MAX_SLACK_ROUNDS)
    n_added[0] = choose_cuts(&cuts.pool, &worker.relaxation, max_cuts)
    return solve_root(worker)


cdef double fixed_share(const Worker* worker) noexcept nogil:
    cdef const double* limit = worker.domain.root_limit
    cdef int n_fixed = 0, col, k
    for k in range(worker.shared.n_integers):
        col = worker.shared.integers[k]
        n_fixed += limit[2 * col] + limit[2 * col + 1] >= 0
    return n_fixed / <double>max(worker.shared.n_integers, 1)
