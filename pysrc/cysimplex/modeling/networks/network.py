"""The one problem that all the network functions state, and its linear program."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.matrix import from_entries, sums_by
from cysimplex.core.problem import Problem
from cysimplex.modeling.networks.quantities import fits_floats, is_exact, made_exact

if TYPE_CHECKING:
    from cysimplex.modeling.networks.edges import Edges, Indices
    from cysimplex.modeling.numeric import Numbers

_AMOUNTS = ("lowers", "capacities", "least", "most")
_NUMBERS = ("weights", *_AMOUNTS)


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """Optimize `weights @ flows`, with each node's net inflow between `least` and `most`.

    The arcs are the edges, then their reverses if they are undirected, then any that are made up.
    """

    edges: Edges
    tails: Indices
    heads: Indices
    weights: Numbers
    lowers: Numbers
    capacities: Numbers
    least: Numbers
    most: Numbers
    sense: str = "min"

    @classmethod
    def over(cls, edges: Edges, *, least: Numbers, most: Numbers, **by_edge: Numbers) -> Network:
        """Make arcs of edges, given their `weights`, `lowers` and `capacities`."""
        tails, heads = edges.tails, edges.heads
        parts: dict[str, Any] = by_edge
        if not edges.is_directed:
            tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
            parts = {name: np.tile(vector, 2) for name, vector in parts.items()}
        return cls(edges=edges, tails=tails, heads=heads, least=least, most=most, **parts)

    @property
    def has_exact_amounts(self) -> bool:
        """Whether the flows are to be exact. One float among their bounds makes them floats."""
        return all(is_exact(getattr(self, name)) for name in _AMOUNTS)

    @property
    def needs_fractions(self) -> bool:
        """Whether a solve in floats would round numbers that are to be kept."""
        return self.has_exact_amounts and not all(
            fits_floats(getattr(self, name)) for name in _NUMBERS
        )

    def in_floats(self) -> Network:
        """Return the network with every number as the nearest float."""
        return replace(self, **{name: getattr(self, name).astype(float) for name in _NUMBERS})

    def in_fractions(self) -> Network:
        """Return the network with every float at its binary value."""
        parts: dict[str, Any] = {name: made_exact(getattr(self, name)) for name in _NUMBERS}
        return replace(self, **parts)

    def problem(self) -> Problem:
        """Return the linear program, with a row for each node and a column for each arc."""
        n_arcs = len(self.tails)
        incidence = from_entries(  # the two entries of a self-loop cancel
            np.repeat([-1.0, 1.0], n_arcs),
            np.concatenate([self.tails, self.heads]),
            np.tile(np.arange(n_arcs), 2),
            (len(self.least), n_arcs),
        )
        return Problem(
            self.weights,
            incidence,
            row_lower=self.least,
            row_upper=self.most,
            col_lower=self.lowers,
            col_upper=self.capacities,
            sense=self.sense,
        )

    def net_inflows(self, flows: Numbers) -> Numbers:
        """Return what enters each node less what leaves it."""
        n_nodes = len(self.least)
        inflows = sums_by(self.heads, flows, n_nodes)
        inflows -= sums_by(self.tails, flows, n_nodes)
        return inflows

    def edge_flows(self, flows: Numbers) -> Numbers:
        """Return the net flow along each edge, from tail to head."""
        n_edges = len(self.edges.tails)
        forward = flows[:n_edges]
        return forward if self.edges.is_directed else forward - flows[n_edges : 2 * n_edges]
