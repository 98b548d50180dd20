"""From an integer problem to its Result: formulate, search, and explain how the search ended."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import inf, isfinite
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.keys import by_index
from cysimplex.core.options import parse_options, tolerances_of
from cysimplex.core.records import ProvedBound, Tree, TreeNode
from cysimplex.core.result import Basis, Result, Status
from cysimplex.core.text import printable
from cysimplex.core.vars import names_of_cols
from cysimplex.display.progress import ProgressListener
from cysimplex.errors import InputError, InputTypeError
from cysimplex.lp.phases import crossed_result, solve_lp
from cysimplex.lp.results import STATUSES, STOPS
from cysimplex.mip.candidates import Candidates
from cysimplex.mip.context import Context, SearchLimits
from cysimplex.mip.formulation import plain_form, sign_of, widened_form, without_huge_bounds
from cysimplex.mip.log import SearchLog
from cysimplex.mip.presolved_model import PresolvedModel
from cysimplex.mip.search import branch_and_cut
from cysimplex.mip.start import complete_start
from lpcore.base.arrays import finite_vector
from lpcore.base.constants import (
    BOUNDED,
    BRANCHED,
    INTEGRAL,
    INTERRUPTED,
    LOST,
    NO_SOLUTION,
    OPEN,
    OPTIMAL,
    TROUBLE,
    UNBOUNDED,
)
from lpcore.base.control import SolveControl
from lpcore.check.checker import point_residuals

if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy.typing import NDArray

    from cysimplex.core.options import Options
    from cysimplex.core.problem import Problem

    Vector = NDArray[np.float64]

HUGE_STEP = 1000  # huge bounds within this factor of one another come back together
POLISH_SECONDS = 0.05  # for the last solve of the continuous columns, once a search was stopped

_MESSAGES = STOPS | {
    Status.OPTIMAL: "optimal: x is feasible and integral, and the search has closed the gap",
    Status.INFEASIBLE: "infeasible: the search found no integer point in the relaxation",
    Status.NODE_LIMIT: "the node limit was reached",
    Status.SOLUTION_LIMIT: "the solution limit was reached",
    Status.CUTOFF: "cutoff: the search found no solution that is as good as the cutoff",
    Status.NUMERICAL_TROUBLE: "rounding errors kept some relaxation from being solved",
}
# What may differ when a search goes on.
_FREE_OPTIONS = frozenset(
    [
        "time_limit",
        "iteration_limit",
        "node_limit",
        "solution_limit",
        "gap",
        "absolute_gap",
        "log",
        "log_file",
        "callback",
        "on_incumbent",
        "threads",
    ]
)
_FATES = {
    OPEN: "open",
    BRANCHED: "branched",
    NO_SOLUTION: "infeasible",
    BOUNDED: "bound",
    INTEGRAL: "integral",
    LOST: "numerical trouble",
}


class PausedSearch:
    """A search that a limit has stopped, with its tree."""

    def __init__(self, context: Context) -> None:
        self.context, self.control = context, context.control

    def __del__(self) -> None:
        self.context.close()

    def fits(self, problem: Problem, options: Options) -> bool:
        """Return whether it can go on as the search of this problem, under these options."""
        known, given = self.context.candidates.problem, vars(self.context.options)
        pairs = zip(
            (*known._model.arrays, known.integrality),
            (*problem._model.arrays, problem.integrality),
            strict=True,
        )
        return (
            (known.sense, known.offset) == (problem.sense, problem.offset)
            and all(old is new or np.array_equal(old, new) for old, new in pairs)  # type: ignore[arg-type]
            and all(
                name in _FREE_OPTIONS or _is_same(value, given[name])
                for name, value in vars(options).items()
            )
        )

    def go_on(self, problem: Problem, options: Options, control: SolveControl) -> Result:
        """Search on, under the limits of a new control. They count from here."""
        context = self.context
        self.control.take_over(control)
        context.candidates.problem, context.candidates.options = problem, options
        context.incumbents.begin_call(options)
        context.bounds.begin_call()
        context.limits = SearchLimits(context.n_nodes + _node_limit(options))
        if context.search:
            context.catch_up(context.search)
        return _run(context, None)

    @property
    def is_over(self) -> bool:
        """Whether there is nothing to go on with."""
        return not self.context.is_paused


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=True)
    return type(one) is type(other) and bool(one == other)


def _node_limit(options: Options) -> float:
    return inf if options.node_limit is None else options.node_limit


def solve_mip(
    problem: Problem,
    options: Options,
    control: SolveControl,
    debug_solution: Vector | None = None,
    keep: Callable[[PausedSearch], None] | None = None,
) -> Result:
    """Solve a problem that has discrete columns. A search that a limit stops is given to `keep`.

    `debug_solution` is for tests: an optimum of the plain form. A step that removes it raises.
    """
    result = _solve_plain(problem, plain_form(problem), options, control, debug_solution, keep)
    if result.status is Status.INFEASIBLE and (widened := widened_form(problem, options)):
        plain, strict = widened
        return _solve_plain(problem, plain, strict, control, None, None)
    return result


def _solve_plain(
    problem: Problem,
    plain: Problem,
    options: Options,
    control: SolveControl,
    debug_solution: Vector | None,
    keep: Callable[[PausedSearch], None] | None,
) -> Result:
    priorities = _per_plain_column("priorities", options.priorities, problem, plain, 0.0)
    start = _per_plain_column("start", options.start, problem, plain, np.nan)
    if (result := crossed_result(problem)) is not None:
        return replace(result, nodes=0, incumbents=(), bound_history=(), solutions=())
    candidates = Candidates(problem, plain, options, control)
    context = Context(PresolvedModel.first(plain), candidates, SearchLimits(_node_limit(options)))
    context.priorities, context.debug_solution = priorities, debug_solution
    try:
        return _run(context, start)
    finally:
        if keep and context.is_paused:
            keep(PausedSearch(context))
        else:
            context.close()


def _run(context: Context, start: Vector | None) -> Result:
    listener, incumbents = context.control.listener, context.incumbents
    context.log = None
    if isinstance(listener, ProgressListener):
        listener.standing = partial(_standing, context)
        context.log = SearchLog(listener.table, context.candidates) if listener.table else None
    outcome = _search(context, start)
    if context.log:
        context.log.summary(context.n_restarts)
    may_have_no_optimum = incumbents.count == 0 or not context.has_solved_root
    if outcome == UNBOUNDED or (outcome == OPTIMAL and may_have_no_optimum):
        return _explain(context, outcome)
    if outcome == INTERRUPTED and incumbents.is_at_limit:
        return _result(context, Status.SOLUTION_LIMIT)
    return _result(context, STATUSES[outcome])


def _search(context: Context, start: Vector | None) -> int:
    if context.presolved.model.first_crossed() >= 0:  # no integer lies between some bounds
        return OPTIMAL
    goes_on, context.is_paused = context.is_paused, False
    try:
        if start is not None:
            complete_start(context, start)
        outcome = _search_in_rounds(context, goes_on=goes_on)
        context.candidates.polish(
            context.control if outcome == OPTIMAL else SolveControl(POLISH_SECONDS), context.n_nodes
        )
    except KeyboardInterrupt as error:  # between two kernels, so nothing can go on from here
        context.control.interrupt(error)
        return context.control.outcome()
    context.is_paused = outcome not in (OPTIMAL, UNBOUNDED, TROUBLE) and not context.is_abandoned
    return outcome


def _search_in_rounds(context: Context, *, goes_on: bool) -> int:
    """Search without the huge bounds, and bring them back, smallest first, if they matter."""
    while True:
        searched, smallest = without_huge_bounds(context.candidates.plain, context.least_huge)
        if not goes_on:
            context.candidates.search_in(searched)
            context.start_over(PresolvedModel.first(searched))
        goes_on = False
        outcome = branch_and_cut(context)
        if context.control.outcome() and context.is_abandoned:
            return context.control.outcome()
        if context.is_misled:
            continue
        if smallest == inf or not (
            context.incumbents.has_overreached or _may_be_unbounded(context, outcome)
        ):
            return outcome
        context.least_huge = HUGE_STEP * smallest


def _may_be_unbounded(context: Context, outcome: int) -> bool:
    if outcome == OPTIMAL and not context.has_solved_root:
        relaxed = solve_lp(
            context.candidates.searched.relaxed(), tolerances_of(context.options), context.control
        )
        return relaxed.status not in (Status.OPTIMAL, Status.INFEASIBLE)
    return outcome in (UNBOUNDED, TROUBLE)


def _per_plain_column(
    argument: str, given: Any, problem: Problem, plain: Problem, missing: float
) -> Vector | None:
    if given is None:
        return None
    if isinstance(given, Basis):
        raise InputTypeError(
            f"{argument} must be a solution, for an integer model, and not a Basis"
        )
    values = by_index(argument, given, problem, "column", missing)
    is_bad = np.isinf(values) if np.isnan(missing) else ~np.isfinite(values)
    if is_bad.any():
        raise InputError(
            f"{argument}[{is_bad.argmax()}] is {values[is_bad.argmax()]}, but must be finite"
        )
    return np.append(values, np.full(len(plain.c) - len(values), missing))


def _explain(context: Context, outcome: int) -> Result:
    """Ask the relaxation, since presolve cannot tell an infeasible model from an unbounded one."""
    problem, options, control = context.candidates.problem, context.options, context.control
    relaxed = solve_lp(problem.relaxed(), tolerances_of(options), control)
    if relaxed.status is Status.OPTIMAL:
        if outcome == UNBOUNDED:
            return _result(context, Status.NUMERICAL_TROUBLE)
        if context.incumbents.count:
            return _result(context, Status.OPTIMAL)
        is_cut_off = context.incumbents.ceiling < inf
        return _result(context, Status.CUTOFF if is_cut_off else Status.INFEASIBLE)
    if relaxed.status is Status.INFEASIBLE and context.incumbents.count > 0:  # only just
        return _result(context, Status.OPTIMAL)
    if relaxed.status is Status.INFEASIBLE:
        return replace(
            _result(context, Status.INFEASIBLE), message=relaxed.message, farkas=relaxed.farkas
        )
    context.bounds.bound = -inf
    if relaxed.status is not Status.UNBOUNDED:
        return _result(context, relaxed.status)
    if options.lazy_constraints is not None:
        raise InputError("lazy_constraints need a model whose relaxation is bounded without them")

    # With rational data, any one solution can follow the relaxation's ray.
    aimless = problem._with(c=finite_vector("c", 0.0, len(problem.c)))
    plainly = {"on_incumbent": None, "cutoff": None, "pool_size": 1, "solution_limit": None}
    found = solve_mip(aimless, parse_options(plainly, options), control)
    found = replace(found, problem=problem, objective=None, bound=None, gap=None)
    found = replace(found, incumbents=(), bound_history=(), solutions=())
    if found.x is None:
        return found
    return replace(found, status=Status.UNBOUNDED, message=relaxed.message, ray=relaxed.ray)


def _relative_gap(objective: float, bound: float) -> float:
    if bound == objective:
        return 0.0
    return (objective - bound) / abs(objective) if objective else inf


def _standing(context: Context) -> dict[str, Any]:
    objective, sign = context.incumbents.objective, sign_of(context.candidates.problem)
    bound = min(context.bounds.bound, objective)
    has_solution, has_bound = objective < inf, abs(bound) < inf
    return {
        "phase": context.phase,
        "objective": sign * objective + 0.0 if has_solution else None,
        "bound": sign * bound + 0.0 if has_bound else None,
        "gap": _relative_gap(objective, bound) if has_solution and has_bound else None,
        "nodes": context.n_nodes,
    }


def _result(context: Context, status: Status) -> Result:
    candidates, standing = context.candidates, _standing(context)
    del standing["phase"]
    history = tuple(map(candidates.record, range(context.incumbents.count)))
    x = history[-1].x if history else None
    last = ProvedBound(
        min(context.bounds.bound, context.incumbents.objective),
        context.control.seconds,
        context.n_nodes,
    )
    return Result(
        problem=candidates.problem,
        status=status,
        message=_MESSAGES[status],
        x=x,
        row_activity=None if x is None else point_residuals(candidates.problem._model, x)[1],
        iterations=context.control.iterations,
        seconds=last.seconds,
        incumbents=history,
        solutions=candidates.pooled() if candidates.pool else history[-1:],
        method=context.root_method,
        bound_history=_bound_history(context, last),
        tree=_tree_of(context) if context.options.record_tree else None,
        **standing,
    )


def _bound_history(context: Context, last: ProvedBound) -> tuple[ProvedBound, ...]:
    """Return the finite bounds in the user's sense. None passes the last, as rounding may."""
    records, sign = context.bounds.records, sign_of(context.candidates.problem)
    kept = [record for record in records if record[0] < last.bound]
    _, seconds, nodes = records[len(kept)] if len(kept) < len(records) else last
    kept.append((last.bound, seconds, nodes))
    return tuple(
        ProvedBound(sign * bound + 0.0, seconds, nodes)
        for bound, seconds, nodes in kept
        if isfinite(bound)
    )


def _tree_of(context: Context) -> Tree:
    problem = context.candidates.problem
    names = list(names_of_cols(problem))
    names += [f"switch{k}" for k in range(len(context.candidates.plain.c) - len(names))]
    nodes: list[TreeNode] = []
    for parent, col, is_up, limit, bound, fate in (
        context.search.records() if context.search else ()
    ):
        branch = ""
        if parent >= 0:
            name = printable(names[context.presolved.cols[col]])
            branch = f"{name} >= {limit:.0f}" if is_up else f"{name} <= {0.0 - limit:.0f}"
        above = parent if parent >= 0 else None
        nodes.append(
            TreeNode(len(nodes), above, branch, sign_of(problem) * bound + 0.0, _FATES[fate])
        )
    return Tree(nodes)
