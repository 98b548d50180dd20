"""The state of one search, on the model or on a sub-MIP, which outlives its restarts."""

from __future__ import annotations

from functools import partial
from math import inf
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from cysimplex.core.options import BRANCHING_RULES, NODE_SELECTIONS, PRICING_RULES
from cysimplex.mip.debug_solution import is_matched, survives
from lpcore.mip.tree.bound_history import BoundHistory
from lpcore.mip.tree.search import Search

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.options import Options
    from cysimplex.mip.alns import Neighbourhoods
    from cysimplex.mip.candidates import Candidates
    from cysimplex.mip.log import SearchLog
    from cysimplex.mip.presolved_model import PresolvedModel

    Vector = NDArray[np.float64]


MAX_RESTARTS = 8
MAX_SUB_MIP_RESTARTS = 2
DIVING_SHARE = 0.05  # of the tree's work
CUTTING_WAIT = 2e7  # a tree that needs less work is over before cuts in it could pay
FEASIBILITY_EAGERNESS = 4
THOROUGHNESS = 5
SYMMETRY_BUDGET = 400  # work for each entry


class SearchLimits(NamedTuple):
    """What a search may spend."""

    nodes: float
    work: float = inf
    outer_nodes: int | None = None  # for a sub-MIP, the nodes that the main search has solved


class SearchSettings(NamedTuple):
    """The options in the kernel's terms."""

    seed: int
    pricing: int
    branching: int
    node_selection: int
    primal_tolerance: float
    dual_tolerance: float
    integer_tolerance: float
    priorities: Vector | None
    uses_heuristics: bool
    diving_share: float
    cutting_wait: float
    has_user_cuts: bool
    is_recorded: bool
    earlier_nodes: int
    outer_nodes: int | None


