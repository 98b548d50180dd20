"""One factorization an iteration, and as many correctors as are cheap beside it."""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy

from lpcore.base.constants cimport INFEASIBLE, OPTIMAL, OVERTAKEN, RUNNING, TROUBLE, UNBOUNDED
from lpcore.base.control cimport Control, is_stopped, report_iterate
from lpcore.base.memory cimport resize_reals
from lpcore.ipm.form cimport BarrierForm, add_multiple, largest_of
from lpcore.ipm.newton cimport (Standing, factorize_newton, find_direction, measure_iterate,
                                prepare_system, refine_direction, size_primal_dual, solve_system,
                                start_newton, take_next_way)
from lpcore.linalg.sparse cimport dense_dot

cdef int MAX_ITERATIONS = 400
cdef int MAX_IDLE = 30
cdef int MAX_IDLE_NEAR_THE_END = 4
cdef double NEAR_THE_END = 1e-6
cdef double DIVERGENCE = 1e5  # of an objective, over what any solution of the iterate's size allows
cdef double CENTRAL_BAND = 10  # correctors pull each product to within this factor of the target
cdef double LEAST_FRACTION = 0.9  # of the way to the boundary
cdef double GREATEST_FRACTION = 0.99999


cdef struct Lengths:
    double primal
    double dual


cdef double longest_step(const double* inverse, const double* step,
                         Py_ssize_t count) noexcept nogil:
    cdef double even = 1e-3, odd = -step[count - 1] * inverse[count - 1] if count > 0 else 0
    cdef Py_ssize_t k
    for k in range(count >> 1):
        even = max(even, -step[2 * k] * inverse[2 * k])
        odd = max(odd, -step[2 * k + 1] * inverse[2 * k + 1])
    return 1 / max(even, odd)


cdef Lengths lengths_of(const Barrier* barrier, const PrimalDual* step) noexcept nogil:
    """To the boundary, or to the full step."""
    cdef const Newton* newton = &barrier.newton
    return Lengths(min(1.0, longest_step(newton.inverse_slack, step.slack, newton.n_pairs)),
                   min(1.0, longest_step(barrier.inverse_multiplier, step.multiplier,
                                         newton.n_pairs)))


cdef inline double product_after(const PrimalDual* point, const PrimalDual* step, Lengths lengths,
                                 Py_ssize_t k) noexcept nogil:
    return ((point.slack[k] + lengths.primal * step.slack[k])
            * (point.multiplier[k] + lengths.dual * step.multiplier[k]))


cdef double mu_after(const Barrier* barrier, Lengths lengths) noexcept nogil:
    cdef PrimalDual point = barrier.newton.point, step = barrier.step
    cdef double total = 0
    cdef Py_ssize_t k
    for k in range(barrier.newton.n_pairs):
        total += product_after(&point, &step, lengths, k)
    return total / max(barrier.newton.n_pairs, 1)


cdef int predict_and_correct(Barrier* barrier, double* target) except -1 nogil:
    cdef Newton* newton = &barrier.newton
    cdef PrimalDual point = newton.point, step = barrier.step
    cdef double* change = barrier.change
    cdef double mu = newton.standing.mu, ratio, aim, weight
    cdef Py_ssize_t k
    for k in range(newton.n_pairs):
        change[k] = -point.slack[k] * point.multiplier[k]
        barrier.inverse_multiplier[k] = 1 / point.multiplier[k]
    cdef int outcome = find_direction(newton, change, &step)
    if outcome != RUNNING or newton.n_pairs == 0:
        return outcome
    cdef Lengths lengths = lengths_of(barrier, &step)
    ratio = min(mu_after(barrier, lengths) / mu, 1.0)
    aim = target[0] = mu * min(max(ratio * ratio * ratio, 1e-5), 0.3)
    # After a very short predictor, its second-order term is a poor guide.
    weight = min(1.0, 20 * min(lengths.primal, lengths.dual))
    for k in range(newton.n_pairs):
        change[k] += aim - weight * step.slack[k] * step.multiplier[k]
    return find_direction(newton, change, &step)


