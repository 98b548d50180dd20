"""The domain and the factors are those of the path, so a step to a child or a sibling is cheap."""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY, fabs, floor, rint

from lpcore.base.constants cimport (BOUNDED, BRANCHED, CUT_OFF, INFEASIBLE, INTEGRAL, LOST,
                                    NO_SOLUTION, OPTIMAL, RUNNING, TROUBLE, UNBOUNDED)
from lpcore.base.control cimport is_stopped
from lpcore.base.memory cimport reserve
from lpcore.base.tolerances cimport FEASIBLE
from lpcore.mip.common cimport EndLimit, branch_limit
from lpcore.mip.cuts.rounds cimport clear_slack_cuts, cut_node, follow_node
from lpcore.mip.domain.propagation cimport (DECIDED, DEDUCED, Domain, assert_no_debug_solution,
                                            backtrack, commit, is_fixed, lower_of, tighten,
                                            upper_of)
from lpcore.mip.heuristics.diving cimport dive
from lpcore.mip.heuristics.rounding cimport round_freely
from lpcore.mip.pseudocosts cimport expected_gain, note_gain, note_try
from lpcore.mip.relaxation cimport NODE, follow_domain, has_waiting_rows, update_rows
from lpcore.mip.symmetry.fixing cimport fix_orbits, note_branch
from lpcore.mip.tree.branching cimport CHOSEN, TIGHTENED, BranchChoice, choose_branch
from lpcore.mip.tree.nodes cimport (add_deductions, drop_basis, keep_basis, limits_of, new_child,
                                    record_fate, release_node)
from lpcore.mip.worker cimport (MAX_USER_ROUNDS, fix_by_reduced_costs, list_fractional, note_root,
                                propagate_and_learn, return_to_root, rounded_bound, solve_node)
from lpcore.simplex.node_lp cimport restore_basis
from lpcore.simplex.reoptimize cimport Snapshot

# Of solving one node. Deductions on integers without bounds could go on for ever.
cdef int MAX_ROUNDS = 50


cdef enum:
    # More outcomes of the work on a node.
    SOLVED = 22  # its relaxation's optimum was a solution
    AGAIN = TIGHTENED


cdef bint apply_limits(Worker* worker, const Node* node) except -1 nogil:
    cdef int k
    for k in range(node.n_limits):
        if not tighten(&worker.domain, limits_of(node)[k], DECIDED):
            return False
    return propagate_and_learn(worker)


cdef bint go_to_parent(Plunger* plunger, Node* node) except -1 nogil:
    cdef int length = 0
    reserve(&plunger.pool, &plunger.path, &plunger.path_capacity, 2LL * node.depth + 1,
            sizeof(Node*))
    while node.parent != NULL:
        node = plunger.path[length] = node.parent
        length += 1
    if not return_to_root(plunger.worker):
        return False
    while length > 0:
        length -= 1
        if not apply_limits(plunger.worker, plunger.path[length]):
            return False
    return True


cdef bint is_outside_domain(const Worker* worker, int first_step) noexcept nogil:
    """Whether a step since the given one has cut off the relaxation's solution."""
    cdef int end, k
    for k in range(first_step, worker.domain.n_steps):
        end = worker.domain.step[k].end
        if worker.shared.is_integer[end >> 1] and (
                (1 - 2 * (end & 1)) * worker.relaxation.x[end >> 1]
                < worker.domain.step[k].value - FEASIBLE):
            return True
    return False


cdef bint split_anyhow(const Worker* worker, BranchChoice* choice) noexcept nogil:
    """With no fractional column to go by, split the least whole. False if none can be split."""
    cdef const Domain* domain = &worker.domain
    cdef double worst = -1, x
    cdef int col, k
    for k in range(worker.shared.n_integers):
        col = worker.shared.integers[k]
        x = min(max(worker.relaxation.x[col], lower_of(domain, col)), upper_of(domain, col))
        if not is_fixed(domain, col) and fabs(x - rint(x)) > worst and fabs(x) < 1e15:
            worst = fabs(x - rint(x))
            choice.col = col
            choice.split = min(floor(x) + 0.5, upper_of(domain, col) - 0.5)
    choice.gain[0] = choice.gain[1] = 0
    choice.bound[0] = choice.bound[1] = -INFINITY
    return worst >= 0


