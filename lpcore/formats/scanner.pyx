"""What the scanners share: the text, the model being built, errors, warnings and Ctrl-C."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.unicode cimport PyUnicode_DecodeUTF8

from lpcore.base.memory cimport release
from lpcore.base.tolerances cimport INFINITE_BOUND
from lpcore.formats.draft cimport export
from lpcore.formats.numbers cimport scan_number


cdef enum:
    POLL_BYTES = 1 << 20  # a few milliseconds of scanning
    QUOTED_BYTES = 60


class ScanError(Exception):
    """The text is not a model that can be read. `offset` is the byte at which that showed."""

    def __init__(self, offset, cause):
        super().__init__(offset, cause)
        self.offset = offset
        self.cause = cause


cdef class Scanner:
    """One pass over UTF-8 text. A subclass provides `scan`, which fills the draft."""

    def __cinit__(self, bytes text not None, *, bint exact=False, **options):
        self.is_exact = exact
        self.terms = []
        self.text = text
        self.start = text
        self.next_poll = self.start
        self.draft.row_names.seed = self.draft.col_names.seed = <size_t>hash(b"names")

    def __dealloc__(self):
        release(&self.draft.pool)

    cdef int scan(self) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int poll(self, const char* position) except -1 nogil:
        """Let Python's signal handlers run, and perhaps raise."""
        with gil:
            self.next_poll = self.start + min(position - self.start + POLL_BYTES, len(self.text))
            return PyErr_CheckSignals()

    cdef int fail(self, Span place, const char* cause) except -1 nogil:
        with gil:
            raise ScanError(place.start - self.start, self.describe(place, cause))

    cdef void warn(self, Span place, const char* cause) noexcept nogil:
        cdef Doubt* doubt = self.doubts
        for _ in range(self.n_doubts):
            if doubt.cause == cause:
                doubt.count += 1
                return
            doubt += 1
        if self.n_doubts < MAX_DOUBTS:
            doubt.cause, doubt.place, doubt.count = cause, place, 1
            self.n_doubts = self.n_doubts + 1  # under nonecheck, += would need the GIL

    cdef str describe(self, Span place, const char* cause):
        quoted = PyUnicode_DecodeUTF8(place.start, min(place.length, QUOTED_BYTES), "ignore")
        if place.length > QUOTED_BYTES:
            quoted += "..."
        return cause.decode().replace("{}", repr(quoted) if quoted else "the end of the file")

    cdef int note(self, Part part, int row, int col, ExactTerm term) except -1 nogil:
        cdef double value = 0
        cdef const char* end
        if self.is_exact:
            end = scan_number(term.text, self.reads_fortran, &value)
            with gil:
                text = term.text[:end - term.text]
                self.terms.append((part, row, col, term.sign < 0, text, term.text - self.start))
        return 0

    cdef int check_bounds(self, Span place, double lower, double upper) except -1 nogil:
        if not lower < INFINITE_BOUND:
            self.fail(place, "{} gets a lower bound of +infinity, which nothing can meet")
        if not upper > -INFINITE_BOUND:
            self.fail(place, "{} gets an upper bound of -infinity, which nothing can meet")
        return 0


def run(Scanner scanner not None):
    """Return the model that a new scanner reads, and its warnings as (offset, cause, count)."""
    cdef Doubt* doubt
    cdef int i
    with nogil:
        scanner.scan()
    model = export(&scanner.draft)
    warnings = []
    for i in range(scanner.n_doubts):
        doubt = &scanner.doubts[i]
        cause = scanner.describe(doubt.place, doubt.cause)
        warnings.append((doubt.place.start - scanner.start, cause, doubt.count))
    return model, warnings


def terms_of(Scanner scanner not None):
    """Return what an exact scan noted: (part, row, col, is negative, unsigned text, offset)."""
    return scanner.terms
