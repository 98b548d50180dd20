"""The search tree: its nodes, branching, the node loop and the incumbent."""
