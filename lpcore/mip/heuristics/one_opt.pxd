"""1-opt: move each integer of the incumbent as far downhill as the rows allow."""

from lpcore.mip.worker cimport Worker

cdef int shift_incumbent(Worker* worker) except -1 nogil
