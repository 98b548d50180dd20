"""Residuals are summed in double-double. Sensitivities are sampled with random right-hand sides."""

from libc.math cimport INFINITY, frexp, ldexp
from libc.string cimport memset

from lpcore.base.double_double cimport minus, nearest, normalized, plus_real, times
from lpcore.base.memory cimport resize, resize_reals
from lpcore.linalg.lu.solve cimport btran, ftran
from lpcore.linalg.sparse cimport Vector, line_of
from lpcore.simplex.workspace cimport random_fraction

cdef int MAX_CORRECTIONS = 16
cdef int MAGNIFIED_EXPONENT = 120  # of a right-hand side, so that the solves drop nothing from it
cdef double LEAKAGE = 1e-20        # of the largest sensitivity, which the factors may spread to all


cdef int size_system(Pool* pool, System* system, int n_rows) except -1 nogil:
    resize(pool, &system.rhs, n_rows, sizeof(Extended))
    resize(pool, &system.solution, n_rows, sizeof(Extended))
    resize(pool, &system.residual, n_rows, sizeof(Extended))
    resize_reals(pool, &system.rhs_size, n_rows)
    resize_reals(pool, &system.sensitivity, n_rows)
    return resize_reals(pool, &system.size, n_rows)


cdef void find_residual(Workspace* ws, System* system, bint transposed) noexcept nogil:
    cdef Vector column
    cdef int pos, source, target, k
    for k in range(ws.n_rows):
        system.residual[k], system.size[k] = system.rhs[k], system.rhs_size[k]
    for pos in range(ws.n_rows):
        column = line_of(&ws.model.matrix, ws.basis.var[pos])
        for k in range(column.count):
            source = column.index[k] if transposed else pos
            target = pos if transposed else column.index[k]
            if system.solution[source].hi != 0:
                system.residual[target] = minus(system.residual[target],
                                                times(system.solution[source], column.value[k]))
                system.size[target] += fabs(system.solution[source].hi * column.value[k])
        ws.control.work += 4 * column.count + 4


cdef void solve_magnified(Workspace* ws, bint transposed) noexcept nogil:
    """Take the dense right-hand side in ws.tmp.spare, and leave the solution there."""
    cdef Vector* vector = &ws.tmp.spare
    cdef double largest = 0, factor
    cdef int exponent, count = 0, k
    for k in range(ws.n_rows):
        largest = max(largest, fabs(vector.value[k]))
    frexp(min(max(largest, 1e-200), 1e200), &exponent)
    factor = ldexp(1, MAGNIFIED_EXPONENT - exponent)
    for k in range(ws.n_rows):
        vector.index[count] = k
        vector.value[count] = factor * vector.value[k]
        count += vector.value[count] != 0
    vector.count = count
    if transposed:
        btran(&ws.factor, vector, vector)
    else:
        ftran(&ws.factor, vector, vector)
    for k in range(vector.count):
        vector.value[k] /= factor
    ws.control.work += ws.factor.solve_work + 2 * ws.n_rows
    ws.factor.solve_work = 0


cdef void sample_sensitivity(Workspace* ws, System* system, bint transposed) noexcept nogil:
    cdef double largest = 0
    cdef int at, k
    for k in range(ws.n_rows):
        system.sensitivity[k] = fabs(system.solution[k].hi)
    for _ in range(2):
        for k in range(ws.n_rows):
            ws.tmp.spare.value[k] = system.size[k] * (2 * random_fraction(ws) - 1)
        solve_magnified(ws, transposed)
        for k in range(ws.tmp.spare.count):
            at = ws.tmp.spare.index[k]
            system.sensitivity[at] = max(system.sensitivity[at], fabs(ws.tmp.spare.value[k]))
            largest = max(largest, system.sensitivity[at])
    for k in range(ws.n_rows):
        system.sensitivity[k] += LEAKAGE * largest


cdef bint correct(Workspace* ws, System* system, bint transposed) noexcept nogil:
    """Cancel the residual. Return whether that changed nothing that matters."""
    cdef bint is_settled = True
    cdef int at, k
    for k in range(ws.n_rows):
        ws.tmp.spare.value[k] = nearest(system.residual[k])
    solve_magnified(ws, transposed)
    for k in range(ws.tmp.spare.count):
        at = ws.tmp.spare.index[k]
        system.solution[at] = normalized(plus_real(system.solution[at], ws.tmp.spare.value[k]))
        is_settled &= (fabs(ws.tmp.spare.value[k]) <= REFINED_ERROR * system.sensitivity[at]
                       < INFINITY)
    return is_settled


cdef bint solve_refined(Workspace* ws, System* system, bint transposed) noexcept nogil:
    cdef int turn, k
    memset(system.solution, 0, ws.n_rows * sizeof(Extended))
    memset(system.sensitivity, 0, ws.n_rows * sizeof(double))
    for turn in range(MAX_CORRECTIONS):
        find_residual(ws, system, transposed)
        if turn % 3 == 1:
            sample_sensitivity(ws, system, transposed)
        if correct(ws, system, transposed) and turn > 0:
            for k in range(ws.n_rows):
                if fabs(system.solution[k].hi) <= REFINED_ERROR * system.sensitivity[k]:
                    system.solution[k] = Extended(0, 0)
            return True
    return False
