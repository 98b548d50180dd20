"""Cheap rules follow queues of changes. Rules that scan the whole model run while they pay."""

from libc.string cimport memcpy

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.presolve.cliques cimport merge_cliques
from lpcore.presolve.cols cimport reduce_col
from lpcore.presolve.dependent cimport remove_dependent_equations
from lpcore.presolve.dominance cimport reduce_by_dual_bounds
from lpcore.presolve.integer cimport find_implied_integers
from lpcore.presolve.parallel cimport reduce_parallel_cols, reduce_parallel_rows
from lpcore.presolve.rows cimport reduce_row
from lpcore.presolve.state cimport IDLE, QUEUED, Queue, col_cells, enqueue
from lpcore.presolve.substitution cimport try_substitution

# Budgets, in work for each entry, row and column of the original model.
cdef long long QUEUE_BUDGET = 300
cdef long long SUBSTITUTION_BUDGET = 100
cdef long long DEPENDENCE_BUDGET = 30
cdef long long CLIQUE_BUDGET = 100

cdef int MAX_SCANS = 6
cdef double WORTHWHILE_SHARE = 0.03  # of the rows and columns, for a scan to be followed by another
cdef int MAX_FILL = 3               # entries that a substitution may add, net

ctypedef int (*Rule)(Presolve* pre, int item) except -1 nogil


cdef struct Budgets:
    long long queues
    long long substitution
    int outcome


cdef inline bint may_go_on(Presolve* pre, Budgets* budgets, long long* budget) except -1 nogil:
    """Charge the work done so far to a budget."""
    budget[0] -= pre.work
    if budgets.outcome == RUNNING:
        budgets.outcome = spend(pre.control, pre.work)
    pre.work = 0
    return budget[0] > 0 and budgets.outcome == RUNNING and not pre.has_no_optimum


cdef int run_round(Presolve* pre, Queue* queue, Rule rule, Budgets* budgets) except -1 nogil:
    cdef int count = queue.count, item, k
    memcpy(pre.batch, queue.item, count * sizeof(int))
    queue.count = 0
    for k in range(count):
        item = pre.batch[k]
        if queue.state[item] == QUEUED:
            queue.state[item] = IDLE
            if may_go_on(pre, budgets, &budgets.queues):
                rule(pre, item)
    return 0


cdef int drain_queues(Presolve* pre, Budgets* budgets) except -1 nogil:
    while pre.rows.count + pre.cols.count > 0:
        run_round(pre, &pre.rows, reduce_row, budgets)
        run_round(pre, &pre.cols, reduce_col, budgets)
    return 0


cdef int substitute_free_cols(Presolve* pre, Budgets* budgets) except -1 nogil:
    """Columns of two entries go first, since they cause no fill."""
    cdef int col, length
    cdef bint is_short
    for is_short in range(1, -1, -1):
        for col in range(pre.n_cols):
            length = col_cells(pre, col).count
            if length > 1 and (length == 2) == is_short:
                if not may_go_on(pre, budgets, &budgets.substitution):
                    return 0
                try_substitution(pre, col, MAX_FILL)
    return 0


cdef int reduce_model(Presolve* pre) except -1 nogil:
    cdef long long size = <long long>pre.matrix.cols.used + pre.n_rows + pre.n_cols + 100
    cdef Budgets budgets = Budgets(QUEUE_BUDGET * size, SUBSTITUTION_BUDGET * size, RUNNING)
    cdef int n_rows, n_cols, row
    drain_queues(pre, &budgets)
    for _ in range(MAX_SCANS):
        if not may_go_on(pre, &budgets, &budgets.queues):
            return budgets.outcome
        n_rows = pre.rows.n_left
        n_cols = pre.cols.n_left
        reduce_parallel_rows(pre)
        if pre.may_drop_optima:
            reduce_parallel_cols(pre)
            reduce_by_dual_bounds(pre)
        drain_queues(pre, &budgets)
        substitute_free_cols(pre, &budgets)
        drain_queues(pre, &budgets)
        if (n_rows - pre.rows.n_left <= WORTHWHILE_SHARE * n_rows
                and n_cols - pre.cols.n_left <= 3 * WORTHWHILE_SHARE * n_cols):
            break
    if pre.is_integer != NULL and may_go_on(pre, &budgets, &budgets.queues):
        merge_cliques(pre, CLIQUE_BUDGET * size)
        pre.bounds_continuous = True  # only now, since such bounds would hinder substitution
        find_implied_integers(pre)
        for row in range(pre.n_rows):
            enqueue(&pre.rows, row)
        drain_queues(pre, &budgets)
    if may_go_on(pre, &budgets, &budgets.queues):
        remove_dependent_equations(pre, DEPENDENCE_BUDGET * size)
        drain_queues(pre, &budgets)
    return budgets.outcome
