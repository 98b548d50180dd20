"""Branch-and-cut: propagation, node solves and dives, branching, cuts and heuristics."""
