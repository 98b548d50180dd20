"""Decimal text to the nearest double.

Nearly every number in a model is an integer below 2^53 times or over a power of ten up to 10^22.
Both are exact doubles, so one operation rounds correctly. The rest goes to the C library.
"""

from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport strtod

from lpcore.formats.text cimport is_digit, lowered


cdef enum:
    WORD_DIGITS = 19       # this many digits always fit in 64 bits
    EXACT_POWER = 22       # the largest power of ten that a double holds exactly
    DECIDING_DIGITS = 768  # no midpoint between two doubles has more significant digits
    POWER_DIGITS = 4       # with so few digits in front, 10^9999 is as infinite as any larger power
    LARGEST_POWER = 9999

cdef uint64_t EXACT_INTEGER = 1ULL << 53
cdef int64_t EXPONENT_CAP = 1LL << 56  # beyond what the digits of any file could make up for

cdef double[EXACT_POWER + 1] POWERS_OF_TEN = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]


cdef const char* scan_number(const char* start, bint fortran, double* value) noexcept nogil:
    cdef uint64_t digits = 0  # wraps around when there are too many, and is then unused
    cdef const char* p = scan_digits(start, &digits)
    cdef const char* digits_end = p
    cdef int64_t n_digits = p - start
    cdef int64_t power = 0
    if p[0] == c'/' and n_digits > 0:
        digits_end = scan_ratio(start, p, value)
        if digits_end != p:
            return digits_end
    elif p[0] == c'.':
        digits_end = scan_digits(p + 1, &digits)
        power = p + 1 - digits_end
        n_digits -= power
    if n_digits == 0:
        return start

    p = digits_end
    if lowered(p[0]) == c'e' or (fortran and lowered(p[0]) == c'd'):
        p = scan_exponent(p, &power)

    if n_digits > WORD_DIGITS or digits > EXACT_INTEGER or not -EXACT_POWER <= power <= EXACT_POWER:
        value[0] = round_long_number(start, digits_end, power)
    elif power < 0:
        value[0] = <double>digits / POWERS_OF_TEN[-power]
    else:
        value[0] = <double>digits * POWERS_OF_TEN[power]
    return p


cdef inline const char* scan_digits(const char* p, uint64_t* digits) noexcept nogil:
    cdef uint64_t total = digits[0]
    while is_digit(p[0]):
        total = 10 * total + <uint64_t>(p[0] - c'0')
        p += 1
    digits[0] = total
    return p


cdef const char* scan_ratio(const char* start, const char* slash, double* value) noexcept nogil:
    """Return the end of the denominator, or `slash` if there is none but zero."""
    cdef uint64_t unused = 0
    cdef const char* first = slash + 1
    while first[0] == c'0':
        first += 1
    cdef const char* end = scan_digits(first, &unused)
    if end == first or end[0] == c'.':
        return slash
    cdef int64_t power = first - end if end - first > WORD_DIGITS else 0  # lest both overflow
    value[0] = round_long_number(start, slash, power) / round_long_number(first, end, power)
    return end


cdef inline const char* scan_exponent(const char* letter, int64_t* power) noexcept nogil:
    """Add the exponent to `power`. A letter with no digits after it is not part of the number."""
    cdef bint negative = letter[1] == c'-'
    cdef const char* p = letter + 1 + (negative or letter[1] == c'+')
    cdef int64_t exponent = 0
    if not is_digit(p[0]):
        return letter
    while is_digit(p[0]):
        exponent = min(10 * exponent + (p[0] - c'0'), EXPONENT_CAP)
        p += 1
    power[0] += -exponent if negative else exponent
    return p


cdef double round_long_number(const char* p, const char* end, int64_t power) noexcept nogil:
    """The digits from `p` to `end`, taken as an integer, times 10^power.

    strtod gets them without a decimal point, the only part of a number that a locale changes.
    """
    cdef char[DECIDING_DIGITS + POWER_DIGITS + 4] text
    cdef int n = 0
    cdef int place
    cdef bint inexact = False
    while p < end:
        if n == DECIDING_DIGITS and p[0] != c'.':
            inexact |= p[0] != c'0'
            power += 1
        elif p[0] != c'.' and (n > 0 or p[0] != c'0'):
            text[n] = p[0]
            n += 1
        p += 1
    if n == 0:
        return 0.0
    if inexact:  # one more digit breaks a tie as all the dropped ones would
        text[n] = c'1'
        n += 1
        power -= 1

    text[n] = c'e'
    text[n + 1] = c'-' if power < 0 else c'+'
    power = min(-power if power < 0 else power, <int64_t>LARGEST_POWER)
    for place in range(POWER_DIGITS):
        text[n + 1 + POWER_DIGITS - place] = c'0' + power % 10
        power //= 10
    text[n + 2 + POWER_DIGITS] = 0
    return strtod(text, NULL)
