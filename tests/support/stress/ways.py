"""Every way in which a model is solved, and the peer's."""

import itertools
from typing import NamedTuple
from unittest import mock

import highspy
import numpy as np

import cysimplex as cs
from cysimplex.exact import fallback
from cysimplex.lp import phases
from stress.eager import eagerly


class Way(NamedTuple):
    options: dict
    is_warm: bool

    def __str__(self):
        words = [f"{name}={value}" for name, value in self.options.items()]
        return " ".join([*words, "warm" if self.is_warm else "cold"])


def ways(seed, *, integer):
    """Each method, with and without presolve, cold and warm. The seed picks the lesser rules."""
    if integer:
        plain = {"cuts": False, "heuristics": False}
        branching = ("reliability", "penalty", "fractional")[seed % 3]
        methods = [{"gap": 0}, {"gap": 0, "branching": branching, **plain}]
    else:
        pricing = ("auto", "devex", "auto", "dantzig", "auto", "bland")[seed % 6]
        methods = [{}, *({"method": name, "pricing": pricing} for name in ("dual", "primal"))]
        methods.append({"method": "ipm", "crossover": seed % 2 == 0})
    for method, presolve, is_warm in itertools.product(methods, (True, False), (False, True)):
        yield Way(method | {"presolve": presolve}, is_warm)


def solve(problem, way, time_limit):
    """Solve, with presolve on however small the model is. Some go by way of their duals."""
    dualizing = {"MIN_TO_DUALIZE": 1, "DUALIZING_GAIN": 0} if len(problem.c) % 3 == 0 else {}
    is_eager = len(problem.c) % 2 == 0
    with mock.patch.multiple(phases, MIN_TO_PRESOLVE=0, **dualizing), eagerly(is_eager):
        if not way.is_warm:
            return cs.solve(problem, time_limit=time_limit, **way.options)
        solver = cs.Solver(problem, time_limit=time_limit, **way.options)
        rows, cols = (np.arange(count) for count in problem.A.shape)
        solver.set_costs(cols, np.where(cols % 3, problem.c, -problem.c))
        solver.set_row_bounds(rows[::3], -np.inf, np.inf)
        with mock.patch.object(fallback, "solve_exactly_instead", lambda first, *_: first):
            solver.solve()  # only its basis matters
        solver.set_costs(cols, problem.c)
        solver.set_row_bounds(rows, problem.row_lower, problem.row_upper)
        return solver.solve()


def solve_with_highs(problem, time_limit):
    """Return a status, in our words where we have them, and the objective."""
    highs, A = highspy.Highs(), problem.A
    settings = {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": time_limit}
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    is_integer = np.zeros(A.shape[1]) if problem.integrality is None else problem.integrality
    highs.passModel(
        *(A.shape[1], A.shape[0], len(A.data), 1, 1 if problem.sense == "min" else -1, 0.0),
        *(problem.c, problem.col_lower, problem.col_upper, problem.row_lower, problem.row_upper),
        *(A.indptr[:-1], A.indices, A.data, is_integer.astype(np.int32)),
    )
    highs.run()
    return highs.getModelStatus().name[1:].lower(), highs.getObjectiveValue()
