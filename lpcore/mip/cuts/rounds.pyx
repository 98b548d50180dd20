"""The tree spends on cuts in proportion to what they have closed there."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from lpcore.base.constants cimport INFEASIBLE, OPTIMAL
from lpcore.base.control cimport is_stopped
from lpcore.base.memory cimport release, resize_reals
from lpcore.linalg.sparse cimport Vector, dot, line_of
from lpcore.mip.cuts.aggregation cimport separate_paths, separate_tableau, separate_zero_half
from lpcore.mip.cuts.cliques cimport separate_cliques
from lpcore.mip.cuts.flow_paths cimport separate_flows
from lpcore.mip.cuts.pool cimport age_rows, choose_cuts, retire_cuts, size_cut_pool
from lpcore.mip.cuts.separator cimport may_go_on, prepare_separator
from lpcore.mip.domain.probing cimport probe_col, size_implications
from lpcore.mip.domain.propagation cimport commit, is_binary
from lpcore.mip.relaxation cimport Relaxation, update_rows
from lpcore.simplex.node_lp cimport multipliers_of

cdef int MAX_SLACK_ROUNDS = 2    # at the root, after which a cut leaves the relaxation
cdef int MAX_SLACK_NODES = 10    # likewise in the tree
cdef int OLDEST_IN_THE_TREE = 30  # rounds in the pool
cdef double ROW_COST = 10        # in entries
cdef double MIN_SHARE = 0.003    # of the work on nodes
cdef double LEAST_GAIN = 0.15  # of a node's gap: cuts also slow down every later node
cdef double MAX_SHARE = 0.5
cdef double MAX_GROWTH = 1  # of the relaxation, by all its cuts, from which the tree adds none


cdef int load_cutter(Cutter* cutter, Worker* worker) except -1 nogil:
    cutter.separator.domain = &worker.domain
    cutter.separator.relaxation = &worker.relaxation
    cutter.separator.cuts = &cutter.pool
    size_implications(&cutter.implications, worker.shared.lp.n_cols)
    return size_cut_pool(&cutter.pool, worker.shared.lp.n_cols)


cdef void free_cutter(Cutter* cutter) noexcept nogil:
    release(&cutter.implications.pool)
    release(&cutter.pool.pool)
    release(&cutter.separator.pool)


cdef bint probe_fractional(Cutter* cutter, Worker* worker, long long budget) except -1 nogil:
    """Probe the fractional binaries that the first pass did not reach. False on a contradiction."""
    cdef long long limit = worker.control.work + budget
    cdef int col, k
    for k in range(worker.n_fractional):
        col = worker.fractional[k]
        if (is_binary(&worker.domain, col) and cutter.implications.span[2 * col].count < 0
                and may_go_on(&cutter.separator, limit)):
            if not probe_col(&cutter.implications, &worker.domain, col):
                return False
            commit(&worker.domain)
            cutter.separator.work, worker.domain.work = worker.domain.work, 0
    return True


cdef int separate_sparse(Cutter* cutter, Worker* worker, long long budget) except -1 nogil:
    separate_cliques(&cutter.pool, &worker.domain, &cutter.implications, worker.relaxation.x,
                     budget, worker.control)
    prepare_separator(&cutter.separator, &cutter.implications)
    separate_flows(&cutter.separator, budget)
    return separate_paths(&cutter.separator, budget)


cdef int cut_root(Cutter* cutter, Worker* worker, int max_cuts, long long budget) except -1 nogil:
    cdef size_t n_cols = worker.shared.lp.n_cols
    if cutter.uncut_x == NULL:
        resize_reals(&cutter.pool.pool, &cutter.uncut_x, n_cols)
        memcpy(cutter.uncut_x, worker.root.x, n_cols * sizeof(double))
        cutter.uncut_objective = worker.root.objective
    if not probe_fractional(cutter, worker, budget):
        return INFEASIBLE
    separate_sparse(cutter, worker, budget)
    separate_tableau(&cutter.separator, &worker.relaxation.lp, budget)
    separate_zero_half(&cutter.separator, budget // 4)
    if cutter.pool.is_infeasible:
        return INFEASIBLE
    age_rows(&worker.relaxation)
    retire_cuts(&cutter.pool, &worker.relaxation, MAX_SLACK_ROUNDS, 1)
    choose_cuts(&cutter.pool, &worker.relaxation, max_cuts)
    return is_stopped(worker.control)


cdef inline double size_of_model(const Relaxation* relaxation) noexcept nogil:
    return (relaxation.rows.lines.start[relaxation.n_model_rows]
            + ROW_COST * relaxation.n_model_rows)


cdef int judge_cuts(Cutter* cutter, Worker* worker, double least_return) except -1 nogil:
    """By duality, multipliers times the cuts' violations of the uncut point cover the gain."""
    cdef Relaxation* relaxation = &worker.relaxation
    cdef Vector duals = multipliers_of(&relaxation.lp, OPTIMAL), cut
    cdef double closed = ((worker.root.objective - cutter.uncut_objective)
                          / max(worker.cutoff - cutter.uncut_objective, 1e-9))
    cdef double price = least_return / size_of_model(relaxation), total = 1e-300
    cdef int row, k
    if cutter.uncut_x == NULL or worker.cutoff == INFINITY:
        return 0
    for k in range(duals.count):
        row, cut = duals.index[k], line_of(&relaxation.rows.lines, duals.index[k])
        duals.value[k] = (0 if relaxation.row[row].age < 0 else fabs(duals.value[k])
                          * max(dot(cut, cutter.uncut_x) - relaxation.row[row].upper, 0.0))
        total += duals.value[k]
    for row in range(relaxation.n_model_rows, relaxation.rows.count):
        if relaxation.row[row].age >= 0:  # any cut has some share in a large gain
            relaxation.row[row].age = (
                0.5 * closed / (relaxation.rows.count - relaxation.n_model_rows)
                < price * (ROW_COST + line_of(&relaxation.rows.lines, row).count))
    for k in range(duals.count):
        cut = line_of(&relaxation.rows.lines, duals.index[k])
        if duals.value[k] > 0 and closed * duals.value[k] / total >= price * (ROW_COST + cut.count):
            relaxation.row[duals.index[k]].age = 0
    return retire_cuts(&cutter.pool, relaxation, 0, 1)


