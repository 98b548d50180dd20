"""Tests for whole numbers, and common divisors of reals."""

from libc.math cimport fabs, fmod, rint


cdef enum:
    # In a search's model, which has no semi-continuous column, this code is free for a column that
    # is integral at some optimum once the others are, and so the last to be branched on.
    IMPLIED_INTEGER = 2


cdef inline bint is_multiple(double value, double step) noexcept nogil:
    """Whether value / step is whole, but for rounding that is small beside both, and beside 1."""
    cdef double times = rint(value / step)
    return (fabs(times) < 1e15
            and fabs(value - times * step) <= 1e-14 * min(fabs(value), 1e5 * min(fabs(step), 1.0)))


cdef inline double common_step(double step, double value) noexcept nogil:
    """The largest number of which both are multiples, or a negative one if none is found.

    `step` starts as 0. The caller confirms the last result with is_multiple().
    """
    cdef double larger = max(step, fabs(value)), smaller = min(step, fabs(value)), top = larger
    cdef bint is_exact = larger == rint(larger) and smaller == rint(smaller)
    if step < 0 or smaller == 0:
        return step if step < 0 else larger
    while smaller > (0 if is_exact else 1e-9 * top):
        larger, smaller = smaller, fmod(larger, smaller)
        smaller = min(smaller, larger - smaller)
    return top / rint(top / larger) if is_exact or larger > 1e-6 * top else -1
