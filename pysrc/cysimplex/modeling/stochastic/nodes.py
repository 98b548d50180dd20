"""Build one model from the nodes of a tree, by the user's function for a single node."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

from cysimplex.errors import InputError, InputTypeError
from cysimplex.modeling.expression import quicksum
from cysimplex.modeling.model import Model
from cysimplex.pickling import storable

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from cysimplex.modeling.variables import Variable

    Decide = Callable[[Model, "ScenarioNode", Any], Any]

Path = tuple[int, ...]


@storable(as_given="data")
@dataclass(frozen=True, eq=False)
class ScenarioNode:
    """A moment at which something has been learnt, and decisions are due.

    Attributes:
        data: What the tree was given for it.
        path: The number of each branch taken from the root, whose own path is `()`.
        probability: Of reaching it from the root.
        is_leaf: Whether nothing follows it.

    >>> import cysimplex as cs
    >>> [*cs.ScenarioTree("now", [(0.25, "dry"), (0.75, "wet")])][2]
    ScenarioNode(data='wet', path=(1,), probability=0.75, is_leaf=True)
    """

    data: Any
    path: Path
    probability: float  # or a Fraction
    is_leaf: bool

    @property
    def stage(self) -> int:
        """The number of branches taken: 0 at the root."""
        return len(self.path)


class _NodeModel(Model):
    """A model as one node sees it: with names and an objective of its own."""

    def __init__(self, whole: Model, path: Path) -> None:
        vars(self).update(vars(whole), _sense="")
        self._place = ".".join(map(str, path)) or "root"

    def add_var(self, name: str | None = None, **keywords: Any) -> Variable:
        return super().add_var(self._scoped(name), **keywords)

    def add_vars(self, shape: Any, name: str | None = None, **keywords: Any) -> Any:
        return super().add_vars(shape, self._scoped(name), **keywords)

    def add(self, constraint: Any, name: str | None = None) -> Any:
        return super().add(constraint, self._scoped(name))

    def _assemble(self, **_: Any) -> NoReturn:
        raise InputError("a node's model is only a part of the whole; see ScenarioTree.to_model")

    def _stored(self) -> NoReturn:
        self._assemble()

    def _scoped(self, name: str | None) -> str | None:
        return f"{name}@{self._place}" if isinstance(name, str) else name


class Builder:
    """Adds nodes to a model, each after its parent.

    Attributes:
        decisions: What the function returned for each path.
        sense: That of the nodes' objectives, once any has had one.
    """

    def __init__(self, decide: Decide, sense: str = "") -> None:
        if not callable(decide):
            raise InputTypeError(f"decide must be callable, not {type(decide).__name__}")
        self.model, self.sense = Model(), sense
        self.decisions: dict[Path, Any] = {}
        self._decide, self._terms = decide, [self.model.objective]

    def add(self, node: ScenarioNode, weight: Any) -> None:
        """Add a node, with its objective times a weight."""
        part = _NodeModel(self.model, node.path)
        parent = self.decisions[node.path[:-1]] if node.path else None
        try:
            self.decisions[node.path] = self._decide(part, node, parent)
        except Exception as error:
            error.add_note(f"at the node with the path {node.path}")
            raise
        if part._sense:
            if self.sense not in ("", part._sense):
                raise InputError(
                    f"the node with the path {node.path} calls {part._sense}imize, but an earlier "
                    f"one calls {self.sense}imize; negate one of the objectives"
                )
            self.sense = part._sense
            self._terms.append(part.objective * weight)

    def finished(self) -> Model:
        """Return the model, with the sum of the objectives."""
        (self.model.maximize if self.sense == "max" else self.model.minimize)(quicksum(self._terms))
        return self.model


def build(nodes: Iterable[ScenarioNode], decide: Decide) -> tuple[Model, dict[Path, Any]]:
    """Return the model of the expected objective, and the decisions of each node."""
    builder = Builder(decide)
    for node in nodes:
        builder.add(node, node.probability)
    return builder.finished(), builder.decisions