cdef int correct_centrality(Barrier* barrier, double target) except -1 nogil:
    """Aim at longer steps, and pull in the products that would then be outliers."""
    cdef Newton* newton = &barrier.newton
    cdef PrimalDual point = newton.point, step
    cdef Lengths lengths = lengths_of(barrier, &barrier.step), aim, reached
    cdef double least = target / CENTRAL_BAND, most = target * CENTRAL_BAND, product, gain
    cdef Py_ssize_t k
    cdef int outcome
    for _ in range(barrier.max_correctors):
        if min(lengths.primal, lengths.dual) > 0.9:
            break
        aim = Lengths(min(1.0, 1.5 * lengths.primal + 0.2), min(1.0, 1.5 * lengths.dual + 0.2))
        step = barrier.step
        for k in range(newton.n_pairs):
            product = product_after(&point, &step, aim, k)
            barrier.other_change[k] = barrier.change[k] + max(min(max(product, least), most)
                                                              - product, -most)
        outcome = find_direction(newton, barrier.other_change, &barrier.other_step)
        if outcome != RUNNING:
            return outcome
        reached = lengths_of(barrier, &barrier.other_step)
        gain = sqrt(reached.primal * reached.dual / (lengths.primal * lengths.dual))
        if gain > 1:
            barrier.step, barrier.other_step = barrier.other_step, barrier.step
            barrier.change, barrier.other_change = barrier.other_change, barrier.change
            lengths = reached
        if not gain > 1.03:
            break
    return RUNNING


cdef double damped(const double* value, const double* step, const double* partner,
                   const double* partner_step, double partner_length, double product,
                   int count) noexcept nogil:
    """Mehrotra's rule: stop where the pair that blocks the step would have this product."""
    cdef double length = 1 / LEAST_FRACTION, room
    cdef int blocking = -1, k
    for k in range(count):
        if value[k] + length * step[k] < 0:
            length, blocking = -value[k] / step[k], k
    if blocking < 0:
        return 1
    room = product / max(partner[blocking] + partner_length * partner_step[blocking], 1e-300)
    return min(1.0,
               length * min(max(1 - room / value[blocking], LEAST_FRACTION), GREATEST_FRACTION))


cdef void take_step(Barrier* barrier) noexcept nogil:
    cdef const BarrierForm* form = &barrier.newton.form
    cdef PrimalDual point = barrier.newton.point, step = barrier.step
    cdef Lengths full = lengths_of(barrier, &step)
    cdef double product = 0.01 * mu_after(barrier, full)
    cdef int n_pairs = barrier.newton.n_pairs
    cdef double primal = damped(point.slack, step.slack, point.multiplier, step.multiplier,
                                full.dual, product, n_pairs)
    cdef double dual = damped(point.multiplier, step.multiplier, point.slack, step.slack,
                              full.primal, product, n_pairs)
    add_multiple(point.slack, primal, step.slack, form.n_boxed + form.n_vars)
    add_multiple(point.y, dual, step.y, form.n_rows)
    add_multiple(point.multiplier, dual, step.multiplier, n_pairs)
    barrier.newton.control.work += 12LL * n_pairs


cdef int iterate(Barrier* barrier, double tolerance) except -1 nogil:
    cdef Newton* newton = &barrier.newton
    cdef Control* control = newton.control
    cdef long long start = control.work, factorized
    cdef double target = 0, ratio
    cdef int outcome = factorize_newton(newton)
    factorized = control.work
    outcome = outcome or predict_and_correct(barrier, &target)
    if outcome == OVERTAKEN:
        return take_next_way(newton) or iterate(barrier, tolerance)
    if outcome != RUNNING:
        return outcome
    ratio = 2.0 * (factorized - start) / (control.work - factorized + 1)
    barrier.max_correctors = 0 if newton.is_iterative else <int>min(1 + 0.8 * sqrt(ratio), 8.0)
    outcome = (correct_centrality(barrier, target)
               or refine_direction(newton, barrier.change, &barrier.step, tolerance))
    if outcome == RUNNING:
        take_step(barrier)
        measure_iterate(newton)
        barrier.n_iterations += 1
        control.iterations += 1
    return outcome


cdef void shift_inside(Newton* newton) noexcept nogil:
    """Mehrotra's two shifts: into the orthant, and then to even out the products."""
    cdef double* slack = newton.point.slack
    cdef double* multiplier = newton.point.multiplier
    cdef double primal = 0, dual = 0, products = 0, slacks = 0, multipliers = 0
    cdef int k
    for k in range(newton.n_pairs):
        primal, dual = max(primal, -slack[k]), max(dual, -multiplier[k])
    primal, dual = 1.5 * primal + 0.1, 1.5 * dual + 0.1
    for k in range(newton.n_pairs):
        products += (slack[k] + primal) * (multiplier[k] + dual)
        slacks += slack[k] + primal
        multipliers += multiplier[k] + dual
    for k in range(newton.n_pairs):
        slack[k] += primal + 0.5 * products / multipliers
        multiplier[k] += dual + 0.5 * products / slacks


