"""The dual of a model, and the way back from its solution.

Each column is measured from its bound nearer to zero, and becomes a row. Each finite side of a row
becomes a column, as does a column's other bound; an equation needs only one.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset
from numpy cimport import_array, ndarray

from lpcore.base.arrays cimport ints_of, new_ints, new_reals, reals_of
from lpcore.base.constants cimport AT_LOWER, AT_UPPER, AT_ZERO, BASIC, INFEASIBLE, UNBOUNDED
from lpcore.base.memory cimport Pool, release, resize
from lpcore.base.types cimport flag
from lpcore.linalg.sparse cimport Lines, Vector, discard_lines, dot, line_of, size_lines, transpose
from lpcore.model.handle cimport LpModel
from lpcore.model.lp cimport Lp, var_lower, var_upper
from lpcore.model.solution cimport Answer, inherit_standing
from lpcore.model.vertex cimport Vertex

import_array()


cdef struct Multiplier:
    # What a column of the dual prices.
    int var
    bint is_upper


cdef inline bint rests_high(const Lp* lp, int col) noexcept nogil:
    return fabs(lp.col_upper[col]) < fabs(lp.col_lower[col])


cdef inline double reference_of(const Lp* lp, int col) noexcept nogil:
    cdef double bound = lp.col_upper[col] if rests_high(lp, col) else lp.col_lower[col]
    return bound if fabs(bound) < INFINITY else 0


cdef int list_multipliers(const Lp* lp, Multiplier* found) noexcept nogil:
    cdef int count = 0, row, col
    for row in range(lp.n_rows):
        found[count] = Multiplier(lp.n_cols + row, False)
        count += lp.row_lower[row] > -INFINITY
        found[count] = Multiplier(lp.n_cols + row, True)
        count += lp.row_lower[row] < lp.row_upper[row] < INFINITY
    for col in range(lp.n_cols):
        found[count] = Multiplier(col, not rests_high(lp, col))
        count += 0 < lp.col_upper[col] - lp.col_lower[col] < INFINITY
    return count


cdef void fill_rows(const Lp* lp, Lp* dual, double* reference) noexcept nogil:
    cdef double cost
    cdef bint is_high, is_fixed
    cdef int col
    for col in range(lp.n_cols):
        cost, is_high = lp.sense * lp.cost[col], rests_high(lp, col)
        reference[col] = reference_of(lp, col)
        is_fixed = lp.col_lower[col] == lp.col_upper[col]
        dual.row_lower[col] = -INFINITY if not is_high and lp.col_lower[col] > -INFINITY else cost
        dual.row_upper[col] = INFINITY if is_high or is_fixed else cost
        dual.offset += lp.cost[col] * reference[col]


cdef void fill_cols(const Lp* lp, const Lines* rows, const Multiplier* multiplier,
                    const double* reference, Lp* dual) noexcept nogil:
    cdef double one = 1, lower, upper
    cdef Vector line
    cdef int var, k
    for k in range(dual.n_cols):
        var = multiplier[k].var
        lower, upper = var_lower(lp, var), var_upper(lp, var)
        line = Vector(1, &var, &one) if var < lp.n_cols else line_of(rows, var - lp.n_cols)
        memcpy(dual.row_index + dual.col_start[k], line.index, line.count * sizeof(int))
        memcpy(dual.value + dual.col_start[k], line.value, line.count * sizeof(double))
        dual.cost[k] = lp.sense * ((upper if multiplier[k].is_upper else lower)
                                   - dot(line, reference))
        dual.col_lower[k] = -INFINITY if multiplier[k].is_upper or lower == upper else 0
        dual.col_upper[k] = 0 if multiplier[k].is_upper else INFINITY


cdef class Dualizer:
    """`model` is the dual. It has the other sense, and the same optimal value."""

    cdef Pool pool
    cdef Multiplier* multiplier
    cdef LpModel original
    cdef readonly LpModel model

    def __cinit__(self, LpModel original not None):
        cdef const Lp* lp = &original.lp
        cdef Lines cols = Lines(lp.col_start, lp.row_index, lp.value)
        cdef Lines rows = Lines(NULL, NULL, NULL)
        cdef ndarray reference = new_reals(lp.n_cols)
        cdef int n_rows = lp.n_cols, var, k
        self.original = original
        resize(&self.pool, &self.multiplier, 2 * <size_t>lp.n_rows + lp.n_cols + 1,
               sizeof(Multiplier))
        cdef int n_cols = list_multipliers(lp, self.multiplier)
        size_lines(&self.pool, &rows, lp.n_rows + 1, lp.col_start[lp.n_cols])
        transpose(&cols, lp.n_cols, &rows, lp.n_rows)
        cdef ndarray start = new_ints(n_cols + 1)
        cdef int* starts = ints_of(start)
        starts[0] = 0
        for k in range(n_cols):
            var = self.multiplier[k].var
            starts[k + 1] = starts[k] + (1 if var < n_rows else line_of(&rows, var - n_rows).count)
        self.model = LpModel(new_reals(starts[n_cols]), new_ints(starts[n_cols]), start,
                             new_reals(n_cols), new_reals(n_cols), new_reals(n_cols),
                             new_reals(n_rows), new_reals(n_rows), -lp.sense, lp.offset)
        fill_rows(lp, &self.model.lp, reals_of(reference))
        fill_cols(lp, &rows, self.multiplier, reals_of(reference), &self.model.lp)
        discard_lines(&self.pool, &rows)

    def __dealloc__(self):
        release(&self.pool)

    def expand(self, Vertex of_dual not None):
        """Return the complementary solution of the original. An optimum stays one."""
        if of_dual.model is not self.model:
            raise ValueError("the vertex is not one of the dual")
        cdef const Lp* lp = &self.original.lp
        cdef const Answer* given = &of_dual.answer
        cdef Vertex vertex = Vertex(self.original)
        cdef Answer* answer = &vertex.answer
        cdef int var, k
        cdef flag side
        inherit_standing(answer, given)
        if given.outcome == INFEASIBLE or given.outcome == UNBOUNDED:
            answer.outcome = INFEASIBLE + UNBOUNDED - given.outcome
        memset(answer.duals, 0, lp.n_rows * sizeof(double))
        memset(answer.row_status, BASIC, lp.n_rows)
        for k in range(lp.n_cols):
            answer.x[k] = reference_of(lp, k) + lp.sense * given.duals[k]
            answer.col_status[k] = BASIC
            if given.is_interior:
                answer.x[k] = min(max(answer.x[k], lp.col_lower[k]), lp.col_upper[k])
            elif given.row_status[k] == BASIC:
                side = AT_UPPER if rests_high(lp, k) else AT_LOWER
                answer.col_status[k] = (side if fabs(lp.col_lower[k]) < INFINITY
                                        or rests_high(lp, k) else AT_ZERO)
        for k in range(self.model.lp.n_cols):
            var, side = (self.multiplier[k].var,
                         AT_UPPER if self.multiplier[k].is_upper else AT_LOWER)
            if var >= lp.n_cols:
                answer.duals[var - lp.n_cols] += lp.sense * given.x[k]
                if given.col_status[k] == BASIC and not given.is_interior:
                    answer.row_status[var - lp.n_cols] = side
            elif given.col_status[k] == BASIC and not given.is_interior:
                answer.col_status[var] = side
                answer.x[var] = lp.col_upper[var] if side == AT_UPPER else lp.col_lower[var]
        return vertex


def count_dual_rows(LpModel model not None):
    """Those that presolve would leave: a singleton with at most one bound gives only a bound."""
    cdef const Lp* lp = &model.lp
    cdef int count = 0, col
    for col in range(lp.n_cols):
        count += (lp.col_start[col + 1] - lp.col_start[col] > 1
                  or lp.col_upper[col] - lp.col_lower[col] < INFINITY)
    return count
