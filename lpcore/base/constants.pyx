"""The tolerances of tolerances.pxd, for Python."""

cimport lpcore.base.tolerances as tolerances

INFINITE_BOUND = tolerances.INFINITE_BOUND
HUGE_BOUND = tolerances.HUGE_BOUND
LP_TOLERANCE = tolerances.LP_TOLERANCE
INTEGER_TOLERANCE = tolerances.INTEGER_TOLERANCE
TIGHTEST_TOLERANCE = tolerances.TIGHTEST_TOLERANCE
SHARP_TOLERANCE = tolerances.SHARP_TOLERANCE
FEASIBLE = tolerances.FEASIBLE
