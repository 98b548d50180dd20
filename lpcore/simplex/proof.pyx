"""Each repair is a tighter tolerance, the other method, or a new start."""

from lpcore.check cimport PROOF_TOLERANCE, measure_optimum, measure_point, optimum_holds
from lpcore.simplex.answer cimport read_duals, read_farkas, read_point, read_ray, read_statuses
from lpcore.simplex.driver cimport AUTO_METHOD, DUAL_METHOD, PRIMAL_METHOD, optimize
from lpcore.simplex.workspace cimport restart
from lpcore.types cimport INFEASIBLE, OPTIMAL, TROUBLE, UNBOUNDED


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


cdef int solve_with_proof(Workspace* ws, const Lp* lp, int method, double tolerance, Pulse* pulse,
                          Answer* answer) except -1 nogil:
    cdef Repair repair
    if read_answer(ws, lp, optimize(ws, method, tolerance, pulse), answer):
        return answer.outcome
    answer.unproved = answer.outcome
    answer.flaw = answer.residuals
    for repair in REPAIRS:
        if repair.start != GO_ON:
            restart(ws, lp, repair.start == RESTART_SCALED)
        if read_answer(ws, lp, optimize(ws, repair.method, repair.tolerance, pulse), answer):
            return answer.outcome
    answer.outcome = TROUBLE
    return TROUBLE
