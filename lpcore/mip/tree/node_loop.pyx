"""Nothing here holds the GIL."""

from libc.math cimport INFINITY

from lpcore.base.constants cimport (DEPTH_FIRST, HYBRID, INFEASIBLE, NODE_LIMIT, N_DIVING_RULES,
                                    OPTIMAL, PAUSED, RUNNING, TROUBLE)
from lpcore.base.control cimport is_stopped, seconds_spent
from lpcore.base.memory cimport release
from lpcore.mip.heuristics.one_opt cimport shift_incumbent
from lpcore.mip.tree.bound_history cimport raise_bound
from lpcore.mip.tree.branching cimport size_brancher
from lpcore.mip.tree.incumbents cimport wanted_bound
from lpcore.mip.tree.nodes cimport new_root
from lpcore.mip.tree.open_nodes cimport least_bound, pop_node, prune_nodes, push_node
from lpcore.mip.tree.plunge cimport plunge
from lpcore.mip.tree.root cimport fixed_share
from lpcore.mip.worker cimport rounded_bound
from lpcore.model.lp cimport Lp

cdef double PLUNGE_DEPTH = 0.25  # how far into the gap the hybrid rule's plunges go
cdef int PAUSE_INTERVAL = 8      # plunges


cdef int load_tree(SearchTree* tree, Worker* worker, Cutter* cutter,
                   const IncumbentStore* incumbents, DualBound* bound) except -1 nogil:
    tree.incumbents, tree.bound = incumbents, bound
    tree.pruned_cutoff = tree.shifted_objective = tree.plunger.lost_bound = INFINITY
    tree.plunger.worker, tree.plunger.cutter = worker, cutter
    tree.plunger.brancher = &tree.brancher
    tree.plunger.tree = &tree.store
    return size_brancher(&tree.brancher, worker.shared.lp.n_cols)


cdef void free_tree(SearchTree* tree) noexcept nogil:
    release(&tree.store.pool)
    release(&tree.open.pool)
    release(&tree.brancher.pool)
    release(&tree.plunger.pool)


cdef int open_root(SearchTree* tree) except -1 nogil:
    cdef const Worker* worker = tree.plunger.worker
    tree.first_work = worker.control.work
    return push_node(&tree.open, new_root(&tree.store, rounded_bound(worker, worker.root.bound)))


cdef int improve_incumbent(SearchTree* tree) except -1 nogil:
    cdef Worker* worker = tree.plunger.worker
    while (tree.incumbents.objective < tree.shifted_objective and worker.guide != NULL
           and is_stopped(worker.control) == RUNNING):
        tree.shifted_objective = tree.incumbents.objective
        worker.source = "1-opt"
        shift_incumbent(worker)
    return 0


cdef int use_new_cutoff(SearchTree* tree) except -1 nogil:
    if tree.plunger.uses_heuristics:
        improve_incumbent(tree)
    tree.pruned_cutoff = tree.plunger.worker.cutoff
    prune_nodes(&tree.open, &tree.store, tree.pruned_cutoff)
    return 0


cdef void update_bound(SearchTree* tree) noexcept nogil:
    cdef const Worker* worker = tree.plunger.worker
    cdef double bound = min(least_bound(&tree.open), tree.plunger.lost_bound)
    if bound > tree.bound.value and not worker.is_abandoned:
        raise_bound(tree.bound, bound, seconds_spent(worker.control),
                    tree.earlier_nodes + tree.plunger.n_solved)


cdef void plan_dive(SearchTree* tree) noexcept nogil:
    """The rules take turns, whenever diving has fallen well short of its share."""
    cdef Plunger* plunger = &tree.plunger
    cdef const Lp* lp = plunger.worker.shared.lp
    cdef long long work = plunger.worker.control.work - tree.first_work
    cdef long long credit = <long long>(tree.diving_share * work) - plunger.diving_work
    plunger.diving_rule = -1
    if plunger.uses_heuristics and credit > 50LL * lp.col_start[lp.n_cols]:
        tree.n_dives += 1
        plunger.diving_rule, plunger.diving_budget = tree.n_dives % N_DIVING_RULES, 4 * credit


cdef int plunge_from_next(SearchTree* tree, long long max_nodes) except -1 nogil:
    cdef Plunger* plunger = &tree.plunger
    cdef double least = least_bound(&tree.open), wanted = wanted_bound(tree.incumbents)
    cdef int selection = tree.open.selection, outcome, k
    cdef int length = 100 if selection == HYBRID else 1000 if selection == DEPTH_FIRST else 1
    plunger.last_node = min(plunger.n_solved + length, max_nodes)
    plunger.worst_bound = wanted
    if selection == HYBRID and tree.pruned_cutoff < INFINITY:
        plunger.worst_bound = min(wanted, least + PLUNGE_DEPTH * (tree.pruned_cutoff - least))
    plan_dive(tree)
    outcome = plunge(plunger, pop_node(&tree.open, wanted))
    for k in range(plunger.n_open):
        push_node(&tree.open, plunger.open[k])
    return outcome


cdef bint is_pause_due(const SearchTree* tree, Pauses pauses) noexcept nogil:
    cdef const Worker* worker = tree.plunger.worker
    return worker.control.work >= pauses.work or (
        tree.open.n_popped % PAUSE_INTERVAL == 1 and not is_nearly_done(tree)
        and (worker.root.cutoff < pauses.root_cutoff or fixed_share(worker) >= pauses.fixed_share))


cdef int search_tree(SearchTree* tree, Pauses pauses, int outcome) except -1 nogil:
    while True:
        if tree.plunger.worker.cutoff < tree.pruned_cutoff:
            use_new_cutoff(tree)
        if count_open(&tree.open) == 0:
            return INFEASIBLE
        update_bound(tree)
        if least_bound(&tree.open) >= wanted_bound(tree.incumbents):
            return OPTIMAL if tree.bound.value >= wanted_bound(tree.incumbents) else TROUBLE
        if outcome != RUNNING:
            return outcome
        if tree.plunger.n_solved >= pauses.max_nodes:
            return NODE_LIMIT
        outcome = plunge_from_next(tree, pauses.max_nodes)
        if outcome == RUNNING and is_pause_due(tree, pauses):
            return PAUSED
