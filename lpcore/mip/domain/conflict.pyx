"""Steps are marked as causes, and replaced with their own causes, latest first, until one is left
for each decision (the unique implication points). A relaxation's dead end is first written as
one constraint, from its dual proof.
"""

from libc.math cimport fabs

from lpcore.base.double_double cimport Extended, negated, plus_real, rounded_up
from lpcore.base.memory cimport reserve, resize, zeroed_flags, zeroed_reals
from lpcore.base.sorting cimport sort_keyed
from lpcore.linalg.sparse cimport line_of, size_vector
from lpcore.mip.common cimport allowance_of, sign_of
from lpcore.mip.domain.dual_proof cimport ProofTerm, term_of
from lpcore.mip.domain.propagation cimport FIRST_CLAUSE, BoundChange, Clause, add_clause

cdef double SCORE_GROWTH = 1.02
cdef int USUAL_CLAUSE = 40


cdef int size_learner(Learner* learner, int n_cols) except -1 nogil:
    learner.next_score, learner.longest = 1, USUAL_CLAUSE
    zeroed_reals(&learner.pool, &learner.score, 2 * <size_t>n_cols)
    resize(&learner.pool, &learner.keyed, n_cols, sizeof(Keyed))
    resize(&learner.pool, &learner.literal, LONGEST_CLAUSE + 1, sizeof(EndLimit))
    return size_vector(&learner.pool, &learner.terms, n_cols)


cdef int add_fact(Learner* learner, EndLimit limit) except -1 nogil:
    reserve(&learner.pool, &learner.fact, &learner.fact_capacity, learner.n_facts, sizeof(EndLimit))
    learner.fact[learner.n_facts] = limit
    learner.n_facts += 1
    return 0


cdef inline void mark(Learner* learner, int step) noexcept nogil:
    learner.n_marked += not learner.is_marked[step]
    learner.is_marked[step] = True


cdef bint mark_terms(Learner* learner, const Domain* domain, Vector terms, double side, int before,
                     EndLimit supposed) noexcept nogil:
    """Mark enough of the steps before a given one to violate a constraint. False if none do."""
    cdef double excess = -side, size = fabs(side), value, rise
    cdef int count = 0, end, at, k
    for k in range(terms.count):
        end = terms.index[k]
        at = domain.latest[end]
        while at >= before:
            at = domain.step[at].previous
        value = domain.root_limit[end] if at < 0 else domain.step[at].value
        if end == supposed.end:
            value = supposed.value
        elif at >= 0:
            learner.keyed[count] = Keyed(terms.value[k] * (value - domain.root_limit[end]), -at)
            count += 1
        excess += terms.value[k] * value
        size += fabs(terms.value[k] * value)
    learner.work += 3 * terms.count + 10 * count
    excess -= allowance_of(2 * terms.count, size)
    if not excess > 0 and supposed.end < 0:
        return False
    if excess > 0:
        sort_keyed(learner.keyed, count)
    for k in range(count):
        rise = learner.keyed[k].key
        if rise < excess:
            excess -= rise
        else:
            mark(learner, -learner.keyed[k].item)
    return True


cdef void mark_clause(Learner* learner, const Domain* domain, int reason,
                      int skipped_end) noexcept nogil:
    cdef const Clause* clause = &domain.clause[FIRST_CLAUSE - reason]
    cdef EndLimit literal
    cdef int at, k
    for k in range(clause.count):
        literal = domain.literal[clause.start + k]
        at = domain.latest[literal.end]
        while at >= 0 and domain.step[at].old >= literal.value:
            at = domain.step[at].previous
        if at >= 0 and literal.end != skipped_end:
            mark(learner, at)
    learner.work += 4 * clause.count


cdef void mark_causes(Learner* learner, const Domain* domain, int at) noexcept nogil:
    cdef const BoundChange* step = &domain.step[at]
    cdef EndLimit opposite = EndLimit(step.end ^ 1,
                                      (domain.is_integer[step.end >> 1] != 0) - step.value)
    if step.reason < 0:
        mark_clause(learner, domain, step.reason, opposite.end)
    else:
        mark_terms(learner, domain, line_of(&domain.constraints.lines, step.reason),
                   domain.side[step.reason], at, opposite)


