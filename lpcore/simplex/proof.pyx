"""Each repair is more precision, a tighter tolerance, the other method, or a new start.

An answer that passes its check can still lean on the tolerance, and on an ill-conditioned model be
far from the true one. Such an optimum is sharpened by more pivots, and whatever then shows a sign
of ill-conditioning is confirmed in double-double. What cannot be confirmed is left in doubt.
"""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from lpcore.base.constants cimport (AUTO_METHOD, AUTO_PRICING, DUAL_METHOD, INFEASIBLE, OPTIMAL,
                                    PRIMAL_METHOD, TROUBLE, UNBOUNDED)
from lpcore.base.double_double cimport ULP
from lpcore.base.memory cimport Pool, release
from lpcore.base.tolerances cimport SHARP_TOLERANCE, TIGHTEST_TOLERANCE
from lpcore.base.types cimport Tolerances, flag
from lpcore.check.checker cimport measure_optimum, measure_point, optimum_holds
from lpcore.check.conditioning cimport has_wide_row, is_doubtful
from lpcore.model.solution cimport size_answer
from lpcore.simplex.huge_bounds cimport optimize_lazily
from lpcore.simplex.precise cimport run_precise
from lpcore.simplex.start cimport take_basis
from lpcore.simplex.unscale cimport read_duals, read_farkas, read_point, read_ray, read_statuses
from lpcore.simplex.workspace cimport restart

cdef int SHARPENING_PIVOTS = 50  # and a tenth of those so far: beyond that, it is chasing noise

# The work of the precise method, on top of a share of the work that ordinary pivots have taken.
cdef long long CONFIRMING_WORK = 20_000_000
cdef double CONFIRMING_SHARE = 0.2
cdef long long LAST_RESORT_WORK = 2_000_000_000


cdef enum:
    GO_ON, RESTART_UNSCALED, RESTART_SCALED


cdef struct RepairStep:
    int start
    int method
    double tolerance


cdef RepairStep[6] REPAIRS = [
    RepairStep(GO_ON, AUTO_METHOD, 1e-9),
    RepairStep(GO_ON, PRIMAL_METHOD, 1e-10),
    RepairStep(RESTART_UNSCALED, DUAL_METHOD, 1e-9),
    RepairStep(GO_ON, PRIMAL_METHOD, 1e-11),
    RepairStep(RESTART_SCALED, PRIMAL_METHOD, 1e-7),
    RepairStep(GO_ON, DUAL_METHOD, 1e-11),
]


cdef inline bint needs_proof(int outcome) noexcept nogil:
    return outcome == OPTIMAL or outcome == INFEASIBLE or outcome == UNBOUNDED


cdef inline Tolerances at_most(const Workspace* ws, double tolerance) noexcept nogil:
    return Tolerances(min(ws.settings.asked.primal, tolerance),
                      min(ws.settings.asked.dual, tolerance))


cdef bint read_answer(Workspace* ws, const Lp* lp, int outcome, Answer* answer) noexcept nogil:
    """False if the outcome is one that needs a proof, and has none."""
    answer.outcome = outcome
    read_point(ws, answer.x)
    read_statuses(ws, answer.col_status, answer.row_status)
    if outcome == OPTIMAL:
        read_duals(ws, answer.duals)
        measure_optimum(lp, answer.x, answer.duals, answer.activity, answer.reduced_costs,
                        ws.tmp.check, &answer.residuals)
    else:
        measure_point(lp, answer.x, answer.activity, ws.tmp.check, &answer.residuals)
    answer.is_feasible = answer.residuals.primal <= ws.settings.asked.primal
    if outcome == OPTIMAL:
        return optimum_holds(&answer.residuals, ws.settings.asked)
    if outcome == INFEASIBLE:
        return read_farkas(ws, lp, answer.duals)
    if outcome == UNBOUNDED:
        return answer.is_feasible and read_ray(ws, lp, answer.reduced_costs, ws.tmp.check)
    return outcome != TROUBLE


cdef bint read_precise(Workspace* ws, const Lp* lp, int outcome, Answer* answer) noexcept nogil:
    """Where large costs cancel, the last bits of x would outweigh the objective."""
    cdef bint holds = read_answer(ws, lp, outcome, answer)
    cdef double objective = ws.basis.objective / ws.model.cost_scale + ws.model.offset + 0.0
    if outcome == OPTIMAL and (fabs(objective - answer.residuals.objective)
                               <= 2 * ULP * answer.residuals.objective_size):
        answer.residuals.objective = objective
    return holds


cdef bint take_if_proved(Workspace* ws, const Lp* lp, int outcome, Answer* answer) except -1 nogil:
    """As read_precise(), but a failure leaves the answer as it was."""
    cdef Pool pool = Pool(NULL)
    cdef Answer second
    memset(&second, 0, sizeof(Answer))
    try:
        size_answer(&pool, &second, lp)
        if not read_precise(ws, lp, outcome, &second):
            return False
        copy_answer(lp, answer, &second)
        return True
    finally:
        release(&pool)


cdef void copy_answer(const Lp* lp, Answer* answer, const Answer* better) noexcept nogil:
    memcpy(answer.x, better.x, lp.n_cols * sizeof(double))
    memcpy(answer.reduced_costs, better.reduced_costs, lp.n_cols * sizeof(double))
    memcpy(answer.activity, better.activity, lp.n_rows * sizeof(double))
    memcpy(answer.duals, better.duals, lp.n_rows * sizeof(double))
    memcpy(answer.col_status, better.col_status, lp.n_cols * sizeof(flag))
    memcpy(answer.row_status, better.row_status, lp.n_rows * sizeof(flag))
    answer.outcome = better.outcome
    answer.residuals = better.residuals
    answer.is_feasible = better.is_feasible


