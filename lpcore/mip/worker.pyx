"""The cutoff, and what follows from it."""

from libc.math cimport floor
from libc.string cimport memcpy

from lpcore.base.constants cimport CUT_OFF, INFEASIBLE
from lpcore.base.memory cimport release, renew, resize_ints, resize_reals, zeroed_reals
from lpcore.mip.common cimport is_fractional
from lpcore.mip.domain.conflict cimport learn_from_domain, learn_from_proof, size_learner
from lpcore.mip.domain.dual_proof cimport DualProof, error_of
from lpcore.mip.domain.propagation cimport (DEDUCED, assert_no_debug_solution, backtrack, commit,
                                            forget_clauses, is_fixed, limit_objective, load_domain,
                                            propagate, tighten)
from lpcore.mip.pseudocosts cimport Pseudocost
from lpcore.mip.relaxation cimport free_relaxation, load_relaxation, proof_for, solve_relaxation
from lpcore.model.lp cimport Lp
from lpcore.simplex.node_lp cimport n_loaded_rows, var_at

cdef int MAX_CLAUSES = 1000
cdef double LEARNING_SHARE = 0.1  # of all work


cdef int load_worker(Worker* worker, const Shared* shared, Control* control) except -1 nogil:
    cdef Pool* pool = &worker.pool
    cdef const Lp* lp = shared.lp
    worker.shared, worker.control = shared, control
    worker.cutoff = worker.root.cutoff = worker.root.fixing_cutoff = INFINITY
    worker.root.objective = worker.root.bound = worker.root.proof_bound = -INFINITY
    worker.pseudocosts.mean.gain, worker.source = 1, "relaxation"
    renew(pool, &worker.pseudocosts.history, 2 * <size_t>lp.n_cols, sizeof(Pseudocost))
    resize_ints(pool, &worker.fractional, lp.n_cols + 1)
    zeroed_reals(pool, &worker.root.x, lp.n_cols)
    renew(pool, &worker.root.term, lp.n_cols, sizeof(RootTerm))
    resize_reals(pool, &worker.point, lp.n_cols)
    load_relaxation(&worker.relaxation, lp, control)
    load_domain(&worker.domain, lp, &worker.relaxation.rows.lines, shared.is_integer)
    return size_learner(&worker.learner, lp.n_cols)


cdef void free_worker(Worker* worker) noexcept nogil:
    free_relaxation(&worker.relaxation)
    release(&worker.learner.pool)
    release(&worker.domain.pool)
    release(&worker.pool)


cdef void set_incumbent_value(Worker* worker, double objective, double allowed_gap) noexcept nogil:
    """A node that ties with the incumbent but for noise is closed, if the gap allows it."""
    cdef double noise = max(1e-7, min(allowed_gap, 1e-9 * fabs(objective)))
    cdef double cutoff = objective - max(noise, 1e-11 * fabs(objective))
    cdef double next_value
    if worker.shared.step > 0:
        next_value = rounded_bound(worker, objective) - worker.shared.step
        cutoff = min(objective - noise, next_value + margin_of(worker, objective))
    lower_cutoff(worker, cutoff, objective)


cdef void set_ceiling(Worker* worker, double ceiling) noexcept nogil:
    lower_cutoff(worker, ceiling + max(1e-6, 1e-7 * fabs(ceiling)), ceiling)


cdef void lower_cutoff(Worker* worker, double cutoff, double objective) noexcept nogil:
    cdef double known_value = worker.shared.lp.offset
    cdef int col
    worker.cutoff = min(worker.cutoff, cutoff)
    limit_objective(&worker.domain, worker.cutoff - worker.shared.lp.offset)
    if worker.domain.debug_solution != NULL:
        for col in range(worker.shared.lp.n_cols):
            known_value += worker.shared.lp.cost[col] * worker.domain.debug_solution[col]
        if objective < known_value + 1e-6 * max(1.0, fabs(known_value)):
            worker.domain.debug_solution = NULL


cdef int list_fractional(Worker* worker) noexcept nogil:
    cdef const double* x = worker.relaxation.x
    cdef int count = 0, pos, col
    for pos in range(n_loaded_rows(&worker.relaxation.lp)):
        col = var_at(&worker.relaxation.lp, pos)
        if col < worker.shared.lp.n_cols and worker.shared.is_integer[col]:
            worker.fractional[count] = col
            # A value may be past its bound by what is a tolerance on the scaled model.
            count += (is_fractional(x[col], worker.shared.integer_tolerance)
                      and worker.domain.limit[2 * col] < x[col] < -worker.domain.limit[2 * col + 1])
    worker.n_fractional = count
    return count


