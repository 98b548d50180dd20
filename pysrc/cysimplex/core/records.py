"""What the search of an integer model leaves behind, as plain immutable data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from cysimplex.pickling import Fields, storable

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@storable()
class Incumbent(NamedTuple):
    """A solution that was the best so far, and when it was found.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([1], [[2]], row_upper=5, integrality=1, sense="max")
    >>> cs.solve(problem).incumbents[-1].x
    array([2.])
    """

    objective: float
    x: NDArray[np.float64]
    seconds: float
    nodes: int


@storable()
class ProvedBound(NamedTuple):
    """A value that no solution improves on, and when the search proved so.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([1], [[2]], row_upper=5, integrality=1, sense="max")
    >>> cs.solve(problem).bound_history[-1].bound
    2.0
    """

    bound: float
    seconds: float
    nodes: int


@storable()
class TreeNode(NamedTuple):
    """A node of the search tree.

    Attributes:
        number: Its place in the order of creation. The root is 0.
        parent: The parent's number, or None for the root.
        branch: The bound that the node adds, such as "x3 <= 2".
        bound: A value that no solution in the node improves on.
        fate: "branched", or why it was closed: "infeasible", "bound", "integral" or "numerical
            trouble". It is "open" if the search ended first. Once there is an incumbent,
            "infeasible" means that nothing in the node would beat it.
    """

    number: int
    parent: int | None
    branch: str
    bound: float
    fate: str


@storable("nodes")
class Tree(tuple[TreeNode, ...]):
    """The nodes of a search, by number. It prints as a table.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([-5, -4], [[6, 4], [1, 2]], row_upper=[24, 6], integrality=1)
    >>> root = cs.solve(problem, record_tree=True, cuts=False, heuristics=False).tree[0]
    >>> root.number, root.parent
    (0, None)
    """

    __slots__ = ()

    def _stored(self) -> Fields:
        return {"nodes": [tuple(node) for node in self]}

    @classmethod
    def _restored(cls, nodes: list[tuple[Any, ...]]) -> Tree:
        return cls(map(TreeNode._make, nodes))

    def __str__(self) -> str:
        width = max([len("branch"), *(len(node.branch) for node in self)])
        lines = [f"{'node':>6} {'parent':>6}  {'branch':{width}} {'bound':>16}  fate"]
        for number, parent, branch, bound, fate in self:
            above = "-" if parent is None else parent
            lines.append(f"{number:>6} {above:>6}  {branch:{width}} {bound:>16.10g}  {fate}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Tree of {len(self)} nodes>"
