"""Cuts for one row: sum(weight * z) <= side + s, with whole z from 0 to `upper`, and s >= 0.

The search for a cut is rough. The cut that it settles on is rounded so that it can only be weaker.
"""

from lpcore.base.double_double cimport Extended
from lpcore.base.sorting cimport Keyed


cdef struct Item:
    int var
    bint is_free   # z has no lower bound either, so only whole multiples of it may be rounded
    double sign    # z = sign * (var - origin)
    double origin
    double upper
    double weight
    double level   # z at the point to cut off
    double entry   # in the cut


cdef struct Knapsack:
    Item* item
    int count
    Extended side
    double s_level
    double s_norm   # the squared norm of what s stands for
    Keyed* keyed    # [count] scratch
    double* sums    # [2 * count + 1] scratch
    long long work

    # The best cut so far is: sum(entry * z) <= cut_side + cut_s * s.
    double efficacy
    Extended cut_side
    double cut_s


# Each replaces the cut if it finds a more efficacious one, and says whether it did. They may turn
# items round, and the cut with them.
cdef bint round_mixed_integer(Knapsack* row, bint searches) noexcept nogil
cdef bint lift_knapsack_cover(Knapsack* row) noexcept nogil
cdef bint lift_flow_cover(Knapsack* row) noexcept nogil
