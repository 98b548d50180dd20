"""CHUZC: rank the nonbasic vars by reduced cost over weight, and keep both current."""

from lpcore.simplex.workspace cimport Workspace

# Measure edges over the vars that are now nonbasic, which gives every one a weight of 1.
cdef int start_edge_weights(Workspace* ws) except -1 nogil

cdef void rank_vars(Workspace* ws) noexcept nogil
cdef void rank_var(Workspace* ws, int var) noexcept nogil
cdef int choose_entering(Workspace* ws) noexcept nogil

# The entering var's weight, measured on ws.tmp.column, whose measured part is left in ws.tmp.spare.
cdef double measure_edge(Workspace* ws, int entering) noexcept nogil

# Subtract `step` times ws.tmp.pivot_row from the reduced costs, and rank them again.
cdef void move_duals(Workspace* ws, double step) noexcept nogil

# The same, with each rule's update of the weights. `weight` is from measure_edge().
cdef long long move_duals_with_steepest(Workspace* ws, double step, double pivot,
                                        double weight, bint in_reference) noexcept nogil
cdef void move_duals_with_devex(Workspace* ws, double step, double pivot,
                                double weight) noexcept nogil
