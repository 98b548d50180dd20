"""Sets of literals of which at most one can hold, by the implications of probing."""

from lpcore.mip.cutpool cimport CutPool
from lpcore.mip.domain cimport Domain
from lpcore.mip.probing cimport Implications


# Offer the cliques that x violates, and return the work. Only probed literals take part.
cdef long long separate_cliques(CutPool* cuts, const Domain* domain,
                                const Implications* implications, const double* x,
                                long long budget) except -1 nogil
