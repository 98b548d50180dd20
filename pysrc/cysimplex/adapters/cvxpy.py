"""A solver for CVXPY: `prob.solve(solver=CySimplex())`."""

from __future__ import annotations

from math import inf, nan
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.adapters.hosts import LINEAR_ONLY, importing, solve_in_floats, warm_start_for
from cysimplex.core.options import parse_options
from cysimplex.core.problem import Problem
from cysimplex.core.result import Status
from cysimplex.core.version import __version__
from cysimplex.errors import InputError

with importing("cvxpy"):
    from cvxpy import settings as keys
    from cvxpy.error import SolverError
    from cvxpy.reductions.solution import Solution, failure_solution
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
    from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values, stack_vals

if TYPE_CHECKING:
    from collections.abc import Mapping

    from numpy.typing import NDArray

    from cysimplex.core.result import Result

__all__ = ["CySimplex"]

_STATUSES = {
    Status.OPTIMAL: keys.OPTIMAL,
    Status.INFEASIBLE: keys.INFEASIBLE,
    Status.UNBOUNDED: keys.UNBOUNDED,
    Status.TIME_LIMIT: keys.USER_LIMIT,
    Status.ITERATION_LIMIT: keys.USER_LIMIT,
    Status.NODE_LIMIT: keys.USER_LIMIT,
    Status.SOLUTION_LIMIT: keys.USER_LIMIT,
    Status.CUTOFF: keys.USER_LIMIT,
    Status.INTERRUPTED: keys.USER_LIMIT,
    Status.NUMERICAL_TROUBLE: keys.SOLVER_ERROR,
}


class _CvxpyRefusalError(InputError, SolverError):
    """The model is not linear. Handlers written for either package catch this."""


class CySimplex(ConicSolver):
    """Solves a CVXPY problem in memory. `prob.solver_stats.extra_stats` is the `Result`.

    Args:
        **options: Any option of `cysimplex.solve`. Keywords of `prob.solve` override them.

    >>> import cvxpy as cp
    >>> x = cp.Variable(integer=True)
    >>> prob = cp.Problem(cp.Maximize(3 * x), [2 * x <= 9])
    >>> float(prob.solve(solver=CySimplex())), prob.status
    (12.0, 'optimal')
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **options: Any) -> None:
        super().__init__()
        parse_options(options)  # so that a mistake is reported where it was made
        self._options = options

    # CVXPY keeps a compiled problem and its warm start only while the solver compares equal.
    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CySimplex):
            return NotImplemented
        ours, theirs = self._options, other._options
        return ours.keys() == theirs.keys() and all(
            ours[name] is theirs[name] or np.array_equal(ours[name], theirs[name]) for name in ours
        )

    def __hash__(self) -> int:
        return hash(frozenset(self._options))

    def name(self) -> str:
        """Return the name that CVXPY reports."""
        return "CYSIMPLEX"

    def import_solver(self) -> None:
        """Do nothing: the solver is imported with this module."""

    def cite(self, data: object) -> str:
        """Return a BibTeX entry."""
        return f"@misc{{cysimplex,\n  title = {{cysimplex {__version__}}}\n}}"

    def can_solve(self, problem_form: Any) -> bool:
        """Return True, or refuse the problem with the reason, which CVXPY's message lacks."""
        if super().can_solve(problem_form):
            return True
        cones = problem_form.cones(quad_obj=True) - set(self.SUPPORTED_CONSTRAINTS)
        causes = sorted(f"{cone.__name__} constraints" for cone in cones)
        if problem_form.has_quadratic_objective():
            causes.insert(0, "a quadratic objective")
        raise _CvxpyRefusalError(f"the problem needs {' and '.join(causes)}; {LINEAR_ONLY}")

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the data of a compiled problem, and what `invert` needs."""
        data, inverse_data = super().apply(problem)
        data[keys.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[keys.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        data[keys.OFFSET] = inverse_data[keys.OFFSET]  # the relative gap depends on it
        return data, inverse_data

    def solve_via_data(
        self,
        data: Mapping[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: Mapping[str, object] | None,
        solver_cache: dict[str, Result] | None = None,
    ) -> Result:
        """Solve what `apply` returned."""
        problem = _problem_of(data)
        cache = {} if solver_cache is None else solver_cache
        options = {"log": bool(verbose), **self._options, **(solver_opts or {})}
        options.pop("use_quad_obj", None)  # meant for CVXPY's compiler
        if warm_start and "start" not in options:
            last = cache.get(self.name())
            options["start"] = warm_start_for(problem, last, lambda: _known_values(data, last))
        result = cache[self.name()] = solve_in_floats(problem, options)
        return result

    def invert(self, solution: Result, inverse_data: Any) -> Any:
        """Restate a Result in CVXPY's terms."""
        status, problem = _STATUSES[solution.status], solution.problem
        stats = {
            keys.SOLVE_TIME: solution.seconds,
            keys.NUM_ITERS: solution.iterations,
            keys.EXTRA_STATS: solution,
        }
        if status not in keys.SOLUTION_PRESENT:
            return failure_solution(status, stats, self._duals(solution.farkas, inverse_data))
        # CVXPY wants values after a limit too, and keeps old duals unless it is given new ones.
        n_rows, n_cols = problem.A.shape
        x = np.full(n_cols, nan) if solution.x is None else solution.x.copy()
        duals = solution.duals
        if duals is None and not problem._kind.has_integers:
            duals = np.full(n_rows, nan)
        objective = nan if solution.objective is None else solution.objective
        primals = {inverse_data[self.VAR_ID]: x}
        return Solution(status, objective, primals, self._duals(duals, inverse_data), stats)

    def _duals(self, y: NDArray[np.float64] | None, inverse_data: Any) -> Any:
        """Split row multipliers by constraint. CVXPY's are nonnegative on `<=` rows."""
        if y is None:
            return {}
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        return get_dual_values(0.0 - y, extract_dual_value, constraints)


def _problem_of(data: Mapping[str, Any]) -> Problem:
    """Read a minimization whose equality rows come first, and whose other rows are `<=`."""
    c, b = data[keys.C], data[keys.B]
    lower, upper = np.full(len(c), -inf), np.full(len(c), inf)
    for bounds, key in ((lower, keys.LOWER_BOUNDS), (upper, keys.UPPER_BOUNDS)):
        if data[key] is not None:
            bounds[:] = data[key]
    booleans = data[keys.BOOL_IDX]
    lower[booleans] = np.maximum(lower[booleans], 0)
    upper[booleans] = np.minimum(upper[booleans], 1)
    integrality = np.zeros(len(c), dtype=np.int8)
    integrality[booleans + data[keys.INT_IDX]] = 1
    return Problem(
        c,
        data[keys.A],
        row_lower=np.where(np.arange(len(b)) < data[ConicSolver.DIMS].zero, b, -inf),
        row_upper=b,
        col_lower=lower,
        col_upper=upper,
        integrality=integrality,
        offset=float(data[keys.OFFSET]),
    )


def _known_values(data: Mapping[str, Any], last: Result | None) -> NDArray[np.float64]:
    """Return the variables' values; for those that the compiler added, the last solution's."""
    values = np.asarray(stack_vals(data[keys.PARAM_PROB].variables, nan), dtype=np.float64)
    if last is None or last.x is None or last.x.shape != values.shape:
        return values
    return np.where(np.isnan(values), last.x, values)
