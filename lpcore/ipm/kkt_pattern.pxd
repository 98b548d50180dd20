"""Choose the system that gives a Newton step, and order it.

Short columns are *folded* into normal equations, and the others stay as nodes beside the rows. With
none left that is A D A', and with nearly all it is the augmented system; dense columns make the
cases between.
"""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.ipm.form cimport BarrierForm
from lpcore.linalg.ldl.graph cimport Graph
from lpcore.linalg.ldl.ordering cimport Ordering


cdef struct KktPattern:
    # It starts as all zero, and ends with free_pattern().
    Pool pool
    int longest_folded
    int* kept_var  # of each node after the rows
    int n_kept
    Graph graph
    Ordering ordering
    double folding_work  # of one factorization
    double work          # likewise, in all


# Of an iteration, as far as the lengths of the columns tell, with its share of the analysis.
cdef double least_work(const BarrierForm* form) noexcept nogil

# Each try replaces `pattern` if it is better. The first is cheap; the second goes on with what
# would pay for itself over so many factorizations.
cdef int find_first_pattern(KktPattern* pattern, const BarrierForm* form,
                            Control* control) except -1 nogil
cdef int improve_pattern(KktPattern* pattern, const BarrierForm* form, double n_factorizations,
                         Control* control) except -1 nogil
cdef void free_pattern(KktPattern* pattern) noexcept nogil


cdef inline bint is_folded(const KktPattern* pattern, const BarrierForm* form,
                           int var) noexcept nogil:
    return form.matrix.start[var + 1] - form.matrix.start[var] <= pattern.longest_folded
