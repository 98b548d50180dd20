"""A sum of some rows of the tableau, with mixed signs, shows which columns have large entries."""

from libc.math cimport fabs, sqrt
from libc.string cimport memcpy, memset

from lpcore.base.constants cimport OVERTAKEN, RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport release, resize_ints, resize_reals
from lpcore.base.sorting cimport Keyed
from lpcore.ipm.form cimport n_entries_of
from lpcore.linalg.lu.factor cimport factorize, free_factor, is_full, size_factor
from lpcore.linalg.lu.solve cimport btran, btran_leaving, ftran, ftran_entering, update
from lpcore.linalg.sparse cimport drain, line_dot, line_of, scatter, size_lines, size_vector

cdef double ARTIFICIAL_WEIGHT = 1e-7
cdef double MIN_GAIN = 2  # in volume, for an exchange
cdef double MIN_PIVOT = 1e-5
cdef int FEW_EXCHANGES = 8  # from one sum: its rows are then good enough


cdef enum:
    N_CANDIDATES = 64


cdef int load_basis(WeightedBasis* basis, const BarrierForm* form) except -1 nogil:
    cdef int n_rows = form.n_rows, n_vars = form.n_vars, n_entries = n_entries_of(form), row
    size_lines(&basis.pool, &basis.matrix, n_vars + n_rows, <size_t>n_entries + n_rows)
    resize_reals(&basis.pool, &basis.scale, <size_t>n_vars + n_rows)
    resize_ints(&basis.pool, &basis.var, n_rows)
    resize_reals(&basis.pool, &basis.by_row, n_rows)
    size_vector(&basis.pool, &basis.column, n_rows)
    size_vector(&basis.pool, &basis.row, n_rows)
    size_factor(&basis.factor, n_rows)
    memcpy(basis.matrix.start, form.matrix.start, (n_vars + 1) * sizeof(int))
    memcpy(basis.matrix.index, form.matrix.index, n_entries * sizeof(int))
    memcpy(basis.matrix.value, form.matrix.value, n_entries * sizeof(double))
    for row in range(n_rows):
        basis.matrix.start[n_vars + row + 1] = n_entries + row + 1
        basis.matrix.index[n_entries + row], basis.matrix.value[n_entries + row] = row, 1
        basis.var[row], basis.scale[n_vars + row] = n_vars + row, ARTIFICIAL_WEIGHT
    basis.form = form
    return 0


cdef void free_basis(WeightedBasis* basis) noexcept nogil:
    free_factor(&basis.factor)
    release(&basis.pool)
    memset(basis, 0, sizeof(WeightedBasis))


cdef inline long long take_work(WeightedBasis* basis) noexcept nogil:
    cdef long long work = basis.factor.solve_work
    basis.factor.solve_work = 0
    return work


cdef long long solve_with_basis(WeightedBasis* basis, double* x, bint transposed) noexcept nogil:
    drain(x, basis.form.n_rows, &basis.row)
    if transposed:
        btran(&basis.factor, &basis.row, &basis.row)
    else:
        ftran(&basis.factor, &basis.row, &basis.row)
    scatter(&basis.row, x)
    return take_work(basis) + 2 * basis.form.n_rows


cdef inline int refactorize(WeightedBasis* basis, Control* control) except -1 nogil:
    return factorize(&basis.factor, &basis.matrix, basis.form.n_vars, basis.var, control)


cdef int find_candidates(WeightedBasis* basis, int part, int n_parts, Keyed* best,
                         Control* control) noexcept nogil:
    """For the rows of every so manieth var. Return their number."""
    cdef int count = 0, pos, var, at
    cdef double gain
    for pos in range(basis.form.n_rows):
        var = basis.var[pos]
        basis.by_row[pos] = ((1 if var * 2654435761U & 512 else -1) / basis.scale[var]
                             if var % n_parts == part else 0)
    control.work += solve_with_basis(basis, basis.by_row, True) + 2LL * n_entries_of(basis.form)
    for pos in range(basis.form.n_rows):  # which hides the basic vars
        basis.scale[basis.var[pos]] *= -1
    for var in range(basis.form.n_vars):
        gain = fabs(line_dot(&basis.matrix, var, basis.by_row)) * basis.scale[var]
        if gain > (MIN_GAIN if count < N_CANDIDATES else best[count - 1].key):
            count = min(count + 1, N_CANDIDATES)
            at = count - 1
            while at > 0 and best[at - 1].key < gain:
                best[at] = best[at - 1]
                at -= 1
            best[at] = Keyed(gain, var)
    for pos in range(basis.form.n_rows):
        basis.scale[basis.var[pos]] *= -1
    return count


cdef bint try_exchange(WeightedBasis* basis, int entering) noexcept nogil:
    cdef Vector column = line_of(&basis.matrix, entering)
    cdef double best_gain = MIN_GAIN / basis.scale[entering], gain
    cdef int best = -1, k
    ftran_entering(&basis.factor, &column, &basis.column)
    column = basis.column
    for k in range(column.count):
        gain = fabs(column.value[k]) / basis.scale[basis.var[column.index[k]]]
        if gain > best_gain and fabs(column.value[k]) > MIN_PIVOT:
            best_gain, best = gain, k
    if best >= 0:
        btran_leaving(&basis.factor, column.index[best], &basis.row)
        update(&basis.factor, column.index[best], column.value[best])
        basis.var[column.index[best]] = entering
    return best >= 0


cdef int improve_part(WeightedBasis* basis, int part, int n_parts, long long last_work,
                      Control* control) except -1 nogil:
    cdef Keyed[N_CANDIDATES] candidate
    cdef int n_exchanges = FEW_EXCHANGES, outcome = RUNNING, k
    while n_exchanges >= FEW_EXCHANGES:
        n_exchanges = 0
        for k in range(find_candidates(basis, part, n_parts, candidate, control)):
            n_exchanges += try_exchange(basis, candidate[k].item)
            if is_full(&basis.factor) or basis.factor.border_work > basis.factor.build_work + 500:
                outcome = refactorize(basis, control)
            outcome = outcome or spend(control, take_work(basis) + 2 * basis.column.count)
            if outcome != RUNNING or control.work > last_work:
                return outcome or OVERTAKEN
    return RUNNING


cdef int improve_basis(WeightedBasis* basis, const BarrierForm* form, double* theta,
                       long long last_work, Control* control) except -1 nogil:
    cdef int n_parts = 5 + form.n_rows // 10000, n_turns = n_parts, outcome = RUNNING, k
    if basis.form == NULL:
        load_basis(basis, form)
        outcome, n_turns = refactorize(basis, control), 2 * n_parts
    for k in range(form.n_vars):
        basis.scale[k] = sqrt(theta[k])
    for k in range(n_turns):
        outcome = outcome or improve_part(basis, k % n_parts, n_parts, last_work, control)
    outcome = outcome or refactorize(basis, control)
    for k in range(form.n_rows):
        if basis.var[k] < form.n_vars:
            theta[basis.var[k]] = 0
    return outcome
