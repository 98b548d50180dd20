"""What follows from each value of a binary column, found by propagation at the root.

A *literal* is an end of a binary column, and stands for that end being raised by one.
"""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.mip.common cimport EndLimit
from lpcore.mip.domain.propagation cimport Domain


cdef struct ImpliedSpan:
    int start
    int count  # -1 until the literal has been probed


cdef struct Implications:
    Pool pool
    ImpliedSpan* span     # [2 * n_cols] by literal
    EndLimit* limit
    int n_limits
    int capacity
    int* twin      # [n_cols] a literal that puts this at its upper bound, else at its lower; or -1
    int n_twins
    double* other  # [2 * n_cols] scratch, all -inf


# An Implications starts as all zero, and ends with the release of its pool.
cdef int size_implications(Implications* implications, int n_cols) except -1 nogil

# Probe a column's two literals, and keep at the root what both imply. False if neither can hold.
cdef bint probe_col(Implications* implications, Domain* domain, int col) except -1 nogil

# Probe binary columns while it pays. Return RUNNING, INFEASIBLE or the reason to stop.
cdef int probe_all(Implications* implications, Domain* domain, Control* control) except -1 nogil
