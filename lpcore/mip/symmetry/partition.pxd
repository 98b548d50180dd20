"""Ordered partitions of a model's graph, whose vertices are the columns and then the rows.

A *cell* is a run of places, and is named by the first. Every step depends only on the graph and the
cells, never on the numbers of vertices, so two partitions that a symmetry relates stay alike.
"""

from libc.stdint cimport uint64_t

from lpcore.base.memory cimport Pool
from lpcore.base.sorting cimport Keyed
from lpcore.linalg.sparse cimport Lines


cdef struct ColouredGraph:
    int n_cols
    int size
    Lines by_col
    Lines by_row


cdef struct Partition:
    const ColouredGraph* graph
    int* vertex     # [size] at each place
    int* place      # [size] of each vertex
    int* cell       # [size] of each vertex
    int* length     # [size] by cell
    int* split      # the cells in the order in which they were split off
    int n_splits
    int n_used      # of those, to split others
    uint64_t trace  # a hash of the splits, until the caller resets it
    long long work

    # Scratch.
    uint64_t* sum   # [size] of the edges to the splitting cell; zero between uses
    int* n_touched  # [size] by cell; likewise
    int* members
    Keyed* touched  # cells
    Keyed* keyed


# Make the coarsest equitable partition in which the vertices of a cell have equal `colours`.
cdef int start_partition(Pool* pool, Partition* partition, const ColouredGraph* graph,
                         const uint64_t* colours) except -1 nogil

# Give a vertex a cell of its own, and make the partition equitable again.
cdef void individualize(Partition* partition, int vertex) noexcept nogil

cdef void undo_splits(Partition* partition, int n_kept) noexcept nogil
