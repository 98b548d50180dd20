"""The domain and the factors are those of the path, so a step to a child or a sibling is cheap."""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY, fabs, floor, rint

from lpcore.mip.branching cimport (CHOSEN, TIGHTENED, Choice, choose_branch, expected_gain,
                                   note_gain, note_try)
from lpcore.mip.common cimport FEASIBLE, Limit, branch_limit, reserve
from lpcore.mip.domain cimport (DECIDED, DEDUCED, Domain, assert_no_witness, backtrack, commit,
                                is_fixed, lower_of, tighten, upper_of)
from lpcore.mip.heuristics cimport dive, round_freely
from lpcore.mip.nodes cimport (BOUNDED, BRANCHED, INTEGRAL, LOST, NO_SOLUTION, add_deductions,
                               drop_basis, keep_basis, limits_of, new_child, record_fate,
                               release_node)
from lpcore.mip.relaxation cimport NODE, follow_domain, has_waiting_rows, update_rows
from lpcore.mip.state cimport (MOST_USER_ROUNDS, fix_by_reduced_costs, list_fractional, note_root,
                               return_to_root, rounded_bound, settle_domain, solve_node)
from lpcore.pulse cimport is_stopped
from lpcore.simplex.warm cimport Snapshot, restore_snapshot
from lpcore.types cimport CUT_OFF, INFEASIBLE, OPTIMAL, RUNNING, TROUBLE, UNBOUNDED

# Of solving one node. Deductions on integers without bounds could go on for ever.
cdef int MOST_ROUNDS = 50


cdef enum:
    # More outcomes of the work on a node.
    SOLVED = 22  # its relaxation's optimum was a solution
    AGAIN = TIGHTENED


cdef bint apply_limits(State* state, const Node* node) except -1 nogil:
    cdef int k
    for k in range(node.n_limits):
        if not tighten(&state.domain, limits_of(node)[k], DECIDED):
            return False
    return settle_domain(state)


cdef bint go_to_parent(Plunger* plunger, Node* node) except -1 nogil:
    cdef int length = 0
    reserve(&plunger.pool, &plunger.path, &plunger.path_capacity, 2LL * node.depth + 1,
            sizeof(Node*))
    while node.parent != NULL:
        node = plunger.path[length] = node.parent
        length += 1
    if not return_to_root(plunger.state):
        return False
    while length > 0:
        length -= 1
        if not apply_limits(plunger.state, plunger.path[length]):
            return False
    return True


cdef bint is_outside_domain(const State* state, int first_step) noexcept nogil:
    """Whether a step since the given one has cut off the relaxation's solution."""
    cdef int end, k
    for k in range(first_step, state.domain.n_steps):
        end = state.domain.step[k].end
        if state.is_integer[end >> 1] and (
                (1 - 2 * (end & 1)) * state.relaxation.x[end >> 1]
                < state.domain.step[k].value - FEASIBLE):
            return True
    return False


cdef bint split_anyhow(const State* state, Choice* choice) noexcept nogil:
    """With no fractional column to go by, split the least whole. False if none can be split."""
    cdef const Domain* domain = &state.domain
    cdef double worst = -1, x
    cdef int col, k
    for k in range(state.n_integers):
        col = state.integers[k]
        x = min(max(state.relaxation.x[col], lower_of(domain, col)), upper_of(domain, col))
        if not is_fixed(domain, col) and fabs(x - rint(x)) > worst and fabs(x) < 1e15:
            worst = fabs(x - rint(x))
            choice.col = col
            choice.split = min(floor(x) + 0.5, upper_of(domain, col) - 0.5)
    choice.gain[0] = choice.gain[1] = 0
    choice.bound[0] = choice.bound[1] = -INFINITY
    return worst >= 0


cdef int solve_and_count(Plunger* plunger, Node* node, bint is_first) except -1 nogil:
    cdef State* state = plunger.state
    cdef long long pivots = state.pulse.iterations
    cdef int outcome
    if has_waiting_rows(&state.relaxation):
        update_rows(&state.relaxation)
    outcome = solve_node(state, LLONG_MAX, NODE)
    plunger.n_pivots += state.pulse.iterations - pivots
    if outcome == OPTIMAL or outcome == CUT_OFF:
        node.bound = max(node.bound, rounded_bound(state, state.relaxation.bound))
        if is_first and node.distance > 0:
            note_gain(plunger.brancher, limits_of(node)[0].end,
                      (state.relaxation.objective - node.parent_objective) / node.distance)
    return outcome


cdef int split_or_finish(State* state, Choice* choice) except -1 nogil:
    """Go on from a node that its relaxation has neither closed nor given a fractional column."""
    cdef int col
    if split_anyhow(state, choice):
        return CHOSEN
    for col in range(state.lp.n_cols):
        state.point[col] = state.relaxation.x[col]
        if state.is_integer[col]:
            if not is_fixed(&state.domain, col):
                return TROUBLE  # it is so large that its neighbours cannot be told from it
            state.point[col] = lower_of(&state.domain, col)
    cdef bint is_solved = state.solve_leaf(state.owner, state.point)
    if has_waiting_rows(&state.relaxation):
        return AGAIN
    return is_stopped(state.pulse) or (SOLVED if is_solved else TROUBLE)