cdef bint is_last_of_its_decision(const Learner* learner, const Domain* domain,
                                  int at) noexcept nogil:
    cdef int other
    for other in range(at - 1, max(domain.step[at].decision, 0) - 1, -1):
        if learner.is_marked[other]:
            return False
    return True


cdef int keep_literal(Learner* learner, int count, const BoundChange* step) noexcept nogil:
    """Add a step's limit to the clause, unless a later step on the same end is there."""
    cdef int k
    for k in range(count):
        if learner.literal[k].end == step.end:
            return count
    learner.literal[count] = EndLimit(step.end, step.value)
    return count + 1


cdef void raise_scores(Learner* learner, int count, int n_cols) noexcept nogil:
    cdef int k
    learner.next_score *= SCORE_GROWTH
    for k in range(count):
        learner.score[learner.literal[k].end] += learner.next_score
    learner.total_score += count * learner.next_score
    if learner.next_score > 1e30:
        for k in range(2 * n_cols):
            learner.score[k] /= learner.next_score
        learner.total_score /= learner.next_score
        learner.next_score = 1


cdef int resolve(Learner* learner, Domain* domain) except -1 nogil:
    cdef long long limit = learner.work + 20000 + 30LL * domain.n_cols
    cdef bint gave_up = False
    cdef const BoundChange* step
    cdef int count = 0, at = domain.n_steps
    while learner.n_marked > 0:
        at -= 1
        if not learner.is_marked[at]:
            continue
        learner.is_marked[at] = False
        learner.n_marked -= 1
        step = &domain.step[at]
        gave_up |= count >= learner.longest or learner.work > limit
        if gave_up:
            continue
        if step.decision == at or (domain.is_integer[step.end >> 1]
                                   and is_last_of_its_decision(learner, domain, at)):
            count = keep_literal(learner, count, step)
        else:
            mark_causes(learner, domain, at)
    raise_scores(learner, count, domain.n_cols)
    if gave_up or count == 0:
        return 0
    check_debug_solution(learner, domain, count)
    if count == 1:
        return add_fact(learner, EndLimit(learner.literal[0].end ^ 1, 1 - learner.literal[0].value))
    return add_clause(domain, learner.literal, count)


cdef int check_debug_solution(const Learner* learner, const Domain* domain,
                              int count) except -1 nogil:
    cdef EndLimit literal
    cdef int k
    if domain.debug_solution == NULL:
        return 0
    for k in range(count):
        literal = learner.literal[k]
        if sign_of(literal.end) * domain.debug_solution[literal.end >> 1] < literal.value - 0.5:
            return 0
    with gil:
        raise AssertionError("the known optimum was removed by a conflict")


cdef int prepare(Learner* learner, const Domain* domain) except -1 nogil:
    if learner.mark_capacity < domain.step_capacity:
        zeroed_flags(&learner.pool, &learner.is_marked, domain.step_capacity)
        learner.mark_capacity = domain.step_capacity
    return 0


cdef int learn_from_domain(Learner* learner, Domain* domain) except -1 nogil:
    cdef long long work = learner.work
    prepare(learner, domain)
    if domain.failed <= FIRST_CLAUSE:
        mark_clause(learner, domain, domain.failed, -1)
    elif domain.failed >= 0:
        mark_terms(learner, domain, line_of(&domain.constraints.lines, domain.failed),
                   domain.side[domain.failed], domain.n_steps, EndLimit(-1, 0))
    resolve(learner, domain)
    domain.work += learner.work - work
    return 0


cdef int learn_from_proof(Learner* learner, Domain* domain, const DualProof* proof) except -1 nogil:
    cdef double most = domain.side[0] if proof.has_costs else 0
    cdef Extended side = plus_real(negated(proof.constant), most)
    cdef Vector* terms = &learner.terms
    cdef long long work = learner.work
    cdef double charge = 0
    cdef ProofTerm term
    cdef int col
    prepare(learner, domain)
    terms.count = 0
    for col in range(domain.n_cols):
        if proof.reduced[col].size > 0:
            term = term_of(proof, col, domain.root_limit)
            charge += term.charge
            terms.index[terms.count], terms.value[terms.count] = term.end, term.weight
            terms.count += term.weight > 0
    learner.work += domain.n_cols + 3 * terms.count
    if mark_terms(learner, domain, terms[0], rounded_up(plus_real(side, charge)), domain.n_steps,
                  EndLimit(-1, 0)):
        resolve(learner, domain)
    domain.work += learner.work - work
    return 0
