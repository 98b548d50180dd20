"""Reliability branching (Achterberg, Koch and Martin, 2005), and two simpler rules."""

from libc.math cimport INFINITY, fabs, floor

from lpcore.base.constants cimport (CUT_OFF, INFEASIBLE, ITERATION_LIMIT, OPTIMAL, PENALTY,
                                    RELIABILITY, RUNNING)
from lpcore.base.control cimport is_stopped
from lpcore.base.integral cimport IMPLIED_INTEGER
from lpcore.base.memory cimport resize
from lpcore.base.sorting cimport sort_keyed
from lpcore.mip.common cimport EndLimit, branch_limit, is_fractional
from lpcore.mip.domain.propagation cimport DECIDED, DEDUCED, tighten
from lpcore.mip.pseudocosts cimport Pseudocost, expected_gain, note_gain, note_try
from lpcore.mip.relaxation cimport STRONG_BRANCH, return_to_bookmark
from lpcore.mip.worker cimport propagate_and_learn, solve_node
from lpcore.simplex.node_lp cimport (NodeLp, Penalties, find_penalties, has_factors, mark_basis,
                                     n_loaded_rows, read_lp_point, value_at_pos, var_at)

cdef int RELIABLE = 4     # observations in each direction, after which a pseudocost is trusted
cdef int LOOKAHEAD = 8    # candidates that are tried in vain before the best so far is taken
cdef int MAX_PENALTIES = 50


cdef int size_brancher(Brancher* brancher, int n_cols) except -1 nogil:
    return resize(&brancher.pool, &brancher.candidate, n_cols, sizeof(Keyed))


cdef inline double standing(double up, double down, double mean) noexcept nogil:
    """The product of two measures against the usual one, brought into [0, 1)."""
    cdef double least = max(1e-3 * mean, 1e-6), product = max(up, least) * max(down, least)
    return product / (product + max(mean * mean, 1e-6))


cdef inline double failure_rate(const Pseudocost* history) noexcept nogil:
    return history.n_dead_ends / (history.n_tries + 1.0)


cdef double score_of(const Worker* worker,
                     const BranchChoice* choice) noexcept nogil:
    """Gains decide. Conflicts, dead ends and inferences break their ties."""
    cdef const Pseudocost* up = &worker.pseudocosts.history[2 * choice.col]
    cdef const Pseudocost* down = up + 1
    cdef const double* score = &worker.learner.score[2 * choice.col]
    cdef double unit = worker.learner.total_score / (2 * worker.shared.n_integers) + 1e-30
    return (standing(choice.gain[0], choice.gain[1], worker.pseudocosts.mean.gain)
            + 1e-2 * standing(score[0] / unit, score[1] / unit, 1) + 1e-4
            * standing(failure_rate(up), failure_rate(down), failure_rate(&worker.pseudocosts.mean))
            + 1e-4 * standing(up.inferences, down.inferences, worker.pseudocosts.mean.inferences))


cdef inline double distance_of(double split, int which) noexcept nogil:
    return split - floor(split) if which else floor(split) + 1 - split


cdef void start_choice(const Worker* worker, int col,
                       BranchChoice* choice) noexcept nogil:
    cdef int which
    choice.col = col
    choice.split = worker.relaxation.x[col]
    for which in range(2):
        choice.gain[which] = expected_gain(&worker.pseudocosts, 2 * col + which,
                                           distance_of(choice.split, which))
        choice.bound[which] = -INFINITY


cdef int rank_candidates(Brancher* brancher, const Worker* worker) noexcept nogil:
    """Sort the fractional columns of the highest priority, best first."""
    cdef double highest = -INFINITY, priority, score
    cdef int count = 0, col, k
    cdef BranchChoice choice
    for k in range(worker.n_fractional):
        col = worker.fractional[k]
        priority = (-INFINITY if worker.shared.is_integer[col] == IMPLIED_INTEGER
                    else worker.shared.priority[col])
        if priority > highest:
            highest = priority
            count = 0
        if priority == highest:
            start_choice(worker, col, &choice)
            if brancher.rule == RELIABILITY:
                score = score_of(worker, &choice)
            else:
                score = 0.5 - fabs(distance_of(choice.split, 0) - 0.5)
            brancher.candidate[count] = Keyed(-score, col)
            count += 1
    sort_keyed(brancher.candidate, count)
    return count


cdef int take_other_branch(Worker* worker, const BranchChoice* choice, int which) except -1 nogil:
    tighten(&worker.domain, branch_limit(choice.col, choice.split, which), DEDUCED)
    return TIGHTENED


cdef int offer_if_integral(Worker* worker) except -1 nogil:
    cdef const NodeLp* lp = &worker.relaxation.lp
    cdef int pos, col
    for pos in range(n_loaded_rows(lp)):
        col = var_at(lp, pos)
        if (col < worker.shared.lp.n_cols and worker.shared.is_integer[col]
                and is_fractional(value_at_pos(lp, pos), worker.shared.integer_tolerance)):
            return 0
    read_lp_point(lp, worker.point)
    return worker.submit(worker.owner, worker.point)


