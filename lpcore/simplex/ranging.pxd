"""Ranging: how far each cost and each bound can move before an optimal basis changes.

The primal and the dual ratio tests read the same entries of the tableau, so one FTRAN for each
nonbasic var serves them all, and no part of the inverse is stored.
"""

from lpcore.simplex.workspace cimport Workspace


cdef struct Range:
    # The ends may be infinite, and so may the objective there.
    double low
    double high
    double objective_at_low
    double objective_at_high


cdef struct Report:
    # On one var, in the user's units and signs. It is nothing but doubles.
    Range cost
    Range lower
    Range upper
    Range side     # of the bound that the var rests on, or else the nearer; of both if they meet
    double bound   # the value of that one
    double slack   # the distance to it


# For a workspace at an optimum: fill a report for each var. Return RUNNING, or the reason to stop.
cdef int find_ranges(Workspace* ws, Report* report) except -1 nogil

cdef bint is_degenerate(const Workspace* ws) noexcept nogil
