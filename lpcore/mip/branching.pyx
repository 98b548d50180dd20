"""Reliability branching (Achterberg, Koch and Martin, 2005), and two simpler rules."""

from libc.math cimport INFINITY, fabs, floor

from lpcore.linalg.solve cimport btran
from lpcore.linalg.sparse cimport Vector
from lpcore.memory cimport renew, resize, zeroed_reals
from lpcore.mip.common cimport Limit, branch_limit, is_fractional, sort_keyed
from lpcore.mip.domain cimport DECIDED, DEDUCED, tighten
from lpcore.mip.relaxation cimport TRIAL, return_to_bookmark
from lpcore.mip.state cimport settle_domain, solve_node
from lpcore.pulse cimport is_stopped
from lpcore.simplex.answer cimport read_point
from lpcore.simplex.pivot_row cimport arrange_rows, price
from lpcore.simplex.warm cimport set_bookmark
from lpcore.simplex.workspace cimport EITHER, Workspace
from lpcore.types cimport CUT_OFF, INFEASIBLE, ITERATION_LIMIT, OPTIMAL, RUNNING
from lpcore.whole cimport IMPLIED_INTEGER

cdef int RELIABLE = 4     # observations in each direction, after which a pseudocost is trusted
cdef int LOOKAHEAD = 8    # candidates that are tried in vain before the best so far is taken
cdef int MOST_PENALTIES = 50


cdef int size_brancher(Brancher* brancher, int n_cols) except -1 nogil:
    zeroed_reals(&brancher.pool, &brancher.priority, n_cols)
    renew(&brancher.pool, &brancher.history, 2 * <size_t>n_cols, sizeof(Pseudocost))
    brancher.mean.gain = 1
    return resize(&brancher.pool, &brancher.candidate, n_cols, sizeof(Keyed))


cdef inline void add_gain(Pseudocost* history, double gain) noexcept nogil:
    history.n_gains = min(history.n_gains + 1, 1 << 30)
    history.gain += (gain - history.gain) / history.n_gains


cdef inline void add_try(Pseudocost* history, int n_inferences, bint is_dead_end) noexcept nogil:
    if history.n_tries < 1 << 30:
        history.n_tries += 1
        history.n_dead_ends += is_dead_end
        history.inferences += (n_inferences - history.inferences) / history.n_tries


cdef void note_gain(Brancher* brancher, int end, double gain) noexcept nogil:
    add_gain(&brancher.history[end], max(gain, 0.0))
    add_gain(&brancher.mean, max(gain, 0.0))


cdef void note_try(Brancher* brancher, int end, int n_inferences, bint is_dead_end) noexcept nogil:
    add_try(&brancher.history[end], n_inferences, is_dead_end)
    add_try(&brancher.mean, n_inferences, is_dead_end)


cdef inline double standing(double up, double down, double mean) noexcept nogil:
    """The product of two measures against the usual one, brought into [0, 1)."""
    cdef double least = max(1e-3 * mean, 1e-6), product = max(up, least) * max(down, least)
    return product / (product + max(mean * mean, 1e-6))


cdef inline double failure_rate(const Pseudocost* history) noexcept nogil:
    return history.n_dead_ends / (history.n_tries + 1.0)


cdef double score_of(const Brancher* brancher, const State* state,
                     const Choice* choice) noexcept nogil:
    """Gains decide. Conflicts, dead ends and inferences break their ties."""
    cdef const Pseudocost* up = &brancher.history[2 * choice.col]
    cdef const Pseudocost* down = up + 1
    cdef const double* blame = &state.learner.blame[2 * choice.col]
    cdef double unit = state.learner.total_blame / (2 * state.n_integers) + 1e-30
    return (standing(choice.gain[0], choice.gain[1], brancher.mean.gain)
            + 1e-2 * standing(blame[0] / unit, blame[1] / unit, 1)
            + 1e-4 * standing(failure_rate(up), failure_rate(down), failure_rate(&brancher.mean))
            + 1e-4 * standing(up.inferences, down.inferences, brancher.mean.inferences))


