"""What the search of an integer model leaves behind, as plain immutable data."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# In the order of lpcore/mip/nodes.pxd.
FATES = ("open", "branched", "infeasible", "bound", "integral", "numerical trouble")


class Incumbent(NamedTuple):
    """A solution that was the best so far, and when it was found."""

    objective: float
    x: NDArray[np.float64]
    seconds: float
    nodes: int


class ProvedBound(NamedTuple):
    """A value that no solution improves on, and when the search proved so."""

    bound: float
    seconds: float
    nodes: int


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


class Tree(tuple[TreeNode, ...]):
    """The nodes of a search, by number. It prints as a table."""

    __slots__ = ()

    def __str__(self) -> str:
        width = max([len("branch"), *(len(node.branch) for node in self)])
        lines = [f"{'node':>6} {'parent':>6}  {'branch':{width}} {'bound':>16}  fate"]
        for number, parent, branch, bound, fate in self:
            above = "-" if parent is None else parent
            lines.append(f"{number:>6} {above:>6}  {branch:{width}} {bound:>16.10g}  {fate}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Tree of {len(self)} nodes>"
