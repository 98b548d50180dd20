"""When the records are full, keep the first, and the last in each slice of time."""

from libc.math cimport INFINITY, frexp, ldexp, sqrt


cdef void thin_out(DualBound* bound) noexcept nogil:
    """The slices are narrowest at the start, where a bound moves fastest.

    They only ever merge in pairs, so thinning again and again opens no hole wider than two of them.
    """
    cdef int exponent, count = 1, slice_, last_slice = -1, k
    frexp(sqrt(bound.record[bound.count - 1].seconds), &exponent)
    for k in range(1, bound.count):
        slice_ = <int>ldexp(0.5 * MAX_RECORDS * sqrt(bound.record[k].seconds), -exponent)
        count += slice_ > last_slice
        bound.record[count - 1], last_slice = bound.record[k], max(slice_, last_slice)
    bound.count = count


cdef void raise_bound(DualBound* bound, double value, double seconds,
                      long long nodes) noexcept nogil:
    if value > bound.value:
        bound.value = value
        bound.record[bound.count] = BoundRecord(value, seconds, nodes)
        bound.count += 1
        if bound.count == MAX_RECORDS:
            thin_out(bound)


cdef class BoundHistory:
    """Rising bounds of a minimization, each with its seconds and nodes."""

    def __cinit__(self):
        self.state.value = -INFINITY

    @property
    def bound(self):
        return self.state.value

    @bound.setter
    def bound(self, double value):
        """For the verdict on a search that has ended, which is not recorded."""
        self.state.value = value

    @property
    def records(self):
        return [(record.bound, record.seconds, record.nodes)
                for record in self.state.record[:self.state.count]]

    def add(self, double bound, double seconds, long long nodes):
        raise_bound(&self.state, bound, seconds, nodes)

    def begin_call(self):
        """What is known so far is from second 0."""
        for k in range(self.state.count):
            self.state.record[k].seconds = 0
