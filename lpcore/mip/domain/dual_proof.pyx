"""Plain sums with a running size, since this is done at every node."""

from lpcore.base.double_double cimport extended, plus_product, plus_real, rounded_down
from lpcore.linalg.sparse cimport line_of

cdef double NEAR = 1024  # a column's error may be charged to the farther of two such bounds


cdef long long combine_rows(DualProof* proof, const Lines* rows, Vector multipliers) noexcept nogil:
    cdef const Lp* lp = proof.lp
    cdef ReducedCost* reduced = proof.reduced
    cdef double share = proof.has_costs, y, side, term
    cdef long long work = lp.n_cols
    cdef Vector line
    cdef int col, row, i, k
    for col in range(lp.n_cols):
        reduced[col] = ReducedCost(share * lp.cost[col], share * fabs(lp.cost[col]))
    proof.constant = extended(0)
    for i in range(multipliers.count):
        row, y = multipliers.index[i], multipliers.value[i]
        side = lp.row_lower[row] if y > 0 else lp.row_upper[row]
        if fabs(side) < INFINITY:
            proof.constant = plus_product(proof.constant, y, side)
            line = line_of(rows, row)
            for k in range(line.count):
                term = y * line.value[k]
                reduced[line.index[k]].value -= term
                reduced[line.index[k]].size += fabs(term)
            work += line.count
    return work


cdef void evaluate(DualProof* proof, const double* limit) noexcept nogil:
    cdef Extended total = plus_real(proof.constant, proof.has_costs * proof.lp.offset)
    cdef double charge = 0, reach, least
    cdef ProofTerm term
    cdef int col
    for col in range(proof.lp.n_cols):
        reach = -min(limit[2 * col], limit[2 * col + 1])
        if reach == 0 or proof.reduced[col].size == 0:
            continue
        if reach <= NEAR:
            least = min(proof.reduced[col].value * limit[2 * col],
                        -proof.reduced[col].value * limit[2 * col + 1])
            charge += error_of(proof, col) * reach
        else:
            term = term_of(proof, col, limit)
            least = term.weight * limit[term.end] if term.weight > 0 else 0
            charge += term.charge + ULP * fabs(least)
        total = plus_real(total, least)
    proof.bound = rounded_down(plus_real(total, -charge))
    if not proof.bound < INFINITY:
        proof.bound = -INFINITY