class Context:
    """Solutions go to `incumbents`, and proved bounds to `bounds`. It is its searches' hooks."""

    def __init__(
        self, presolved: PresolvedModel, candidates: Candidates, limits: SearchLimits
    ) -> None:
        self.presolved, self.candidates, self.limits = presolved, candidates, limits
        self.control = candidates.control
        self.incumbents, self.bounds = candidates.incumbents, BoundHistory()
        self.is_sub_mip = limits.outer_nodes is not None  # it only looks for solutions
        self.first_work = self.control.work
        self.search: Search | None = None
        self.priorities: Vector | None = None
        self.debug_solution: Vector | None = None
        self.has_solved_root = False  # until then, the relaxation may be unbounded
        self.phase = "root"
        self.log: SearchLog | None = None
        self.improver: Neighbourhoods | None = None
        self.is_thorough = False  # the tree is large enough to be worth a stronger root
        self.may_gain_by_cuts = False
        self.is_paused = False  # a limit has stopped it, and it can go on
        self.root_work = 0  # its own, when the tree last began
        self.root_method: str | None = None
        self.least_huge = 0.0  # the search goes without huge bounds from this magnitude on
        self.is_symmetric: bool | None = None  # the model in hand; None until that is asked
        self.n_restarts = self.n_earlier_nodes = self.n_user_rows = 0
        self.tightened_cutoff = inf  # at which the big Ms were last looked at
        # Lazy rows can rule out the optimum that presolve keeps, and so can rounding errors.
        self.is_complete = self.options.lazy_constraints is None and self.options.user_cuts is None
        self.may_drop_optima = self.is_complete and candidates.pool is None
        self.is_misled = False  # by a presolved model whose solutions the original lacks

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the search, which refers back to us and is too large to wait for the collector."""
        self.search = None

    @property
    def options(self) -> Options:
        """Those of the present call."""
        return self.candidates.options

    @property
    def eagerness(self) -> float:
        """The factor on the work that heuristics may take."""
        is_eager = self.options.emphasis == "feasibility" and not self.is_sub_mip
        return FEASIBILITY_EAGERNESS if is_eager else 1

    @property
    def thoroughness(self) -> float:
        """The factor on the root's patience with cuts."""
        return THOROUGHNESS if self.is_thorough else 1

    @property
    def gap(self) -> float:
        """Relative, and at most 1."""
        objective, bound = self.incumbents.objective, self.bounds.bound
        gap = (objective - bound) / max(abs(objective), abs(bound), 1e-9)
        return max(gap, 0.0) if gap < 1 else 1.0

    @property
    def n_nodes(self) -> int:
        """The nodes solved so far."""
        return self.n_earlier_nodes + (self.search.n_nodes if self.search else 0)

    @property
    def work(self) -> int:
        """The work done so far."""
        return self.control.work - self.first_work

    @property
    def own_work(self) -> int:
        """Without that of the neighbourhood search."""
        return self.work - (self.improver.spent if self.improver else 0)

    @property
    def is_abandoned(self) -> bool:
        """Whether the search has to begin again from the start, and proves no more bounds."""
        return self.is_misled or self.incumbents.has_overreached

    @property
    def n_entries(self) -> int:
        """The size of the model in hand, by which efforts are scaled."""
        return self.presolved.model.size[2]

    @property
    def has_restarts_left(self) -> bool:
        """Whether presolve may have another go."""
        return (
            self.options.presolve
            and not self.options.record_tree
            and self.n_restarts < (MAX_SUB_MIP_RESTARTS if self.is_sub_mip else MAX_RESTARTS)
            and not self.is_abandoned
        )

    def should_restart(self, search: Search, fixed_share: float) -> bool:
        """Return whether the root has fixed this share of the integers, or loosened a big M."""
        return self.has_restarts_left and (
            search.fixed_share + search.twin_share * self.is_complete >= fixed_share
            or self._has_new_slack(search)
        )

    def find_symmetry(self, search: Search) -> bool:
        """Return whether the model in hand has any. From then on the tree uses it."""
        if self.is_symmetric is None:
            self.is_symmetric = False
            if self.options.symmetry and self.may_drop_optima and not self.is_sub_mip:
                counts = search.find_symmetry(SYMMETRY_BUDGET * self.n_entries + 1_000_000)
                self.is_symmetric = counts[0] > 0
                if self.log and self.is_symmetric:
                    self.log.write("symmetry: {} generators, {} orbitopes".format(*counts))
        return self.is_symmetric

    def raise_bound(self, bound: float) -> None:
        """Take a proved bound, if it is the best so far."""
        if not self.is_abandoned:
            self.bounds.add(bound, self.control.seconds, self.n_nodes)

    def start_over(self, presolved: PresolvedModel) -> None:
        """Forget all that an abandoned search has deduced. Its solutions stand."""
        self.n_earlier_nodes, self.search = self.n_nodes, None
        self.presolved, self.bounds = presolved, BoundHistory()
        self.n_restarts = self.n_user_rows = 0
        self.may_drop_optima &= not self.is_misled
        self.is_misled = self.has_solved_root = self.is_thorough = False
        self.tightened_cutoff = inf

    def begin(self) -> Search | None:
        """Presolve what is left, and start a search that knows what the last one knew.

        None if presolve finds the model infeasible or unbounded, or a limit has been reached.
        """
        last, before = self.search, self.presolved
        if last is not None:
            if last.n_cuts and self.find_symmetry(last):  # which cuts as rows would hide
                if not last.fix_root_orbits():
                    return None
                last.drop_cuts(even_tight=True)
            if self.is_complete:
                last.join_twins()
            self.n_earlier_nodes += last.n_nodes
            self.n_restarts += 1
            before = before._replace(model=last.root_model())
        self.search, self.is_symmetric, self.phase = None, None, "root"
        if self.debug_solution is not None and is_matched(self.debug_solution, self.incumbents):
            self.debug_solution = None
        after = self._presolve(before) if self.options.presolve or self.is_sub_mip else before
        if after is None or self.control.outcome():
            return None
        if self.log and after is not before:
            self.log.presolved(before.model, after.model, is_restart=last is not None)
        self.presolved = after
        search = self.search = self._new_search()
        if last is not None:
            kept = np.searchsorted(before.cols, after.cols)
            search.inherit(last, kept)
            if self.has_solved_root and after is not before:
                cols, rows = last.statuses()
                search.start_from(cols[kept], rows[after.presolvers[-1].kept_rows])
        self.catch_up(search)
        return search

    def catch_up(self, search: Search) -> None:
        """Tell the kernel of the solutions and rows that were found outside it."""
        search.catch_up()
        rows = self.candidates.user_rows.rows
        if len(rows) > self.n_user_rows:
            for row in self.presolved.lower_rows(rows[self.n_user_rows :]):
                search.add_row(*row)
            self.n_user_rows = len(rows)
        if self.is_abandoned:
            search.abandon()

    def repair(self, search: Search, x: Vector) -> None:
        """The hook for a better point of the plain form that the kernel cannot accept itself."""
        self.candidates.repair(x, self._reported_nodes())
        self.catch_up(search)

    def solve_leaf(self, search: Search, x: Vector) -> bool:
        """The hook for a leaf that the presolved model leaves undecided: solve it unpresolved."""
        is_solved = self.candidates.solve_leaf(self.presolved.lift(x), self._reported_nodes())
        self.catch_up(search)
        # Presolve may have dropped true optima in favour of this leaf, if it promised more.
        if self.may_drop_optima and self.presolved.presolvers and not self.is_abandoned:
            promised = self.presolved.best_with(x, self.options, self.control)
            self.is_misled = promised < inf and promised <= search.cutoff
            self.catch_up(search)
        return is_solved

    def find_cuts(self, search: Search, x: Vector) -> None:
        """The hook for `user_cuts`."""
        assert self.options.user_cuts is not None
        point = self.candidates.user_columns(self.presolved.lift(x))
        self.candidates.user_rows.take("user_cuts", self.options.user_cuts(point), point)
        self.catch_up(search)

    def _has_new_slack(self, search: Search) -> bool:
        if not search.root_cutoff < self.tightened_cutoff:
            return False
        self.tightened_cutoff = search.root_cutoff
        return search.has_loose_big_m()

    def _presolve(self, model: PresolvedModel) -> PresolvedModel | None:
        presolve = partial(model.presolve, self.control, may_substitute=self.is_complete)
        smaller = presolve(may_drop_optima=self.may_drop_optima)
        if self.debug_solution is None or survives(self.debug_solution, smaller):
            return smaller
        # Another optimum may have been kept in its place, which only the final answer can show.
        smaller = presolve(may_drop_optima=False)
        if not survives(self.debug_solution, smaller):
            raise AssertionError("the known optimum was removed by presolve")
        return smaller

    def _new_search(self) -> Search:
        options, cols = self.options, self.presolved.cols
        settings = SearchSettings(
            seed=options.seed,
            pricing=PRICING_RULES[options.pricing],
            branching=BRANCHING_RULES[options.branching],
            node_selection=NODE_SELECTIONS[options.node_selection],
            primal_tolerance=options.primal_tolerance,
            dual_tolerance=options.dual_tolerance,
            integer_tolerance=options.integer_tolerance,
            priorities=None if self.priorities is None else self.priorities[cols],
            uses_heuristics=options.heuristics,
            diving_share=DIVING_SHARE * self.eagerness,
            cutting_wait=CUTTING_WAIT,
            has_user_cuts=options.user_cuts is not None and not self.is_sub_mip,
            is_recorded=options.record_tree,
            earlier_nodes=self.n_earlier_nodes,
            outer_nodes=self.limits.outer_nodes,
        )
        search = Search(self.presolved, self.incumbents, self.bounds, self.control, self, settings)
        if self.debug_solution is not None:
            search.set_debug_solution(self.debug_solution[cols])
        return search

    def _reported_nodes(self) -> int:
        return self.n_nodes if self.limits.outer_nodes is None else self.limits.outer_nodes
