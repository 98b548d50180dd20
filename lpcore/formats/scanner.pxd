"""The state that the scanners share.

`text` is held for the scanner's whole life, so every Span and ExactTerm stays valid. It ends in a
NUL, which stops every loop: no scanner compares a pointer with the end of the text.
`doubts[:n_doubts]` has one item for each cause, told apart by the address of its literal. `terms`
is in the order of the text, and stays empty unless `is_exact`.
"""

from lpcore.formats.draft cimport ModelDraft
from lpcore.formats.text cimport Span


cdef enum:
    MAX_DOUBTS = 16  # more than either scanner has kinds of warning
    MAX_TOKEN_BYTES = 65536


cdef enum Part:
    # Where a number goes, in the order of cysimplex.formats.exact.PARTS.
    ENTRY, COST, OFFSET, ROW_LOWER, ROW_UPPER, COL_LOWER, COL_UPPER


cdef struct ExactTerm:
    # A number as it was written. Scanners work in floats, and exact reading goes back to these.
    const char* text  # unsigned
    double sign


cdef struct Doubt:
    # One kind of warning: where it first applied, and how often in all.
    const char* cause
    Span place
    Py_ssize_t count


cdef class Scanner:
    cdef bytes text             # every Span points into this
    cdef const char* start
    cdef const char* next_poll  # on passing this point, call poll()
    cdef ModelDraft draft
    cdef Doubt doubts[MAX_DOUBTS]
    cdef int n_doubts
    cdef bint reads_fortran     # whether D may open an exponent
    cdef bint is_exact
    cdef list terms

    cdef int scan(self) except -1 nogil
    cdef int poll(self, const char* position) except -1 nogil

    # A cause is a string literal, in which {} stands for the text of `place`.
    cdef int fail(self, Span place, const char* cause) except -1 nogil
    cdef void warn(self, Span place, const char* cause) noexcept nogil
    cdef str describe(self, Span place, const char* cause)

    # For exact reading: add a term to a number of the model. A column's bound is replaced instead.
    cdef int note(self, Part part, int row, int col, ExactTerm term) except -1 nogil

    cdef int check_bounds(self, Span place, double lower, double upper) except -1 nogil

    cdef inline int check_length(self, Span token) except -1 nogil:
        if token.length > MAX_TOKEN_BYTES:
            self.fail(token, "a name or number is longer than the limit of 65,536 bytes")
        return 0
