"""Tell an answer that is beyond doubt from one that has only passed its check.

The check bounds how far the *model* must move for the answer to be right. If the model is
ill-conditioned, its true answer can still be far away. Nothing here allocates, and `scratch` is as
in checker.pxd.
"""

from lpcore.model.lp cimport Lp
from lpcore.model.solution cimport Answer

# In some row, one term can hide in the tolerance of another.
cdef bint has_wide_row(const Lp* lp, double* scratch) noexcept nogil

# A proved answer's own numbers show that rounding errors could have decided it.
cdef bint is_doubtful(const Lp* lp, const Answer* answer, bint is_wide,
                      double* scratch) noexcept nogil