cdef inline double distance_of(double split, int which) noexcept nogil:
    return split - floor(split) if which else floor(split) + 1 - split


cdef void start_choice(const Brancher* brancher, const State* state, int col,
                       Choice* choice) noexcept nogil:
    cdef int which
    choice.col = col
    choice.split = state.relaxation.x[col]
    for which in range(2):
        choice.gain[which] = expected_gain(brancher, 2 * col + which,
                                           distance_of(choice.split, which))
        choice.bound[which] = -INFINITY


cdef int rank_candidates(Brancher* brancher, const State* state) noexcept nogil:
    """Sort the fractional columns of the highest priority, best first."""
    cdef double highest = -INFINITY, priority, score
    cdef int count = 0, col, k
    cdef Choice choice
    for k in range(state.n_fractional):
        col = state.fractional[k]
        priority = -INFINITY if state.is_integer[col] == IMPLIED_INTEGER else brancher.priority[col]
        if priority > highest:
            highest = priority
            count = 0
        if priority == highest:
            start_choice(brancher, state, col, &choice)
            if brancher.rule == RELIABILITY:
                score = score_of(brancher, state, &choice)
            else:
                score = 0.5 - fabs(distance_of(choice.split, 0) - 0.5)
            brancher.candidate[count] = Keyed(-score, col)
            count += 1
    sort_keyed(brancher.candidate, count)
    return count


cdef int take_other_branch(State* state, const Choice* choice, int which) except -1 nogil:
    tighten(&state.domain, branch_limit(choice.col, choice.split, which), DEDUCED)
    return TIGHTENED


cdef int offer_if_integral(State* state) except -1 nogil:
    cdef const Workspace* ws = &state.relaxation.ws
    cdef int pos, col
    for pos in range(ws.n_rows):
        col = ws.basic_var[pos]
        if (col < ws.n_cols and state.is_integer[col]
                and is_fractional(ws.basic[pos].value * ws.scale[col], state.integer_tolerance)):
            return 0
    read_point(ws, state.point)
    return state.judge(state.owner, state.point)


cdef int try_branch(Brancher* brancher, State* state, Choice* choice, int which) except -1 nogil:
    """Strong branching on one side. Return RUNNING, INFEASIBLE for a dead end, or a stop."""
    cdef Limit limit = branch_limit(choice.col, choice.split, not which)
    cdef double objective = state.relaxation.objective
    cdef int n_steps = state.domain.n_steps, outcome = INFEASIBLE
    if tighten(&state.domain, limit, DECIDED) and settle_domain(state):
        outcome = solve_node(state, brancher.trial_pivots, TRIAL)
    note_try(brancher, limit.end, state.domain.n_steps - n_steps,
             outcome == INFEASIBLE or outcome == CUT_OFF)
    if outcome == OPTIMAL or outcome == ITERATION_LIMIT or outcome == CUT_OFF:
        choice.gain[which] = state.relaxation.objective - objective
        note_gain(brancher, limit.end, choice.gain[which] / distance_of(choice.split, which))
    if outcome == OPTIMAL:
        choice.bound[which] = state.relaxation.side_proof.bound
        offer_if_integral(state)
    return_to_bookmark(&state.relaxation, &state.domain, n_steps)
    state.relaxation.objective = objective
    if outcome == INFEASIBLE or outcome == CUT_OFF:
        return INFEASIBLE
    return is_stopped(state.pulse)