cdef inline bint may_learn(const Worker* worker) noexcept nogil:
    return (worker.domain.n_steps > 0
            and worker.learner.work < 1e6 + LEARNING_SHARE * worker.control.work)


cdef bint propagate_and_learn(Worker* worker) except -1 nogil:
    if propagate(&worker.domain):
        return True
    if may_learn(worker):
        learn_from_domain(&worker.learner, &worker.domain)
    return False


cdef int solve_node(Worker* worker, long long max_pivots, int purpose) except -1 nogil:
    cdef int outcome = solve_relaxation(&worker.relaxation, &worker.domain, worker.cutoff,
                                        max_pivots, purpose)
    if outcome == INFEASIBLE or outcome == CUT_OFF:
        assert_no_debug_solution(&worker.domain, "a relaxation")
        if may_learn(worker):
            learn_from_proof(&worker.learner, &worker.domain,
                             proof_for(&worker.relaxation, purpose))
    return outcome


cdef inline RootTerm present_term(const Worker* worker, int col) noexcept nogil:
    cdef const DualProof* proof = &worker.relaxation.node_proof
    cdef double reduced = proof.reduced[col].value, rate = fabs(reduced) - error_of(proof, col)
    cdef int end = 2 * col + (reduced < 0)
    cdef bint is_usable = (rate > 1e-6 and fabs(worker.domain.limit[end]) < 1e9
                           and not is_fixed(&worker.domain, col))
    return RootTerm(EndLimit(end, worker.domain.limit[end]), rate if is_usable else 0)


cdef inline bint hold_near(Worker* worker, RootTerm term, double room) except -1 nogil:
    cdef double most = term.limit.value + floor(room / term.rate + 1e-6)
    return (most > 1e9 or most >= -worker.domain.limit[term.limit.end ^ 1]
            or tighten(&worker.domain, EndLimit(term.limit.end ^ 1, -most), DEDUCED))


cdef inline double room_above(const Worker* worker, double bound) noexcept nogil:
    return worker.cutoff - bound + 1e-12 * fabs(bound) + 1e-7


cdef int fix_by_reduced_costs(Worker* worker) except -1 nogil:
    cdef const DualProof* proof = &worker.relaxation.node_proof
    cdef const double* limit = worker.domain.limit
    cdef double room = room_above(worker, proof.bound)
    cdef RootTerm term
    cdef int col, k
    for k in range(worker.shared.n_integers if room < INFINITY else 0):
        col = worker.shared.integers[k]
        if -fabs(proof.reduced[col].value) * (limit[2 * col] + limit[2 * col + 1]) > room:
            term = present_term(worker, col)
            if term.rate > 0:
                hold_near(worker, term, room)
    return 0


cdef void note_root(Worker* worker) noexcept nogil:
    cdef const Relaxation* relaxation = &worker.relaxation
    cdef int col
    worker.root.objective = relaxation.objective
    worker.root.bound = max(worker.root.bound, relaxation.bound)
    worker.root.proof_bound = relaxation.node_proof.bound
    worker.root.fixing_cutoff = INFINITY
    memcpy(worker.root.x, relaxation.x, worker.shared.lp.n_cols * sizeof(double))
    for col in range(worker.shared.lp.n_cols):
        worker.root.term[col] = present_term(worker, col)


cdef bint fix_by_root_costs(Worker* worker) except -1 nogil:
    cdef double room = room_above(worker, worker.root.proof_bound)
    cdef RootTerm term
    cdef int k
    worker.root.fixing_cutoff = worker.cutoff
    for k in range(worker.shared.n_integers):
        term = worker.root.term[worker.shared.integers[k]]
        if term.rate > 0 and not hold_near(worker, term, room):
            return False
    return True


cdef bint return_to_root(Worker* worker) except -1 nogil:
    cdef Domain* domain = &worker.domain
    cdef int k
    backtrack(domain, 0)
    if worker.root.bound > worker.cutoff:
        return False
    for k in range(worker.learner.n_facts):
        if not tighten(domain, worker.learner.fact[k], DEDUCED):
            return False
    worker.learner.n_facts = 0
    if (worker.cutoff < worker.root.fixing_cutoff and worker.root.proof_bound > -INFINITY
            and not fix_by_root_costs(worker)):
        return False
    if not propagate(domain):
        return False
    commit(domain)
    worker.root.cutoff = worker.cutoff
    if domain.n_clauses > MAX_CLAUSES:
        forget_clauses(domain)
    return True