cdef int solve_and_count(Plunger* plunger, Node* node, bint is_first) except -1 nogil:
    cdef Worker* worker = plunger.worker
    cdef long long pivots = worker.control.iterations
    cdef int outcome
    if has_waiting_rows(&worker.relaxation):
        update_rows(&worker.relaxation)
    outcome = solve_node(worker, LLONG_MAX, NODE)
    plunger.n_pivots += worker.control.iterations - pivots
    follow_node(plunger.cutter, worker, outcome)
    if outcome == OPTIMAL or outcome == CUT_OFF:
        node.bound = max(node.bound, rounded_bound(worker, worker.relaxation.bound))
        if is_first and node.distance > 0:
            note_gain(&worker.pseudocosts, limits_of(node)[0].end,
                      (worker.relaxation.objective - node.parent_objective) / node.distance)
    return outcome


cdef int split_or_finish(Worker* worker, BranchChoice* choice) except -1 nogil:
    """Go on from a node that its relaxation has neither closed nor given a fractional column."""
    cdef int col
    if split_anyhow(worker, choice):
        return CHOSEN
    for col in range(worker.shared.lp.n_cols):
        worker.point[col] = worker.relaxation.x[col]
        if worker.shared.is_integer[col]:
            if not is_fixed(&worker.domain, col):
                return TROUBLE  # it is so large that its neighbours cannot be told from it
            worker.point[col] = lower_of(&worker.domain, col)
    cdef bint is_solved = worker.solve_leaf(worker.owner, worker.point)
    if has_waiting_rows(&worker.relaxation):
        return AGAIN
    return is_stopped(worker.control) or (SOLVED if is_solved else TROUBLE)


cdef int submit_point(Worker* worker, const Node* node, BranchChoice* choice,
                      int n_rounds) except -1 nogil:
    cdef double cutoff = worker.cutoff
    worker.submit(worker.owner, worker.relaxation.x)
    if has_waiting_rows(&worker.relaxation):
        return AGAIN
    if node.bound > worker.cutoff:
        return SOLVED
    if worker.cutoff < min(cutoff, worker.relaxation.objective) and n_rounds < MAX_ROUNDS:
        return AGAIN  # for a bound that is as good as the objective
    # The point was only nearly whole or nearly feasible, and lost too much in being mended.
    worker.relaxation.n_vain_points += worker.relaxation.forgave_shortfall
    return is_stopped(worker.control) or split_or_finish(worker, choice)


cdef int look_for_solutions(Plunger* plunger) except -1 nogil:
    cdef Worker* worker = plunger.worker
    cdef long long work = worker.control.work
    worker.source = "rounding"
    round_freely(worker)
    if plunger.diving_rule >= 0:
        worker.source = "diving"
        dive(worker, plunger.diving_rule, plunger.diving_budget)
        plunger.diving_rule = -1
        plunger.diving_work += worker.control.work - work
    worker.source = "branching"
    return 0


cdef int examine_point(Plunger* plunger, Node* node, BranchChoice* choice,
                       int n_rounds) except -1 nogil:
    cdef Worker* worker = plunger.worker
    cdef int n_steps
    if list_fractional(worker) == 0:
        return submit_point(worker, node, choice, n_rounds)
    if worker.find_cuts != NULL and n_rounds < MAX_USER_ROUNDS:
        worker.find_cuts(worker.owner, worker.relaxation.x)
    if plunger.uses_heuristics:
        look_for_solutions(plunger)
    if node.bound > worker.cutoff:
        return CUT_OFF
    if has_waiting_rows(&worker.relaxation) or worker.n_fractional == 0:
        return is_stopped(worker.control) or AGAIN
    if n_rounds >= MAX_ROUNDS:
        return choose_branch(plunger.brancher, worker, False, choice)
    n_steps = worker.domain.n_steps
    fix_by_reduced_costs(worker)
    if not propagate_and_learn(worker):
        return CUT_OFF
    if is_outside_domain(worker, n_steps):
        return AGAIN
    if plunger.may_cut and node.depth > 0:
        plunger.may_cut = False
        cut_node(plunger.cutter, worker, plunger.node_work)
        if has_waiting_rows(&worker.relaxation):
            return AGAIN
    follow_domain(&worker.relaxation, &worker.domain)
    return choose_branch(plunger.brancher, worker, True, choice)