cdef inline bint is_blunt(const Answer* answer) noexcept nogil:
    """An optimum that leans on the tolerance."""
    return answer.outcome == OPTIMAL and answer.residuals.noise > SHARP_TOLERANCE


cdef bint sharpen(Workspace* ws, const Lp* lp, Answer* answer) except -1 nogil:
    """Better a proved optimum, or else go back to it. False if the answer has lost its proof."""
    cdef Control* control = ws.control
    cdef long long limit = control.stop.iteration_limit
    cdef int outcome
    control.stop.iteration_limit = min(limit, control.iterations * 11 // 10 + SHARPENING_PIVOTS)
    try:
        outcome = optimize_lazily(ws, lp, AUTO_METHOD, at_most(ws, TIGHTEST_TOLERANCE), control)
    finally:
        control.stop.iteration_limit = limit
    if outcome == OPTIMAL:
        return read_answer(ws, lp, outcome, answer)
    take_basis(ws, answer.col_status, answer.row_status)
    return True


cdef bint shows_ill_conditioning(Workspace* ws, const Lp* lp, const Answer* answer) noexcept nogil:
    if ws.model.is_wide < 0:
        ws.model.is_wide = has_wide_row(lp, ws.tmp.check)
    return ws.stability.in_doubt or is_doubtful(lp, answer, ws.model.is_wide, ws.tmp.check)


cdef inline int culprit_of(const Workspace* ws, const Answer* answer) noexcept nogil:
    return ws.evidence.culprit if answer.outcome == INFEASIBLE else -1


cdef inline long long confirming_budget(const Workspace* ws) noexcept nogil:
    return CONFIRMING_WORK + <long long>(CONFIRMING_SHARE * ws.control.work)


cdef bint is_refuted(const Workspace* ws, const Answer* answer, int outcome,
                     double bound) noexcept nogil:
    """Whether the precise method, however it ended, has seen the answer to be false."""
    cdef double objective = answer.residuals.objective - ws.model.offset
    cdef double allowed = max(ws.settings.asked.primal,
                              ws.settings.asked.dual) * max(1.0, fabs(objective))
    if answer.outcome == OPTIMAL:
        return bound < objective * ws.model.cost_scale - allowed * fabs(ws.model.cost_scale)
    return outcome == OPTIMAL if answer.outcome == UNBOUNDED else bound < 1e300


cdef bint confirm(Workspace* ws, const Lp* lp, Answer* answer) except -1 nogil:
    """Replace a proved answer with the precise one. False if it is refuted, and has no successor.

    A point that is feasible within the tolerance stands even if, precisely, none is: data are
    rounded, and the user means the model that has it.
    """
    cdef double bound
    cdef int outcome = run_precise(ws, culprit_of(ws, answer), confirming_budget(ws), &bound)
    ws.stability.in_doubt = not needs_proof(outcome)
    if (needs_proof(outcome) and (outcome != INFEASIBLE or answer.outcome == INFEASIBLE)
            and take_if_proved(ws, lp, outcome, answer)):
        return True
    if is_refuted(ws, answer, outcome, bound):
        return False
    take_basis(ws, answer.col_status, answer.row_status)
    return True


cdef bint finish_precisely(Workspace* ws, const Lp* lp, long long budget,
                           Answer* answer) except -1 nogil:
    cdef double bound
    if not read_precise(ws, lp, run_precise(ws, culprit_of(ws, answer), budget, &bound), answer):
        return False
    ws.stability.in_doubt = False
    return True


cdef bint repair(Workspace* ws, const Lp* lp, Answer* answer) except -1 nogil:
    cdef long long budget = confirming_budget(ws)
    cdef RepairStep step
    cdef int outcome
    if finish_precisely(ws, lp, budget, answer):
        return True
    for step in REPAIRS:
        if step.start != GO_ON:
            restart(ws, lp, step.start == RESTART_SCALED)
        outcome = optimize_lazily(ws, lp, step.method, at_most(ws, step.tolerance), ws.control)
        if read_answer(ws, lp, outcome, answer):
            if not needs_proof(outcome) or confirm(ws, lp, answer):
                return True
        elif finish_precisely(ws, lp, budget, answer):
            return True
    return finish_precisely(ws, lp, LAST_RESORT_WORK + ws.control.work, answer)


cdef int solve_with_proof(Workspace* ws, const Lp* lp, int method, Control* control,
                          Answer* answer) except -1 nogil:
    cdef bint holds = read_answer(ws, lp, optimize_lazily(ws, lp, method, ws.settings.asked,
                                                          control), answer)
    cdef int pricing = ws.pricing.rule
    answer.method = ws.basis.method
    if holds and is_blunt(answer):
        holds = sharpen(ws, lp, answer)
    if holds and needs_proof(answer.outcome) and shows_ill_conditioning(ws, lp, answer):
        holds = confirm(ws, lp, answer)
    if not holds:
        answer.unproved = answer.outcome
        answer.flaw = answer.residuals
        ws.pricing.rule = AUTO_PRICING  # rounding errors can make even Bland's rule cycle
        try:
            if not repair(ws, lp, answer):
                answer.outcome = TROUBLE
        finally:
            ws.pricing.rule = pricing
    answer.in_doubt = ws.stability.in_doubt or answer.outcome == TROUBLE
    ws.stability.in_doubt = False
    return answer.outcome
