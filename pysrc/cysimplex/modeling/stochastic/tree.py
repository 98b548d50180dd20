"""A tree of outcomes, and the optimum of a model that is stated one node at a time."""

from __future__ import annotations

import reprlib
from collections.abc import Collection, Mapping
from sys import maxsize
from typing import TYPE_CHECKING, Any

from cysimplex.core.options import count_from, switch
from cysimplex.errors import InputError, InputTypeError, SizeLimitError
from cysimplex.modeling.stochastic.nodes import ScenarioNode, build
from cysimplex.modeling.stochastic.probabilities import checked_probabilities
from cysimplex.modeling.stochastic.solving import solve_by_scenario, solve_whole
from cysimplex.pickling import Fields, storable

if TYPE_CHECKING:
    from collections.abc import Iterator

    from cysimplex.modeling.model import Model
    from cysimplex.modeling.stochastic.nodes import Decide
    from cysimplex.modeling.stochastic.solving import TreeResult

NODE_LIMIT = 1_000_000
MAX_STAGES = 1000  # each node holds its path, and has it in its names


@storable("data", "forks", as_given="data")
class ScenarioTree:
    """What is known now, and what may happen next. It is immutable, and iterates over its nodes.

    Args:
        data: Anything that describes the root.
        branches: Pairs `(probability, outcome)`. An outcome is a tree, or else the data of a leaf.
        limit: A tree of more nodes is refused.

    >>> import cysimplex as cs
    >>> def decide(model, node, order):
    ...     amount = model.add_var("amount")
    ...     if node.stage == 0:
    ...         model.maximize(-2 * amount)
    ...     else:
    ...         model.add(amount <= cs.minimum(order, node.data))
    ...         model.maximize(5 * amount)
    ...     return amount
    >>> result = cs.ScenarioTree(None, [(0.5, 10), (0.5, 30)]).solve(decide)
    >>> result.objective, result[()], result[0]
    (40.0, 30.0, 10.0)
    """

    def __init__(
        self,
        data: Any = None,
        branches: Collection[tuple[Any, Any]] = (),
        *,
        limit: int = NODE_LIMIT,
    ) -> None:
        limit = count_from(1, "limit", limit)
        pairs = []
        if not (isinstance(branches, (list, tuple)) and not branches):
            pairs = _checked_pairs(branches, "branches", f" of the node {reprlib.repr(data)}")
        subtrees = [(p, o if isinstance(o, ScenarioTree) else ScenarioTree(o)) for p, o in pairs]
        self._grow(data, _Fork(subtrees, limit))

    @classmethod
    def independent(
        cls,
        data: Any,
        stages: Collection[Collection[tuple[Any, Any]]],
        *,
        limit: int = NODE_LIMIT,
    ) -> ScenarioTree:
        """Return the tree in which each stage has the same outcomes, whatever came before.

        Args:
            data: Anything that describes the root.
            stages: For each stage after the root, pairs `(probability, data)`.
            limit: A tree of more nodes is refused.

        >>> import cysimplex as cs
        >>> cs.ScenarioTree.independent(None, [[(0.4, "dry"), (0.6, "wet")]] * 3)
        <ScenarioTree of 15 nodes in 4 stages>
        """
        limit = count_from(1, "limit", limit)
        fork = _Fork([], limit)
        for stage, outcomes in reversed([*enumerate(_listed(stages, "stages"))]):
            pairs = _checked_pairs(outcomes, f"stages[{stage}]")
            if any(isinstance(outcome, ScenarioTree) for _, outcome in pairs):
                raise InputTypeError(f"stages[{stage}] holds a tree; only branches can")
            fork = _Fork([(p, cls()._grow(outcome, fork)) for p, outcome in pairs], limit)
        return cls()._grow(data, fork)

    def solve(self, decide: Decide, *, decompose: bool = False, **options: Any) -> TreeResult:
        """Optimize the expected sum of the nodes' objectives.

        Args:
            decide: A function of `(model, node, parent)`. It adds a `ScenarioNode`'s variables,
                constraints and objective to the model, and returns the node's decisions. `parent`
                is what it returned for the node before, or None at the root.
            decompose: Whether to use the L-shaped method, for a linear model of two stages.
            **options: Those of `Model.solve`, or with `decompose` of `TwoStage.solve`.
        """
        if not switch("decompose", decompose):
            return solve_whole(self, decide, options)
        if self._fork.n_stages != 2:
            raise InputError(f"decompose needs two stages, but the tree has {self._fork.n_stages}")
        return solve_by_scenario(self, decide, options)

    def to_model(self, decide: Decide) -> Model:
        """Return the full model. A name has its node's path added, as in `level@0.1`."""
        return build(self, decide)[0]

    def __iter__(self) -> Iterator[ScenarioNode]:
        """Yield the nodes stage by stage, in the order of their paths."""
        pending: list[tuple[ScenarioTree, tuple[int, ...], Any]] = [(self, (), 1)]
        for tree, path, probability in pending:
            branches = tree._fork.branches
            yield ScenarioNode(tree._data, path, probability, not branches)
            pending += [(t, (*path, k), probability * p) for k, (p, t) in enumerate(branches)]

    def __len__(self) -> int:
        return self._fork.n_nodes

    def __repr__(self) -> str:
        return f"<ScenarioTree of {len(self)} nodes in {self._fork.n_stages} stages>"

    def _stored(self) -> Fields:
        """List each distinct fork after those that it leads to, since a tree may be deep.

        A fork is pairs of a probability and a fork's number. `data` is that of each pair in turn,
        and then the root's.
        """
        forks, seen = [self._fork], {self._fork}
        for fork in forks:
            fresh = dict.fromkeys(t._fork for _, t in fork.branches if t._fork not in seen)
            forks += fresh
            seen.update(fresh)
        forks.sort(key=lambda fork: fork.n_stages)
        numbers = {fork: number for number, fork in enumerate(forks)}
        return {
            "data": [*(tree._data for fork in forks for _, tree in fork.branches), self._data],
            "forks": [[(p, numbers[tree._fork]) for p, tree in fork.branches] for fork in forks],
        }

    @classmethod
    def _restored(cls, data: list[Any], forks: list[list[tuple[Any, int]]]) -> ScenarioTree:
        if len(data) != 1 + sum(map(len, forks)):
            raise InputError("there must be data for each node")
        made: list[_Fork] = []
        outcomes = iter(data)
        for listed in forks:
            pairs = _checked_pairs(listed, "branches") if listed else []
            branches = [(p, cls()._grow(next(outcomes), made[k])) for p, k in pairs]
            made.append(_Fork(branches, maxsize))
        return cls()._grow(next(outcomes), made[-1])

    def _grow(self, data: Any, fork: _Fork) -> ScenarioTree:
        self._data, self._fork = data, fork
        return self


