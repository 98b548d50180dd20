"""The state of one search, on the whole model or a part, which outlives its restarts."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from cysimplex.mip import audit
from cysimplex.mip.bound_history import BoundHistory
from cysimplex.options import PRICING_RULES
from lpcore.mip.search import Search

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.mip.ledger import Ledger
    from cysimplex.mip.stage import Stage

    Vector = NDArray[np.float64]

MOST_RESTARTS = 8
MOST_RESTARTS_OF_A_PART = 2


class Limits(NamedTuple):
    """What a search may spend."""

    nodes: float
    work: float = inf
    is_part: bool = False  # it only looks for solutions, so its bounds are of no interest
    outer_nodes: int = 0  # for a part, the nodes that the whole search has solved


class Run:
    """Solutions go to the ledger. What the search has proved is `bound`."""

    def __init__(self, stage: Stage, ledger: Ledger, limits: Limits) -> None:
        self.stage, self.ledger, self.limits = stage, ledger, limits
        self.options, self.watch = ledger.options, ledger.watch
        self.first_work = self.watch.work
        self.search: Search | None = None
        self.priorities: Vector | None = None
        self.witness: Vector | None = None
        self.bound = -inf
        self.bound_history = BoundHistory()
        self.has_solved_root = False  # until then, the relaxation may be unbounded
        self.phase = "root"
        self.n_restarts = self.n_earlier_nodes = self.n_user_rows = 0
        self.known_objective = self.shifted_objective = self.tightened_objective = inf
        # Lazy rows can rule out the optimum that presolve keeps, and so can rounding errors.
        self.is_complete = self.options.lazy_constraints is None and self.options.user_cuts is None
        self.may_drop_optima = self.is_complete
        self.is_misled = False  # by a presolved model whose solutions the original lacks

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.search = None  # it refers back to this run, and is too large to wait for the collector

    @property
    def n_nodes(self) -> int:
        """The nodes solved so far."""
        return self.n_earlier_nodes + (self.search.n_nodes if self.search else 0)

    @property
    def work(self) -> int:
        """The work done so far."""
        return self.watch.work - self.first_work

    @property
    def is_abandoned(self) -> bool:
        """Whether the search has to begin again from the start, and proves no more bounds."""
        return self.is_misled or self.ledger.has_overreached

    @property
    def n_entries(self) -> int:
        """The size of the model in hand, by which efforts are scaled."""
        return self.stage.model.size[2]

    def raise_bound(self, bound: float) -> None:
        """Take a proved bound, if it is the best so far."""
        if bound > self.bound and not self.is_abandoned:
            self.bound = bound
            self.bound_history.add(bound, self.watch.seconds, self.n_nodes)

    def wanted_bound(self) -> float:
        """Return the bound at which the gap counts as closed."""
        objective, options = self.ledger.objective, self.options
        if objective == inf:
            return inf
        return objective - max(options.absolute_gap, objective and options.gap * abs(objective))

    def may_restart(self, search: Search, fixed_share: float) -> bool:
        """Return whether presolve may have another go, and has enough to gain.

        That is so if the root has fixed this share of the integers, or has shown a big M too big.
        """
        return (
            self.options.presolve
            and not self.options.record_tree
            and self.n_restarts
            < (MOST_RESTARTS_OF_A_PART if self.limits.is_part else MOST_RESTARTS)
            and not self.is_abandoned
            and (search.fixed_share >= fixed_share or self._has_new_slack(search))
        )

    def start_over(self, stage: Stage) -> None:
        """Forget all that an abandoned search has deduced. Its solutions stand."""
        self.bound, self.bound_history = -inf, BoundHistory()
        self.n_earlier_nodes, self.search, self.stage = self.n_nodes, None, stage
        self.n_restarts = self.n_user_rows = 0
        self.may_drop_optima &= not self.is_misled
        self.is_misled = self.ledger.has_overreached = self.has_solved_root = False
        self.tightened_objective = inf

    def _has_new_slack(self, search: Search) -> bool:
        if not search.root_cutoff < self.tightened_objective:
            return False
        self.tightened_objective = search.root_cutoff
        return search.has_loose_big_m()

    def begin(self) -> Search | None:
        """Presolve what is left, and start a search that knows what the last one knew.

        None if presolve finds the model infeasible or unbounded, or the watch has run out.
        """
        last, before = self.search, self.stage
        if last is not None:
            self.n_earlier_nodes += last.n_nodes
            self.n_restarts += 1
            before = before._replace(model=last.root_model())
        self.search = None
        if self.witness is not None and not audit.is_unmatched(self.witness, self.ledger):
            self.witness = None
        stage = self._presolved(before) if self.options.presolve or self.limits.is_part else before
        if stage is None or self.watch.outcome():
            return None
        self.stage, self.known_objective = stage, inf
        search = self.search = self._new_search()
        if last is not None:
            kept = np.searchsorted(before.cols, stage.cols)
            search.inherit_history(last, kept)
            if self.has_solved_root and stage is not before:
                cols, rows = last.statuses()
                search.start_from(cols[kept], rows[stage.reductions[-1].kept_rows])
        self.catch_up(search)
        return search

    def catch_up(self, search: Search) -> None:
        """Tell the kernel what the ledger has learnt."""
        ledger, rows = self.ledger, self.ledger.user_rows.rows
        if ledger.x is not None and ledger.objective < self.known_objective:
            self.known_objective = ledger.objective
            allowed_gap = ledger.objective - self.wanted_bound()
            search.set_incumbent(ledger.objective, ledger.x[self.stage.cols], allowed_gap)
        if len(rows) > self.n_user_rows:
            for row in self.stage.lower_rows(rows[self.n_user_rows :]):
                search.add_row(*row)
            self.n_user_rows = len(rows)
        if self.is_abandoned:
            search.abandon()

    def shift_incumbent(self, search: Search) -> None:
        """Apply 1-opt to a new incumbent, for as long as that improves it."""
        while self.ledger.objective < self.shifted_objective and not self.watch.outcome():
            self.shifted_objective = self.ledger.objective
            search.shift_incumbent()

    def _presolved(self, stage: Stage) -> Stage | None:
        is_complete = self.is_complete
        smaller = stage.presolved(
            self.watch, may_drop_optima=self.may_drop_optima, may_substitute=is_complete
        )
        if self.witness is None or audit.survives(self.witness, smaller):
            return smaller
        # Another optimum may have been kept in its place, which only the final answer can show.
        smaller = stage.presolved(self.watch, may_drop_optima=False, may_substitute=is_complete)
        if not audit.survives(self.witness, smaller):
            raise AssertionError("the known optimum was removed by presolve")
        return smaller

    def _new_search(self) -> Search:
        stage, options = self.stage, self.options
        find_cuts = None if options.user_cuts is None or self.limits.is_part else self._find_cuts
        pricing = PRICING_RULES.index(options.pricing)
        hooks = self._judge, self._solve_leaf, find_cuts
        search = Search(stage.model, stage.codes, self.watch, *hooks, options, pricing)
        if self.witness is not None:
            search.set_witness(self.witness[stage.cols])
        return search

    def _judge(self, search: Search, x: Vector) -> None:
        self.ledger.offer(self.stage.lift(x), self._outer_nodes())
        self.catch_up(search)

    def _solve_leaf(self, search: Search, x: Vector) -> bool:
        """Settle on the original model what the presolved one could not."""
        is_solved = self.ledger.solve_leaf(self.stage.lift(x), self._outer_nodes())
        self.catch_up(search)
        # Presolve may have dropped true optima in favour of this leaf, if it promised more.
        if self.may_drop_optima and self.stage.reductions and not self.is_abandoned:
            promised = self.stage.best_with(x, self.options, self.watch)
            self.is_misled = promised < inf and promised <= search.cutoff
            self.catch_up(search)
        return is_solved

    def _outer_nodes(self) -> int:
        return self.limits.outer_nodes if self.limits.is_part else self.n_nodes

    def _find_cuts(self, search: Search, x: Vector) -> None:
        assert self.options.user_cuts is not None
        point = self.ledger.users_part(self.stage.lift(x))
        self.ledger.user_rows.take("user_cuts", self.options.user_cuts(point), point)
        self.catch_up(search)
