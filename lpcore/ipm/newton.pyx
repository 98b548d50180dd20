"""The regularization is a proximal term around the iterate, so it does not move the optimum."""

from libc.math cimport INFINITY, fabs, isfinite, sqrt
from libc.string cimport memcpy, memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.memory cimport release, resize_reals, zeroed_reals
from lpcore.ipm.form cimport (add_multiple, add_product, add_transposed_product, largest_of,
                              n_entries_of)
from lpcore.ipm.kkt cimport factorize_kkt, free_kkt, lay_out_kkt, solve_kkt
from lpcore.ipm.kkt_pattern cimport KktPattern
from lpcore.ipm.krylov cimport free_krylov, precondition, size_krylov, solve_krylov
from lpcore.linalg.sparse cimport dense_dot, line_dot

cdef double PRIMAL_REGULARIZATION = 1e-15
cdef double DUAL_REGULARIZATION = 1e-12
cdef double KEPT_REGULARIZATION = 1e-9  # dual, in a factor whose pivots have both signs
# The work of an iteration with the factor, for each entry, row and var, from which each
# preconditioner is tried.
cdef double MIN_FOR_DIAGONAL = 150
cdef double MIN_FOR_BASIS = 500
cdef double FREE_REACH = 10  # a free var weighs as if a bound were so many times its size away


cdef int size_primal_dual(Newton* newton, PrimalDual* vectors) except -1 nogil:
    zeroed_reals(&newton.pool, &vectors.slack, <size_t>newton.form.n_boxed + newton.form.n_vars)
    vectors.x = vectors.slack + newton.form.n_boxed
    zeroed_reals(&newton.pool, &vectors.y, newton.form.n_rows)
    return zeroed_reals(&newton.pool, &vectors.multiplier, newton.n_pairs)


cdef inline double density_of(const Newton* newton) noexcept nogil:
    cdef const BarrierForm* form = &newton.form
    return newton.kkt.pattern.work / (1.0 + n_entries_of(form) + form.n_rows + form.n_vars)


cdef int start_newton(Newton* newton) except -1 nogil:
    cdef const BarrierForm* form = &newton.form
    cdef Pool* pool = &newton.pool
    newton.n_pairs = form.n_boxed + form.n_bounded
    resize_reals(pool, &newton.row_residual, form.n_rows)
    resize_reals(pool, &newton.box_residual, form.n_boxed)
    resize_reals(pool, &newton.dual_residual, form.n_vars)
    resize_reals(pool, &newton.inverse_slack, newton.n_pairs)
    resize_reals(pool, &newton.diagonal, form.n_vars)
    resize_reals(pool, &newton.by_var, form.n_vars)
    resize_reals(pool, &newton.residual, newton.kkt.pattern.graph.size)
    size_primal_dual(newton, &newton.point)
    newton.is_iterative = density_of(newton) > MIN_FOR_DIAGONAL and newton.n_pairs > 0
    if newton.is_iterative:
        return size_krylov(&newton.krylov, form, newton.kkt.pattern.work)
    return lay_out_kkt(&newton.kkt, form, newton.control)


cdef int take_next_way(Newton* newton) except -1 nogil:
    if not newton.krylov.has_basis and density_of(newton) > MIN_FOR_BASIS:
        newton.krylov.has_basis = True
        return RUNNING
    newton.is_iterative = False
    free_krylov(&newton.krylov)
    return lay_out_kkt(&newton.kkt, &newton.form, newton.control)


cdef int prepare_system(Newton* newton, double mu) except -1 nogil:
    if newton.is_iterative:
        return precondition(&newton.krylov, newton.diagonal, mu, newton.control)
    return factorize_kkt(&newton.kkt, newton.diagonal, KEPT_REGULARIZATION
                         if newton.kkt.pattern.n_kept > 0 else DUAL_REGULARIZATION, newton.control)


cdef int solve_system(Newton* newton, double* f, double* g) except -1 nogil:
    if newton.is_iterative:
        return solve_krylov(&newton.krylov, f, g, newton.control)
    return solve_kkt(&newton.kkt, f, g, newton.by_var, newton.control)


cdef void free_newton(Newton* newton) noexcept nogil:
    free_kkt(&newton.kkt)
    free_krylov(&newton.krylov)
    release(&newton.form.pool)
    release(&newton.pool)


