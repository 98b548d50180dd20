"""A search that needs no LP: move one column at a time, and weigh the rows that stay violated.

It is feasibility jump (Luteberget and Sartor, 2023) with sampled moves that make a row tight, and a
short tabu. Once there is a cutoff, the objective is one more row.
"""

from libc.stdint cimport uint64_t

from lpcore.mip.worker cimport Worker

# Start at `worker.point`, within the root's bounds, and submit each solution. It ends once it has
# spent `budget` since it last came nearer to one.
cdef int search_locally(Worker* worker, long long budget, uint64_t seed) except -1 nogil
