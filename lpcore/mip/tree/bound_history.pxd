"""The bound that a search has proved, and how it rose, in a fixed amount of memory."""


cpdef enum:
    MAX_RECORDS = 500


cdef struct BoundRecord:
    double bound
    double seconds
    long long nodes


cdef struct DualBound:
    double value
    int count
    BoundRecord record[<int>MAX_RECORDS]


cdef class BoundHistory:
    cdef DualBound state


# Take a proved bound, if it is the best so far.
cdef void raise_bound(DualBound* bound, double value, double seconds,
                      long long nodes) noexcept nogil
