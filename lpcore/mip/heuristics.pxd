"""Look for solutions. All but the last start from a solved relaxation, and leave it as it was."""

from lpcore.mip.branching cimport Brancher
from lpcore.mip.state cimport State


cdef enum:
    # How a dive chooses the next column to round.
    BY_LOCKS, BY_PSEUDOCOST, BY_INCUMBENT, BY_FRACTION, BY_LENGTH, N_DIVING_RULES


# Round each fractional column in a direction that no row objects to, if there is one.
cdef int round_freely(State* state) except -1 nogil

# Round the columns one by one, with propagation, and solve for the continuous ones.
cdef int round_and_propagate(State* state) except -1 nogil

# Round one column, solve again, and so on.
cdef int dive(State* state, const Brancher* brancher, int rule, long long budget) except -1 nogil

# The feasibility pump: round, go to the nearest point of the relaxation, and so on.
cdef int pump(State* state, long long budget) except -1 nogil

# 1-opt: move each integer of the incumbent as far downhill as the rows allow.
cdef int shift_incumbent(State* state) except -1 nogil
