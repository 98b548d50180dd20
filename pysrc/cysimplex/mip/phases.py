"""From an integer problem to its Result: formulate, search, and explain how the search ended."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.errors import InputError, InputTypeError
from cysimplex.keys import by_index
from cysimplex.lp.phases import crossed_result, solve_lp
from cysimplex.lp.results import STATUSES, STOPS
from cysimplex.mip.formulation import plain_form, sign_of, widened_form, without_huge_bounds
from cysimplex.mip.ledger import Ledger
from cysimplex.mip.outcomes import NODE_LIMIT, OPTIMAL, TROUBLE, UNBOUNDED
from cysimplex.mip.run import Limits, Run
from cysimplex.mip.search import branch_and_cut
from cysimplex.mip.stage import Stage
from cysimplex.options import parse_options, tolerances_of
from cysimplex.problem import names_of_cols
from cysimplex.records import FATES, ProvedBound, Tree, TreeNode
from cysimplex.result import Basis, Result, Status
from cysimplex.text import printable
from cysimplex.watching import Audience
from lpcore.arrays import finite_vector
from lpcore.check import point_residuals
from lpcore.pulse import Watch

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.options import Options
    from cysimplex.problem import Problem

    Vector = NDArray[np.float64]

HUGE_STEP = 1000  # huge bounds within this factor of one another come back together
START_NODES = 500  # for completing a partial start
POLISH_SECONDS = 0.05  # for the last solve of the continuous columns, once a search was stopped

_MESSAGES = STOPS | {
    Status.OPTIMAL: "optimal: x is feasible and integral, and the search has closed the gap",
    Status.INFEASIBLE: "infeasible: the search found no integer point in the relaxation",
    Status.NODE_LIMIT: "the node limit was reached",
    Status.NUMERICAL_TROUBLE: "rounding errors kept some relaxation from being solved",
}


def solve_mip(
    problem: Problem, options: Options, watch: Watch, witness: Vector | None = None
) -> Result:
    """Solve a problem that has discrete columns.

    `witness` is for tests: an optimum of the plain form. A step that removes it raises.
    """
    result = _solve_plain(problem, plain_form(problem), options, watch, witness)
    if result.status is Status.INFEASIBLE and (widened := widened_form(problem, options)):
        plain, strict = widened
        return _solve_plain(problem, plain, strict, watch)
    return result


def _solve_plain(
    problem: Problem, plain: Problem, options: Options, watch: Watch, witness: Vector | None = None
) -> Result:
    priorities = _per_plain_column("priorities", options.priorities, problem, plain, 0.0)
    start = _per_plain_column("start", options.start, problem, plain, np.nan)
    if (result := crossed_result(problem)) is not None:
        return replace(result, nodes=0, incumbents=(), bound_history=())
    ledger = Ledger(problem, plain, options, watch)
    limits = Limits(inf if options.node_limit is None else options.node_limit)
    with Run(Stage.first(plain), ledger, limits) as run:
        run.priorities, run.witness = priorities, witness
        if isinstance(watch.listener, Audience):
            watch.listener.standing = partial(_standing, run)
        outcome = _search(run, start)
        is_in_doubt = ledger.x is None or not run.has_solved_root
        if outcome == UNBOUNDED or (outcome == OPTIMAL and is_in_doubt):
            return _explain(run, outcome)
        return _result(run, Status.NODE_LIMIT if outcome == NODE_LIMIT else STATUSES[outcome])


def _search(run: Run, start: Vector | None) -> int:
    if run.stage.model.first_crossed() >= 0:  # no whole number lies between some bounds
        return OPTIMAL
    try:
        if start is not None:
            _complete(run.stage, start, run.ledger)
        outcome = _search_in_rounds(run)
        run.ledger.polish(run.watch if outcome == OPTIMAL else Watch(POLISH_SECONDS), run.n_nodes)
    except KeyboardInterrupt as error:  # between two kernels
        run.watch.interrupt(error)
        return run.watch.outcome()
    return outcome


def _search_in_rounds(run: Run) -> int:
    """Search without the huge bounds, and bring them back, smallest first, if they matter."""
    ledger, least = run.ledger, 0.0
    while True:
        ledger.searched, smallest = without_huge_bounds(ledger.plain, least)
        run.start_over(Stage.first(ledger.searched))
        outcome = branch_and_cut(run)
        if run.watch.outcome() and run.is_abandoned:
            return run.watch.outcome()
        if run.is_misled:
            continue
        if smallest == inf or not (ledger.has_overreached or _may_be_unbounded(run, outcome)):
            return outcome
        least = HUGE_STEP * smallest


def _may_be_unbounded(run: Run, outcome: int) -> bool:
    if outcome == OPTIMAL and not run.has_solved_root:
        relaxed = solve_lp(run.ledger.searched.relaxed(), tolerances_of(run.options), run.watch)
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


def _complete(stage: Stage, start: Vector, ledger: Ledger) -> None:
    """Take the user's start as it is, or else search among the points that have its integers."""
    if not np.isnan(start).any():
        ledger.offer(start, 0)
    if ledger.x is None:
        lower, upper = stage.bounds
        is_given = (stage.codes != 0) & ~np.isnan(start)
        whole = np.clip(np.rint(start), lower, upper)
        part = stage.with_bounds(np.where(is_given, whole, lower), np.where(is_given, whole, upper))
        with Run(part, ledger, Limits(START_NODES, is_part=True)) as run:
            branch_and_cut(run)


