"""From a combination of rows to a cut: substitute bounds, cut the knapsack, and substitute back.

A var is a column, or n_cols + row for that row's activity. A combination is an exact equation in
the vars for any multipliers, so an error in those weakens a cut but cannot make it wrong. It is
kept in double-double, and a weight is rounded only once its var is measured from a bound: downward,
which is then a relaxation (Cook, Dash, Fukasawa and Goycoolea, 2009).
"""

from lpcore.base.constants cimport RUNNING
from lpcore.base.control cimport spend
from lpcore.base.memory cimport Pool
from lpcore.mip.common cimport Sum
from lpcore.mip.cuts.knapsack cimport Knapsack
from lpcore.mip.cuts.pool cimport CutPool
from lpcore.mip.domain.probing cimport Implications
from lpcore.mip.domain.propagation cimport Domain
from lpcore.mip.relaxation cimport Relaxation


cdef struct Floor:
    # An end is at least base + slope * x[col], or just `base` if col is -1.
    int col
    double base
    double slope
    double distance  # of the point from it


cdef struct Var:
    double level
    bint is_integer
    int gate        # an integer column whose zero holds this at its lower bound, or -1
    Floor floor[2]  # for its two ends: the nearest to the point, for a continuous column


cdef struct Surplus:
    # A continuous part of the knapsack: weight * (end - its floor), with weight < 0.
    int end
    double weight


cdef struct Separator:
    Pool pool
    const Domain* domain
    const Relaxation* relaxation
    CutPool* cuts
    int n_cols
    int n_rows
    int capacity   # in vars
    Var* var
    int n_gated
    Sum base       # the combination, which is zero
    double negligible  # a weight in it; negative until it has been normalized
    Sum integer_part      # scratch
    int* integers  # likewise
    Surplus* surplus
    int n_surpluses
    Knapsack knapsack
    long long work  # until the control hears of it


# A Separator starts as all zero but for the three that it points to. Call this for each new point.
# It offers the implied bounds that the point violates, since it has to look at them all anyway.
cdef int prepare_separator(Separator* separator, const Implications* implications) except -1 nogil

cdef void add_to_base(Separator* separator, int row, double factor) noexcept nogil

# Add to the cut that the pool is building.
cdef void add_var(Separator* separator, int index, double value) noexcept nogil

# Offer the best cut from sign * base <= 0, and say whether the pool kept one.
cdef bint separate_base(Separator* separator, double sign, int kind) except -1 nogil


cdef inline bint may_go_on(Separator* separator, long long limit) except -1 nogil:
    """Count the work so far, and say whether the control is short of a limit and not stopped."""
    cdef int outcome = spend(separator.relaxation.control, separator.work)
    separator.work = 0
    return outcome == RUNNING and separator.relaxation.control.work < limit


cdef inline double distance_to_bounds(const Var* var) noexcept nogil:
    return min(var.floor[0].distance, var.floor[1].distance)
