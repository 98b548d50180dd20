"""All that a search may ask of the simplex method: bounds, rows, solves, the tableau, ways back.

Numbers are in the model's units, and it is a minimization. Nothing outside this module may look
into a NodeLp, but for reading `model.lp`.
"""

from libc.stdint cimport uint64_t

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.base.types cimport Tolerances, flag
from lpcore.linalg.sparse cimport Vector
from lpcore.model.editable cimport Editable
from lpcore.model.entries cimport Entries
from lpcore.model.lp cimport Lp
from lpcore.model.solution cimport Answer
from lpcore.simplex.apply_edits cimport change_bounds
from lpcore.simplex.reoptimize cimport Bookmark, RowSerials, Snapshot, reached_objective
from lpcore.simplex.workspace cimport Workspace, random_fraction


cdef struct NodeLp:
    Pool pool
    Editable model
    Workspace ws
    Bookmark bookmark
    RowSerials serials
    Answer answer      # scratch, made on demand
    bint has_moved_basic_bound


cdef struct Penalties:
    double gain[2]  # of the objective, as a basic column goes up, and down


# A NodeLp starts as all zero.
cdef int load_lp(NodeLp* lp, const Lp* model, Control* control) except -1 nogil
cdef void configure_lp(NodeLp* lp, int pricing, uint64_t seed, Tolerances asked) noexcept nogil
cdef void free_lp(NodeLp* lp) noexcept nogil

# Edits. A run of set_col_bounds() ends with finish_bounds(), and one of row edits with load_rows().
cdef void finish_bounds(NodeLp* lp) noexcept nogil
cdef int append_rows(NodeLp* lp, int count, const Entries* entries) except -1 nogil
cdef int drop_rows(NodeLp* lp, const int* rows, int count) except -1 nogil  # sorted, and some
cdef int load_rows(NodeLp* lp) except -1 nogil
cdef void load_costs(NodeLp* lp) noexcept nogil  # after writing to edited_costs()

# Outcomes are those of reoptimize(). A violation under `forgiven` counts as none.
cdef int solve_dual(NodeLp* lp, double cutoff, long long max_pivots, bint is_strong_branch,
                    double forgiven) except -1 nogil
cdef int solve_primal(NodeLp* lp) except -1 nogil

# Finish a solve that ended so in double-double: from where it stopped, or else after repairs.
cdef int solve_precisely(NodeLp* lp, int outcome) except -1 nogil

cdef void read_lp_point(const NodeLp* lp, double* x) noexcept nogil
cdef void read_basis(const NodeLp* lp, flag* col_status, flag* row_status) noexcept nogil

# Multipliers of rows, good until the next call: of the solve that ended so, or those that give the
# tableau's row at a pos. The second needs has_factors().
cdef Vector multipliers_of(NodeLp* lp, int outcome) noexcept nogil
cdef Vector tableau_multipliers(NodeLp* lp, int pos) noexcept nogil

# The first dual pivot of each branch on a basic column, which moves by `up` or `down` (Driebeek,
# 1966). A nonbasic integer that takes part must move by a whole unit (Tomlin, 1971).
cdef int find_penalties(NodeLp* lp, int col, double up, double down, const flag* is_integer,
                        Penalties* out) except -1 nogil

# Ways back; see reoptimize.pxd.
cdef void load_basis(NodeLp* lp, const flag* col_status, const flag* row_status) noexcept nogil
cdef int mark_basis(NodeLp* lp) except -1 nogil
cdef void return_to_mark(NodeLp* lp) noexcept nogil
cdef Snapshot* save_basis(const NodeLp* lp, Pool* pool) except NULL nogil
cdef void restore_basis(NodeLp* lp, const Snapshot* snapshot, bint is_ancestor) noexcept nogil


cdef inline void set_col_bounds(NodeLp* lp, int col, double lower, double upper) noexcept nogil:
    if lp.model.lp.col_lower[col] != lower or lp.model.lp.col_upper[col] != upper:
        lp.model.lp.col_lower[col], lp.model.lp.col_upper[col] = lower, upper
        change_bounds(&lp.ws, col, lower / lp.ws.model.scale[col], upper / lp.ws.model.scale[col])
        lp.has_moved_basic_bound |= lp.ws.basis.is_basic[col]


cdef inline void set_new_sides(NodeLp* lp, int row, double lower, double upper) noexcept nogil:
    lp.model.lp.row_lower[row], lp.model.lp.row_upper[row] = lower, upper


cdef inline double* edited_costs(NodeLp* lp) noexcept nogil:
    return lp.model.lp.cost


cdef inline int n_loaded_rows(const NodeLp* lp) noexcept nogil:
    return lp.ws.n_rows


cdef inline double lp_estimate(const NodeLp* lp) noexcept nogil:
    """The objective where the last solve stopped."""
    return reached_objective(&lp.ws)


cdef inline double lp_shortfall(const NodeLp* lp) noexcept nogil:
    """By how much the last solve was infeasible, in the scaled model."""
    return lp.ws.evidence.shortfall


cdef inline bint has_factors(const NodeLp* lp) noexcept nogil:
    return lp.ws.factor.is_valid


cdef inline int var_at(const NodeLp* lp, int pos) noexcept nogil:
    return lp.ws.basis.var[pos]


cdef inline double value_at_pos(const NodeLp* lp, int pos) noexcept nogil:
    return lp.ws.basis.at[pos].value * lp.ws.model.scale[lp.ws.basis.var[pos]]


cdef inline double row_weight_at(const NodeLp* lp, int pos) noexcept nogil:
    """The squared norm of that row of the inverse, or an estimate."""
    return lp.ws.basis.at[pos].weight


cdef inline bint is_basic_row(const NodeLp* lp, int row) noexcept nogil:
    return lp.ws.basis.is_basic[lp.ws.n_cols + row]


cdef inline double draw_fraction(NodeLp* lp) noexcept nogil:
    return random_fraction(&lp.ws)
