"""Branch-and-cut: what runs next, and what counts as a solution."""
