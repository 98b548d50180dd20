"""The tree search: select a node, plunge from it, and stop when the gap or a limit says so."""

from lpcore.mip.cuts.rounds cimport Cutter
from lpcore.mip.tree.bound_history cimport DualBound
from lpcore.mip.tree.branching cimport Brancher
from lpcore.mip.tree.incumbents cimport IncumbentStore
from lpcore.mip.tree.nodes cimport NodeStore
from lpcore.mip.tree.open_nodes cimport OpenNodes, count_open
from lpcore.mip.tree.plunge cimport Plunger
from lpcore.mip.worker cimport Worker


cdef struct Pauses:
    # When the loop returns to its owner, who decides on sub-MIPs and restarts.
    long long max_nodes  # it ends here, with NODE_LIMIT
    double work          # the control's
    double fixed_share   # of the integers, at the root
    double root_cutoff   # once the root has been propagated for a lower one


cdef struct SearchTree:
    NodeStore store
    OpenNodes open
    Brancher brancher
    Plunger plunger
    const IncumbentStore* incumbents
    DualBound* bound
    long long earlier_nodes   # of the searches before the last restart
    long long first_work      # the control's, when the tree began
    double diving_share       # of the tree's work
    int n_dives
    double pruned_cutoff      # at which the open nodes were last pruned
    double shifted_objective  # of the last incumbent that 1-opt was tried on


# A SearchTree starts as all zero, and keeps the pointers.
cdef int load_tree(SearchTree* tree, Worker* worker, Cutter* cutter,
                   const IncumbentStore* incumbents, DualBound* bound) except -1 nogil
cdef void free_tree(SearchTree* tree) noexcept nogil
cdef int open_root(SearchTree* tree) except -1 nogil

# Return PAUSED, or how the search ended. INFEASIBLE means that no better solution is left.
# `outcome` is RUNNING, or the owner's reason to stop, which holds unless the gap has closed.
cdef int search_tree(SearchTree* tree, Pauses pauses, int outcome) except -1 nogil

# Apply 1-opt to a new incumbent, for as long as that improves it.
cdef int improve_incumbent(SearchTree* tree) except -1 nogil


cdef inline bint is_nearly_done(const SearchTree* tree) noexcept nogil:
    """Too nearly for a restart to pay."""
    return tree.plunger.n_solved > 1000LL * count_open(&tree.open)
