"""Fold the short columns into the rows' block, and factorize."""

from libc.string cimport memcpy, memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport discard, release, resize, resize_ints, resize_reals, zeroed_reals
from lpcore.ipm.form cimport add_product, add_transposed_product, n_entries_of
from lpcore.ipm.kkt_pattern cimport free_pattern, is_folded
from lpcore.linalg.ldl.numeric cimport factorize_ldl, solve_ldl
from lpcore.linalg.ldl.ordering cimport Ordering
from lpcore.linalg.ldl.supernodes cimport lay_out_factor
from lpcore.linalg.sparse cimport Vector, discard_lines, line_of, scatter, size_lines, transpose

# Both are shares of a diagonal entry. The first outweighs rounding, so dependent rows keep a pivot.
cdef double RELATIVE_REGULARIZATION = 1e-14
cdef double CANCELLED_PIVOT = 1e-15


cdef int sort_folded(Kkt* kkt) except -1 nogil:
    """A transposition by rows in their order of elimination sorts every column."""
    cdef const BarrierForm* form = kkt.form
    cdef Lines rows = Lines(NULL, NULL, NULL)
    cdef int n_entries = n_entries_of(form), count = 0, place, row, var, k
    size_lines(&kkt.pool, &rows, form.n_rows + 1, n_entries)
    transpose(&form.matrix, form.n_vars, &rows, form.n_rows)
    size_lines(&kkt.pool, &kkt.folded, form.n_vars, n_entries)
    memcpy(kkt.folded.start, form.matrix.start, (form.n_vars + 1) * sizeof(int))
    resize(&kkt.pool, &kkt.fold, n_entries, sizeof(Fold))
    resize_ints(&kkt.pool, &kkt.first_fold, kkt.ldl.size + 1)
    for place in range(kkt.ldl.size):
        kkt.first_fold[place], row = count, kkt.pattern.ordering.vertex[place]
        if row >= form.n_rows:
            continue
        for k in range(rows.start[row], rows.start[row + 1]):
            var = rows.index[k]
            if is_folded(&kkt.pattern, form, var):
                kkt.fold[count] = Fold(kkt.folded.start[var], form.matrix.start[var + 1], var)
                kkt.folded.index[kkt.folded.start[var]] = place
                kkt.folded.value[kkt.folded.start[var]] = rows.value[k]
                kkt.folded.start[var] += 1
                count += 1
    kkt.first_fold[kkt.ldl.size] = count
    copy_kept(kkt, &rows)
    discard_lines(&kkt.pool, &rows)
    return 0


cdef int copy_kept(Kkt* kkt, const Lines* rows) except -1 nogil:
    cdef const BarrierForm* form = kkt.form
    cdef const Ordering* ordering = &kkt.pattern.ordering
    cdef Lines lower = kkt.ldl.matrix
    cdef double* by_var = kkt.theta
    cdef double* dense
    cdef Vector line
    cdef int place, node, other, k
    zeroed_reals(&kkt.pool, &kkt.constant, lower.start[kkt.ldl.size])
    for place in range(kkt.ldl.size if kkt.pattern.n_kept > 0 else 0):
        node = ordering.vertex[place]
        if node < form.n_rows:
            line, dense = line_of(rows, node), by_var
        else:
            line, dense = line_of(&form.matrix,
                                  kkt.pattern.kept_var[node - form.n_rows]), kkt.by_row
        scatter(&line, dense)
        for k in range(lower.start[place], lower.start[place + 1]):
            other = ordering.vertex[lower.index[k]]
            if (other < form.n_rows) != (node < form.n_rows):
                kkt.constant[k] = dense[other if other < form.n_rows
                                        else kkt.pattern.kept_var[other - form.n_rows]]
    return 0


