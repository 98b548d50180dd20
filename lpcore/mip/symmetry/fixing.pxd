"""Orbital fixing (Ostrowski, Linderoth, Rossi and Smriglio, 2011), and its form for orbitopes.

Take the symmetries that leave alone the set of binaries that were branched up, and each other
column that was branched on. If one maps a binary to another that is down, the first may go down
too: any solution that this removes has an image in an earlier branch, with up before down.
In an orbitope those symmetries are known in full: they permute the blocks that are branched alike.

Every other deduction of the search keeps all improving solutions, so none conflicts with these.
"""

from lpcore.base.memory cimport Pool
from lpcore.base.types cimport flag
from lpcore.mip.common cimport EndLimit
from lpcore.mip.domain.propagation cimport Domain
from lpcore.mip.symmetry.group cimport Group
from lpcore.model.lp cimport Lp


cdef struct Stabilizer:
    Pool pool
    const Group* group
    const Lp* lp
    long long n_fixings  # in all
    int* held            # the columns that the symmetries must respect
    int n_held
    flag* role           # [n_cols] zero between uses
    flag* is_ruled_out   # by generator
    int* block_class     # by block of all orbitopes
    int* relabelled      # scratch
    flag* is_row_done    # by row of all orbitopes; false between uses
    int* orbit           # [n_cols] scratch


# A Stabilizer starts as all zero, keeps the pointers, and ends with the release of its pool.
cdef int load_stabilizer(Stabilizer* stabilizer, const Group* group, const Lp* lp) except -1 nogil

# Call note_branch() for each branch that leads to a node, and then fix_orbits(), which is False if
# the node can go. The fixings are not propagated.
cdef void note_branch(Stabilizer* stabilizer, EndLimit branch) noexcept nogil
cdef bint fix_orbits(Stabilizer* stabilizer, Domain* domain) except -1 nogil
