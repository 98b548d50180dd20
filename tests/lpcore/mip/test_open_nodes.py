"""Node selection, on nodes that belong to no model."""

import pytest

from cysimplex.core.options import NODE_SELECTIONS


@pytest.mark.parametrize(
    ("selection", "order"), [("bound", [2, 3, 1]), ("estimate", [1, 3, 2]), ("depth", [3, 2, 1])]
)
def test_each_rule_takes_nodes_in_its_order(search_probe, selection, order):
    nodes = [(7, 7), (3, 3), (1, 9), (2, 5)]
    assert search_probe.selection_order(NODE_SELECTIONS[selection], nodes, cutoff=5) == order
