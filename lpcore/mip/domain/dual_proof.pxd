"""A bound on the objective that holds however wrong the simplex method's multipliers are.

For any y, cost @ x >= y @ sides + (cost - y @ A) @ x, and the columns' bounds limit the last term
(Neumaier and Shcherbina, 2004). Each sum carries a bound on its rounding error, which is taken off.
With no costs, a positive bound proves that there is no point at all.

One thing is taken on trust, as in the check of an LP: where a reduced cost has cancelled to noise
and its column has no bound to charge it to, the column's present magnitude stands in for one.
"""

from libc.math cimport INFINITY, fabs

from lpcore.base.double_double cimport ULP, Extended
from lpcore.base.tolerances cimport HUGE_BOUND
from lpcore.linalg.sparse cimport Lines, Vector
from lpcore.model.lp cimport Lp


cdef struct ReducedCost:
    double value
    double size  # the sum of its terms' magnitudes


cdef struct DualProof:
    ReducedCost* reduced  # [n_cols] the caller's
    const Lp* lp
    const double* x       # [n_cols] a recent solution of the relaxation
    Extended constant     # y @ sides
    bint has_costs
    double bound          # on cost @ x + offset; or on 0, with no costs


cdef struct ProofTerm:
    # A column adds at least weight * (its end) - charge, within the bounds.
    int end
    double weight
    double charge


# Sum the rows with multipliers in the user's units. Return the work.
cdef long long combine_rows(DualProof* proof, const Lines* rows, Vector multipliers) noexcept nogil

# Set `bound`, for the limits of propagation.pxd.
cdef void evaluate(DualProof* proof, const double* limit) noexcept nogil


cdef inline double error_of(const DualProof* proof, int col) noexcept nogil:
    cdef const int* start = proof.lp.col_start + col
    return (start[1] - start[0] + 3) * (0.5 * ULP) * proof.reduced[col].size


cdef inline ProofTerm term_of(const DualProof* proof, int col, const double* limit) noexcept nogil:
    cdef ReducedCost reduced = proof.reduced[col]
    cdef double error = error_of(proof, col), magnitude = fabs(reduced.value)
    cdef int end = 2 * col + (reduced.value < 0)
    cdef double reach = -limit[end] if magnitude > error else -min(limit[end], limit[end ^ 1])
    if reach >= HUGE_BOUND and magnitude <= 1e-12 * reduced.size:
        reach = max(fabs(proof.x[col]), limit[end], limit[end ^ 1])
        return ProofTerm(end, 0, 2 * (magnitude + error) * reach)
    if magnitude > error:
        return ProofTerm(end, magnitude - error, 2 * error * max(reach, 0.0))
    return ProofTerm(end, 0, 2 * error * max(reach, 0.0) if reach < INFINITY else INFINITY)
