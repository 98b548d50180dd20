
from lpcore.model.handle cimport LpModel
from lpcore.simplex.workspace cimport Workspace


cdef class Engine:
    cdef Workspace ws
    cdef LpModel model  # what `ws` holds, as the user has it
