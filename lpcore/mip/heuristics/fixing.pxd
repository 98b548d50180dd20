"""Fix integers one by one, with propagation and no LP: to build a solution, or a neighbourhood."""

from lpcore.mip.worker cimport Worker

# Fix the columns in order at their targets, or else next to them, until this share of the integers
# that were free is fixed. A NaN stands for the bound with fewer locks. A column that can take
# neither value is passed over; return how many were. `worker.point` gets the nearest point to the
# targets, and the caller backtracks.
cdef int fix_in_order(Worker* worker, const int* order, int count, const double* target,
                      double share) except -1 nogil

# False, with nothing done, if propagation refutes the value.
cdef bint fix_at(Worker* worker, int col, double value) except -1 nogil
