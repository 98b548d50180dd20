"""Make a small search do all that a long one would."""

from contextlib import ExitStack, contextmanager
from unittest import mock

from cysimplex.mip import alns, context, root, search

THRESHOLDS = {
    alns: {"FIRST_WORK": 0, "WORK_SHARE": 0.4},
    context: {"CUTTING_WAIT": -1e12},
    root: {
        "TRIAL_PIVOTS": 0,
        "MIN_FOR_EARLY_SOLUTION": 0,
        "MIN_FOR_ANY_ENGINE": 0,
        "MIN_FOR_LONG_DIVES": 0,
        "LONG_ROOT": 0,
        "RICH_ROUND": 0,
    },
    search: {"MIN_FOR_REVIEW": 0, "REVIEW_FACTOR": 1.5},
}


@contextmanager
def eagerly(is_on=True):
    with ExitStack() as stack:
        for module, values in THRESHOLDS.items() if is_on else ():
            stack.enter_context(mock.patch.multiple(module, **values))
        yield
