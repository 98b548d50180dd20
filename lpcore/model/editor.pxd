
from lpcore.model.editable cimport Editable
from lpcore.model.handle cimport LpModel


cdef class Editor:
    cdef Editable editable
    cdef list frozen  # copies of the arrays, in the order of LpModel's; None for one that is stale
    cdef LpModel snapshot
    cdef readonly object labels

    cpdef LpModel model(self)
