"""Small parts of a model in which a good solution is likely: RINS, RENS and reduced-cost fixing."""

from __future__ import annotations

from math import sqrt
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.mip.run import Limits, Run

if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy.typing import NDArray

    from cysimplex.mip.stage import Stage
    from lpcore.mip.search import Search

    Vector = NDArray[np.float64]

LEAST_FIXED = 0.3  # of the integers, or the part is no easier than the whole
WORK_SHARE = 0.1  # of a search, at first; it grows with success and shrinks without
FIRST_WORK = 3e6  # a search that needs less is over before a part could pay
PART_NODES = 300


class Neighbourhoods:
    """Decides when a part of a run's model is searched, and which."""

    def __init__(self, run: Run, branch_and_cut: Callable[[Run], int]) -> None:
        self.run, self.branch_and_cut = run, branch_and_cut
        self.work = self.n_tried = self.n_useful = 0

    def is_due(self) -> bool:
        """Return whether the parts have had less than their share."""
        share = WORK_SHARE * (1 + 3 * self.n_useful) / sqrt(1 + self.n_tried)
        return self.work < min(share, 0.3) * (self.run.work - FIRST_WORK)

    def search_next(self, search: Search) -> None:
        """Search one part, of each kind in turn."""
        run, ledger = self.run, self.run.ledger
        work, objective = run.work, ledger.objective
        whole = run.stage._replace(model=search.root_model())
        if self.n_tried % 4 == 2:
            part = cheapest(whole, *search.root_solution(), 0.7)
        elif self.n_tried % 4 == 0 or ledger.x is None:
            part = roundings(whole, search.point())
        else:
            part = agreeing(whole, search.point(), ledger.x[whole.cols])
        if part is not None:
            limits = Limits(PART_NODES, 1e7 + run.work / 5, is_part=True, outer_nodes=run.n_nodes)
            with Run(part, ledger, limits) as inner:
                self.branch_and_cut(inner)
            run.catch_up(search)
        self.n_tried += 1
        self.n_useful += ledger.objective < objective
        self.work += run.work - work + 20 * run.n_entries + 200_000  # and what no kernel counts


def agreeing(stage: Stage, point: Vector, incumbent: Vector) -> Stage | None:
    """RINS: fix the integers on which a relaxation's solution and the incumbent agree."""
    agrees = abs(point - incumbent) < 0.01
    return _within(stage, np.where(agrees, incumbent, -np.inf), np.where(agrees, incumbent, np.inf))


def roundings(stage: Stage, point: Vector) -> Stage | None:
    """RENS: let each integer take only the values next to a relaxation's solution."""
    return _within(stage, np.floor(point + 1e-6), np.ceil(point - 1e-6))


def cheapest(stage: Stage, point: Vector, reduced_costs: Vector, share: float) -> Stage | None:
    """Fix this share of the integers at most: those that it would cost most to move."""
    prices = np.where(stage.codes != 0, abs(reduced_costs), 0)
    is_dear = prices > np.quantile(prices[stage.codes != 0], 1 - share)
    whole = np.rint(point)
    return _within(stage, np.where(is_dear, whole, -np.inf), np.where(is_dear, whole, np.inf))


def _within(stage: Stage, least: Vector, most: Vector) -> Stage | None:
    """Narrow the integers' bounds, as far as they allow."""
    (lower, upper), is_integer = stage.bounds, stage.codes != 0
    new_lower = np.where(is_integer, np.clip(np.rint(least), lower, upper), lower)
    new_upper = np.where(is_integer, np.clip(np.rint(most), lower, upper), upper)
    was_free = is_integer & (lower < upper)
    n_fixed = np.count_nonzero(was_free & (new_lower == new_upper))
    if n_fixed <= LEAST_FIXED * np.count_nonzero(was_free):
        return None
    return stage.with_bounds(new_lower, new_upper)