cdef bint use_symmetry(Plunger* plunger, const Node* node) except -1 nogil:
    if plunger.stabilizer == NULL:
        return True
    while node.parent != NULL:
        if node.number >= 0:
            note_branch(plunger.stabilizer, limits_of(node)[0])
        node = node.parent
    return fix_orbits(plunger.stabilizer, &plunger.worker.domain)


cdef int work_on(Plunger* plunger, Node* node, BranchChoice* choice) except -1 nogil:
    """Solve a node whose limits are in the domain, until it is closed or a branch is CHOSEN."""
    cdef Worker* worker = plunger.worker
    cdef int outcome = AGAIN, n_rounds = 0
    while outcome == AGAIN:
        if not (use_symmetry(plunger, node) and propagate_and_learn(worker)):
            return INFEASIBLE
        if node.depth == 0:
            commit(&worker.domain)
        outcome = solve_and_count(plunger, node, n_rounds == 0)
        if outcome == OPTIMAL:
            if node.depth == 0:
                note_root(worker)
            outcome = examine_point(plunger, node, choice, n_rounds)
        elif outcome == TROUBLE or outcome == UNBOUNDED:
            worker.n_fractional = 0
            worker.relaxation.objective = node.bound
            outcome = split_or_finish(worker, choice)
        n_rounds += 1
    return outcome


cdef int push(Plunger* plunger, Node* node) except -1 nogil:
    reserve(&plunger.pool, &plunger.open, &plunger.open_capacity, plunger.n_open, sizeof(Node*))
    plunger.open[plunger.n_open] = node
    plunger.n_open += 1
    return 0


cdef Node* keep_deductions(Plunger* plunger, Node* node, int first_step) except NULL nogil:
    cdef const Domain* domain = &plunger.worker.domain
    cdef int count = 0, k
    for k in range(first_step, domain.n_steps):
        count += domain.step[k].reason == DEDUCED
    cdef Node* holder = add_deductions(plunger.tree, node, count)
    count = 0
    for k in range(first_step, domain.n_steps if holder != node else 0):
        if domain.step[k].reason == DEDUCED:
            limits_of(holder)[count] = EndLimit(domain.step[k].end, domain.step[k].value)
            count += 1
    return holder


cdef double estimate_without(const Plunger* plunger, int skipped) noexcept nogil:
    cdef const Worker* worker = plunger.worker
    cdef double total = worker.relaxation.objective, below
    cdef int col, k
    for k in range(worker.n_fractional):
        col = worker.fractional[k]
        below = worker.relaxation.x[col] - floor(worker.relaxation.x[col])
        if col != skipped:
            total += min(expected_gain(&worker.pseudocosts, 2 * col, 1 - below),
                         expected_gain(&worker.pseudocosts, 2 * col + 1, below))
    return total


cdef bint goes_down_first(const Worker* worker, const BranchChoice* choice) noexcept nogil:
    """Go up, which tends to decide more, unless the column has fallen far since the root."""
    return choice.split < worker.root.x[choice.col] - 0.4


