from lpcore.editable cimport Editable
from lpcore.model cimport Model


cdef class Editor:
    cdef Editable editable
    cdef list frozen  # copies of the arrays, in the order of Model's; None for one that is stale
    cdef Model snapshot
    cdef readonly object labels

    cpdef Model model(self)
