"""With a basis the rows are met exactly, and the error falls on the basic vars' equations."""

from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from lpcore.base.constants cimport OVERTAKEN, RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport release, resize_reals, zeroed_reals
from lpcore.ipm.form cimport (add_multiple, add_product, add_transposed_product, largest_of,
                              n_entries_of)
from lpcore.ipm.max_volume cimport free_basis, improve_basis, solve_with_basis
from lpcore.linalg.sparse cimport add_line, dense_dot, line_dot

# Shares of the factor's work.
cdef double SOLVE_SHARE = 0.2
cdef double FIRST_BASIS_SHARE = 1.5
cdef double NEXT_BASIS_SHARE = 0.4
# Of the weighted residual, in units of the square root of mu.
cdef double DIAGONAL_TOLERANCE = 0.003
cdef double BASIS_TOLERANCE = 0.3
cdef double REGULARIZATION = 1e-12


cdef int size_krylov(Krylov* krylov, const BarrierForm* form, double factor_work) except -1 nogil:
    krylov.form, krylov.factor_work = form, factor_work
    resize_reals(&krylov.pool, &krylov.theta, form.n_vars)
    zeroed_reals(&krylov.pool, &krylov.miss, form.n_vars)
    resize_reals(&krylov.pool, &krylov.weight, form.n_rows)
    resize_reals(&krylov.pool, &krylov.solution, form.n_rows)
    resize_reals(&krylov.pool, &krylov.residual, form.n_rows)
    resize_reals(&krylov.pool, &krylov.direction, form.n_rows)
    resize_reals(&krylov.pool, &krylov.image, form.n_rows)
    return resize_reals(&krylov.pool, &krylov.by_row, form.n_rows)


cdef void free_krylov(Krylov* krylov) noexcept nogil:
    free_basis(&krylov.basis)
    release(&krylov.pool)
    memset(krylov, 0, sizeof(Krylov))


cdef int precondition(Krylov* krylov, const double* diagonal, double mu,
                      Control* control) except -1 nogil:
    cdef const BarrierForm* form = krylov.form
    cdef double share = FIRST_BASIS_SHARE if krylov.basis.form == NULL else NEXT_BASIS_SHARE
    cdef int outcome, k
    krylov.tolerance = (BASIS_TOLERANCE if krylov.has_basis else DIAGONAL_TOLERANCE) * sqrt(mu)
    for k in range(form.n_vars):
        krylov.theta[k] = 1 / diagonal[k]
    if krylov.has_basis:
        outcome = improve_basis(&krylov.basis, form, krylov.theta,
                                control.work + <long long>(share * krylov.factor_work), control)
        for k in range(form.n_rows):
            krylov.weight[k] = 1 / krylov.basis.scale[krylov.basis.var[k]]
        return outcome
    memset(krylov.weight, 0, form.n_rows * sizeof(double))
    for k in range(n_entries_of(form)):
        krylov.weight[form.matrix.index[k]] += (form.matrix.value[k] * form.matrix.value[k]
                                                * krylov.theta[form.entry_var[k]])
    for k in range(form.n_rows):
        krylov.weight[k] = 1 / sqrt(krylov.weight[k] + REGULARIZATION)
    return spend(control, 2LL * n_entries_of(form))


cdef inline long long to_positions(Krylov* krylov, double* x) noexcept nogil:
    cdef long long work = solve_with_basis(&krylov.basis, x, False) if krylov.has_basis else 0
    cdef int k
    for k in range(krylov.form.n_rows):
        x[k] *= krylov.weight[k]
    return work


cdef inline long long to_rows(Krylov* krylov, const double* x, double* by_row) noexcept nogil:
    cdef int k
    for k in range(krylov.form.n_rows):
        by_row[k] = krylov.weight[k] * x[k]
    return solve_with_basis(&krylov.basis, by_row, True) if krylov.has_basis else 0


cdef long long find_image(Krylov* krylov) noexcept nogil:
    """Of the direction, under the preconditioned normal equations. Return the work."""
    cdef const BarrierForm* form = krylov.form
    cdef long long work = to_rows(krylov, krylov.direction, krylov.by_row)
    cdef int var
    memset(krylov.image, 0, form.n_rows * sizeof(double))
    for var in range(form.n_vars):
        add_line(&form.matrix, var, krylov.theta[var] * line_dot(&form.matrix, var, krylov.by_row),
                 krylov.image)
    work += to_positions(krylov, krylov.image)
    add_multiple(krylov.image, 1 if krylov.has_basis else REGULARIZATION, krylov.direction,
                 form.n_rows)
    return work + n_entries_of(form) + 3LL * (form.n_vars + form.n_rows)


cdef int descend(Krylov* krylov, Control* control) except -1 nogil:
    cdef int size = krylov.form.n_rows, outcome = RUNNING, k
    cdef double last_work = control.work + SOLVE_SHARE * krylov.factor_work, length, before
    cdef double square = dense_dot(krylov.residual, krylov.residual, size)
    memset(krylov.solution, 0, size * sizeof(double))
    memcpy(krylov.direction, krylov.residual, size * sizeof(double))
    while outcome == RUNNING and not (largest_of(krylov.residual, size) <= krylov.tolerance
                                      and square == square):
        outcome = spend(control, find_image(krylov)) or OVERTAKEN * (control.work > last_work)
        length = square / dense_dot(krylov.direction, krylov.image, size)
        add_multiple(krylov.solution, length, krylov.direction, size)
        add_multiple(krylov.residual, -length, krylov.image, size)
        before, square = square, dense_dot(krylov.residual, krylov.residual, size)
        for k in range(size):
            krylov.direction[k] = krylov.residual[k] + square / before * krylov.direction[k]
    return outcome


cdef void complete_basic(Krylov* krylov, double* dx, double* rest) noexcept nogil:
    """The basic vars take up the rest of the rows. `miss` has A.T @ dy - f for all vars."""
    cdef const BarrierForm* form = krylov.form
    cdef int pos, var
    add_product(form, -1, dx, rest)
    solve_with_basis(&krylov.basis, rest, False)
    for var in range(form.n_vars):
        krylov.miss[var] *= -(krylov.theta[var] == 0)
    for pos in range(form.n_rows):
        var = krylov.basis.var[pos]
        if var < form.n_vars:
            dx[var] = rest[pos]
            krylov.miss[var] += rest[pos] * krylov.weight[pos] * krylov.weight[pos]


cdef int solve_krylov(Krylov* krylov, double* f, double* g, Control* control) except -1 nogil:
    cdef const BarrierForm* form = krylov.form
    cdef int outcome, k
    memcpy(krylov.residual, g, form.n_rows * sizeof(double))
    for k in range(form.n_vars):
        add_line(&form.matrix, k, krylov.theta[k] * f[k], krylov.residual)
    to_positions(krylov, krylov.residual)
    for k in range(form.n_rows if krylov.has_basis else 0):
        if krylov.basis.var[k] < form.n_vars:
            krylov.residual[k] += f[krylov.basis.var[k]] / krylov.weight[k]
    outcome = descend(krylov, control)
    memcpy(krylov.image, g, form.n_rows * sizeof(double))
    to_rows(krylov, krylov.solution, g)
    add_transposed_product(form, -1, g, f)
    for k in range(form.n_vars):
        krylov.miss[k] = -f[k] * krylov.has_basis
        f[k] *= -krylov.theta[k]
    if krylov.has_basis:
        complete_basic(krylov, f, krylov.image)
    return outcome or spend(control, 5LL * n_entries_of(form))