cdef void measure_iterate(Newton* newton) noexcept nogil:
    cdef const BarrierForm* form = &newton.form
    cdef PrimalDual point = newton.point
    cdef Standing* standing = &newton.standing
    cdef const double* lower_multiplier = point.multiplier + form.n_boxed
    cdef double box_error = 0, products = dense_dot(point.slack, point.multiplier, newton.n_pairs)
    cdef Py_ssize_t k
    memcpy(newton.row_residual, form.rhs, form.n_rows * sizeof(double))
    add_product(form, -1, point.x, newton.row_residual)
    memcpy(newton.dual_residual, form.cost, form.n_vars * sizeof(double))
    add_transposed_product(form, -1, point.y, newton.dual_residual)
    for k in range(form.n_bounded):
        newton.dual_residual[k] -= lower_multiplier[k]
    for k in range(form.n_boxed):
        newton.dual_residual[k] += point.multiplier[k]
        newton.box_residual[k] = form.upper[k] - point.x[k] - point.slack[k]
        box_error = max(box_error, fabs(newton.box_residual[k]) / (1 + form.upper[k]))
    standing.primal_objective = dense_dot(form.cost, point.x, form.n_vars)
    standing.dual_objective = (dense_dot(form.rhs, point.y, form.n_rows)
                               - dense_dot(form.upper, point.multiplier, form.n_boxed))
    standing.mu = products / max(newton.n_pairs, 1)
    standing.primal = max(box_error, largest_of(newton.row_residual, form.n_rows)
                          / (1 + largest_of(form.rhs, form.n_rows)))
    standing.dual = (largest_of(newton.dual_residual, form.n_vars)
                     / (1 + largest_of(form.cost, form.n_vars)))
    standing.gap = (max(products, fabs(standing.primal_objective - standing.dual_objective))
                    / (1 + fabs(standing.primal_objective)))
    standing.error = max(standing.primal, standing.dual, standing.gap)
    if not isfinite(products + standing.primal_objective + standing.dual_objective):
        standing.error = INFINITY
    newton.control.work += 2LL * n_entries_of(form) + 4LL * form.n_vars


cdef int factorize_newton(Newton* newton) except -1 nogil:
    cdef const BarrierForm* form = &newton.form
    cdef const double* multiplier = newton.point.multiplier
    cdef double* inverse = newton.inverse_slack
    cdef double* diagonal = newton.diagonal
    cdef Py_ssize_t n_boxed = form.n_boxed, k
    cdef double reach
    for k in range(newton.n_pairs):
        inverse[k] = 1 / newton.point.slack[k]
    for k in range(form.n_bounded):
        diagonal[k] = multiplier[n_boxed + k] * inverse[n_boxed + k] + PRIMAL_REGULARIZATION
    for k in range(n_boxed):
        diagonal[k] += multiplier[k] * inverse[k]
    for k in range(form.n_bounded, form.n_vars):
        reach = FREE_REACH * (1 + fabs(newton.point.x[k]))
        diagonal[k] = newton.standing.mu / (reach * reach) + PRIMAL_REGULARIZATION
    return prepare_system(newton, newton.standing.mu)


cdef void reduced_rhs(const Newton* newton, const double* change, double* f) noexcept nogil:
    """Of the vars' equations, once the pairs are eliminated."""
    cdef const double* inverse = newton.inverse_slack
    cdef Py_ssize_t n_boxed = newton.form.n_boxed, n_bounded = newton.form.n_bounded, k
    for k in range(n_bounded):
        f[k] = newton.dual_residual[k] - change[n_boxed + k] * inverse[n_boxed + k]
    for k in range(n_boxed):
        f[k] += (change[k] - newton.point.multiplier[k] * newton.box_residual[k]) * inverse[k]
    for k in range(n_bounded, newton.form.n_vars):
        f[k] = newton.dual_residual[k]


cdef void complete_direction(const Newton* newton, const double* change,
                             PrimalDual* step) noexcept nogil:
    cdef const double* multiplier = newton.point.multiplier
    cdef Py_ssize_t k
    for k in range(newton.form.n_boxed):
        step.slack[k] = newton.box_residual[k] - step.x[k]
    for k in range(newton.n_pairs):
        step.multiplier[k] = (change[k] - multiplier[k] * step.slack[k]) * newton.inverse_slack[k]
    newton.control.work += 4LL * newton.n_pairs


cdef void absorb_misses(const Newton* newton, PrimalDual* step) noexcept nogil:
    """The weightier of a var's pairs bears the error of its equation, so residuals still fall."""
    cdef const double* multiplier = newton.point.multiplier
    cdef const double* inverse = newton.inverse_slack
    cdef int n_boxed = newton.form.n_boxed, k
    for k in range(newton.form.n_bounded):
        if k < n_boxed and (multiplier[k] * inverse[k]
                            > multiplier[n_boxed + k] * inverse[n_boxed + k]):
            step.multiplier[k] -= newton.krylov.miss[k]
        else:
            step.multiplier[n_boxed + k] += newton.krylov.miss[k]


