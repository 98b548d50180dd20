"""Choose the column to branch on."""

from lpcore.memory cimport Pool
from lpcore.mip.common cimport Keyed
from lpcore.mip.state cimport State


cdef enum:
    # In the order of cysimplex.options.BRANCHING_RULES.
    RELIABILITY, PENALTY, FRACTIONAL


cdef enum:
    # Besides the outcomes that stop a search, choose_branch() ends with one of these.
    CHOSEN = 20
    TIGHTENED = 21  # a branch was empty, and the domain has been moved to the other


cdef struct Pseudocost:
    # The history of raising one end.
    double gain        # the mean rise of the objective for each unit moved
    double inferences  # the mean number of steps that followed
    int n_gains
    int n_tries
    int n_dead_ends


cdef struct Choice:
    int col
    double split     # the column goes to floor(split) or below, and to the rest
    double gain[2]   # expected, by end & 1: going up, and going down
    double bound[2]  # proved


cdef struct Brancher:
    Pool pool
    int rule
    double* priority     # [n_cols] the highest go first
    Pseudocost* history  # [2 * n_cols]
    Pseudocost mean
    Keyed* candidate
    long long trial_work
    long long trial_allowance  # the work that strong branching may have used by now
    long long trial_pivots     # for each trial


# A Brancher starts as all zero, and ends with the release of its pool.
cdef int size_brancher(Brancher* brancher, int n_cols) except -1 nogil

cdef void note_gain(Brancher* brancher, int end, double gain) noexcept nogil
cdef void note_try(Brancher* brancher, int end, int n_inferences, bint is_dead_end) noexcept nogil

# For a relaxation that has just been solved, with state.fractional listed and not empty.
# Unless it `looks_ahead`, it goes by the pseudocosts alone and always ends with CHOSEN.
cdef int choose_branch(Brancher* brancher, State* state, bint looks_ahead,
                       Choice* choice) except -1 nogil


cdef inline double expected_gain(const Brancher* brancher, int end, double distance) noexcept nogil:
    return distance * (brancher.history[end].gain if brancher.history[end].n_gains
                       else brancher.mean.gain)
