"""Each repair is a tighter tolerance, the other method, or a new start.

An answer that passes its check can still lean on the tolerance, and on an ill-conditioned model be
far from the true one. Such an optimum is sharpened by more pivots; what stays blunt is in doubt.
"""

from lpcore.check cimport PROOF_TOLERANCE, measure_optimum, measure_point, optimum_holds
from lpcore.doubt cimport is_fragile, is_sharp
from lpcore.simplex.answer cimport read_duals, read_farkas, read_point, read_ray, read_statuses
from lpcore.simplex.driver cimport AUTO_METHOD, DUAL_METHOD, PRIMAL_METHOD, optimize
from lpcore.simplex.start cimport take_basis
from lpcore.simplex.workspace cimport AUTO_PRICING, restart
from lpcore.types cimport INFEASIBLE, OPTIMAL, TROUBLE, UNBOUNDED

cdef double SHARPENING_TOLERANCE = 1e-11
cdef int SHARPENING_PIVOTS = 50  # and a tenth of those so far: beyond that, it is chasing noise


cdef enum:
    GO_ON, RESTART_UNSCALED, RESTART_SCALED


cdef struct Repair:
    int start
    int method
    double tolerance


cdef Repair[6] REPAIRS = [
    Repair(GO_ON, AUTO_METHOD, 1e-9),
    Repair(GO_ON, PRIMAL_METHOD, 1e-10),
    Repair(RESTART_UNSCALED, DUAL_METHOD, 1e-9),
    Repair(GO_ON, PRIMAL_METHOD, 1e-11),
    Repair(RESTART_SCALED, PRIMAL_METHOD, 1e-9),
    Repair(GO_ON, DUAL_METHOD, 1e-11),
]


cdef bint read_answer(Workspace* ws, const Lp* lp, int outcome, Answer* answer) noexcept nogil:
    """False if the outcome is one that needs a proof, and has none."""
    answer.outcome = outcome
    read_point(ws, answer.x)
    read_statuses(ws, answer.col_status, answer.row_status)
    if outcome == OPTIMAL:
        read_duals(ws, answer.duals)
        measure_optimum(lp, answer.x, answer.duals, answer.activity, answer.reduced_costs,
                        ws.check_work, &answer.residuals)
        return optimum_holds(&answer.residuals, PROOF_TOLERANCE)
    measure_point(lp, answer.x, answer.activity, ws.check_work, &answer.residuals)
    if outcome == INFEASIBLE:
        return read_farkas(ws, lp, answer.duals)
    if outcome == UNBOUNDED:
        return (answer.residuals.primal <= PROOF_TOLERANCE
                and read_ray(ws, lp, answer.reduced_costs, ws.check_work))
    return outcome != TROUBLE


cdef bint sharpen(Workspace* ws, const Lp* lp, Answer* answer) except -1 nogil:
    """Better a proved optimum, or else go back to it. False if the answer has lost its proof."""
    cdef Pulse* pulse = ws.pulse
    cdef long long limit = pulse.iteration_limit
    cdef int outcome
    pulse.iteration_limit = min(limit, pulse.iterations * 11 // 10 + SHARPENING_PIVOTS)
    try:
        outcome = optimize(ws, AUTO_METHOD, SHARPENING_TOLERANCE, pulse)
    finally:
        pulse.iteration_limit = limit
    if outcome == OPTIMAL:
        return read_answer(ws, lp, outcome, answer)
    take_basis(ws, answer.col_status, answer.row_status)
    return True


cdef int repair(Workspace* ws, const Lp* lp, Pulse* pulse, Answer* answer) except -1 nogil:
    cdef Repair step
    cdef int pricing = ws.pricing
    pulse.in_doubt = True
    answer.unproved = answer.outcome
    answer.flaw = answer.residuals
    ws.pricing = AUTO_PRICING  # rounding errors can make even Bland's rule cycle
    try:
        for step in REPAIRS:
            if step.start != GO_ON:
                restart(ws, lp, step.start == RESTART_SCALED)
            if read_answer(ws, lp, optimize(ws, step.method, step.tolerance, pulse), answer):
                return answer.outcome
    finally:
        ws.pricing = pricing
    answer.outcome = TROUBLE
    return TROUBLE


cdef int solve_with_proof(Workspace* ws, const Lp* lp, int method, double tolerance, Pulse* pulse,
                          Answer* answer) except -1 nogil:
    if not read_answer(ws, lp, optimize(ws, method, tolerance, pulse), answer):
        return repair(ws, lp, pulse, answer)
    if answer.outcome == OPTIMAL and not is_sharp(lp, answer, ws.check_work):
        if not sharpen(ws, lp, answer):
            return repair(ws, lp, pulse, answer)
    pulse.in_doubt |= not is_sharp(lp, answer, ws.check_work) or is_fragile(lp, answer)
    return answer.outcome
