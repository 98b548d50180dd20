"""Rounds of cuts, at the root and in the tree. Every cut holds within the root's bounds."""

from lpcore.mip.cuts.pool cimport CutPool
from lpcore.mip.cuts.separator cimport Separator
from lpcore.mip.domain.probing cimport Implications
from lpcore.mip.worker cimport Worker


cdef struct Cutter:
    Implications implications
    CutPool pool
    Separator separator
    double* uncut_x          # the root's solution before the first round, or NULL
    double uncut_objective

    # In the tree.
    long long work
    double wait  # the work on nodes before the tree begins to cut
    int n_rounds
    double mean_gain         # of a round: the share of its node's gap that it has closed
    bint awaits_verdict      # cuts were added, and their node has yet to be solved again
    double objective_before
    long long work_before


# A Cutter starts as all zero, and keeps the pointer.
cdef int load_cutter(Cutter* cutter, Worker* worker) except -1 nogil
cdef void free_cutter(Cutter* cutter) noexcept nogil

# One round of every separator on a solved root, each with this budget. The cuts wait in the
# relaxation. Return RUNNING, INFEASIBLE or the reason to stop.
cdef int cut_root(Cutter* cutter, Worker* worker, int max_cuts, long long budget) except -1 nogil

# Send back to the pool each cut that adds less to the root's bound than to the work of a node.
cdef int judge_cuts(Cutter* cutter, Worker* worker, double least_return) except -1 nogil

# A round at a solved node, if such rounds have earned it beside that much work on nodes.
cdef int cut_node(Cutter* cutter, Worker* worker, long long node_work) except -1 nogil

# After each solve of a node.
cdef void follow_node(Cutter* cutter, Worker* worker, int outcome) noexcept nogil

# Between plunges: remove the cuts that have long been slack.
cdef int clear_slack_cuts(Cutter* cutter, Worker* worker) except -1 nogil
