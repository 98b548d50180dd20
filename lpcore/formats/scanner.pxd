from lpcore.formats.draft cimport Draft
from lpcore.formats.text cimport Span


cdef enum:
    MAX_DOUBTS = 16  # more than either scanner has kinds of warning


cdef struct Doubt:
    # One kind of warning: where it first applied, and how often in all.
    const char* cause
    Span place
    Py_ssize_t count


cdef class Scanner:
    cdef bytes text             # every Span points into this
    cdef const char* start
    cdef const char* next_poll  # on passing this point, call poll()
    cdef Draft draft
    cdef Doubt doubts[MAX_DOUBTS]
    cdef int n_doubts

    cdef int scan(self) except -1 nogil
    cdef int poll(self, const char* position) except -1 nogil

    # A cause is a string literal, in which {} stands for the text of `place`.
    cdef int fail(self, Span place, const char* cause) except -1 nogil
    cdef void warn(self, Span place, const char* cause) noexcept nogil
    cdef str describe(self, Span place, const char* cause)

    cdef int check_bounds(self, Span place, double lower, double upper) except -1 nogil
