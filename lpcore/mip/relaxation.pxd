"""The linear relaxation: the model's rows and then the cuts, in an LP that stays alive.

It follows the domain's bounds on integer columns only. The others' add nothing but pivots.
"""

from lpcore.base.control cimport Control
from lpcore.base.memory cimport Pool
from lpcore.linalg.sparse cimport Vector
from lpcore.mip.common cimport GrowingRows
from lpcore.mip.domain.dual_proof cimport DualProof
from lpcore.mip.domain.propagation cimport Domain
from lpcore.model.entries cimport Entries
from lpcore.model.lp cimport Lp
from lpcore.simplex.node_lp cimport NodeLp


cdef enum:
    # What a solve is for.
    NODE   # it proves a bound, and takes whatever care that needs
    STRONG_BRANCH  # strong branching: a bound if one comes cheaply, and no point
    DIVE   # a point, and no bound


cdef struct RowData:
    double lower
    double upper
    int age  # solves for which the row has been slack, or -1 if it must stay


cdef struct Relaxation:
    Pool pool
    NodeLp lp
    GrowingRows rows        # those past the LP's are waiting for update_rows()
    RowData* row
    int row_capacity
    int n_model_rows
    Entries entries  # scratch
    Control* control
    double objective       # of the last solve: an estimate
    double bound           # proved by the last NODE, if it was OPTIMAL or CUT_OFF
    DualProof node_proof   # of the last NODE
    DualProof side_proof   # of the last other solve
    bint forgave_shortfall       # the last solve forgave a slight infeasibility
    int n_vain_points  # the points of such solves that were no solutions
    double* x         # of the last solve that was no strong branch, if it was optimal


# A Relaxation starts as all zero.
cdef int load_relaxation(Relaxation* relaxation, const Lp* lp, Control* control) except -1 nogil
cdef void free_relaxation(Relaxation* relaxation) noexcept nogil

cdef int add_row(Relaxation* relaxation, Vector row, RowData data) except -1 nogil
cdef int update_rows(Relaxation* relaxation) except -1 nogil
cdef int remove_rows(Relaxation* relaxation, const int* rows, int count) except -1 nogil  # sorted

cdef void follow_domain(Relaxation* relaxation, Domain* domain) noexcept nogil

# Outcomes are those of reoptimize(). INFEASIBLE and CUT_OFF are proved; what is not is TROUBLE.
cdef int solve_relaxation(Relaxation* relaxation, Domain* domain, double cutoff,
                          long long max_pivots, int purpose) except -1 nogil

# Backtrack the domain to where the bookmark was set, and the LP to its mark.
cdef void return_to_bookmark(Relaxation* relaxation, Domain* domain, int n_steps) noexcept nogil


cdef inline bint has_waiting_rows(const Relaxation* relaxation) noexcept nogil:
    return relaxation.rows.count > model_of(relaxation).n_rows


cdef inline DualProof* proof_for(Relaxation* relaxation, int purpose) noexcept nogil:
    return &relaxation.node_proof if purpose == NODE else &relaxation.side_proof


cdef inline const Lp* model_of(const Relaxation* relaxation) noexcept nogil:
    """With the cuts that have been loaded, and the node's bounds on integer columns."""
    return &relaxation.lp.model.lp
