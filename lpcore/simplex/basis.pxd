"""The basis and its solution: factorize, recompute, exchange."""

from lpcore.simplex.workspace cimport Workspace


cdef struct Violations:
    int count
    double total


# Positions change. If the basis was singular, so do its vars: see ws.factor.n_replaced.
cdef int refactorize(Workspace* ws) except -1 nogil
cdef bint refactorization_pays(const Workspace* ws) noexcept nogil

# Recompute from the factors. compute_duals() and refine_values() return the residual they found.
cdef void compute_values(Workspace* ws) noexcept nogil
cdef double refine_values(Workspace* ws, double negligible) noexcept nogil
cdef double compute_duals(Workspace* ws) noexcept nogil

# Copy the working bounds of the basic vars to ws.basis.at.
cdef void load_basic_bounds(Workspace* ws) noexcept nogil

# Make `entering` basic at `pos` with a given value, after the two solves of a pivot. The leaving
# var rests at its upper bound or its lower. Duals and other values are the caller's to update.
cdef void exchange(Workspace* ws, int pos, int entering, double value, bint to_upper,
                   double pivot) noexcept nogil

# Whether the pivot as the row has it and as the column has it differ too little to matter.
cdef bint pivots_agree(const Workspace* ws, double in_row, double in_column) noexcept nogil

# Count a numerical failure and factorize more carefully from here on. TROUBLE if there are many.
cdef int note_failure(Workspace* ws) noexcept nogil

cdef Violations primal_violations(const Workspace* ws) noexcept nogil
cdef double worst_dual_violation(const Workspace* ws) noexcept nogil

# Count work, report if it is time, and say whether to stop.
cdef int checkpoint(Workspace* ws, int phase, long long work) except -1 nogil
cdef double objective_value(const Workspace* ws) noexcept nogil
