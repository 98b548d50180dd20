"""Work down the tree from one open node."""

from lpcore.base.memory cimport Pool
from lpcore.mip.cuts.rounds cimport Cutter
from lpcore.mip.symmetry.fixing cimport Stabilizer
from lpcore.mip.tree.branching cimport Brancher
from lpcore.mip.tree.nodes cimport Node, NodeStore
from lpcore.mip.worker cimport Worker


cdef struct Plunger:
    Pool pool
    Worker* worker
    Brancher* brancher
    NodeStore* tree
    Cutter* cutter
    Stabilizer* stabilizer   # NULL without symmetry
    bint uses_heuristics
    long long n_solved       # nodes
    long long n_pivots       # in their relaxations
    long long node_work
    long long diving_work
    double lost_bound        # the least bound of a node that rounding errors kept us from closing

    # For one plunge.
    double worst_bound       # a node with a higher bound is left open
    long long last_node      # n_solved at which to end
    bint may_cut             # only the first node does
    int diving_rule          # for a heuristic dive from the first node, or -1
    long long diving_budget
    Node** open              # a stack of the nodes that it leaves open
    int n_open
    int open_capacity
    Node** path              # scratch
    int path_capacity


# Solve a node, and go on depth first among its descendants. Return RUNNING or the reason to stop.
cdef int plunge(Plunger* plunger, Node* node) except -1 nogil
