"""Ways to combine rows for the separator. Each stops when it has used up its share of work."""

from lpcore.mip.cuts.separator cimport Separator
from lpcore.simplex.node_lp cimport NodeLp

# Gomory's mixed-integer cuts, from the rows of the tableau whose basic var is fractional.
cdef int separate_tableau(Separator* separator, NodeLp* lp, long long budget) except -1 nogil

# Single rows, and paths of rows that cancel continuous columns which are far from their bounds.
cdef int separate_paths(Separator* separator, long long budget) except -1 nogil

# Halves of sums of integer rows that are even on the left and odd on the right.
cdef int separate_zero_half(Separator* separator, long long budget) except -1 nogil
