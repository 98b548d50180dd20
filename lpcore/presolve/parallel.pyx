"""Find parallel lines by a fingerprint that scaling does not change, and merge them."""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy, memset

from lpcore.base.constants cimport AT_LOWER, AT_UPPER
from lpcore.base.double_double cimport extended, nearest, plus_product, quotient_down, quotient_up
from lpcore.base.integral cimport is_multiple
from lpcore.base.memory cimport discard, resize, zeroed_reals
from lpcore.base.random cimport scrambled
from lpcore.presolve.dynamic_matrix cimport Cell, CellFile, Cells, cells_of
from lpcore.presolve.postsolve cimport (GAVE_LOWER, GAVE_UPPER, PARALLEL_COL, PARALLEL_ROW,
                                        Reduction, push_step, save_line)
from lpcore.presolve.state cimport (PresolveCol, PresolveRow, cancelled, fix_col, implied_bounds,
                                    narrow, remove_col, remove_row, set_col_bounds, set_row_bounds)

cdef double AGREEMENT = 1e-13   # of entries that are taken for equal, relative
cdef double LARGEST_ERROR = 1e-11  # and absolute, in an integer model
cdef double WIDEST_RATIO = 1e6

# Deal with `line`, which is `ratio` times `earlier`. Return the one to compare later lines with.
ctypedef int (*Merge)(Presolve* pre, int line, int earlier, double ratio) except -1 nogil


cdef struct Bucket:
    uint32_t fingerprint
    int line


cdef uint64_t fingerprint_of(Cells cells) noexcept nogil:
    """Hash the pattern, and the ratio of the entries with the least and greatest index."""
    cdef uint64_t total = 0, least = ~(<uint64_t>0), most = 0, key
    cdef uint32_t bits
    cdef float ratio
    cdef int k
    for k in range(cells.count):
        total += scrambled(cells.cell[k].index + 1)
        key = (<uint64_t>cells.cell[k].index << 32) | <uint64_t>k
        least = min(least, key)
        most = max(most, key)
    ratio = <float>(cells.cell[<uint32_t>most].value / cells.cell[<uint32_t>least].value)
    memcpy(&bits, &ratio, sizeof(float))
    return scrambled(total + bits)


cdef double ratio_between(Cells cells, Cells earlier, double* dense,
                          double largest_error) noexcept nogil:
    """The r for which cells = r * earlier, or 0."""
    cdef double ratio, value, error
    cdef int k
    if cells.count != earlier.count:
        return 0
    for k in range(earlier.count):
        dense[earlier.cell[k].index] = earlier.cell[k].value
    ratio = cells.cell[0].value / dense[cells.cell[0].index]
    for k in range(cells.count):
        value = cells.cell[k].value
        error = fabs(nearest(plus_product(extended(value), -ratio, dense[cells.cell[k].index])))
        if not error <= min(AGREEMENT * fabs(value), largest_error * min(1.0, fabs(ratio))):
            ratio = 0
            break
    for k in range(earlier.count):
        dense[earlier.cell[k].index] = 0
    return ratio if 1 / WIDEST_RATIO <= fabs(ratio) <= WIDEST_RATIO else 0


cdef int merge_all(Presolve* pre, const CellFile* file, int n_lines, int n_left, int width,
                   Merge merge) except -1 nogil:
    """Compare each line with one earlier line of the same fingerprint, so the work is linear."""
    cdef Bucket* bucket = NULL
    cdef double* dense = NULL
    cdef size_t n_buckets = 4, at
    cdef uint64_t fingerprint
    cdef double ratio
    cdef Cells cells
    cdef int line
    while n_buckets < 2 * <size_t>n_left:
        n_buckets *= 2
    resize(&pre.pool, &bucket, n_buckets, sizeof(Bucket))
    memset(bucket, -1, n_buckets * sizeof(Bucket))
    zeroed_reals(&pre.pool, &dense, width)
    for line in range(n_lines):
        cells = cells_of(file, line)
        if cells.count == 0:
            continue
        pre.work += 20 + 2 * cells.count
        fingerprint = fingerprint_of(cells)
        at = (fingerprint >> 32) & (n_buckets - 1)
        while bucket[at].line >= 0 and bucket[at].fingerprint != <uint32_t>fingerprint:
            at = (at + 1) & (n_buckets - 1)
        if bucket[at].line < 0:
            bucket[at] = Bucket(<uint32_t>fingerprint, line)
        else:
            ratio = ratio_between(cells, cells_of(file, bucket[at].line), dense,
                                  INFINITY if pre.is_integer == NULL else LARGEST_ERROR)
            bucket[at].line = merge(pre, line, bucket[at].line, ratio) if ratio != 0 else line
    discard(&pre.pool, &bucket)
    discard(&pre.pool, &dense)
    return 0


