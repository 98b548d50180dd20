"""Postsolve: the stack of reductions, and the way back through it.

Each step records one reduction with the data that it saw. Undoing a step turns an optimal basic
solution of the model after it into one of the model before it: values, duals and statuses.
"""

from lpcore.base.memory cimport Pool
from lpcore.base.types cimport flag
from lpcore.model.lp cimport Lp
from lpcore.presolve.dynamic_matrix cimport Cells


cdef enum Kind:
    # A removed row that has no step is basic with a dual of zero. `terms` is a saved line.
    FIXED_COL     # col rests at `value` with status `side`; `cost`; terms: the column
    BOUNDED_COL   # row gave col the bounds in `sides`: alone, or as an equation with col `other`
    FORCING_ROW   # row is at `side`, which holds its columns at their bounds; terms: the row
    ESCAPED_ROW   # col, of no cost, can always move to satisfy `value`; terms: the row
    TIGHT_ROW     # row became an equation at `side`
    SUBSTITUTED   # row = `value` gave col; `cost`; terms: the row, then the column
    SLACK_COL     # col, alone in row = `value`, became its slack; terms: the row
    PARALLEL_ROW  # row, `pivot` times row `other`, gave that the `sides`
    PARALLEL_COL  # col, `pivot` times col `other`, joined it; terms: the four bounds


cdef enum:
    # Bits of Reduction.sides.
    GAVE_LOWER = 1
    GAVE_UPPER = 2
    CLOSED = 4  # the bounds met, so only a multiplier's sign tells which of them holds


cdef struct Reduction:
    flag kind
    flag side
    flag sides
    int row
    int col
    int other
    int n_terms   # in the first saved line
    size_t first  # where its terms start; they end where the next step's start
    double pivot  # the entry at (row, col)
    double value
    double cost


cdef struct SavedEntry:
    int index
    double value


cdef struct PostsolveStack:
    Pool pool
    Reduction* step
    int n_steps
    int step_capacity
    SavedEntry* term
    int n_terms
    int term_capacity


cdef struct PostsolveSolution:
    # For a minimization, in the original model's numbering.
    double* x
    double* reduced_cost
    double* dual
    flag* col_status
    flag* row_status
    bint is_interior  # then every status is BASIC, and a multiplier's sign tells its bound


cdef struct Postsolve:
    PostsolveStack stack
    const Lp* original
    const Lp* reduced
    int* kept_row  # the original number of each row that is left
    int* kept_col
    PostsolveSolution lifted  # scratch, made on demand


# The new step is zero but for these, and can be filled in until the next is pushed.
cdef Reduction* push_step(PostsolveStack* stack, Kind kind, int row, int col) except NULL nogil

# Add a line, less its entry at `skipped`, to the last step.
cdef int save_line(PostsolveStack* stack, Cells line, int skipped) except -1 nogil

# Carry a basic solution of the reduced model, with its own duals, over to the original.
cdef void postsolve(const Postsolve* way_back, const PostsolveSolution* small,
                    PostsolveSolution* solution) noexcept nogil

# The same for a feasible point. The result is good until the next call.
cdef const double* lift_point(Postsolve* way_back, const double* x) except NULL nogil
