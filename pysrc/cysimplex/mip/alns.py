"""Adaptive large neighbourhood search (Hendel, 2022): which heuristic runs next, and how widely."""

from __future__ import annotations

from dataclasses import dataclass
from math import sqrt
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.mip import neighbourhoods
from cysimplex.mip.context import Context, SearchLimits
from cysimplex.mip.without_lp import fix_and_jump, jump_from, search_by_conflicts
from lpcore.base.constants import OPTIMAL

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.mip.neighbourhoods import Plan, View
    from lpcore.mip.tree.search import Search

WORK_SHARE = 0.05  # of a search, at first; it grows with success and shrinks without
MAX_WORK_SHARE = 0.5
WIDE_GAP_BONUS = 6  # times the share again, at a gap of 100% or with no solution
MEMORY = 0.9  # what is left of a success after each later try of its arm
LONG_MEMORY = 0.97  # and of any arm
FIRST_WORK = 1.5e7  # a search that needs less is over before a sub-MIP could pay
MAX_NODES = 500
MAX_FREEDOM = 0.7  # of the integers, or the sub-MIP is no easier than the model
WIDENING = 1.4
N_PARENTS = 3


@dataclass
class Arm:
    """A heuristic and its record. One with no `plan` solves no sub-MIP."""

    name: str
    plan: Callable[[View], Plan] | None
    needs_incumbent: bool = True
    weight: float = 1  # its claim on work before it has had any success
    width: float = 1  # the factor on the freedom that its plan suggests
    work: float = 0
    n_tried: int = 0
    n_useful: float = 0

    @property
    def debt(self) -> float:
        """The arm with the least goes next."""
        return self.work / (self.weight + 2 * self.n_useful)


class Neighbourhoods:
    """Decides when a heuristic runs beside the tree, and which."""

    def __init__(self, branch_and_cut: Callable[[Context], int]) -> None:
        self.branch_and_cut = branch_and_cut
        self.spent = self.work = self.n_tried = 0  # `work` adds a guess at what goes uncounted
        self.n_useful = 0.0
        self.arms = [
            Arm("RENS", neighbourhoods.rens, needs_incumbent=False),
            Arm("RINS", neighbourhoods.rins, weight=2),
            Arm("reduced-cost sub-MIP", neighbourhoods.by_reduced_costs, needs_incumbent=False),
            Arm("local search", None, needs_incumbent=False, weight=0.5),
            Arm("conflict search", None, needs_incumbent=False, weight=0.2),
            Arm("related support", neighbourhoods.related_support),
            Arm("related columns", neighbourhoods.related),
            Arm("mutation", neighbourhoods.mutation, weight=0.5),
            Arm("crossover", neighbourhoods.crossover, weight=0.5),
        ]

    def due_work(self, context: Context) -> float:
        """Return the work of the search beyond which the heuristics have had under their share."""
        share = WORK_SHARE * (1 + 3 * self.n_useful) / sqrt(1 + self.n_tried / len(self.arms))
        share *= 1 + WIDE_GAP_BONUS * context.gap
        share = min(share * context.eagerness, 1 - (1 - MAX_WORK_SHARE) / context.eagerness)
        return FIRST_WORK + self.work / share

    def search_next(self, context: Context, search: Search) -> None:
        """Run the arm that has had the least work for its success."""
        incumbents, work = context.incumbents, context.work
        objective = incumbents.objective
        usable = (arm for arm in self.arms if incumbents.count or not arm.needs_incumbent)
        arm, view = min(usable, key=lambda arm: arm.debt), self._view(context, search)
        if arm.plan is None:
            self._search_without_lp(context, search, arm, view)
        elif len(view.integers):
            self._search_sub_mip(context, search, arm, arm.plan(view))
        self.spent += context.work - work
        work = context.work - work + 40 * context.n_entries + 300_000
        is_useful = incumbents.objective < objective - 1e-5 * abs(incumbents.objective)
        for other in self.arms:
            if other.needs_incumbent and not view.solutions:  # waiting earns it no arrears
                other.work = arm.debt * other.weight
        arm.work += work / (1 if view.solutions or arm.plan else 4)
        arm.n_tried += 1
        arm.n_useful = MEMORY * arm.n_useful + is_useful
        self.work += work
        self.n_tried += 1
        self.n_useful = LONG_MEMORY * self.n_useful + is_useful

    def _search_without_lp(self, context: Context, search: Search, arm: Arm, view: View) -> None:
        budget = 2e5 + 30 * context.n_entries + context.work / (200 if view.solutions else 20)
        turn, point = arm.n_tried % 3, view.point
        if arm.name == "conflict search":
            start = view.solutions[0] if turn == 1 and view.solutions else np.floor(point + 0.7)
            search_by_conflicts(context, search, start, 2 * budget)
        elif turn == 0:
            key = np.ceil(point - 1e-6) - point + (abs(point) < 1e-6) * (1 + view.root_rates)
            order = view.integers[np.argsort(key[view.integers], kind="stable")]
            target = np.where(context.presolved.codes, np.floor(point + 0.9), point)
            fix_and_jump(context, search, order, target, budget)
        else:
            jump_from(context, search, view.solutions[0] if view.solutions else 0 * point, budget)

    def _view(self, context: Context, search: Search) -> View:
        presolved, incumbents = context.presolved, context.incumbents
        latest = range(incumbents.count - 1, -1, -1)[:N_PARENTS]
        n_cols = len(context.candidates.plain.c)
        return neighbourhoods.View(
            presolved.model,
            np.flatnonzero(presolved.codes),
            search.point(),
            *search.root_solution(),
            [incumbents.record(number, n_cols)[1][presolved.cols] for number in latest],
            np.random.default_rng([context.options.seed, self.n_tried]),
        )

    def _search_sub_mip(self, context: Context, search: Search, arm: Arm, plan: Plan) -> None:
        freedom = min(arm.width * plan.freedom, MAX_FREEDOM)
        order, share = plan.cols[np.argsort(plan.key[plan.cols])], 1 - freedom
        if plan.is_of_listed:
            order, share = order[: int(share * len(order))], 1
        if (fixed := search.fix_in_order(order, plan.target, share)) is None:
            return
        model = context.presolved._replace(model=search.root_model())
        bounds = zip(fixed[2:], model.bounds, strict=True)
        model = model.with_bounds(*(np.where(model.codes, new, old) for new, old in bounds))
        work = 1e7 + 200 * context.n_entries + context.work / 15
        count = context.incumbents.count
        context.incumbents.credit(arm.name)
        with Context(
            model, context.candidates, SearchLimits(MAX_NODES, work, context.n_nodes)
        ) as inner:
            is_exhausted = self.branch_and_cut(inner) == OPTIMAL
        context.catch_up(search)
        if context.incumbents.count == count:
            arm.width = freedom / plan.freedom * (WIDENING if is_exhausted else 1 / WIDENING)
