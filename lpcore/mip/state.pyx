"""The cutoff, and what follows from it."""

from libc.math cimport floor
from libc.string cimport memcpy

from lpcore.memory cimport release, resize, resize_flags, resize_ints, resize_reals
from lpcore.mip.common cimport is_fractional
from lpcore.mip.conflict cimport learn_from_domain, learn_from_proof, size_learner
from lpcore.mip.domain cimport (DEDUCED, assert_no_witness, backtrack, commit, forget_clauses,
                                is_fixed, limit_objective, load_domain, propagate, tighten)
from lpcore.mip.dual_proof cimport DualProof, error_of
from lpcore.mip.relaxation cimport free_relaxation, load_relaxation, proof_for, solve_relaxation
from lpcore.types cimport CUT_OFF, INFEASIBLE
from lpcore.whole cimport common_step, is_multiple

cdef int MOST_CLAUSES = 1000
cdef double LEARNING_SHARE = 0.1  # of all work


cdef double objective_step(const Lp* lp, const flag* is_integer) noexcept nogil:
    cdef double step = 0
    cdef int col
    for col in range(lp.n_cols):
        if lp.cost[col] != 0:
            step = common_step(step, lp.cost[col]) if is_integer[col] else -1
    for col in range(lp.n_cols):
        if not (step > 1e-6 and is_multiple(lp.cost[col], step)):
            return 0
    return step


cdef int load_state(State* state, const Lp* lp, const flag* is_integer,
                    Pulse* pulse) except -1 nogil:
    cdef Pool* pool = &state.pool
    cdef int col
    state.lp = lp
    state.pulse = pulse
    state.cutoff = state.root_cutoff = state.fixing_cutoff = INFINITY
    state.root_objective = state.root_bound = state.root_proof_bound = -INFINITY
    state.step = objective_step(lp, is_integer)
    resize_flags(pool, &state.is_integer, lp.n_cols)
    resize_ints(pool, &state.integers, lp.n_cols + 1)
    resize_ints(pool, &state.fractional, lp.n_cols + 1)
    resize_reals(pool, &state.root_x, lp.n_cols)
    resize(pool, &state.root_term, lp.n_cols, sizeof(RootTerm))
    resize_reals(pool, &state.point, lp.n_cols)
    memcpy(state.is_integer, is_integer, lp.n_cols)
    for col in range(lp.n_cols):
        state.integers[state.n_integers] = col
        state.n_integers += is_integer[col] != 0
    load_relaxation(&state.relaxation, lp, pulse)
    load_domain(&state.domain, lp, &state.relaxation.rows.lines, state.is_integer)
    return size_learner(&state.learner, lp.n_cols)


cdef void free_state(State* state) noexcept nogil:
    free_relaxation(&state.relaxation)
    release(&state.learner.pool)
    release(&state.domain.pool)
    release(&state.pool)


cdef void set_incumbent_value(State* state, double objective, double allowed_gap) noexcept nogil:
    """A node that ties with the incumbent but for noise is closed, if the gap allows it."""
    cdef double noise = max(1e-7, min(allowed_gap, 1e-9 * fabs(objective)))
    cdef double cutoff = objective - max(noise, 1e-11 * fabs(objective))
    cdef double witnessed = state.lp.offset, next_value
    cdef int col
    if state.step > 0:
        next_value = rounded_bound(state, objective) - state.step
        cutoff = min(objective - noise, next_value + margin_of(state, objective))
    state.cutoff = min(state.cutoff, cutoff)
    limit_objective(&state.domain, state.cutoff - state.lp.offset)
    if state.domain.witness != NULL:
        for col in range(state.lp.n_cols):
            witnessed += state.lp.cost[col] * state.domain.witness[col]
        if objective < witnessed + 1e-6 * max(1.0, fabs(witnessed)):
            state.domain.witness = NULL


cdef int list_fractional(State* state) noexcept nogil:
    cdef const double* x = state.relaxation.x
    cdef const int* basic_var = state.relaxation.ws.basic_var
    cdef int count = 0, pos, col
    for pos in range(state.relaxation.ws.n_rows):
        col = basic_var[pos]
        if col < state.lp.n_cols and state.is_integer[col]:
            state.fractional[count] = col
            # A value may be past its bound by what is a tolerance on the scaled model.
            count += (is_fractional(x[col], state.integer_tolerance)
                      and state.domain.limit[2 * col] < x[col] < -state.domain.limit[2 * col + 1])
    state.n_fractional = count
    return count