cdef int branch(Plunger* plunger, Node* node, const BranchChoice* choice,
                int first_step) except -1 nogil:
    """Push the two children, the one to take first on top."""
    cdef Worker* worker = plunger.worker
    cdef Snapshot* basis = keep_basis(plunger.tree, &worker.relaxation.lp)
    cdef double estimate = estimate_without(plunger, choice.col)
    cdef double below = choice.split - floor(choice.split)
    cdef int first = goes_down_first(worker, choice), turn, which
    cdef Node* child
    record_fate(plunger.tree, node, BRANCHED)
    if node.depth == 0:
        commit(&worker.domain)
    node = keep_deductions(plunger, node, first_step)
    for turn in range(2):
        which = first if turn else 1 - first
        child = new_child(plunger.tree, node, branch_limit(choice.col, choice.split, not which),
                          basis)
        child.n_steps = worker.domain.n_steps
        child.bound = max(node.bound, rounded_bound(worker, choice.bound[which]))
        child.estimate = max(child.bound, estimate + choice.gain[which])
        child.parent_objective = worker.relaxation.objective
        child.distance = (below if which else 1 - below) if worker.n_fractional else 0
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


cdef void pace_strong_branching(Plunger* plunger) noexcept nogil:
    cdef long long size = plunger.worker.shared.lp.col_start[plunger.worker.shared.lp.n_cols]
    cdef long long twice_the_usual = 2 * plunger.n_pivots // (plunger.n_solved + 1)
    plunger.brancher.strong_allowance = 20000000 + 2000 * size + plunger.node_work // 2
    plunger.brancher.strong_pivots = min(max(twice_the_usual, 25), 100)


cdef int visit(Plunger* plunger, Node* node, bint has_basis, bint is_ancestor) except -1 nogil:
    """Work on a node whose parent's limits are in the domain. Return CHOSEN if it has children."""
    cdef Worker* worker = plunger.worker
    cdef long long work = worker.control.work - plunger.brancher.strong_work - plunger.diving_work
    cdef int first_step = worker.domain.n_steps, outcome = INFEASIBLE, n_inferences
    cdef bint is_feasible = apply_limits(worker, node)
    cdef BranchChoice choice
    n_inferences = worker.domain.n_steps - first_step
    if is_feasible:
        if not has_basis and node.basis != NULL:
            follow_domain(&worker.relaxation, &worker.domain)
            restore_basis(&worker.relaxation.lp, node.basis, is_ancestor)
        pace_strong_branching(plunger)
        outcome = work_on(plunger, node, &choice)
    drop_basis(plunger.tree, node)
    plunger.node_work += (worker.control.work - plunger.brancher.strong_work - plunger.diving_work
                          - work)
    if outcome not in (CHOSEN, INFEASIBLE, CUT_OFF, SOLVED, TROUBLE):
        push(plunger, node)
        return outcome
    plunger.n_solved += 1
    if node.depth > 0:
        note_try(&worker.pseudocosts, limits_of(node)[0].end, n_inferences, outcome != CHOSEN)
    if outcome == CHOSEN:
        branch(plunger, node, &choice, first_step)
        return CHOSEN
    if is_feasible and outcome != TROUBLE:
        assert_no_debug_solution(&worker.domain, "the closing of a node")
    close(plunger, node, outcome)
    return RUNNING


cdef int plunge(Plunger* plunger, Node* node) except -1 nogil:
    cdef Worker* worker = plunger.worker
    cdef int outcome
    plunger.n_open, plunger.may_cut, worker.source = 0, True, "branching"
    clear_slack_cuts(plunger.cutter, worker)
    if not go_to_parent(plunger, node):
        close(plunger, node, CUT_OFF if worker.cutoff < INFINITY else INFEASIBLE)
        return RUNNING
    outcome = visit(plunger, node, False, False)
    while (outcome == RUNNING or outcome == CHOSEN) and plunger.n_open > 0:
        node = plunger.open[plunger.n_open - 1]
        if node.bound > worker.cutoff:
            plunger.n_open -= 1
            close(plunger, node, CUT_OFF)
            outcome = RUNNING
            continue
        if plunger.n_solved >= plunger.last_node or node.bound > plunger.worst_bound:
            break
        plunger.n_open -= 1
        backtrack(&worker.domain, node.n_steps)
        outcome = visit(plunger, node, outcome == CHOSEN, True)
    return is_stopped(worker.control) if outcome == RUNNING or outcome == CHOSEN else outcome
