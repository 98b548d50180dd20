"""The user's start: taken as it is, or completed by a short search."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.matrix import times
from cysimplex.core.vars import describe_var, var_bounds
from cysimplex.mip.context import Context, SearchLimits
from cysimplex.mip.search import branch_and_cut
from lpcore.base.constants import OPTIMAL
from lpcore.check.checker import point_residuals

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.mip.candidates import Candidates

    Vector = NDArray[np.float64]

MAX_NODES = 500


def complete_start(context: Context, start: Vector) -> None:
    """Search among the points that have its integers, if it is not a solution. NaN is open."""
    model, candidates, incumbents = context.presolved, context.candidates, context.incumbents
    n_cols = len(candidates.problem.c)
    incumbents.credit("the start")
    if not np.isnan(start).any():
        candidates.offer(start, 0)
    if incumbents.count:
        return
    is_whole = not np.isnan(start[:n_cols]).any()
    if context.log and is_whole and (flaw := _flaw_of(candidates, start[:n_cols])):
        context.log.write(f"start rejected as given: {flaw}")
    is_given = (model.codes != 0) & ~np.isnan(start)
    rounded = np.clip(np.rint(start), *model.bounds)
    sub_mip = model.with_bounds(*(np.where(is_given, rounded, end) for end in model.bounds))
    incumbents.credit("completing the start")
    with Context(sub_mip, candidates, SearchLimits(MAX_NODES, outer_nodes=0)) as inner:
        outcome = branch_and_cut(inner)
    if context.log and not incumbents.count:
        reason = (
            "no wanted solution has" if outcome == OPTIMAL else "a short search found none with"
        )
        context.log.write(f"start rejected: {reason} its {is_given.sum()} integer values")


def _flaw_of(candidates: Candidates, x: Vector) -> str | None:
    problem = candidates.problem.relaxed()
    fractions = abs(x - np.rint(x)) * candidates.is_integer[: len(x)]
    if fractions.max(initial=0) > candidates.options.integer_tolerance:
        return f"{describe_var(problem, int(fractions.argmax()))} is not a whole number"
    residuals = point_residuals(problem._model, x)[0]
    if residuals["primal"] > candidates.options.primal_tolerance:
        var, (lower, upper) = residuals["worst_primal"], var_bounds(problem)
        level = np.concatenate([x, times(problem.A, x)])[var]
        return (
            f"{describe_var(problem, var)} is {level:g}, outside {lower[var]:g} to {upper[var]:g}"
        )
    if candidates.options.lazy_constraints is not None and candidates.user_rows.rows:
        return "it breaks a lazy constraint"
    return None if candidates.options.cutoff is None else "it is worse than the cutoff"
