"""Every code that Python and the kernels share. Python imports them from this module."""


cpdef enum:
    # Where a column, or a row's activity, sits in a basic solution.
    AT_LOWER = 0
    BASIC = 1
    AT_UPPER = 2
    AT_ZERO = 3  # nonbasic and free


cpdef enum:
    # How a phase ended. Any step that can end one returns RUNNING to let it go on.
    RUNNING = 0
    OPTIMAL = 1
    INFEASIBLE = 2
    UNBOUNDED = 3
    TIME_LIMIT = 4
    ITERATION_LIMIT = 5
    INTERRUPTED = 6
    TROUBLE = 7
    CUT_OFF = 8  # the objective is sure to be worse than one that is known
    OVERTAKEN = 9  # another engine is likely to finish sooner
    # Only a search ends in these ways.
    NODE_LIMIT = 100
    RESTART = 101
    PAUSED = 102  # for its owner to decide on a restart or a sub-MIP


cpdef enum:
    # Bits of a column's integrality code, which add up to SciPy's codes.
    CONTINUOUS = 0
    INTEGER = 1
    SEMICONTINUOUS = 2


cpdef enum:
    AUTO_METHOD, DUAL_METHOD, PRIMAL_METHOD, IPM_METHOD


cpdef enum:
    # The last two are weak, and neither perturbs at the start.
    AUTO_PRICING, STEEPEST, DEVEX, DANTZIG, BLAND


cpdef enum:
    # What a progress report is about.
    DUAL_PHASE_1, DUAL_PHASE_2, PRIMAL_PHASE_1, PRIMAL_PHASE_2, BARRIER, DUAL_PUSH, PRIMAL_PUSH


cpdef enum:
    # Branching rules.
    RELIABILITY, PENALTY, FRACTIONAL


cpdef enum:
    # Node selection.
    HYBRID, DEPTH_FIRST, BEST_BOUND, BEST_ESTIMATE


cpdef enum:
    # What became of a node.
    OPEN, BRANCHED, NO_SOLUTION, BOUNDED, INTEGRAL, LOST


cpdef enum:
    # How a dive chooses the next column to round.
    BY_LOCKS, BY_PSEUDOCOST, BY_INCUMBENT, BY_FRACTION, BY_LENGTH, N_DIVING_RULES
