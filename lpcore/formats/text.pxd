"""Pieces of the text being scanned, which is UTF-8 and ends at its first NUL.

A Span borrows its bytes from that text, so the byte after it can always be read. Every control
character is a blank, except that LF, CR and NUL end a line.
"""

from libc.string cimport memcmp


cdef struct Span:
    const char* start
    Py_ssize_t length


cdef inline Span span_between(const char* start, const char* end) noexcept nogil:
    cdef Span span
    span.start = start
    span.length = end - start
    return span


cdef inline bint is_digit(char c) noexcept nogil:
    return <unsigned char>(c - c'0') < 10


cdef inline bint is_visible(char c) noexcept nogil:
    return <unsigned char>c > c' '


cdef inline bint ends_line(char c) noexcept nogil:
    return c == c'\n' or c == c'\r' or c == 0


cdef inline char lowered(char c) noexcept nogil:
    return c | 0x20 if c'A' <= c <= c'Z' else c


cdef inline const char* skip_blanks(const char* p) noexcept nogil:
    """The next visible character, or the end of the line."""
    while True:
        while p[0] == c' ':
            p += 1
        if is_visible(p[0]) or ends_line(p[0]):
            return p
        p += 1


cdef inline const char* line_end(const char* p) noexcept nogil:
    while not ends_line(p[0]):
        p += 1
    return p


cdef inline bint same_text(Span a, Span b) noexcept nogil:
    return a.length == b.length and memcmp(a.start, b.start, a.length) == 0


cdef inline bint is_word(Span span, const char* words) noexcept nogil:
    """Whether the span, in any case, is one of the lower-case, space-separated `words`."""
    cdef Py_ssize_t i
    while True:
        i = 0
        while i < span.length and is_visible(words[i]) and words[i] == lowered(span.start[i]):
            i += 1
        if i == span.length and not is_visible(words[i]):
            return True
        words += i
        while is_visible(words[0]):
            words += 1
        if words[0] == 0:
            return False
        words += 1
