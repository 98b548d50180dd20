"""A solver for PuLP: `prob.solve(CySimplex())`."""

from __future__ import annotations

from copy import copy
from math import inf, nan
from typing import TYPE_CHECKING, Any, Self

from cysimplex.adapters.hosts import (
    LINEAR_ONLY,
    Rows,
    filled,
    importing,
    solve_in_floats,
    warm_start_for,
    without_none,
)
from cysimplex.core.problem import Problem
from cysimplex.core.result import Status
from cysimplex.errors import InputError, InputTypeError

with importing("pulp"):
    import pulp

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

    from cysimplex.core.result import Result

__all__ = ["CySimplex"]

_OPTION_NAMES = {"gapRel": "gap", "gapAbs": "absolute_gap", "maxNodes": "node_limit"}
_PROVED = {
    Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}


class _PulpRefusalError(InputError, pulp.PulpSolverError):
    """The model is not linear. Handlers written for either package catch this."""


class CySimplex(pulp.LpSolver):
    """Solves a PuLP problem in memory, and leaves the `Result` in its `solverModel`.

    Args:
        mip: If false, solve the linear relaxation.
        msg: Write the log.
        timeLimit: Seconds of wall-clock time.
        **options: PuLP's `gapRel`, `gapAbs`, `maxNodes` and `warmStart`, and any option of
            `cysimplex.solve`.

    >>> prob = pulp.LpProblem("shop", pulp.LpMaximize)
    >>> x = prob.add_variable("x", 0, cat="Integer")
    >>> prob += 3 * x
    >>> prob += 2 * x <= 9
    >>> pulp.LpStatus[prob.solve(CySimplex(msg=False))], x.value()
    ('Optimal', 4.0)
    """

    name = "CYSIMPLEX"

    def __init__(
        self, mip: bool = True, msg: bool = True, *, timeLimit: float | None = None, **options: Any
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)

    def available(self) -> bool:
        """Return True: there is no program or licence to look for."""
        return True

    def copy(self) -> Self:
        """Return a solver with the same settings. PuLP's own method forgets most of them."""
        twin = copy(self)
        twin.optionsDict = dict(self.optionsDict)
        return twin

    def actualSolve(self, lp: Any, **options: object) -> int:
        """Solve `lp`, store the answer in it, and return its status."""
        _refuse_ordered_sets(lp)
        variables, constraints = lp.variables(), lp.constraints()
        problem = _problem_of(lp, variables, constraints, self.mip)
        settings = self._settings(options)
        if settings.pop("warmStart", False):
            last = getattr(lp, "solverModel", None)
            start = warm_start_for(
                problem, last, lambda: filled((v.varValue for v in variables), nan)
            )
            settings.setdefault("start", start)
        result = lp.solverModel = solve_in_floats(problem, settings)
        _store(result, variables, constraints)
        status, solution_status = _statuses(result)
        lp.assignStatus(status, solution_status)
        return status

    def _settings(self, options: dict[str, object]) -> dict[str, object]:
        if self.options:
            raise InputTypeError(
                f"options={self.options!r} is for command-line solvers; "
                "pass each option as a keyword, as in CySimplex(presolve=False)"
            )
        given = without_none(log=bool(self.msg), time_limit=self.timeLimit)
        given |= self.optionsDict | options
        return {_OPTION_NAMES.get(name, name): value for name, value in given.items()}


def _refuse_ordered_sets(lp: Any) -> None:
    if hasattr(lp, "has_sos") and lp.has_sos():  # PuLP 4
        raise _PulpRefusalError(f"problem {lp.name!r} has SOS constraints; {LINEAR_ONLY}")
    for kind in ("sos1", "sos2"):
        if sets := getattr(lp, kind, None):
            raise _PulpRefusalError(
                f"problem {lp.name!r} has the {kind.upper()} constraint {next(iter(sets))!r}; "
                f"{LINEAR_ONLY}"
            )


def _problem_of(
    lp: Any, variables: Sequence[Any], constraints: Sequence[Any], keeps_integers: bool
) -> Problem:
    column = {hash(variable): j for j, variable in enumerate(variables)}  # names may repeat
    rows = Rows()
    for constraint in constraints:
        terms = constraint.items()
        cols, values = (column[hash(v)] for v, _ in terms), (value for _, value in terms)
        rows.add(cols, values, constraint.getLb(), constraint.getUb())
    objective = pulp.LpAffineExpression() if lp.objective is None else lp.objective
    c = [0.0] * len(variables)
    for variable, cost in objective.items():
        c[column[hash(variable)]] = cost
    names = [variable.name for variable in variables]
    return Problem(
        c,
        rows.matrix(len(variables)),
        row_lower=rows.lower,
        row_upper=rows.upper,
        col_lower=filled((v.lowBound for v in variables), -inf),
        col_upper=filled((v.upBound for v in variables), inf),
        integrality=[v.cat == pulp.LpInteger for v in variables] if keeps_integers else None,
        sense="max" if lp.sense == pulp.LpMaximize else "min",
        offset=objective.constant,
        col_names=names if len(set(names)) == len(names) else None,
    )


def _store(result: Result, variables: Sequence[Any], constraints: Sequence[Any]) -> None:
    """Write every field, so that nothing of an earlier solve passes for this one's answer."""
    n_rows, n_cols = result.problem.A.shape
    x, reduced_costs = _listed(result.x, n_cols), _listed(result.reduced_costs, n_cols)
    for variable, value, reduced_cost in zip(variables, x, reduced_costs, strict=True):
        variable.varValue, variable.dj = value, reduced_cost
    activities, duals = _listed(result.row_activity, n_rows), _listed(result.duals, n_rows)
    for constraint, activity, dual in zip(constraints, activities, duals, strict=True):
        constraint.pi = dual
        constraint.slack = None if activity is None else -float(constraint.constant) - activity


def _listed(vector: NDArray[Any] | None, count: int) -> Sequence[float | None]:
    return [None] * count if vector is None else list(vector.tolist())


def _statuses(result: Result) -> tuple[int, int]:
    if result.status in _PROVED:
        return _PROVED[result.status]
    has_failed = result.status is Status.NUMERICAL_TROUBLE
    return (
        pulp.LpStatusUndefined if has_failed else pulp.LpStatusNotSolved,
        pulp.LpSolutionNoSolutionFound if result.x is None else pulp.LpSolutionIntegerFeasible,
    )
