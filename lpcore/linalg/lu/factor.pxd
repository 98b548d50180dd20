"""The factors of a basis B: L U = B with its rows and columns in pivot order.

A *slot* is a place in that order. Slacks come first, then other column singletons, row singletons
and the nucleus. L has a unit diagonal; the inverse of U's is kept apart.

A Forrest-Tomlin update deletes nothing. It retires the leaving column's slot by zeroing its
inverse pivot, and opens slot `n_slots` with one more row of L (the row eta) and one more column of
U (the spike). Those lines are the *border*. Both factors therefore stay triangular in slot order,
and one pair of sweeps serves L and U alike.
"""

from libc.stdint cimport uint64_t

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.base.types cimport flag
from lpcore.linalg.lu.markowitz cimport Markowitz
from lpcore.linalg.sparse cimport Lines
from lpcore.model.entries cimport Entries


cdef struct Link:
    int next      # the link before it in the same slot's chain, or -1
    int slot      # the border line that holds the entry
    double value


cdef struct Chain:
    int first
    int length


cdef struct Triangle:
    # U, or the transpose of L, without its diagonal.
    Lines back         # [n_slots] each slot's entries in earlier slots, border included
    Lines ahead        # [n_rows] its entries in later slots, border excluded
    Chain* chain       # [n_slots] its entries in the border
    Link* link         # in the order of the border's entries in `back`
    int first_back     # earlier slots have empty lines in `back`
    int first_ahead    # and likewise in `ahead`
    int n_pending      # entries saved behind the last line of `back`, for the next update
    int capacity       # of `back`
    int ahead_capacity


cdef struct BitmapQueue:
    # A set of slots that can be walked in order. It is empty between solves.
    uint64_t* word  # a bit for each slot
    flag* group     # for each 8 words, whether any may be nonzero


cdef struct Singleton:
    # The active entries of a row or column. When there is just one, `mix` is that entry.
    int count
    int mix  # the exclusive or of their places in Factor.entries


cdef struct Retired:
    int slot
    double inverse_pivot


cdef struct Factor:
    Pool pool
    int n_rows
    bint is_valid          # for the owner to set: the factors are those of its basis
    int n_slots
    int max_slots
    double threshold       # for pivots in the nucleus
    Triangle lower
    Triangle upper
    double* inverse_pivot  # [n_slots] 0 for a retired slot
    int* slot_of_row       # [n_rows]
    int* row_of_slot       # [n_rows]
    int* slot_of_pos       # [n_rows]
    int* pos_of_slot       # [n_slots]
    int* former_pos        # [n_rows] where each basic var stood before factorize() sorted them
    Retired* retired       # [n_updates] what each update put out of use
    long long n_builds     # calls of factorize()
    int n_replaced         # dependent columns that factorize() replaced with slacks

    long long build_work   # spent by factorize()
    long long border_work  # spent on the border since then
    long long solve_work   # spent by solves, until the caller takes it
    long long border_room  # entries that each border may hold

    # Scratch for solves. `work` is zero between them.
    double* work           # [2 * max_slots]
    int* reached           # [max_slots]
    BitmapQueue bitmap

    # Scratch for factorize().
    int* next_var         # [n_rows] the basis, which the caller sees only once it is factorized
    Entries entries        # B without its slacks, by row and pos; later U, by slots
    Entries lower_entries
    int* col_first         # [n_rows + 1] each pos's first entry
    int* row_first         # [n_rows] each row's first entry, or -1
    int* row_next          # the next entry in the same row
    int row_next_capacity
    Singleton* tally           # [n_rows]
    int* queue             # [n_rows + 1]
    int* spare             # [n_rows + 1]
    Markowitz nucleus


# A Factor starts as all zero. It can be sized again, and must then be factorized again.
cdef int size_factor(Factor* factor, int n_rows) except -1 nogil
cdef void free_factor(Factor* factor) noexcept nogil

# `matrix` holds n_cols columns and then the identity. `basic_var` is sorted into pivot order, so
# that pos equals slot until the first update, and dependent columns in it give way to slacks.
cdef int factorize(Factor* factor, const Lines* matrix, int n_cols, int* basic_var,
                   Control* control) except -1 nogil


cdef inline int n_updates(const Factor* factor) noexcept nogil:
    return factor.n_slots - factor.n_rows


cdef inline bint is_short_of_room(const Factor* factor, const Triangle* triangle) noexcept nogil:
    return triangle.back.start[factor.n_slots] + factor.max_slots >= triangle.capacity


cdef inline bint is_full(const Factor* factor) noexcept nogil:
    """Whether another update might not fit."""
    return (factor.n_slots == factor.max_slots or is_short_of_room(factor, &factor.lower)
            or is_short_of_room(factor, &factor.upper))
