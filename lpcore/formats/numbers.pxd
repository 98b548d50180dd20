"""The one place where the text of a number becomes its value."""

from libc.math cimport INFINITY

from lpcore.formats.text cimport Span, is_word


# Read the longest unsigned number at `start`, and return its end: `start` itself if there is none.
# A decimal is correctly rounded whatever the locale, and so is a ratio such as 3/17 of integers up
# to 2^53. `fortran` lets D open the exponent, as E does.
cdef const char* scan_number(const char* start, bint fortran, double* value) noexcept nogil


cdef inline bint spells_infinity(Span span) noexcept nogil:
    return is_word(span, "inf infinity")


cdef inline double as_bound(double value) noexcept nogil:
    """Magnitudes from 1e20 stand for infinity in a bound."""
    if -1e20 < value < 1e20:
        return value
    return INFINITY if value > 0 else -INFINITY
