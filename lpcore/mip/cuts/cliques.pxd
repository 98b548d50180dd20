"""Sets of literals of which at most one can hold, by the implications of probing."""

from lpcore.base.control cimport Control
from lpcore.mip.cuts.pool cimport CutPool
from lpcore.mip.domain.probing cimport Implications
from lpcore.mip.domain.propagation cimport Domain

# Offer the cliques that x violates. Only probed literals take part.
cdef int separate_cliques(CutPool* cuts, const Domain* domain, const Implications* implications,
                          const double* x, long long budget, Control* control) except -1 nogil
