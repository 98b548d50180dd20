"""Generators of a group of permutations of the columns, each of which maps the model to itself."""

from lpcore.base.memory cimport Pool


cdef struct Image:
    int generator
    int col
    int image


cdef struct Orbitope:
    # A matrix of the model's columns, whose blocks the group permutes in every way.
    int n_rows
    int n_blocks
    int first_row    # rows and blocks are also numbered through all orbitopes
    int first_block
    int* col         # [n_blocks * n_rows] by blocks


cdef struct OrbitopeEntry:
    int orbitope  # or -1
    int row
    int block


cdef struct Group:
    # It starts as all zero, and ends with the release of its pool.
    Pool pool
    int n_generators
    Image* image       # by generator; once the group is complete, by column
    int n_images
    int image_capacity
    int* first_image   # [n_cols + 1] of a complete group, less the generators of its orbitopes
    Orbitope* orbitope
    int n_orbitopes
    int n_blocks
    int n_rows
    OrbitopeEntry* entry  # [n_cols]


# Find the orbitopes among the generators, and index the other generators by column.
cdef int complete_group(Group* group, int n_cols) except -1 nogil
