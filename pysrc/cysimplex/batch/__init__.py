"""`solve_many`, and the ways in which it spreads its work."""