cdef int cut_node(Cutter* cutter, Worker* worker, long long node_work) except -1 nogil:
    cdef Relaxation* relaxation = &worker.relaxation
    cdef double share = min(MIN_SHARE + 3 * max(cutter.mean_gain - LEAST_GAIN, 0.0), MAX_SHARE)
    cdef long long size = <long long>size_of_model(relaxation), work = worker.control.work
    if cutter.uncut_x == NULL or cutter.work + 200 * size > share * (node_work - cutter.wait):
        return 0
    if (relaxation.rows.lines.start[relaxation.rows.count] + ROW_COST * relaxation.rows.count
            > (1 + MAX_GROWTH) * size):
        return 0
    cutter.pool.oldest = OLDEST_IN_THE_TREE
    separate_sparse(cutter, worker, 30 * size)
    cutter.awaits_verdict = choose_cuts(&cutter.pool, relaxation,
                                        10 + relaxation.n_model_rows // 50) > 0
    cutter.n_rounds += 1
    cutter.mean_gain *= 1 - max(1.0 / cutter.n_rounds, 0.05)
    cutter.objective_before, cutter.work_before = relaxation.objective, worker.control.work
    cutter.work += worker.control.work - work
    return 0


cdef void follow_node(Cutter* cutter, Worker* worker, int outcome) noexcept nogil:
    cdef double before = cutter.objective_before, gain = 1
    age_rows(&worker.relaxation)
    if cutter.awaits_verdict:
        if outcome == OPTIMAL:
            gain = (worker.relaxation.objective - before) / max(
                1e-9, worker.cutoff - before if worker.cutoff < INFINITY
                else before - cutter.uncut_objective)
        cutter.mean_gain += max(1.0 / cutter.n_rounds, 0.05) * min(max(gain, 0.0), 1.0)
        cutter.work += worker.control.work - cutter.work_before
        cutter.awaits_verdict = False


cdef int clear_slack_cuts(Cutter* cutter, Worker* worker) except -1 nogil:
    if retire_cuts(&cutter.pool, &worker.relaxation, MAX_SLACK_NODES,
                   5 + worker.relaxation.rows.count // 20) > 0:
        update_rows(&worker.relaxation)
    return 0
