"""Learn from a dead end: find few limits that cause it, and forbid them together."""

from lpcore.base.memory cimport Pool
from lpcore.base.sorting cimport Keyed
from lpcore.base.types cimport flag
from lpcore.linalg.sparse cimport Vector
from lpcore.mip.common cimport EndLimit
from lpcore.mip.domain.dual_proof cimport DualProof
from lpcore.mip.domain.propagation cimport Domain


cdef enum:
    LONGEST_CLAUSE = 500


cdef struct Learner:
    Pool pool
    EndLimit* fact      # limits that hold everywhere, waiting for the search to return to the root
    int n_facts
    int fact_capacity
    double* score    # [2 * n_cols] how often, of late, each end was in a conflict
    double next_score
    double total_score
    int longest      # of the clauses that are kept
    long long work   # in all

    # Scratch.
    flag* is_marked  # by step; all false between uses
    int mark_capacity
    int n_marked
    Keyed* keyed
    EndLimit* literal
    Vector terms


# A Learner starts as all zero, and ends with the release of its pool.
cdef int size_learner(Learner* learner, int n_cols) except -1 nogil

cdef int add_fact(Learner* learner, EndLimit limit) except -1 nogil

# After propagate() has failed.
cdef int learn_from_domain(Learner* learner, Domain* domain) except -1 nogil

# From the proof with which a relaxation has ended INFEASIBLE or CUT_OFF.
cdef int learn_from_proof(Learner* learner, Domain* domain, const DualProof* proof) except -1 nogil
