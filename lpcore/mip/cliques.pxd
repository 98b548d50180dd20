"""Sets of literals of which at most one can hold, by the implications of probing."""

from lpcore.mip.cutpool cimport CutPool
from lpcore.mip.domain cimport Domain
from lpcore.mip.probing cimport Implications
from lpcore.pulse cimport Pulse


# Offer the cliques that x violates. Only probed literals take part.
cdef int separate_cliques(CutPool* cuts, const Domain* domain, const Implications* implications,
                          const double* x, long long budget, Pulse* pulse) except -1 nogil
