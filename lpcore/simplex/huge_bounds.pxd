"""Solve without the bounds that may stand for none, and bring back those that turn out to matter.

A var that came to rest on such a bound would drown every other term of its rows.
"""

from lpcore.base.control cimport Control
from lpcore.base.types cimport Tolerances
from lpcore.model.lp cimport Lp
from lpcore.simplex.workspace cimport Workspace

# As optimize(), for `lp`, the loaded model. A var with two huge bounds may be left at zero.
cdef int optimize_lazily(Workspace* ws, const Lp* lp, int method, Tolerances tolerances,
                         Control* control) except -1 nogil
