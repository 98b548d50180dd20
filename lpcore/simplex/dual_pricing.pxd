"""CHUZR: rank the basic vars by infeasibility over weight, and keep values and weights current."""

from lpcore.linalg.sparse cimport Vector
from lpcore.simplex.workspace cimport Workspace

cdef void rank_rows(Workspace* ws) noexcept nogil
cdef void rank_row(Workspace* ws, int pos) noexcept nogil
cdef int choose_leaving(Workspace* ws) noexcept nogil

# Start the weights of a rule. Steepest-edge weights are kept if the workspace has them.
cdef int start_row_weights(Workspace* ws, int rule) except -1 nogil

# The Devex weight of a pos, measured on ws.tmp.pivot_row.
cdef double reference_weight(const Workspace* ws, int pos) noexcept nogil

# Subtract `step` times a vector from the basic values, and rank them again.
cdef void move_values(Workspace* ws, const Vector* direction, double step) noexcept nogil

# The same along ws.tmp.column, with each rule's update of the weights. `weight` is the leaving
# row's, and `overlap` is the FTRAN of ws.tmp.inverse_row as ftran_entering_with() gives it.
cdef void move_with_steepest(Workspace* ws, double step, double pivot, double weight,
                             const double* overlap) noexcept nogil
cdef void move_with_devex(Workspace* ws, double step, double pivot, double weight) noexcept nogil