cdef int try_branch(Brancher* brancher, Worker* worker, BranchChoice* choice,
                    int which) except -1 nogil:
    """Strong branching on one side. Return RUNNING, INFEASIBLE for a dead end, or a stop."""
    cdef EndLimit limit = branch_limit(choice.col, choice.split, not which)
    cdef double objective = worker.relaxation.objective
    cdef int n_steps = worker.domain.n_steps, outcome = INFEASIBLE
    if tighten(&worker.domain, limit, DECIDED) and propagate_and_learn(worker):
        outcome = solve_node(worker, brancher.strong_pivots, STRONG_BRANCH)
    note_try(&worker.pseudocosts, limit.end, worker.domain.n_steps - n_steps,
             outcome == INFEASIBLE or outcome == CUT_OFF)
    if outcome == OPTIMAL or outcome == ITERATION_LIMIT or outcome == CUT_OFF:
        choice.gain[which] = worker.relaxation.objective - objective
        note_gain(&worker.pseudocosts, limit.end,
                  choice.gain[which] / distance_of(choice.split, which))
    if outcome == OPTIMAL:
        choice.bound[which] = worker.relaxation.side_proof.bound
        offer_if_integral(worker)
    return_to_bookmark(&worker.relaxation, &worker.domain, n_steps)
    worker.relaxation.objective = objective
    if outcome == INFEASIBLE or outcome == CUT_OFF:
        return INFEASIBLE
    return is_stopped(worker.control)


cdef int choose_reliably(Brancher* brancher, Worker* worker, int count,
                         BranchChoice* best) except -1 nogil:
    cdef int reliable = RELIABLE if 2 * brancher.strong_work < brancher.strong_allowance else 1
    cdef int n_in_vain = 0, outcome = RUNNING, col, which, k
    cdef bint has_bookmark = False
    cdef double best_score = -1, score
    cdef long long work
    cdef BranchChoice choice
    for k in range(count):
        col = brancher.candidate[k].item
        start_choice(worker, col, &choice)
        if (min(worker.pseudocosts.history[2 * col].n_gains,
                worker.pseudocosts.history[2 * col + 1].n_gains) < reliable
                and brancher.strong_work < brancher.strong_allowance):
            work = worker.control.work
            if not has_bookmark:
                has_bookmark = True
                mark_basis(&worker.relaxation.lp)
            for which in range(2):
                outcome = try_branch(brancher, worker, &choice, which)
                if outcome != RUNNING:
                    break
            brancher.strong_work += worker.control.work - work
            if outcome != RUNNING:
                return take_other_branch(worker, &choice,
                                         which) if outcome == INFEASIBLE else outcome
        score = score_of(worker, &choice)
        n_in_vain += 1
        if score > best_score:
            best_score = score
            best[0] = choice
            n_in_vain = 0
        if n_in_vain >= LOOKAHEAD:
            break
    return CHOSEN


cdef int confirm_dead_end(Brancher* brancher, Worker* worker, BranchChoice* choice, int which,
                          BranchChoice* best) except -1 nogil:
    """A penalty has the tableau's errors, so only a trial's proof may close a branch."""
    mark_basis(&worker.relaxation.lp)
    cdef int outcome = try_branch(brancher, worker, choice, which)
    if outcome == INFEASIBLE:
        return take_other_branch(worker, choice, which)
    best[0] = choice[0]
    return outcome or CHOSEN


cdef int choose_by_penalty(Brancher* brancher, Worker* worker, int count,
                           BranchChoice* best) except -1 nogil:
    cdef double best_score = -1, score
    cdef Penalties penalties
    cdef BranchChoice choice
    cdef int which, k
    for k in range(min(count, MAX_PENALTIES)):
        start_choice(worker, brancher.candidate[k].item, &choice)
        find_penalties(&worker.relaxation.lp, choice.col, distance_of(choice.split, 0),
                       distance_of(choice.split, 1), worker.shared.is_integer, &penalties)
        choice.gain[0], choice.gain[1] = penalties.gain[0], penalties.gain[1]
        for which in range(2):
            if not worker.relaxation.objective + choice.gain[which] < worker.cutoff:
                return confirm_dead_end(brancher, worker, &choice, which, best)
        score = max(choice.gain[0], 1e-6) * max(choice.gain[1], 1e-6)
        if score > best_score:
            best_score = score
            best[0] = choice
    return CHOSEN


cdef int choose_branch(Brancher* brancher, Worker* worker, bint looks_ahead,
                       BranchChoice* choice) except -1 nogil:
    cdef int count = rank_candidates(brancher, worker)
    start_choice(worker, brancher.candidate[0].item, choice)
    if looks_ahead and brancher.rule == RELIABILITY and count > 1:
        return choose_reliably(brancher, worker, count, choice)
    if looks_ahead and brancher.rule == PENALTY and has_factors(&worker.relaxation.lp):
        return choose_by_penalty(brancher, worker, count, choice)
    return CHOSEN