cdef int choose_reliably(Brancher* brancher, State* state, int count, Choice* best) except -1 nogil:
    cdef int reliable = RELIABLE if 2 * brancher.trial_work < brancher.trial_allowance else 1
    cdef int n_in_vain = 0, outcome = RUNNING, col, which, k
    cdef bint has_bookmark = False
    cdef double best_score = -1, score
    cdef long long work
    cdef Choice choice
    for k in range(count):
        col = brancher.candidate[k].item
        start_choice(brancher, state, col, &choice)
        if (min(brancher.history[2 * col].n_gains, brancher.history[2 * col + 1].n_gains) < reliable
                and brancher.trial_work < brancher.trial_allowance):
            work = state.pulse.work
            if not has_bookmark:
                has_bookmark = True
                set_bookmark(&state.relaxation.ws, &state.relaxation.bookmark)
            for which in range(2):
                outcome = try_branch(brancher, state, &choice, which)
                if outcome != RUNNING:
                    break
            brancher.trial_work += state.pulse.work - work
            if outcome != RUNNING:
                return take_other_branch(state, &choice,
                                         which) if outcome == INFEASIBLE else outcome
        score = score_of(brancher, state, &choice)
        n_in_vain += 1
        if score > best_score:
            best_score = score
            best[0] = choice
            n_in_vain = 0
        if n_in_vain >= LOOKAHEAD:
            break
    return CHOSEN


cdef void find_penalties(State* state, int pos, Choice* choice) noexcept nogil:
    """The rise of the objective in the first dual pivot of each branch (Driebeek, 1966).

    A nonbasic integer that takes part must move by a whole unit (Tomlin, 1971).
    """
    cdef Workspace* ws = &state.relaxation.ws
    cdef double one = 1, rate, cost, least
    cdef Vector unit = Vector(1, &pos, &one)
    cdef int var, which, k
    btran(&ws.factor, &unit, &ws.inverse_row)
    state.pulse.work += price(ws, &ws.inverse_row)
    choice.gain[0] = choice.gain[1] = INFINITY
    for k in range(ws.pivot_row.count):
        var = ws.pivot_row.index[k]
        if ws.move[var] == EITHER:
            choice.gain[0] = choice.gain[1] = 0
            break
        rate = ws.move[var] * ws.pivot_row.value[k] * ws.scale[choice.col]
        cost = max(0.0, ws.move[var] * ws.dual[var] - ws.dual_tolerance) / ws.cost_scale
        least = 1 / ws.scale[var] if var < ws.n_cols and state.is_integer[var] else 0
        which = rate > 0
        choice.gain[which] = min(choice.gain[which],
                                 cost * max(least, distance_of(choice.split, which) / fabs(rate)))


cdef int confirm_dead_end(Brancher* brancher, State* state, Choice* choice, int which,
                          Choice* best) except -1 nogil:
    """A penalty has the tableau's errors, so only a trial's proof may close a branch."""
    set_bookmark(&state.relaxation.ws, &state.relaxation.bookmark)
    cdef int outcome = try_branch(brancher, state, choice, which)
    if outcome == INFEASIBLE:
        return take_other_branch(state, choice, which)
    best[0] = choice[0]
    return outcome or CHOSEN


cdef int choose_by_penalty(Brancher* brancher, State* state, int count,
                           Choice* best) except -1 nogil:
    cdef Workspace* ws = &state.relaxation.ws
    cdef double best_score = -1, score
    cdef int pos, which, k
    cdef Choice choice
    arrange_rows(ws)
    for k in range(min(count, MOST_PENALTIES)):
        start_choice(brancher, state, brancher.candidate[k].item, &choice)
        pos = 0
        while ws.basic_var[pos] != choice.col:
            pos += 1
        find_penalties(state, pos, &choice)
        for which in range(2):
            if not state.relaxation.objective + choice.gain[which] < state.cutoff:
                return confirm_dead_end(brancher, state, &choice, which, best)
        score = max(choice.gain[0], 1e-6) * max(choice.gain[1], 1e-6)
        if score > best_score:
            best_score = score
            best[0] = choice
    return CHOSEN


cdef int choose_branch(Brancher* brancher, State* state, bint looks_ahead,
                       Choice* choice) except -1 nogil:
    cdef int count = rank_candidates(brancher, state)
    start_choice(brancher, state, brancher.candidate[0].item, choice)
    if looks_ahead and brancher.rule == RELIABILITY and count > 1:
        return choose_reliably(brancher, state, count, choice)
    if looks_ahead and brancher.rule == PENALTY and state.relaxation.ws.has_factor:
        return choose_by_penalty(brancher, state, count, choice)
    return CHOSEN
