"""Put a workspace at a basis."""

from lpcore.base.constants cimport AT_LOWER, AT_UPPER, BASIC
from lpcore.simplex.workspace cimport avoid_huge_bound, make_basic, rest_at_bound


cdef void take_basis(Workspace* ws, const flag* col_status, const flag* row_status) noexcept nogil:
    cdef int n_cols = ws.n_cols, n_basic = 0, var
    cdef flag status
    for var in range(ws.n_vars):
        status = col_status[var] if var < n_cols else row_status[var - n_cols]
        if status == BASIC and n_basic < ws.n_rows:
            make_basic(ws, var, n_basic)
            n_basic += 1
        else:
            ws.basis.is_basic[var] = False
            rest_at_bound(ws, var, status == (AT_UPPER if var < n_cols else AT_LOWER))
            if status != AT_LOWER and status != AT_UPPER:
                avoid_huge_bound(ws, var)
    for var in range(n_cols, ws.n_vars):
        if n_basic < ws.n_rows and not ws.basis.is_basic[var]:
            make_basic(ws, var, n_basic)
            n_basic += 1
    ws.basis.is_warm = True
    ws.factor.is_valid = ws.pricing.has_weights = False
    ws.basis.values_fresh = ws.basis.duals_fresh = False
