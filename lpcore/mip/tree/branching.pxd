"""Choose the column to branch on."""

from lpcore.base.memory cimport Pool
from lpcore.base.sorting cimport Keyed
from lpcore.mip.worker cimport Worker


cdef enum:
    # Besides the outcomes that stop a search, choose_branch() ends with one of these.
    CHOSEN = 20
    TIGHTENED = 21  # a branch was empty, and the domain has been moved to the other


cdef struct BranchChoice:
    int col
    double split     # the column goes to floor(split) or below, and to the rest
    double gain[2]   # expected, by end & 1: going up, and going down
    double bound[2]  # proved


cdef struct Brancher:
    Pool pool
    int rule
    Keyed* candidate
    long long strong_work
    long long strong_allowance  # the work that strong branching may have used by now
    long long strong_pivots     # for each trial


# A Brancher starts as all zero, and ends with the release of its pool.
cdef int size_brancher(Brancher* brancher, int n_cols) except -1 nogil

# For a relaxation that has just been solved, with worker.fractional listed and not empty.
# Unless it `looks_ahead`, it goes by the pseudocosts alone and always ends with CHOSEN.
cdef int choose_branch(Brancher* brancher, Worker* worker, bint looks_ahead,
                       BranchChoice* choice) except -1 nogil