cdef inline bint may_learn(const State* state) noexcept nogil:
    return state.domain.n_steps > 0 and state.learner.work < 1e6 + LEARNING_SHARE * state.pulse.work


cdef bint settle_domain(State* state) except -1 nogil:
    if propagate(&state.domain):
        return True
    if may_learn(state):
        learn_from_domain(&state.learner, &state.domain)
    return False


cdef int solve_node(State* state, long long most_pivots, int purpose) except -1 nogil:
    cdef int outcome = solve_relaxation(&state.relaxation, &state.domain, state.cutoff, most_pivots,
                                        purpose)
    if outcome == INFEASIBLE or outcome == CUT_OFF:
        assert_no_witness(&state.domain, "a relaxation")
        if may_learn(state):
            learn_from_proof(&state.learner, &state.domain, proof_for(&state.relaxation, purpose))
    return outcome


cdef inline RootTerm present_term(const State* state, int col) noexcept nogil:
    cdef const DualProof* proof = &state.relaxation.node_proof
    cdef double reduced = proof.reduced[col].value, rate = fabs(reduced) - error_of(proof, col)
    cdef int end = 2 * col + (reduced < 0)
    cdef bint is_usable = (rate > 1e-6 and fabs(state.domain.limit[end]) < 1e9
                           and not is_fixed(&state.domain, col))
    return RootTerm(Limit(end, state.domain.limit[end]), rate if is_usable else 0)


cdef inline bint hold_near(State* state, RootTerm term, double room) except -1 nogil:
    cdef double most = term.limit.value + floor(room / term.rate + 1e-6)
    return (most > 1e9 or most >= -state.domain.limit[term.limit.end ^ 1]
            or tighten(&state.domain, Limit(term.limit.end ^ 1, -most), DEDUCED))


cdef inline double room_above(const State* state, double bound) noexcept nogil:
    return state.cutoff - bound + 1e-12 * fabs(bound) + 1e-7


cdef int fix_by_reduced_costs(State* state) except -1 nogil:
    cdef const DualProof* proof = &state.relaxation.node_proof
    cdef const double* limit = state.domain.limit
    cdef double room = room_above(state, proof.bound)
    cdef RootTerm term
    cdef int col, k
    for k in range(state.n_integers if room < INFINITY else 0):
        col = state.integers[k]
        if -fabs(proof.reduced[col].value) * (limit[2 * col] + limit[2 * col + 1]) > room:
            term = present_term(state, col)
            if term.rate > 0:
                hold_near(state, term, room)
    return 0


cdef void note_root(State* state) noexcept nogil:
    cdef const Relaxation* relaxation = &state.relaxation
    cdef int col
    state.root_objective = relaxation.objective
    state.root_bound = max(state.root_bound, relaxation.bound)
    state.root_proof_bound = relaxation.node_proof.bound
    state.fixing_cutoff = INFINITY
    memcpy(state.root_x, relaxation.x, state.lp.n_cols * sizeof(double))
    for col in range(state.lp.n_cols):
        state.root_term[col] = present_term(state, col)


cdef bint fix_by_root_costs(State* state) except -1 nogil:
    cdef double room = room_above(state, state.root_proof_bound)
    cdef RootTerm term
    cdef int k
    state.fixing_cutoff = state.cutoff
    for k in range(state.n_integers):
        term = state.root_term[state.integers[k]]
        if term.rate > 0 and not hold_near(state, term, room):
            return False
    return True


cdef bint return_to_root(State* state) except -1 nogil:
    cdef Domain* domain = &state.domain
    cdef int k
    backtrack(domain, 0)
    if state.root_bound > state.cutoff:
        return False
    for k in range(state.learner.n_facts):
        if not tighten(domain, state.learner.fact[k], DEDUCED):
            return False
    state.learner.n_facts = 0
    if (state.cutoff < state.fixing_cutoff and state.root_proof_bound > -INFINITY
            and not fix_by_root_costs(state)):
        return False
    if not propagate(domain):
        return False
    commit(domain)
    state.root_cutoff = state.cutoff
    if domain.n_clauses > MOST_CLAUSES:
        forget_clauses(domain)
    return True
