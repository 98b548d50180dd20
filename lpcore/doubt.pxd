"""Tell an answer that is beyond doubt from one that has only passed its check.

The check bounds how far the *model* must move for the answer to be right. If the model is
ill-conditioned, its true answer can still be far away. Nothing here allocates.
"""

from lpcore.check cimport Answer
from lpcore.types cimport Lp


# The answer leans on no tolerance: its errors are noise. `scratch` has 2 * n_rows items.
cdef bint is_sharp(const Lp* lp, const Answer* answer, double* scratch) noexcept nogil

# Noise could decide the answer. False for a model too large to be given a second opinion.
cdef bint is_fragile(const Lp* lp, const Answer* answer) noexcept nogil