cdef int find_direction(Newton* newton, const double* change, PrimalDual* step) except -1 nogil:
    reduced_rhs(newton, change, step.x)
    memcpy(step.y, newton.row_residual, newton.form.n_rows * sizeof(double))
    cdef int outcome = solve_system(newton, step.x, step.y)
    complete_direction(newton, change, step)
    if newton.is_iterative:
        absorb_misses(newton, step)
    return outcome


cdef void apply_system(Newton* newton, const double* dx, const double* dy,
                       double* image) noexcept nogil:
    """The left sides of the rows, and then of the kept vars. Folded vars meet their equations."""
    cdef const BarrierForm* form = &newton.form
    cdef const KktPattern* pattern = &newton.kkt.pattern
    cdef int var, k
    for k in range(form.n_rows):
        image[k] = DUAL_REGULARIZATION * dy[k]
    add_product(form, 1, dx, image)
    for k in range(pattern.n_kept):
        var = pattern.kept_var[k]
        image[form.n_rows + k] = line_dot(&form.matrix, var, dy) - newton.diagonal[var] * dx[var]
    newton.control.work += n_entries_of(form) + form.n_vars


cdef void find_residual(Newton* newton, const double* change,
                        const PrimalDual* step) noexcept nogil:
    cdef const KktPattern* pattern = &newton.kkt.pattern
    cdef double* residual = newton.residual
    cdef int n_rows = newton.form.n_rows, k
    apply_system(newton, step.x, step.y, residual)
    for k in range(n_rows):
        residual[k] = newton.row_residual[k] - residual[k]
    if pattern.n_kept > 0:
        reduced_rhs(newton, change, newton.by_var)
    for k in range(pattern.n_kept):
        residual[n_rows + k] = newton.by_var[pattern.kept_var[k]] - residual[n_rows + k]


cdef int find_correction(Newton* newton, int turn) except -1 nogil:
    """Solve for the residual, and make the image orthonormal to those of the earlier turns."""
    cdef const KktPattern* pattern = &newton.kkt.pattern
    cdef int n_rows = newton.form.n_rows, n_vars = newton.form.n_vars, size = pattern.graph.size, k
    cdef size_t n_unknowns = <size_t>n_vars + n_rows
    if newton.correction[turn] == NULL:
        resize_reals(&newton.pool, &newton.correction[turn], n_unknowns + size)
    cdef double* dx = newton.correction[turn]
    cdef double* image = dx + n_unknowns
    memset(dx, 0, n_vars * sizeof(double))
    memcpy(dx + n_vars, newton.residual, n_rows * sizeof(double))
    for k in range(pattern.n_kept):
        dx[pattern.kept_var[k]] = newton.residual[n_rows + k]
    cdef int outcome = solve_kkt(&newton.kkt, dx, dx + n_vars, newton.by_var, newton.control)
    apply_system(newton, dx, dx + n_vars, image)
    for k in range(turn):
        add_multiple(dx, -dense_dot(image, newton.correction[k] + n_unknowns, size),
                     newton.correction[k], n_unknowns + size)
    cdef double inverse_norm = 1 / sqrt(dense_dot(image, image, size) + 1e-300)
    for k in range(<int>(n_unknowns + size)):
        dx[k] *= inverse_norm
    newton.control.work += (2 + turn) * (n_unknowns + size) // 2
    return outcome


cdef int refine_direction(Newton* newton, const double* change, PrimalDual* step,
                          double tolerance) except -1 nogil:
    """By generalized conjugate residuals, which mend a factor that is far out in a few ways."""
    cdef Standing standing = newton.standing
    cdef int n_rows = newton.form.n_rows, n_vars = newton.form.n_vars, turn = 0, outcome = RUNNING
    cdef int size = newton.kkt.pattern.graph.size
    cdef double allowed = 0.02 * max(tolerance, min(standing.error, 1e-3), standing.primal), length
    cdef const double* dx
    if newton.is_iterative:
        return RUNNING
    find_residual(newton, change, step)
    while (largest_of(newton.residual, size) > allowed and turn < MAX_REFINEMENTS
           and outcome == RUNNING):
        outcome = find_correction(newton, turn)
        dx = newton.correction[turn]
        length = dense_dot(newton.residual, dx + n_vars + n_rows, size)
        if not isfinite(length):
            break
        add_multiple(step.x, length, dx, n_vars)
        add_multiple(step.y, length, dx + n_vars, n_rows)
        add_multiple(newton.residual, -length, dx + n_vars + n_rows, size)
        turn += 1
    if turn > 0:
        complete_direction(newton, change, step)
    return outcome
