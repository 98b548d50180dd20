"""Refuse to let two callers into one object."""


cdef class Guard:
    """A lock that raises instead of waiting. Being compiled, it is never left held by Ctrl-C."""

    cdef bint held
    cdef object error
    cdef str message

    def __cinit__(self, error, str message):
        self.error = error
        self.message = message

    def __enter__(self):
        if self.held:
            raise self.error(self.message)
        self.held = True

    def __exit__(self, kind, error, traceback):
        self.held = False