def _explain(run: Run, outcome: int) -> Result:
    """Ask the relaxation, since presolve cannot tell an infeasible model from an unbounded one."""
    problem, options, watch = run.ledger.problem, run.options, run.watch
    relaxed = solve_lp(problem.relaxed(), tolerances_of(options), watch)
    if relaxed.status is Status.OPTIMAL:
        if outcome == UNBOUNDED:
            return _result(run, Status.NUMERICAL_TROUBLE)
        return _result(run, Status.INFEASIBLE if run.ledger.x is None else Status.OPTIMAL)
    if relaxed.status is Status.INFEASIBLE and run.ledger.x is not None:  # only just
        return _result(run, Status.OPTIMAL)
    if relaxed.status is Status.INFEASIBLE:
        return replace(
            _result(run, Status.INFEASIBLE), message=relaxed.message, farkas=relaxed.farkas
        )
    run.bound = -inf
    if relaxed.status is not Status.UNBOUNDED:
        return _result(run, relaxed.status)
    if options.lazy_constraints is not None:
        raise InputError("lazy_constraints need a model whose relaxation is bounded without them")

    # With rational data, any one solution can follow the relaxation's ray.
    aimless = problem._with(c=finite_vector("c", 0.0, len(problem.c)))
    found = solve_mip(aimless, parse_options({"on_incumbent": None}, options), watch)
    found = replace(found, problem=problem, objective=None, bound=None, gap=None)
    found = replace(found, incumbents=(), bound_history=())
    if found.x is None:
        return found
    return replace(found, status=Status.UNBOUNDED, message=relaxed.message, ray=relaxed.ray)


def _relative_gap(objective: float, bound: float) -> float:
    if bound == objective:
        return 0.0
    return (objective - bound) / abs(objective) if objective else inf


def _standing(run: Run) -> dict[str, Any]:
    objective, sign = run.ledger.objective, sign_of(run.ledger.problem)
    bound = min(run.bound, objective)
    has_solution, has_bound = objective < inf, abs(bound) < inf
    return {
        "phase": run.phase,
        "objective": sign * objective + 0.0 if has_solution else None,
        "bound": sign * bound + 0.0 if has_bound else None,
        "gap": _relative_gap(objective, bound) if has_solution and has_bound else None,
        "nodes": run.n_nodes,
    }


def _result(run: Run, status: Status) -> Result:
    ledger, standing = run.ledger, _standing(run)
    del standing["phase"]
    x = ledger.history[-1].x if ledger.history else None
    last = ProvedBound(min(run.bound, ledger.objective), run.watch.seconds, run.n_nodes)
    return Result(
        problem=ledger.problem,
        status=status,
        message=_MESSAGES[status],
        x=x,
        row_activity=None if x is None else point_residuals(ledger.problem._model, x)[1],
        iterations=run.watch.iterations,
        seconds=last.seconds,
        incumbents=tuple(ledger.history),
        bound_history=run.bound_history.ending_with(last, sign_of(ledger.problem)),
        tree=_tree_of(run) if run.options.record_tree else None,
        **standing,
    )


def _tree_of(run: Run) -> Tree:
    problem = run.ledger.problem
    names = list(names_of_cols(problem))
    names += [f"switch{k}" for k in range(len(run.ledger.plain.c) - len(names))]
    nodes: list[TreeNode] = []
    for parent, col, is_up, limit, bound, fate in run.search.records() if run.search else ():
        branch = ""
        if parent >= 0:
            name = printable(names[run.stage.cols[col]])
            branch = f"{name} >= {limit:.0f}" if is_up else f"{name} <= {0.0 - limit:.0f}"
        above = parent if parent >= 0 else None
        nodes.append(
            TreeNode(len(nodes), above, branch, sign_of(problem) * bound + 0.0, FATES[fate])
        )
    return Tree(nodes)
