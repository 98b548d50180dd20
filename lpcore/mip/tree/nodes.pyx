"""Counted references, and a cap on the memory that only saves time."""

from libc.string cimport memset

from lpcore.base.constants cimport OPEN
from lpcore.base.memory cimport discard, reserve, resize
from lpcore.simplex.node_lp cimport save_basis

cdef long long MAX_EXTRA_BYTES = 200 << 20


cdef Node* allocate(NodeStore* tree, Node* parent, int n_limits) except NULL nogil:
    cdef Node* node = NULL
    resize(&tree.pool, &node, sizeof(Node) + n_limits * sizeof(EndLimit), 1)
    memset(node, 0, sizeof(Node))
    node.parent = parent
    node.number = -1
    node.n_limits = n_limits
    node.n_users = 1
    if parent != NULL:
        node.depth = parent.depth
        node.bound = parent.bound
    return node


cdef int enter(NodeStore* tree, Node* node, EndLimit branch) except -1 nogil:
    cdef const Node* parent = node.parent
    node.number = tree.n_made
    tree.n_made += 1
    if tree.is_recorded:
        if parent != NULL and parent.number < 0:
            parent = parent.parent
        reserve(&tree.pool, &tree.record, &tree.record_capacity, node.number, sizeof(NodeRecord))
        tree.record[node.number].parent = -1 if parent == NULL else parent.number
        tree.record[node.number].branch = branch
        record_fate(tree, node, OPEN)
    return 0


cdef Node* new_root(NodeStore* tree, double bound) except NULL nogil:
    cdef Node* node = allocate(tree, NULL, 0)
    node.bound = node.estimate = bound
    enter(tree, node, EndLimit(-1, 0))
    return node


cdef Node* new_child(NodeStore* tree, Node* parent, EndLimit branch,
                     Snapshot* basis) except NULL nogil:
    cdef Node* node = allocate(tree, parent, 1)
    parent.n_users += 1
    limits_of(node)[0] = branch
    node.depth += 1
    node.basis = basis
    if basis != NULL:
        basis.n_users += 1
    enter(tree, node, branch)
    return node


cdef Node* add_deductions(NodeStore* tree, Node* node, int n_limits) except NULL nogil:
    if n_limits == 0 or tree.n_extra_bytes > MAX_EXTRA_BYTES:
        return node
    tree.n_extra_bytes += sizeof(Node) + n_limits * sizeof(EndLimit)
    return allocate(tree, node, n_limits)


cdef Snapshot* keep_basis(NodeStore* tree, const NodeLp* lp) except? NULL nogil:
    cdef Snapshot* basis
    if tree.n_extra_bytes > MAX_EXTRA_BYTES:
        return NULL
    basis = save_basis(lp, &tree.pool)
    tree.n_extra_bytes += basis.n_bytes
    return basis


cdef void record_fate(NodeStore* tree, const Node* node, int fate) noexcept nogil:
    if tree.is_recorded:
        tree.record[node.number].bound = node.bound
        tree.record[node.number].fate = fate


cdef void drop_basis(NodeStore* tree, Node* node) noexcept nogil:
    if node.basis != NULL:
        node.basis.n_users -= 1
        if node.basis.n_users == 0:
            tree.n_extra_bytes -= node.basis.n_bytes
            discard(&tree.pool, &node.basis)
        node.basis = NULL


cdef void release_node(NodeStore* tree, Node* node) noexcept nogil:
    cdef Node* parent
    while node != NULL:
        node.n_users -= 1
        if node.n_users > 0:
            return
        if node.number < 0:
            tree.n_extra_bytes -= sizeof(Node) + node.n_limits * sizeof(EndLimit)
        parent = node.parent
        drop_basis(tree, node)
        discard(&tree.pool, &node)
        node = parent
