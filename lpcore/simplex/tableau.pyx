"""One BTRAN for a row, and one FTRAN for a column."""

from libc.math cimport fabs

from lpcore.linalg.solve cimport btran, ftran
from lpcore.linalg.sparse cimport TINY, Vector, line_dot, line_of, scatter, unscatter


cdef void read_tableau_row(Workspace* ws, int var, double* out) noexcept nogil:
    cdef double one = 1, entry
    cdef int pos = 0, other
    cdef Vector unit = Vector(1, &pos, &one)
    while ws.basic_var[pos] != var:
        pos += 1
    btran(&ws.factor, &unit, &ws.spare)
    scatter(&ws.spare, ws.row_work)
    for other in range(ws.n_vars):
        entry = 0 if ws.is_basic[other] else line_dot(&ws.matrix, other, ws.row_work)
        if fabs(entry) > TINY:
            out[other] = entry * ws.scale[var] / ws.scale[other]
    unscatter(&ws.spare, ws.row_work)
    out[var] = 1


cdef void read_tableau_col(Workspace* ws, int var, double* out) noexcept nogil:
    cdef Vector column = line_of(&ws.matrix, var)
    cdef int basic, k
    if ws.is_basic[var]:
        out[var] = 1
        return
    ftran(&ws.factor, &column, &ws.spare)
    for k in range(ws.spare.count):
        basic = ws.basic_var[ws.spare.index[k]]
        out[basic] = ws.spare.value[k] * ws.scale[basic] / ws.scale[var]
