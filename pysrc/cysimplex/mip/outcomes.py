"""The outcomes of lpcore/types.pxd."""

RUNNING = 0
OPTIMAL = 1
INFEASIBLE = 2
UNBOUNDED = 3
TROUBLE = 7
CUT_OFF = 8

# Those that only a search has.
NODE_LIMIT = 100
RESTART = 101

EXHAUSTED = (INFEASIBLE, CUT_OFF)  # no better solution is left
