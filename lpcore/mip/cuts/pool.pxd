"""Cuts that wait outside the relaxation. Each is: row @ x <= side."""

from lpcore.base.double_double cimport Extended
from lpcore.base.memory cimport Pool
from lpcore.base.sorting cimport Keyed
from lpcore.linalg.sparse cimport Vector
from lpcore.mip.common cimport GrowingRows, Sum
from lpcore.mip.domain.propagation cimport Domain
from lpcore.mip.relaxation cimport Relaxation


cdef enum:
    # Where a cut came from, in the order of CUT_KINDS in search.pyx.
    GOMORY, MIR, KNAPSACK_COVER, FLOW_COVER, CLIQUE, IMPLIED_BOUND, ZERO_HALF, FLOW_PATH, N_KINDS


cdef struct PooledCut:
    double side
    double norm
    int age  # rounds for which it was not chosen, or -1 once it has been


cdef struct CutPool:
    Pool pool
    GrowingRows rows
    PooledCut* cut
    int capacity
    int longest          # the most entries that a cut may have
    int oldest           # the rounds for which a cut may wait
    bint is_infeasible   # a cut has no solution within the bounds
    long long n_found[N_KINDS]

    # Scratch.
    Sum sum              # the cut being built
    Vector clean
    double* dense        # zero between uses
    Keyed* keyed
    int keyed_capacity


# A CutPool starts as all zero, and ends with the release of its pool.
cdef int size_cut_pool(CutPool* cuts, int n_cols) except -1 nogil

# Take the cut in cuts.sum, and clear that. It is weakened until it is a row of doubles that is safe
# to compute with, and kept if it still cuts x off. Return whether it was kept.
cdef bint offer_cut(CutPool* cuts, const Domain* domain, const double* x, Extended side,
                    int kind) except -1 nogil

# Pass the best cuts to the relaxation as waiting rows, age the others, and return how many.
cdef int choose_cuts(CutPool* cuts, Relaxation* relaxation, int most) except -1 nogil

# Count a solve of the relaxation in the age of each of its cuts that is slack.
cdef void age_rows(Relaxation* relaxation) noexcept nogil

# Take back from the relaxation the cuts that are older than that, if there are at least so many.
cdef int retire_cuts(CutPool* cuts, Relaxation* relaxation, int oldest, int fewest) except -1 nogil