cdef int merge_rows(Presolve* pre, int row, int kept, double ratio) except -1 nogil:
    cdef PresolveRow gone = pre.row[row], merged = pre.row[kept]
    cdef double least = gone.lower if ratio > 0 else -gone.upper
    cdef double most = gone.upper if ratio > 0 else -gone.lower
    cdef double lower = least / fabs(ratio), upper = most / fabs(ratio)
    cdef Reduction* step
    if pre.is_integer != NULL and (lower < upper or fabs(upper) > 1e5):
        lower = quotient_down(extended(least), fabs(ratio))
        upper = quotient_up(extended(most), fabs(ratio))
    cdef int sides = narrow(pre, &merged.lower, &merged.upper, lower, upper)
    if sides:
        step = push_step(pre.stack, PARALLEL_ROW, row, -1)
        step.other = kept
        step.pivot = ratio
        step.sides = sides
        set_row_bounds(pre, kept, merged.lower, merged.upper)
    remove_row(pre, row)
    return kept


cdef inline double at_rest(PresolveCol col) noexcept nogil:
    return col.lower if col.lower > -INFINITY else col.upper if col.upper < INFINITY else 0


cdef int join_cols(Presolve* pre, int col, int kept, double ratio) except -1 nogil:
    cdef PresolveCol gone = pre.col[col], staying = pre.col[kept]
    cdef double one = ratio * gone.lower, other = ratio * gone.upper
    cdef double lower = staying.lower + min(one, other), upper = staying.upper + max(one, other)
    cdef Reduction* step
    cdef Cell[4] bounds = [Cell(0, 0, gone.lower), Cell(0, 0, gone.upper),
                           Cell(0, 0, staying.lower), Cell(0, 0, staying.upper)]
    if lower == -INFINITY and upper == INFINITY and at_rest(staying) + ratio * at_rest(gone) != 0:
        return col  # a free sum that is nonbasic is zero, and that would be no vertex of the pair
    step = push_step(pre.stack, PARALLEL_COL, -1, col)
    step.other = kept
    step.pivot = ratio
    save_line(pre.stack, Cells(4, &bounds[0]), -1)
    remove_col(pre, col)
    set_col_bounds(pre, kept, lower, upper)
    return kept


cdef int try_dominating(Presolve* pre, int col, int other, double ratio,
                        double excess) except -1 nogil:
    """Fix `col`, which costs `excess` more than ratio * other, if `other` can always stand in."""
    cdef bint other_rises = (excess > 0) == (ratio > 0)
    cdef PresolveCol bounds = pre.col[other]
    if not implied_bounds(pre, other) & (GAVE_UPPER if other_rises else GAVE_LOWER):
        return False
    if fabs(pre.col[col].lower if excess > 0 else pre.col[col].upper) == INFINITY:
        return False
    if pre.is_integer == NULL:  # a bound that the rows imply has to go, or duals might lean on it
        set_col_bounds(pre, other, bounds.lower if other_rises else -INFINITY,
                       INFINITY if other_rises else bounds.upper)
    elif pre.is_integer[other] and not (pre.is_integer[col] and is_multiple(ratio, 1)):
        return False
    fix_col(pre, col, AT_LOWER if excess > 0 else AT_UPPER)
    return True


cdef int merge_cols(Presolve* pre, int col, int earlier, double ratio) except -1 nogil:
    cdef double excess = cancelled(pre, pre.col[col].cost, -ratio * pre.col[earlier].cost)
    if pre.col[col].lower == pre.col[col].upper or pre.col[earlier].lower == pre.col[earlier].upper:
        return col
    if excess == 0 and pre.is_integer != NULL:
        excess = DBL_MIN  # either of two equals may stand in for the other
    if excess == 0:
        return join_cols(pre, col, earlier, ratio)
    if try_dominating(pre, col, earlier, ratio, excess):
        return earlier
    try_dominating(pre, earlier, col, 1 / ratio, -excess / ratio)
    return col


cdef int reduce_parallel_rows(Presolve* pre) except -1 nogil:
    return merge_all(pre, &pre.matrix.rows, pre.n_rows, pre.rows.n_left, pre.n_cols, merge_rows)


cdef int reduce_parallel_cols(Presolve* pre) except -1 nogil:
    return merge_all(pre, &pre.matrix.cols, pre.n_cols, pre.cols.n_left, pre.n_rows, merge_cols)