cdef int lay_out_kkt(Kkt* kkt, const BarrierForm* form, Control* control) except -1 nogil:
    cdef int outcome = lay_out_factor(&kkt.ldl, &kkt.pattern.graph, &kkt.pattern.ordering, control)
    if outcome != RUNNING:
        return outcome
    kkt.form = form
    discard(&kkt.pattern.pool, &kkt.pattern.graph.neighbour)
    resize_reals(&kkt.pool, &kkt.theta, form.n_vars)
    resize_reals(&kkt.pool, &kkt.by_place, kkt.ldl.size)
    resize_reals(&kkt.pool, &kkt.by_row, form.n_rows)
    sort_folded(kkt)
    return spend(control, 20LL * n_entries_of(form))


cdef void free_kkt(Kkt* kkt) noexcept nogil:
    free_pattern(&kkt.pattern)
    release(&kkt.ldl.pool)
    release(&kkt.pool)
    memset(kkt, 0, sizeof(Kkt))


cdef long long fold_into(Kkt* kkt, int place) noexcept nogil:
    """Fill one column of the matrix, and return the work."""
    cdef Lines lower = kkt.ldl.matrix, folded = kkt.folded
    cdef double* total = kkt.by_place
    cdef long long work = 5 + lower.start[place + 1] - lower.start[place]
    cdef Py_ssize_t at, k
    cdef double times
    cdef Fold fold
    for at in range(kkt.first_fold[place], kkt.first_fold[place + 1]):
        fold = kkt.fold[at]
        times = kkt.theta[fold.var] * folded.value[fold.first]
        for k in range(fold.first, fold.end):
            total[folded.index[k]] += times * folded.value[k]
        work += 3 + (fold.end - fold.first) // 2
    for k in range(lower.start[place], lower.start[place + 1]):
        lower.value[k] = kkt.constant[k] + total[lower.index[k]]
        total[lower.index[k]] = 0
    return work


cdef int factorize_kkt(Kkt* kkt, const double* diagonal, double regularization,
                       Control* control) except -1 nogil:
    cdef const KktPattern* pattern = &kkt.pattern
    cdef int n_rows = kkt.form.n_rows, outcome, place, node, k
    cdef double* entry
    for k in range(kkt.form.n_vars):
        kkt.theta[k] = 1 / diagonal[k]
    for k in range(pattern.n_kept):
        kkt.theta[pattern.kept_var[k]] = 0
    memset(kkt.by_place, 0, kkt.ldl.size * sizeof(double))
    for place in range(kkt.ldl.size):
        outcome = spend(control, fold_into(kkt, place))
        if outcome != RUNNING:
            return outcome
        node = pattern.ordering.vertex[place]
        entry = &kkt.ldl.matrix.value[kkt.ldl.matrix.start[place]]
        entry[0] += regularization if node < n_rows else -diagonal[pattern.kept_var[node - n_rows]]
        entry[0] *= 1 + RELATIVE_REGULARIZATION
        kkt.ldl.least_pivot[place] = CANCELLED_PIVOT * entry[0]
    return factorize_ldl(&kkt.ldl, control)


cdef int solve_kkt(Kkt* kkt, double* f, double* g, double* by_var,
                   Control* control) except -1 nogil:
    cdef const BarrierForm* form = kkt.form
    cdef const int* place = kkt.pattern.ordering.place
    cdef const int* kept_var = kkt.pattern.kept_var
    cdef const double* theta = kkt.theta
    cdef Py_ssize_t n_rows = form.n_rows, k
    cdef long long work = 2LL * (n_entries_of(form) + form.n_vars + n_rows)
    for k in range(form.n_vars):
        by_var[k] = theta[k] * f[k]
    add_product(form, 1, by_var, g)
    for k in range(n_rows):
        kkt.by_place[place[k]] = g[k]
    for k in range(kkt.pattern.n_kept):
        kkt.by_place[place[n_rows + k]] = f[kept_var[k]]
    work += solve_ldl(&kkt.ldl, kkt.by_place)
    for k in range(n_rows):
        g[k] = kkt.by_place[place[k]]
    add_transposed_product(form, -1, g, f)
    for k in range(form.n_vars):
        f[k] *= -theta[k]
    for k in range(kkt.pattern.n_kept):
        f[kept_var[k]] = kkt.by_place[place[n_rows + k]]
    return spend(control, work)
