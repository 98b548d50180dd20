"""Alternate the two methods until neither has anything left to do.

Each method ends on a model that it has altered a little. Undoing that can cost the feasibility
that the method was keeping but not the one it was seeking, so the other method cleans up.
"""

from libc.math cimport fabs

from lpcore.base.constants cimport (AUTO_METHOD, DANTZIG, DUAL_METHOD, IPM_METHOD, OPTIMAL,
                                    PRIMAL_METHOD, RUNNING, TROUBLE, UNBOUNDED)
from lpcore.base.tolerances cimport TIGHTEST_TOLERANCE
from lpcore.linalg.lu.factor cimport n_updates
from lpcore.simplex.basis cimport (compute_duals, compute_values, primal_violations, refactorize,
                                   refine_values, worst_dual_violation)
from lpcore.simplex.dual cimport run_dual
from lpcore.simplex.perturb cimport restore_bounds, restore_costs
from lpcore.simplex.primal cimport run_primal
from lpcore.simplex.workspace cimport Basic, dual_violation, is_boxed, primal_violation

cdef int MAX_ROUNDS = 30
cdef int STEPS_PER_VAR = 200  # the hardest public models need under 10
cdef int STEPS_OF_A_WEAK_RULE = 1000    # after which a repair takes over, with a better rule
cdef int STEPS_OF_A_TEXTBOOK = 100_000  # whose cycles and long paths are there to be seen
cdef double ACCEPTABLE_RESIDUAL = 1e-9  # of the equations, before updated factors are given up
cdef double NEGLIGIBLE_RESIDUAL = 1e-11
cdef double ROUNDING = 1e-14   # of a value: pivots cannot mend so small a violation
cdef double NEARLY_FEASIBLE = 0.01  # the share of the rows that may be violated
cdef double WIDE = 15               # columns that cannot flip, for each row


cdef int refresh_solution(Workspace* ws, bint has_drift_only) except -1 nogil:
    cdef double residual = 0
    cdef int outcome
    restore_costs(ws)
    restore_bounds(ws)
    if not ws.factor.is_valid:
        outcome = refactorize(ws)
        if outcome != RUNNING:
            return outcome
    if not ws.basis.duals_fresh:
        residual = compute_duals(ws)
    if has_drift_only and not ws.basis.values_fresh:
        ws.basis.values_fresh = refine_values(ws, NEGLIGIBLE_RESIDUAL) <= ACCEPTABLE_RESIDUAL
    if not ws.basis.values_fresh:
        compute_values(ws)
        if ws.control.iterations > 0 or (ws.basis.is_warm and primal_violations(ws).count == 0):
            residual = max(residual, refine_values(ws, 0))
    if residual > ACCEPTABLE_RESIDUAL and n_updates(&ws.factor) > 0:
        ws.factor.is_valid = ws.basis.values_fresh = ws.basis.duals_fresh = False
        return refresh_solution(ws, False)
    return RUNNING


cdef bint tighten_for_user(Workspace* ws, Tolerances tolerances,
                           double dual_error) noexcept nogil:
    """Lower the tolerances below any violation that is too large once it is unscaled."""
    cdef double primal = ws.settings.tolerance.primal, dual = ws.settings.tolerance.dual
    cdef double violation, allowed, unit
    cdef const Basic* basic
    cdef int pos, var
    for pos in range(ws.n_rows):
        basic = &ws.basis.at[pos]
        violation = primal_violation(basic)
        if violation > TIGHTEST_TOLERANCE:
            allowed = (tolerances.primal / ws.model.scale[ws.basis.var[pos]]
                       + ROUNDING * fabs(basic.value))
            if violation > allowed:
                primal = min(primal, 0.1 * violation)
    for var in range(ws.n_vars if dual_error > TIGHTEST_TOLERANCE else 0):
        violation = dual_violation(ws, var)
        if violation > TIGHTEST_TOLERANCE:
            unit = max(ws.model.scale[var] * fabs(ws.model.cost_scale), fabs(ws.live.cost[var]))
            if violation > tolerances.dual * unit:
                dual = min(dual, 0.1 * violation)
    primal = max(primal, TIGHTEST_TOLERANCE, ws.settings.forgiven)
    dual = max(dual, TIGHTEST_TOLERANCE)
    if primal >= ws.settings.tolerance.primal and dual >= ws.settings.tolerance.dual:
        return False
    ws.settings.tolerance.primal = primal
    ws.settings.tolerance.dual = dual
    return True