cdef int judge_point(State* state, const Node* node, Choice* choice, int n_rounds) except -1 nogil:
    cdef double cutoff = state.cutoff
    state.judge(state.owner, state.relaxation.x)
    if has_waiting_rows(&state.relaxation):
        return AGAIN
    if node.bound > state.cutoff:
        return SOLVED
    if state.cutoff < min(cutoff, state.relaxation.objective) and n_rounds < MOST_ROUNDS:
        return AGAIN  # for a bound that is as good as the objective
    # The point was only nearly whole or nearly feasible, and lost too much in being mended.
    state.relaxation.n_vain_leniencies += state.relaxation.was_lenient
    return is_stopped(state.pulse) or split_or_finish(state, choice)


cdef int look_for_solutions(Plunger* plunger) except -1 nogil:
    cdef State* state = plunger.state
    cdef long long work = state.pulse.work
    round_freely(state)
    if plunger.diving_rule >= 0:
        dive(state, plunger.brancher, plunger.diving_rule, plunger.diving_budget)
        plunger.diving_rule = -1
        plunger.diving_work += state.pulse.work - work
    return 0


cdef int examine_point(Plunger* plunger, Node* node, Choice* choice, int n_rounds) except -1 nogil:
    cdef State* state = plunger.state
    cdef int n_steps
    if list_fractional(state) == 0:
        return judge_point(state, node, choice, n_rounds)
    if state.find_cuts != NULL and n_rounds < MOST_USER_ROUNDS:
        state.find_cuts(state.owner, state.relaxation.x)
    if plunger.uses_heuristics:
        look_for_solutions(plunger)
    if node.bound > state.cutoff:
        return CUT_OFF
    if has_waiting_rows(&state.relaxation) or state.n_fractional == 0:
        return is_stopped(state.pulse) or AGAIN
    if n_rounds >= MOST_ROUNDS:
        return choose_branch(plunger.brancher, state, False, choice)
    n_steps = state.domain.n_steps
    fix_by_reduced_costs(state)
    if not settle_domain(state):
        return CUT_OFF
    if is_outside_domain(state, n_steps):
        return AGAIN
    follow_domain(&state.relaxation, &state.domain)
    return choose_branch(plunger.brancher, state, True, choice)


cdef int work_on(Plunger* plunger, Node* node, Choice* choice) except -1 nogil:
    """Solve a node whose limits are in the domain, until it is closed or a branch is CHOSEN."""
    cdef State* state = plunger.state
    cdef int outcome = AGAIN, n_rounds = 0
    while outcome == AGAIN:
        if not settle_domain(state):
            return INFEASIBLE
        if node.depth == 0:
            commit(&state.domain)
        outcome = solve_and_count(plunger, node, n_rounds == 0)
        if outcome == OPTIMAL:
            if node.depth == 0:
                note_root(state)
            outcome = examine_point(plunger, node, choice, n_rounds)
        elif outcome == TROUBLE or outcome == UNBOUNDED:
            state.n_fractional = 0
            state.relaxation.objective = node.bound
            outcome = split_or_finish(state, choice)
        n_rounds += 1
    return outcome


cdef int push(Plunger* plunger, Node* node) except -1 nogil:
    reserve(&plunger.pool, &plunger.open, &plunger.open_capacity, plunger.n_open, sizeof(Node*))
    plunger.open[plunger.n_open] = node
    plunger.n_open += 1
    return 0


cdef Node* keep_deductions(Plunger* plunger, Node* node, int first_step) except NULL nogil:
    cdef const Domain* domain = &plunger.state.domain
    cdef int count = 0, k
    for k in range(first_step, domain.n_steps):
        count += domain.step[k].reason == DEDUCED
    cdef Node* holder = add_deductions(plunger.tree, node, count)
    count = 0
    for k in range(first_step, domain.n_steps if holder != node else 0):
        if domain.step[k].reason == DEDUCED:
            limits_of(holder)[count] = Limit(domain.step[k].end, domain.step[k].value)
            count += 1
    return holder


cdef double estimate_without(const Plunger* plunger, int skipped) noexcept nogil:
    cdef const State* state = plunger.state
    cdef double total = state.relaxation.objective, below
    cdef int col, k
    for k in range(state.n_fractional):
        col = state.fractional[k]
        below = state.relaxation.x[col] - floor(state.relaxation.x[col])
        if col != skipped:
            total += min(expected_gain(plunger.brancher, 2 * col, 1 - below),
                         expected_gain(plunger.brancher, 2 * col + 1, below))
    return total