cdef int solve_least_squares(Newton* newton, PrimalDual* scratch) except -1 nogil:
    """Of the primal and the dual equations. The scratch's x gets minus the reduced costs."""
    cdef const BarrierForm* form = &newton.form
    cdef PrimalDual point = newton.point
    cdef int outcome, k
    for k in range(form.n_vars):
        newton.diagonal[k], point.x[k], scratch.x[k] = 1, 0, form.cost[k]
    for k in range(form.n_rows):
        point.y[k], scratch.y[k] = 0, form.rhs[k]
    outcome = (prepare_system(newton, 1) or solve_system(newton, point.x, scratch.y)
               or solve_system(newton, scratch.x, point.y))
    if outcome == OVERTAKEN:
        return take_next_way(newton) or solve_least_squares(newton, scratch)
    return outcome


cdef int start_barrier(Barrier* barrier) except -1 nogil:
    cdef Newton* newton = &barrier.newton
    cdef const BarrierForm* form = &newton.form
    cdef int n_boxed = form.n_boxed, outcome = start_newton(newton), k
    size_primal_dual(newton, &barrier.step)
    size_primal_dual(newton, &barrier.other_step)
    size_primal_dual(newton, &barrier.best)
    resize_reals(&newton.pool, &barrier.change, newton.n_pairs)
    resize_reals(&newton.pool, &barrier.other_change, newton.n_pairs)
    resize_reals(&newton.pool, &barrier.inverse_multiplier, newton.n_pairs)
    barrier.best_error = barrier.marked_error = INFINITY
    outcome = outcome or solve_least_squares(newton, &barrier.step)
    cdef PrimalDual point = newton.point
    cdef const double* minus_reduced = barrier.step.x
    for k in range(form.n_bounded):
        point.multiplier[n_boxed + k] = -minus_reduced[k]
    for k in range(n_boxed):
        point.slack[k] = form.upper[k] - point.x[k]
        point.multiplier[k] = max(minus_reduced[k], 0.0)
        point.multiplier[n_boxed + k] += point.multiplier[k]
    shift_inside(newton)
    measure_iterate(newton)
    return outcome


cdef double sum_of_magnitudes(const double* items, int count) noexcept nogil:
    cdef double total = 1
    cdef int k
    for k in range(count):
        total += fabs(items[k])
    return total


cdef int divergence_of(const Newton* newton) noexcept nogil:
    cdef const BarrierForm* form = &newton.form
    cdef Standing standing = newton.standing
    if standing.gap < 1 - 1 / DIVERGENCE:
        return RUNNING
    if standing.dual_objective > (DIVERGENCE * (1 + standing.dual)
                                  * (1 + largest_of(form.cost, form.n_vars))
                                  * sum_of_magnitudes(newton.point.x, form.n_vars)):
        return INFEASIBLE
    if -standing.primal_objective > (DIVERGENCE * (1 + standing.primal)
                                     * (1 + largest_of(form.rhs, form.n_rows))
                                     * sum_of_magnitudes(newton.point.y, form.n_rows)
                                     + dense_dot(form.upper, newton.point.multiplier,
                                                 form.n_boxed)):
        return UNBOUNDED
    return RUNNING


cdef int note_progress(Barrier* barrier) noexcept nogil:
    """Keep the best iterate, and return the reason to give up, if there is one."""
    cdef const Newton* newton = &barrier.newton
    cdef const BarrierForm* form = &newton.form
    cdef double error = newton.standing.error
    cdef double distance = error if error < 0.01 else error + newton.standing.mu
    if error < barrier.best_error:
        barrier.best_error = error
        memcpy(barrier.best.slack, newton.point.slack,
               (form.n_boxed + form.n_vars) * sizeof(double))
        memcpy(barrier.best.y, newton.point.y, form.n_rows * sizeof(double))
        memcpy(barrier.best.multiplier, newton.point.multiplier, newton.n_pairs * sizeof(double))
    barrier.n_idle += 1
    if distance < 0.8 * barrier.marked_error:
        barrier.marked_error, barrier.n_idle = distance, 0
    if (error == INFINITY or barrier.n_iterations >= MAX_ITERATIONS or barrier.n_idle
            > (MAX_IDLE_NEAR_THE_END if barrier.best_error < NEAR_THE_END else MAX_IDLE)):
        return TROUBLE
    return divergence_of(newton)


cdef int run_barrier(Barrier* barrier, double tolerance) except -1 nogil:
    cdef Newton* newton = &barrier.newton
    cdef const Standing* standing = &newton.standing
    cdef int outcome = RUNNING
    while outcome == RUNNING:
        outcome = note_progress(barrier)
        if outcome == TROUBLE and newton.is_iterative and standing.error < INFINITY:
            barrier.n_idle, outcome = 0, take_next_way(newton)
        if standing.error <= tolerance:
            return OPTIMAL
        outcome = (outcome or is_stopped(newton.control)
                   or report_iterate(newton.control,
                                     (standing.primal_objective + newton.form.offset)
                                     * newton.form.cost_unit, standing.primal, standing.dual,
                                     standing.gap) or iterate(barrier, tolerance))
    return outcome
