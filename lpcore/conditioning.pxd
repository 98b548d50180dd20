"""Tell an answer that is beyond doubt from one that has only passed its check.

The check bounds how far the *model* must move for the answer to be right. If the model is
ill-conditioned, its true answer can still be far away. Nothing here allocates, and `scratch` is as
in check.pxd.
"""

from lpcore.check cimport Answer
from lpcore.types cimport Lp


# The answer leans on no tolerance: its errors are noise.
cdef bint is_sharp(const Lp* lp, const Answer* answer, double* scratch) noexcept nogil

# The answer's own numbers show that noise could have decided it.
cdef bint is_fragile(const Lp* lp, const Answer* answer) noexcept nogil

# In some row, one term can hide in the tolerance of another.
cdef bint has_wide_row(const Lp* lp, double* scratch) noexcept nogil
