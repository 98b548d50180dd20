"""Solve a tree as one model or by its scenarios, and read each node's decisions."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import partial
from numbers import Integral
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.errors import InputError
from cysimplex.modeling.constraint import Constraint
from cysimplex.modeling.expression import Expression
from cysimplex.modeling.stochastic.family import family_of
from cysimplex.modeling.stochastic.lshaped import parse_settings, solve_stages
from cysimplex.modeling.stochastic.nodes import Builder, ScenarioNode, build
from cysimplex.modeling.stochastic.stages import Stages, require_linear
from cysimplex.pickling import Fields, storable

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Status
    from cysimplex.modeling.answers import ModelResult
    from cysimplex.modeling.stochastic.family import Floats
    from cysimplex.modeling.stochastic.lshaped import Outcome
    from cysimplex.modeling.stochastic.nodes import Decide, Path


_FIGURES = ("status", "message", "objective", "bound", "gap")


@storable(*_FIGURES, "paths", "decisions")
@dataclass(frozen=True, repr=False, eq=False)
class TreeResult:
    """The outcome of a tree's solve. Index it by a node or a path for that node's decisions.

    They come as the function returned them, with values in place of the model's objects.

    Attributes:
        status: How the solve ended.
        message: The same in words.
        objective: The expected sum of the nodes' objectives.
        bound: With integers or `decompose`, a value that no decisions improve on.
        gap: The relative distance from `objective` to `bound`.

    >>> import cysimplex as cs
    >>> def decide(model, node, parent):
    ...     amount = model.add_var(lower=node.data)
    ...     model.minimize(amount)
    ...     return {"amount": amount}
    >>> result = cs.ScenarioTree(1, [(0.5, 2), (0.5, 4)]).solve(decide)
    >>> result.objective, result[1]
    (4.0, {'amount': 4.0})
    """

    status: Status
    message: str
    objective: float | None
    bound: float | None
    gap: float | None
    _read: Callable[[Path], Any] | None  # None if there is no solution
    _paths: frozenset[Path]

    def __getitem__(self, key: ScenarioNode | Path | int) -> Any:
        given = key.path if isinstance(key, ScenarioNode) else key
        path = given if isinstance(given, tuple) else (given,)
        if not all(isinstance(step, Integral) for step in path) or path not in self._paths:
            raise InputError(f"the tree has no node with the path {given!r}")
        if self._read is None:
            raise InputError(f"the result has no decisions, since the status is {self.status}")
        return self._read(path)

    def _stored(self) -> Fields:
        """Read every node, so that neither the model nor the user's function is needed again."""
        paths = sorted(self._paths)
        decisions = self._read and [*map(self._read, paths)]
        figures = {name: getattr(self, name) for name in _FIGURES}
        return figures | {"paths": paths, "decisions": decisions}

    @classmethod
    def _restored(
        cls, paths: list[Path], decisions: list[Any] | None, **figures: Any
    ) -> TreeResult:
        read = None if decisions is None else dict(zip(paths, decisions, strict=True)).__getitem__
        return cls(**figures, _read=read, _paths=frozenset(paths))

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f": objective {self.objective}"
        return f"<TreeResult {self.status}{objective}>"

    __iter__ = None  # or Python would try result[0], result[1] and so on


def solve_whole(
    nodes: Iterable[ScenarioNode], decide: Decide, options: dict[str, Any]
) -> TreeResult:
    """Solve the full model."""
    model, decisions = build(nodes, decide)
    result = model.solve(**options)
    return _tree_result(result, partial(_read_whole, result, decisions), decisions)


def solve_by_scenario(
    nodes: Iterable[ScenarioNode], decide: Decide, options: dict[str, Any]
) -> TreeResult:
    """Solve a tree of two stages by the L-shaped method."""
    settings, scenarios = parse_settings(options), _Scenarios(nodes, decide)
    outcome = solve_stages(scenarios.stages(), settings)
    paths = [(), *(leaf.path for leaf in scenarios.leaves)]
    return _tree_result(outcome, partial(scenarios.read, outcome.x), paths)


class _Scenarios:
    """A small model for each leaf, of the root and that leaf. None is kept for long."""

    def __init__(self, nodes: Iterable[ScenarioNode], decide: Decide) -> None:
        self.root, *self.leaves = nodes
        self.decide, self.sense, self.n_first = decide, "", 0

    def stages(self) -> Stages:
        problems = self._problems()
        probabilities = np.array([leaf.probability for leaf in self.leaves], dtype=float)
        family = family_of(next(problems), problems, probabilities)
        # The first scenario may have had no objective.
        template = replace(family.template, sense=self.sense or "min")  # type: ignore[arg-type]
        return Stages(replace(family, template=template), np.arange(self.n_first))

    def read(self, x: Floats | None, path: Path) -> Any:
        """Solve one scenario with the root's variables fixed, and return a node's decisions."""
        builder = self._built(self.leaves[path[0] if path else 0])
        model = builder.finished()
        first = model.variables[: self.n_first]
        first.lower = first.upper = x
        return _valued(builder.decisions[path], model.solve())

    def _problems(self) -> Iterator[Problem]:
        sizes = None
        for leaf in self.leaves:
            problem = self._built(leaf).finished().to_problem().rounded()
            require_linear(problem)
            sizes = sizes or (problem.A.shape, self.n_first)
            if sizes != (problem.A.shape, self.n_first):
                raise InputError(
                    f"decompose needs the same variables and constraints in every scenario, but "
                    f"scenarios 0 and {leaf.path[0]} differ in their numbers"
                )
            yield problem

    def _built(self, leaf: ScenarioNode) -> Builder:
        builder = Builder(self.decide, self.sense)
        builder.add(self.root, 1)
        self.n_first = builder.model.variables.size
        builder.add(leaf, 1)
        self.sense = builder.sense
        return builder


def _tree_result(
    end: ModelResult | Outcome, read: Callable[[Path], Any], paths: Iterable[Path]
) -> TreeResult:
    figures = end.status, end.message, end.objective, end.bound, end.gap
    return TreeResult(*figures, None if end.x is None else read, frozenset(paths))


def _read_whole(result: ModelResult, decisions: dict[Path, Any], path: Path) -> Any:
    return _valued(decisions[path], result)


def _valued(thing: Any, result: ModelResult) -> Any:
    """Copy a container with values in place of the model's objects. Anything else is kept."""
    if isinstance(thing, (Expression, Constraint)):
        return result[thing]
    if isinstance(thing, Mapping):
        return {key: _valued(item, result) for key, item in thing.items()}
    if isinstance(thing, (list, tuple)):
        make = getattr(thing, "_make", list if isinstance(thing, list) else tuple)
        return make(_valued(item, result) for item in thing)
    if isinstance(thing, SimpleNamespace):
        return SimpleNamespace(**_valued(vars(thing), result))
    if is_dataclass(thing) and not isinstance(thing, type):
        thing = copy(thing)
        for field in fields(thing):
            object.__setattr__(thing, field.name, _valued(getattr(thing, field.name), result))
    return thing
