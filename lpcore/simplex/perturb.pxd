"""Change the working costs and bounds a little to break ties, and change them back."""

from lpcore.simplex.workspace cimport Workspace

# Move each nonbasic cost a random way further into dual feasibility. The duals stay right.
cdef void perturb_costs(Workspace* ws, double noise) noexcept nogil

# Make every reduced cost feasible: flip boxed vars, and shift the costs of the others.
cdef void force_dual_feasibility(Workspace* ws) noexcept nogil

# Widen the bounds of a basic var at random, unless that was done before.
cdef void perturb_bounds(Workspace* ws, int pos) noexcept nogil

# Widen each bound that a basic value rests on, however often that was done before.
cdef void loosen_degenerate(Workspace* ws) noexcept nogil

# Widen each bound that a basic value violates.
cdef void force_primal_feasibility(Workspace* ws) noexcept nogil

cdef void restore_costs(Workspace* ws) noexcept nogil

# Nonbasic vars keep their side. A fixed one that is set free takes the side of its reduced cost.
cdef void restore_bounds(Workspace* ws) noexcept nogil
