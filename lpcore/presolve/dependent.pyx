"""Find the rank of the equations by elimination."""

from libc.math cimport fabs
from libc.string cimport memset

from lpcore.base.constants cimport RUNNING
from lpcore.base.memory cimport release, zeroed_flags, zeroed_ints
from lpcore.base.types cimport flag
from lpcore.linalg.lu.markowitz cimport Markowitz, factorize_markowitz
from lpcore.model.entries cimport Entries, append_entry, reserve_entries
from lpcore.presolve.dynamic_matrix cimport Cells
from lpcore.presolve.state cimport is_equation, remove_row, row_cells


cdef struct Suspects:
    # Equations that may be dependent, and for each column how many hold it and their exclusive or.
    flag* is_suspect
    int* count
    int* mix


cdef void acquit_singletons(Presolve* pre, Suspects suspects) noexcept nogil:
    """An equation that alone holds some column is independent, and is left out of the counts."""
    cdef int* waiting = pre.batch
    cdef int n_waiting = 0, row, col, k
    cdef Cells cells
    for col in range(pre.n_cols):
        waiting[n_waiting] = col
        n_waiting += suspects.count[col] == 1
    while n_waiting > 0:
        n_waiting -= 1
        if suspects.count[waiting[n_waiting]] == 1:
            row = suspects.mix[waiting[n_waiting]]
            suspects.is_suspect[row] = False
            cells = row_cells(pre, row)
            for k in range(cells.count):
                col = cells.cell[k].index
                suspects.count[col] -= 1
                suspects.mix[col] ^= row
                waiting[n_waiting] = col
                n_waiting += suspects.count[col] == 1


cdef int eliminate(Presolve* pre, Suspects suspects, Markowitz* nucleus,
                   long long budget) except -1 nogil:
    """Make each suspect, scaled, a column of a square matrix, and drop those left unpivoted."""
    cdef Entries entries = Entries(0, 0, NULL)
    cdef int* line_of_col = suspects.mix
    cdef int* row_of = pre.batch
    cdef int n_lines = 0, n_suspects = 0, row, col, k
    cdef double largest
    cdef Cells cells
    for col in range(pre.n_cols):
        line_of_col[col] = n_lines
        n_lines += suspects.count[col] > 0
    for row in range(pre.n_rows):
        if suspects.is_suspect[row]:
            cells = row_cells(pre, row)
            reserve_entries(&nucleus.pool, &entries, cells.count)
            largest = 0
            for k in range(cells.count):
                largest = max(largest, fabs(cells.cell[k].value))
            for k in range(cells.count):
                append_entry(&entries, line_of_col[cells.cell[k].index], n_suspects,
                             cells.cell[k].value / largest)
            row_of[n_suspects] = row
            n_suspects += 1
    if n_suspects == 0 or 20LL * entries.count > budget:
        return 0
    if factorize_markowitz(nucleus, max(n_lines, n_suspects), &entries, 0.1, budget,
                           pre.control) != RUNNING:
        return 0
    for k in range(nucleus.rank):
        suspects.is_suspect[row_of[nucleus.pivot[k].col]] = False
    for k in range(n_suspects):
        if suspects.is_suspect[row_of[k]]:
            remove_row(pre, row_of[k])
    return 0


cdef int remove_dependent_equations(Presolve* pre, long long budget) except -1 nogil:
    cdef Suspects suspects = Suspects(NULL, NULL, NULL)
    cdef Markowitz* nucleus = &pre.nucleus
    cdef Cells cells
    cdef int row, k
    zeroed_flags(&nucleus.pool, &suspects.is_suspect, pre.n_rows)
    zeroed_ints(&nucleus.pool, &suspects.count, pre.n_cols)
    zeroed_ints(&nucleus.pool, &suspects.mix, pre.n_cols)
    for row in range(pre.n_rows):
        cells = row_cells(pre, row)
        if cells.count > 0 and is_equation(pre, row):
            suspects.is_suspect[row] = True
            for k in range(cells.count):
                suspects.count[cells.cell[k].index] += 1
                suspects.mix[cells.cell[k].index] ^= row
    acquit_singletons(pre, suspects)
    eliminate(pre, suspects, nucleus, budget)
    release(&nucleus.pool)
    memset(nucleus, 0, sizeof(Markowitz))
    return 0