cdef bint goes_down_first(const State* state, const Choice* choice) noexcept nogil:
    """Go up, which tends to settle more, unless the column has fallen far since the root."""
    return choice.split < state.root_x[choice.col] - 0.4


cdef int branch(Plunger* plunger, Node* node, const Choice* choice, int first_step) except -1 nogil:
    """Push the two children, the one to take first on top."""
    cdef State* state = plunger.state
    cdef Snapshot* basis = keep_basis(plunger.tree, &state.relaxation.ws)
    cdef double estimate = estimate_without(plunger, choice.col)
    cdef double below = choice.split - floor(choice.split)
    cdef int first = goes_down_first(state, choice), turn, which
    cdef Node* child
    record_fate(plunger.tree, node, BRANCHED)
    if node.depth == 0:
        commit(&state.domain)
    node = keep_deductions(plunger, node, first_step)
    for turn in range(2):
        which = first if turn else 1 - first
        child = new_child(plunger.tree, node, branch_limit(choice.col, choice.split, not which),
                          basis)
        child.n_steps = state.domain.n_steps
        child.bound = max(node.bound, rounded_bound(state, choice.bound[which]))
        child.estimate = max(child.bound, estimate + choice.gain[which])
        child.parent_objective = state.relaxation.objective
        child.distance = (below if which else 1 - below) if state.n_fractional else 0
        push(plunger, child)
    release_node(plunger.tree, node)
    return 0


cdef void close(Plunger* plunger, Node* node, int outcome) noexcept nogil:
    cdef int fate = BOUNDED
    if outcome == INFEASIBLE:
        fate = NO_SOLUTION
    elif outcome == SOLVED:
        fate = INTEGRAL
    elif outcome == TROUBLE:
        fate = LOST
        plunger.lost_bound = min(plunger.lost_bound, node.bound)
    record_fate(plunger.tree, node, fate)
    release_node(plunger.tree, node)


cdef void pace_trials(Plunger* plunger) noexcept nogil:
    cdef long long size = plunger.state.lp.col_start[plunger.state.lp.n_cols]
    cdef long long twice_the_usual = 2 * plunger.n_pivots // (plunger.n_solved + 1)
    plunger.brancher.trial_allowance = 20000000 + 2000 * size + plunger.node_work // 2
    plunger.brancher.trial_pivots = min(max(twice_the_usual, 25), 100)


cdef int visit(Plunger* plunger, Node* node, bint has_basis, bint is_ancestor) except -1 nogil:
    """Work on a node whose parent's limits are in the domain. Return CHOSEN if it has children."""
    cdef State* state = plunger.state
    cdef long long work = state.pulse.work - plunger.brancher.trial_work - plunger.diving_work
    cdef int first_step = state.domain.n_steps, outcome = INFEASIBLE, n_inferences
    cdef bint is_feasible = apply_limits(state, node)
    cdef Choice choice
    n_inferences = state.domain.n_steps - first_step
    if is_feasible:
        if not has_basis and node.basis != NULL:
            follow_domain(&state.relaxation, &state.domain)
            restore_snapshot(&state.relaxation.ws, node.basis, is_ancestor)
        pace_trials(plunger)
        outcome = work_on(plunger, node, &choice)
    drop_basis(plunger.tree, node)
    plunger.node_work += state.pulse.work - plunger.brancher.trial_work - plunger.diving_work - work
    if outcome not in (CHOSEN, INFEASIBLE, CUT_OFF, SOLVED, TROUBLE):
        push(plunger, node)
        return outcome
    plunger.n_solved += 1
    if node.depth > 0:
        note_try(plunger.brancher, limits_of(node)[0].end, n_inferences, outcome != CHOSEN)
    if outcome == CHOSEN:
        branch(plunger, node, &choice, first_step)
        return CHOSEN
    if is_feasible and outcome != TROUBLE:
        assert_no_witness(&state.domain, "the closing of a node")
    close(plunger, node, outcome)
    return RUNNING


cdef int plunge(Plunger* plunger, Node* node) except -1 nogil:
    cdef State* state = plunger.state
    cdef int outcome
    plunger.n_open = 0
    if not go_to_parent(plunger, node):
        close(plunger, node, CUT_OFF if state.cutoff < INFINITY else INFEASIBLE)
        return RUNNING
    outcome = visit(plunger, node, False, False)
    while (outcome == RUNNING or outcome == CHOSEN) and plunger.n_open > 0:
        node = plunger.open[plunger.n_open - 1]
        if node.bound > state.cutoff:
            plunger.n_open -= 1
            close(plunger, node, CUT_OFF)
            outcome = RUNNING
            continue
        if plunger.n_solved >= plunger.last_node or node.bound > plunger.worst_bound:
            break
        plunger.n_open -= 1
        backtrack(&state.domain, node.n_steps)
        outcome = visit(plunger, node, outcome == CHOSEN, True)
    return is_stopped(state.pulse) if outcome == RUNNING or outcome == CHOSEN else outcome
