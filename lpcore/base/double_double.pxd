"""Double-double sums, and the directed roundings that make a deduction safe.

Each product and addition gives up its rounding error exactly, and `lo` collects those. What `lo`
itself loses is some 1e-32 of the terms, which is left to the tolerances.
`hi` is the plain sum, so it may be infinite; `lo` then means nothing.
"""

from libc.math cimport INFINITY, fabs

from lpcore.base.intrinsics cimport product_error


cdef extern from *:
    """
    #define LPCORE_ULP 0x1p-52
    """
    const double ULP "LPCORE_ULP"  # relative: twice the most that one operation is off by


cdef struct Extended:
    double hi
    double lo


cdef inline Extended extended(double x) noexcept nogil:
    return Extended(x, 0)


cdef inline Extended negated(Extended x) noexcept nogil:
    return Extended(-x.hi, -x.lo)


cdef inline Extended exact_sum(double a, double b) noexcept nogil:
    cdef double total = a + b, b_part = total - a
    return Extended(total, (a - (total - b_part)) + (b - b_part))


cdef inline Extended exact_product(double a, double b) noexcept nogil:
    return Extended(a * b, product_error(a, b, a * b))


cdef inline Extended plus(Extended x, Extended y) noexcept nogil:
    cdef Extended total = exact_sum(x.hi, y.hi)
    return Extended(total.hi, total.lo + (x.lo + y.lo))


cdef inline Extended minus(Extended x, Extended y) noexcept nogil:
    return plus(x, negated(y))


cdef inline Extended times(Extended x, double factor) noexcept nogil:
    cdef Extended product = exact_product(x.hi, factor)
    return Extended(product.hi, product.lo + x.lo * factor)


cdef inline Extended plus_real(Extended x, double a) noexcept nogil:
    cdef Extended total = exact_sum(x.hi, a)
    return Extended(total.hi, total.lo + x.lo)


cdef inline Extended plus_product(Extended x, double a, double b) noexcept nogil:
    return plus(x, exact_product(a, b))


cdef inline Extended normalized(Extended x) noexcept nogil:
    """The same number, with the nearest double as `hi`."""
    return exact_sum(x.hi, x.lo) if fabs(x.lo) < INFINITY else Extended(x.hi, 0)


cdef inline double nearest(Extended x) noexcept nogil:
    return x.hi + x.lo if fabs(x.lo) < INFINITY else x.hi


cdef inline double normal_down(Extended x) noexcept nogil:
    """rounded_down() for a number that is normalized."""
    return x.hi - (x.lo < 0) * (ULP * fabs(x.hi))


cdef inline double rounded_up(Extended x) noexcept nogil:
    x = normalized(x)
    return x.hi + ULP * fabs(x.hi) if x.lo > 0 else x.hi


cdef inline double rounded_down(Extended x) noexcept nogil:
    return -rounded_up(negated(x))


cdef inline double quotient_up(Extended x, double divisor) noexcept nogil:
    """The divisor is positive. A quotient that a double can hold is exact."""
    cdef double quotient = nearest(x) / divisor
    if nearest(plus_product(x, -quotient, divisor)) > 0:
        return quotient + 2 * ULP * fabs(quotient)
    return quotient


cdef inline double quotient_down(Extended x, double divisor) noexcept nogil:
    return -quotient_up(negated(x), divisor)
