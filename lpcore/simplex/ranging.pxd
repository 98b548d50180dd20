"""Ranging: how far each cost and each nonbasic value can move before an optimal basis changes.

Both ratio tests read the same entries of the tableau, so one FTRAN for each nonbasic var serves
them all, and no part of the inverse is stored.
"""

from lpcore.simplex.workspace cimport Workspace


cdef struct Leeway:
    # Neither is negative, and either may be infinite.
    double fall
    double rise


# For a workspace at an optimum, in the user's units and signs. `value` has an item for each var,
# which ignores that var's own bounds and is zero if it is basic; `cost` has one for each var too.
cdef int find_ranges(Workspace* ws, Leeway* value, Leeway* cost) except -1 nogil
