"""The plain types that every kernel shares.

Index names: `row`, `col`, `var` (a column, or n_cols + row for that row's slack), `pos` (a place
in the basis) and `k` (a nonzero). All are C ints.
"""

ctypedef signed char flag


cdef struct Tolerances:
    double primal  # by how much a bound or side may be missed
    double dual    # how far a multiplier may point the wrong way
