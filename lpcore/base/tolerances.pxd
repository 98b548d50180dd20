"""The tolerances that more than one kernel works to. Python has them from constants.pyx."""


cdef extern from *:
    # Files and other solvers spell "no bound" 1e20, 1e30 or DBL_MAX.
    const double INFINITE_BOUND "1e20"
    # People spell it 1e9, 1e15 or 2**63 too. A value that large has errors above the tolerances.
    const double HUGE_BOUND "1e9"
    # The defaults of the options. The first is both the primal and the dual tolerance.
    const double LP_TOLERANCE "1e-7"
    const double INTEGER_TOLERANCE "1e-6"
    # Pivots can meet no tighter tolerance on a scaled model.
    const double TIGHTEST_TOLERANCE "1e-11"
    # An answer within this has only noise.
    const double SHARP_TOLERANCE "1e-12"
    # No deduction in an integer model removes a point that misses a row by less.
    const double FEASIBLE "1e-6"
    # In a ratio test, a smaller entry is noise; and a smaller pivot waits until it is the last.
    const double MIN_RATE "1e-9"
    const double SMALL_PIVOT "1e-5"
