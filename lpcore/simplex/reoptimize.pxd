"""The short path for long runs of re-solves after changes of bounds, and ways back to a basis."""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.base.types cimport flag
from lpcore.simplex.workspace cimport Basic, Workspace


cdef struct Moment:
    # Names the factors as they stood, to which updates can be rolled back.
    int n_rows
    int n_slots
    long long n_builds  # -1 if there were none
    long long border_work


cdef struct Bookmark:
    # A whole basic solution. It starts as all zero.
    Pool pool
    Moment moment
    int n_vars
    int* basic_var
    Basic* basic
    flag* is_basic
    flag* move
    double* value
    double* dual


cdef struct RowSerials:
    # Each row has a number that outlives the deletion of others, and is never used again.
    int* of_row
    int* row     # by serial; -1 once it is deleted
    int count
    int capacity


cdef struct Snapshot:
    # A basis in little memory. The struct is followed by basic_var, the weights as floats, and a
    # bit for each var that rests on its upper bound. A slack is n_cols + its row's serial.
    Moment moment
    int n_serials
    int n_bytes
    int n_users


# Dual simplex from the present basis, for a minimization. It stops with CUT_OFF once its
# objective, which is an estimate, is above `cutoff`, and with ITERATION_LIMIT after `max_pivots`.
# Strong branching skips the clean-up after perturbed costs.
cdef int reoptimize(Workspace* ws, double cutoff, long long max_pivots, bint is_strong_branch,
                    Control* control) except -1 nogil

# For an optimum. The bounds must be as they were before going back.
cdef int set_bookmark(Workspace* ws, Bookmark* mark) except -1 nogil
cdef void go_back(Workspace* ws, const Bookmark* mark) noexcept nogil

# Rows that were added after a snapshot become basic. If one that was tight has gone, the present
# basis stays. `is_ancestor` promises that the workspace has come from the snapshot by pivots that
# were never rolled back past it.
cdef Snapshot* take_snapshot(const Workspace* ws, const RowSerials* serials,
                             Pool* pool) except NULL nogil
cdef void restore_snapshot(Workspace* ws, const RowSerials* serials, const Snapshot* snapshot,
                           bint is_ancestor) noexcept nogil


cdef inline double reached_objective(const Workspace* ws) noexcept nogil:
    """The user's objective where reoptimize() stopped."""
    return ws.basis.objective / ws.model.cost_scale + ws.model.offset
