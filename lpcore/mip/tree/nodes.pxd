"""The nodes of the tree. Each holds only the limits that it adds to its parent's.

A node lives while it is open or has a child. Two siblings share their parent's basis.
"""

from lpcore.base.memory cimport Pool
from lpcore.mip.common cimport EndLimit
from lpcore.simplex.node_lp cimport NodeLp
from lpcore.simplex.reoptimize cimport Snapshot


cdef struct Node:
    # The struct is followed by its limits.
    Node* parent
    Snapshot* basis          # or NULL
    long long number         # in order of creation; -1 for a node that only holds deductions
    int n_limits
    int n_users
    int depth
    int place[2]             # in the heaps of open_nodes.pxd, or -1
    int n_steps              # of the domain at its parent, while the dive that made it goes on
    double bound
    double estimate          # of its best solution
    double parent_objective
    double distance          # by which the branch moves its column


cdef struct NodeRecord:
    long long parent  # -1 for the root
    EndLimit branch
    double bound
    int fate


cdef struct NodeStore:
    Pool pool
    long long n_made
    long long n_extra_bytes  # in bases and deductions, which a node can do without
    bint is_recorded
    NodeRecord* record           # by number
    int record_capacity


# A NodeStore starts as all zero, and ends with the release of its pool.
cdef Node* new_root(NodeStore* tree, double bound) except NULL nogil
cdef Node* new_child(NodeStore* tree, Node* parent, EndLimit branch,
                     Snapshot* basis) except NULL nogil

# A parent for the children of a node, with limits for the caller to fill in. It takes over the
# caller's use of the node. If memory is short, it is just that node.
cdef Node* add_deductions(NodeStore* tree, Node* node, int n_limits) except NULL nogil

# NULL if memory is short.
cdef Snapshot* keep_basis(NodeStore* tree, const NodeLp* lp) except? NULL nogil

cdef void record_fate(NodeStore* tree, const Node* node, int fate) noexcept nogil
cdef void drop_basis(NodeStore* tree, Node* node) noexcept nogil
cdef void release_node(NodeStore* tree, Node* node) noexcept nogil


cdef inline EndLimit* limits_of(const Node* node) noexcept nogil:
    return <EndLimit*>(node + 1)
