"""One BTRAN for a row, and one FTRAN for a column."""

from libc.math cimport fabs

from lpcore.linalg.lu.solve cimport btran, ftran
from lpcore.linalg.sparse cimport TINY, Vector, line_dot, line_of, scatter, unscatter


cdef void read_tableau_row(Workspace* ws, int var, double* out) noexcept nogil:
    cdef double one = 1, entry
    cdef int pos = 0, other
    cdef Vector unit = Vector(1, &pos, &one)
    while ws.basis.var[pos] != var:
        pos += 1
    btran(&ws.factor, &unit, &ws.tmp.spare)
    scatter(&ws.tmp.spare, ws.tmp.by_row)
    for other in range(ws.n_vars):
        entry = 0 if ws.basis.is_basic[other] else line_dot(&ws.model.matrix, other, ws.tmp.by_row)
        if fabs(entry) > TINY:
            out[other] = entry * ws.model.scale[var] / ws.model.scale[other]
    unscatter(&ws.tmp.spare, ws.tmp.by_row)
    out[var] = 1


cdef void read_tableau_col(Workspace* ws, int var, double* out) noexcept nogil:
    cdef Vector column = line_of(&ws.model.matrix, var)
    cdef int basic, k
    if ws.basis.is_basic[var]:
        out[var] = 1
        return
    ftran(&ws.factor, &column, &ws.tmp.spare)
    for k in range(ws.tmp.spare.count):
        basic = ws.basis.var[ws.tmp.spare.index[k]]
        out[basic] = ws.tmp.spare.value[k] * ws.model.scale[basic] / ws.model.scale[var]
