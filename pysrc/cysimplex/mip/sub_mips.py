"""Sub-MIP heuristics: RINS, RENS and reduced-cost fixing."""

from __future__ import annotations

from math import sqrt
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.mip.context import Context, SearchLimits
from lpcore.base.constants import INTEGER_TOLERANCE

if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy.typing import NDArray

    from cysimplex.mip.presolved_model import PresolvedModel
    from lpcore.mip.tree.search import Search

    Vector = NDArray[np.float64]

MIN_FIXED = 0.3  # of the integers, or the sub-MIP is no easier than the model
WORK_SHARE = 0.1  # of a search, at first; it grows with success and shrinks without
MAX_WORK_SHARE = 0.3
FIRST_WORK = 3e6  # a search that needs less is over before a sub-MIP could pay
MAX_NODES = 300


class SubMips:
    """Decides when a sub-MIP is searched, and which."""

    def __init__(self, context: Context, branch_and_cut: Callable[[Context], int]) -> None:
        self.context, self.branch_and_cut = context, branch_and_cut
        self.work = self.n_tried = self.n_useful = 0

    @property
    def due_work(self) -> float:
        """The work of the search beyond which the sub-MIPs have had less than their share."""
        share = WORK_SHARE * (1 + 3 * self.n_useful) / sqrt(1 + self.n_tried)
        return FIRST_WORK + self.work / min(share, MAX_WORK_SHARE)

    def search_next(self, search: Search) -> None:
        """Search one sub-MIP, of each kind in turn."""
        context, incumbents = self.context, self.context.incumbents
        work, objective = context.work, incumbents.objective
        model = context.presolved._replace(model=search.root_model())
        if self.n_tried % 4 == 2:
            sub_mip = fixed_by_reduced_costs(model, *search.root_solution(), 0.7)
        elif self.n_tried % 4 == 0 or incumbents.count == 0:
            sub_mip = rens(model, search.point())
        else:
            sub_mip = rins(model, search.point(), incumbents.x[model.cols])
        if sub_mip is not None:
            limits = SearchLimits(MAX_NODES, 1e7 + context.work / 5, context.n_nodes)
            with Context(sub_mip, context.candidates, limits) as inner:
                self.branch_and_cut(inner)
            context.catch_up(search)
        self.n_tried += 1
        self.n_useful += incumbents.objective < objective
        uncounted = 20 * context.n_entries + 200_000
        self.work += context.work - work + uncounted


def rins(model: PresolvedModel, point: Vector, incumbent: Vector) -> PresolvedModel | None:
    """Fix the integers on which a relaxation's solution and the incumbent agree."""
    agrees = abs(point - incumbent) < 0.01
    return _within(model, np.where(agrees, incumbent, -np.inf), np.where(agrees, incumbent, np.inf))


def rens(model: PresolvedModel, point: Vector) -> PresolvedModel | None:
    """Let each integer take only the values next to a relaxation's solution."""
    return _within(model, np.floor(point + INTEGER_TOLERANCE), np.ceil(point - INTEGER_TOLERANCE))


def fixed_by_reduced_costs(
    model: PresolvedModel, point: Vector, reduced_costs: Vector, share: float
) -> PresolvedModel | None:
    """Fix this share of the integers at most: those that it would cost most to move."""
    prices = np.where(model.codes != 0, abs(reduced_costs), 0)
    is_dear = prices > np.quantile(prices[model.codes != 0], 1 - share)
    rounded = np.rint(point)
    return _within(model, np.where(is_dear, rounded, -np.inf), np.where(is_dear, rounded, np.inf))


def _within(model: PresolvedModel, least: Vector, most: Vector) -> PresolvedModel | None:
    """Narrow the integers' bounds, as far as they allow."""
    (lower, upper), is_integer = model.bounds, model.codes != 0
    new_lower = np.where(is_integer, np.clip(np.rint(least), lower, upper), lower)
    new_upper = np.where(is_integer, np.clip(np.rint(most), lower, upper), upper)
    was_free = is_integer & (lower < upper)
    n_fixed = np.count_nonzero(was_free & (new_lower == new_upper))
    if n_fixed <= MIN_FIXED * np.count_nonzero(was_free):
        return None
    return model.with_bounds(new_lower, new_upper)