class _Fork:
    """A node's branches. Nodes can share them, so a tree is measured without being laid out."""

    def __init__(self, branches: list[tuple[Any, ScenarioTree]], limit: int) -> None:
        self.branches = branches
        self.n_nodes: int = 1 + sum(tree._fork.n_nodes for _, tree in branches)
        self.n_stages: int = 1 + max((tree._fork.n_stages for _, tree in branches), default=0)
        if self.n_nodes > limit:
            raise SizeLimitError(
                f"the tree would have at least {self.n_nodes:,} nodes, and the limit is "
                f"{limit:,}; use fewer stages or outcomes, or raise limit"
            )
        if self.n_stages > MAX_STAGES:
            raise InputError(f"a tree can have at most {MAX_STAGES} stages")


def _listed(given: Any, place: str) -> list[Any]:
    is_ordered = not isinstance(given, (str, bytes, Mapping, set, frozenset))
    if not (is_ordered and isinstance(given, Collection) and getattr(given, "ndim", None) != 0):
        raise InputTypeError(f"{place} must be a list, not {type(given).__name__}")
    return list(given)


def _checked_pairs(given: Any, argument: str, owner: str = "") -> list[tuple[Any, Any]]:
    pairs = _listed(given, argument + owner)
    for index, pair in enumerate(pairs):
        if not isinstance(pair, (tuple, list)) or len(pair) != 2:
            raise InputTypeError(
                f"{argument}[{index}]{owner} must be a pair (probability, outcome), "
                f"not {reprlib.repr(pair)}"
            )
    probabilities = checked_probabilities((pair[0] for pair in pairs), argument, owner)
    return [(p, pair[1]) for p, pair in zip(probabilities, pairs, strict=True)]
