"""Flows, paths and assignments, each solved as a linear program over nodes and arcs."""

from cysimplex.modeling.networks.answer import NetworkResult
from cysimplex.modeling.networks.bipartite import assignment, transportation
from cysimplex.modeling.networks.flows import max_flow, min_cost_flow, shortest_path

__all__ = [
    "NetworkResult",
    "assignment",
    "max_flow",
    "min_cost_flow",
    "shortest_path",
    "transportation",
]
