"""Markowitz elimination of the nucleus: what is left of a basis when its singletons are gone.

Rows and columns are numbered from 0 to size. The active submatrix is held by columns with values,
and by rows as a pattern. Each line has a span of its file, and moves to the end to grow.
"""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.linalg.dense cimport Square
from lpcore.linalg.sparse cimport TINY
from lpcore.model.entries cimport Entries, Entry


cdef struct FileSpan:
    int start
    int length
    int room


cdef struct Ring:
    int next
    int previous


cdef struct File:
    FileSpan* span     # [size]
    Ring* ring     # [2 * size + 2] lines of equal length form a ring with node size + length
    int* index
    double* value  # NULL for a pattern
    int used
    int capacity


cdef struct Markowitz:
    Pool pool
    int size
    int capacity
    File cols
    File rows
    long long n_active  # entries in the active submatrix
    double* col_max     # [size] the largest magnitude in each column
    int* place          # [size] where a row is in the pivot column, from 1; 0 if it is not there
    double* multiplier  # [size + 1] by place
    int* seen_in        # [size + 1] by place: the last column found to have this row already
    Square tail
    bint keeps_tiny     # no entry is taken for noise; only refined solves can then be trusted

    double min_pivot    # to choose a well-conditioned part of a matrix; usually 0

    # The result: `rank` pivots in order, U without its diagonal, and the multipliers of L.
    int rank
    Entry* pivot        # [size]
    Entries upper
    Entries lower


# `entries` is grouped by column. A pivot is at least `threshold` of the largest in its column.
# Gives up, with ITERATION_LIMIT, rather than do more work than `budget`.
cdef int factorize_markowitz(Markowitz* nucleus, int size, const Entries* entries, double threshold,
                             long long budget, Control* control) except -1 nogil


cdef inline double least_pivot(const Markowitz* nucleus) noexcept nogil:
    """A column with nothing larger is dependent."""
    return 1e-40 if nucleus.keeps_tiny else max(1e-11, nucleus.min_pivot)


cdef inline double largest_dropped(const Markowitz* nucleus) noexcept nogil:
    return 0 if nucleus.keeps_tiny else max(TINY, 1e-5 * nucleus.min_pivot)
