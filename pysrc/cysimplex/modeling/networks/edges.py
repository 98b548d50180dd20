"""Read edge lists, mappings and NetworkX graphs. NetworkX is recognized, never imported."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.core.options import switch
from cysimplex.errors import InputError, InputTypeError, suggestion
from cysimplex.modeling.networks.quantities import checked

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

    from cysimplex.modeling.networks.quantities import Rule
    from cysimplex.modeling.numeric import Numbers

    Indices = NDArray[np.intp]


class Attribute(NamedTuple):
    """A number that each edge has."""

    name: str
    default: float
    rule: Rule


@dataclass(frozen=True, eq=False)
class Edges:
    """Checked edges in the order given, with a vector for each attribute that was asked for."""

    nodes: dict[Any, int]  # the index of each label
    tails: Indices
    heads: Indices
    values: list[Numbers]
    is_directed: bool

    def node(self, argument: str, label: Any) -> int:
        """Return the index of a node that must exist."""
        if not _is_hashable(label):
            raise InputTypeError(f"{argument} is {label!r}, but a node must be hashable")
        if label in self.nodes:
            return self.nodes[label]
        message = f"{argument} is {label!r}, which is not a node of the graph"
        names = [node for node in self.nodes if isinstance(node, str)]
        if isinstance(label, str) and 0 < len(names) <= 20:
            message += f"; {suggestion(label, names)}"
        raise InputError(message)

    def describe(self, edge: int) -> str:
        """Name an edge for a message."""
        labels = list(self.nodes)
        return describe_edge(edge, labels[self.tails[edge]], labels[self.heads[edge]])


def describe_edge(edge: int, tail: Any, head: Any) -> str:
    """Name an edge for a message."""
    return f"edge {edge} ({tail!r} to {head!r})"


def is_networkx(graph: object) -> bool:
    """Return whether this is a NetworkX graph. Whoever holds one has imported the package."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(graph, networkx.Graph)


def read_edges(graph: Any, attributes: Sequence[Attribute], *, directed: bool = True) -> Edges:
    """Read any kind of graph. A tuple lists its two ends and then the attributes, in order."""
    directed = switch("directed", directed)
    for name, _, _ in attributes:
        if not isinstance(name, str):
            raise InputTypeError(f"the name of an edge attribute must be a string, not {name!r}")
    nodes: dict[Any, int] = {}
    if is_networkx(graph):
        nodes = {label: index for index, label in enumerate(graph)}
        graph, directed = graph.edges(data=True), directed and graph.is_directed()
    rows = _full_rows(_listed(graph), attributes)
    try:
        ends = [nodes.setdefault(label, len(nodes)) for row in rows for label in row[:2]]
    except TypeError:
        k = next(k for k, row in enumerate(rows) if not _is_hashable(row[:2]))
        edge = describe_edge(k, *rows[k][:2])
        raise InputTypeError(f"{edge} has an end that is not hashable") from None

    def column(place: int, attribute: Attribute) -> Numbers:
        return checked(
            [row[place] for row in rows],
            attribute.rule,
            lambda k: f"the {attribute.name} of {describe_edge(k, *rows[k][:2])}",
        )

    tails, heads = np.array(ends, dtype=np.intp).reshape(-1, 2).T
    values = [column(place, attribute) for place, attribute in enumerate(attributes, 2)]
    return Edges(nodes, tails, heads, values, directed)


def _listed(graph: Any) -> list[Any]:
    """Return an item for each edge."""
    if isinstance(graph, Mapping):
        for key in graph:
            if not isinstance(key, tuple) or len(key) != 2:
                raise InputError(f"the graph has the key {key!r}, but needs (tail, head) pairs")
        return [key + (data if isinstance(data, tuple) else (data,)) for key, data in graph.items()]
    if isinstance(graph, str | bytes) or not np.iterable(graph):
        raise InputTypeError(
            f"a list of edges or a NetworkX graph is needed, not {type(graph).__name__}"
        )
    return list(graph.tolist() if isinstance(graph, np.ndarray) else graph)


def _full_rows(items: list[Any], attributes: Sequence[Attribute]) -> list[tuple[Any, ...]]:
    """Return each edge as its two ends and every attribute."""
    defaults = tuple(attribute.default for attribute in attributes)
    rows = []
    for k, item in enumerate(items):
        is_sequence = isinstance(item, (tuple, list))
        if not is_sequence or not 2 <= len(item) <= 2 + len(defaults):
            form = ", ".join(attribute.name for attribute in attributes)
            kind = InputError if is_sequence else InputTypeError
            raise kind(f"edge {k} is {item!r}, but must be (tail, head, {form}) or the start of it")
        if len(item) == 3 and isinstance(data := item[2], dict):
            rows.append((*item[:2], *[data.get(name, default) for name, default, _ in attributes]))
        else:
            rows.append((*item, *defaults[len(item) - 2 :]))
    return rows


def _is_hashable(label: Hashable) -> bool:
    try:
        hash(label)
    except TypeError:
        return False
    return True
