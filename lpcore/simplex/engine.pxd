from lpcore.model cimport Model
from lpcore.simplex.workspace cimport Workspace


cdef class Engine:
    cdef Workspace ws
    cdef Model model  # what `ws` holds, as the user has it