cdef bint primal_starts_better(const Workspace* ws, int n_infeasible) noexcept nogil:
    """At the slack basis: it is nearly feasible, and the dual has far to go or wide rows."""
    cdef int n_open = 0, n_attractive = 0, col
    if n_infeasible > NEARLY_FEASIBLE * ws.n_rows:
        return False
    for col in range(ws.n_cols):
        if not is_boxed(ws, col):
            n_open += 1
            n_attractive += dual_violation(ws, col) > ws.settings.tolerance.dual
    return n_attractive > ws.n_cols // 2 or n_open > WIDE * ws.n_rows


cdef int alternate(Workspace* ws, int method, Tolerances tolerances) except -1 nogil:
    cdef bint primal_feasible, has_ray = False, is_first = True, has_drift_only = False
    cdef bint was_warm = ws.basis.is_warm
    cdef double dual_error
    cdef int n_infeasible, outcome
    for _ in range(MAX_ROUNDS):
        outcome = refresh_solution(ws, has_drift_only)
        if outcome != RUNNING:
            return outcome
        n_infeasible = primal_violations(ws).count
        primal_feasible = n_infeasible == 0
        if primal_feasible:
            dual_error = worst_dual_violation(ws)
            if has_ray or dual_error <= ws.settings.tolerance.dual:
                if tighten_for_user(ws, tolerances, dual_error):
                    continue
                return UNBOUNDED if has_ray else OPTIMAL

        if method == AUTO_METHOD and (primal_feasible if ws.basis.is_warm
                                      else primal_starts_better(ws, n_infeasible)):
            method = PRIMAL_METHOD
            if is_first:
                ws.basis.method = PRIMAL_METHOD
        if method == PRIMAL_METHOD:
            outcome = run_primal(ws)
        else:
            outcome = run_dual(ws, is_first and not ws.basis.is_crossed_over)
        if outcome == UNBOUNDED:
            has_ray = True
        elif outcome != OPTIMAL:
            return outcome
        method = AUTO_METHOD
        is_first = False
        has_drift_only = was_warm and not ws.live.bounds_altered
        ws.basis.is_warm = True
    return TROUBLE


cdef void begin_solve(Workspace* ws, Tolerances tolerances, Control* control) noexcept nogil:
    cdef int steps = STEPS_PER_VAR
    if ws.pricing.rule >= DANTZIG:
        steps = STEPS_OF_A_TEXTBOOK if ws.settings.is_plain else STEPS_OF_A_WEAK_RULE
    ws.control = control
    ws.settings.tolerance.primal = max(tolerances.primal, TIGHTEST_TOLERANCE, ws.settings.forgiven)
    ws.settings.tolerance.dual = max(tolerances.dual, TIGHTEST_TOLERANCE)
    ws.stability.n_failures = 0
    ws.stability.steps_left = (ws.n_vars + 100LL) * steps


cdef int optimize(Workspace* ws, int method, Tolerances tolerances,
                  Control* control) except -1 nogil:
    cdef int outcome
    begin_solve(ws, tolerances, control)
    ws.basis.duals_kept = False
    ws.basis.method = PRIMAL_METHOD if method == PRIMAL_METHOD else DUAL_METHOD
    outcome = alternate(ws, AUTO_METHOD if method == IPM_METHOD else method, tolerances)
    ws.basis.is_crossed_over = False
    restore_costs(ws)
    restore_bounds(ws)
    if ws.factor.is_valid and not ws.basis.values_fresh:
        compute_values(ws)
    return outcome
