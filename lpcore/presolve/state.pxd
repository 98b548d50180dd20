"""The model as it shrinks, and the edits from which every reduction is made.

It is a minimization. Rows and columns keep their first numbers. An edit keeps the rows' activity
bounds current, and queues whatever it may have made reducible.

A linear program's answer is checked on the original model, so plain sums do for it. Nothing checks
that a search has lost no solution, so for an integer model activities are summed in double-double
and sides are rounded outward: an error can only let more points in.
"""

from libc.math cimport INFINITY, fabs, floor

from lpcore.base.control cimport Control
from lpcore.base.double_double cimport Extended, extended, minus, nearest, negated, plus_product
from lpcore.base.memory cimport Pool
from lpcore.base.types cimport flag
from lpcore.linalg.lu.markowitz cimport Markowitz
from lpcore.model.lp cimport Lp
from lpcore.presolve.dynamic_matrix cimport Cells, DynamicMatrix, cells_of
from lpcore.presolve.postsolve cimport PostsolveStack


cdef struct Reach:
    # A bound on a row's activity: the sum of its finite terms, and how many are infinite.
    Extended finite
    int n_infinite


cdef struct PresolveRow:
    double lower
    double upper
    Reach least
    Reach most


cdef struct PresolveCol:
    double lower
    double upper
    double cost


cdef enum:
    # Queue.state
    IDLE = 0
    QUEUED = 1
    REMOVED = 2


cdef struct Queue:
    # The rows, or the columns, to look at in the next round.
    flag* state
    int* item
    int count
    int n_left  # not removed


cdef struct Presolve:
    Pool pool
    int n_rows
    int n_cols
    DynamicMatrix matrix
    PresolveRow* row
    PresolveCol* col
    Extended offset
    flag* is_integer        # the codes of integral.pxd, or NULL for a linear program
    bint may_drop_optima    # whether it is enough to keep one optimum
    bint may_substitute     # if not, a column is removed only by fixing it
    bint bounds_continuous  # whether continuous columns take on the bounds that rows imply
    Queue rows
    Queue cols
    PostsolveStack* stack
    Control* control
    long long work     # since the control last heard of it
    bint has_no_optimum  # seen to be infeasible or unbounded, which the simplex method must prove
    int* batch         # [max(n_rows, n_cols)] scratch
    Markowitz nucleus    # likewise


cdef int load_presolve(Presolve* pre, const Lp* lp) except -1 nogil
cdef void free_presolve(Presolve* pre) noexcept nogil

cdef void measure_row(Presolve* pre, int row) noexcept nogil  # recompute its activity bounds
cdef void set_col_bounds(Presolve* pre, int col, double lower, double upper) noexcept nogil
cdef void set_row_bounds(Presolve* pre, int row, double lower, double upper) noexcept nogil
cdef int add_to_entry(Presolve* pre, int row, int col, double change) except -1 nogil
cdef void remove_row(Presolve* pre, int row) noexcept nogil
cdef void remove_col(Presolve* pre, int col) noexcept nogil

# Take entry * value off both sides of a row.
cdef void shift_sides(Presolve* pre, int row, double entry, double value) noexcept nogil

# Remove a column at its lower bound, its upper bound or zero. If that is infinite, give up.
cdef int fix_col(Presolve* pre, int col, int status) except -1 nogil

# Narrow bounds to [lower, upper]. Return the bits of Reduction.sides, or 0 if nothing changed.
cdef int narrow(Presolve* pre, double* old_lower, double* old_upper, double lower,
                double upper) noexcept nogil

# Which of a column's bounds are infinite or follow from one of its rows: GAVE_LOWER | GAVE_UPPER.
cdef int implied_bounds(Presolve* pre, int col) noexcept nogil


cdef inline void enqueue(Queue* queue, int item) noexcept nogil:
    cdef bint idle = queue.state[item] == IDLE
    queue.item[queue.count] = item
    queue.count += idle
    queue.state[item] += idle


cdef inline Cells row_cells(const Presolve* pre, int row) noexcept nogil:
    return cells_of(&pre.matrix.rows, row)


cdef inline Cells col_cells(const Presolve* pre, int col) noexcept nogil:
    return cells_of(&pre.matrix.cols, col)


cdef inline bint is_equation(const Presolve* pre, int row) noexcept nogil:
    return pre.row[row].lower == pre.row[row].upper


cdef inline double margin(const Presolve* pre, double bound) noexcept nogil:
    """How near to a finite bound counts as on it. A big M must not hide a row's other terms."""
    return 1e-10 * (1 + fabs(bound)) if pre.is_integer == NULL else 1e-10


cdef inline bint is_discrete(const Presolve* pre, int col) noexcept nogil:
    return pre.is_integer != NULL and pre.is_integer[col]


cdef inline double round_down(double bound, double entry) noexcept nogil:
    """An integer's upper bound, from a row in which it has this entry. A big M forgives less."""
    if fabs(bound) == INFINITY:
        return bound
    cdef double forgiven = max(min(1e-6, 1e-7 / fabs(entry)), 1e-11 / fabs(entry))
    return floor(bound + forgiven + min(1e-13 * fabs(bound), 0.1))


cdef inline Extended room_left(double side, Reach reach, double sign) noexcept nogil:
    """By how much sign * the finite terms are under sign * a side."""
    cdef Extended room = minus(extended(side), reach.finite)
    return room if sign > 0 else negated(room)


cdef inline double clearance(double side, Reach reach, double sign) noexcept nogil:
    """The same for the most that the row can be, if sign is 1, or else for the least."""
    if fabs(side) == INFINITY:
        return INFINITY
    return -INFINITY if reach.n_infinite else nearest(room_left(side, reach, sign))


cdef inline double headroom(double side, Reach reach, double sign) noexcept nogil:
    """The same for the least that the row can be, if sign is 1, or else for the most."""
    if fabs(side) == INFINITY or reach.n_infinite:
        return INFINITY
    return nearest(room_left(side, reach, sign))


cdef inline Extended term_limit(double side, Reach reach, double sign, double entry,
                                double bound) noexcept nogil:
    """The most that sign * entry * x can be, where `reach` has x at that bound."""
    if fabs(side) == INFINITY or reach.n_infinite > (fabs(bound) == INFINITY):
        return extended(INFINITY)
    if fabs(bound) == INFINITY or bound == 0:
        return room_left(side, reach, sign)
    return plus_product(room_left(side, reach, sign), sign * entry, bound)


cdef inline double cancelled(const Presolve* pre, double old, double change) noexcept nogil:
    """old + change, or zero where only rounding is left of it."""
    cdef double noise = 1e-13 * (fabs(old) if pre.is_integer == NULL else min(fabs(old), 100.0))
    return 0 if fabs(old + change) <= noise and fabs(old) < INFINITY else old + change
