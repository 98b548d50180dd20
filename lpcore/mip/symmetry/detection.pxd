"""Find symmetries of a model that move its binary columns."""

from lpcore.base.control cimport Control
from lpcore.base.types cimport flag
from lpcore.linalg.sparse cimport Lines
from lpcore.mip.symmetry.group cimport Group
from lpcore.model.lp cimport Lp

# `rows` is lp's matrix. Each generator is checked entry by entry; the budget only limits how many
# are found. The group is complete if it has any.
cdef int detect_symmetry(Group* group, const Lp* lp, const Lines* rows, const flag* is_integer,
                         long long budget, Control* control) except -1 nogil
