"""The ways in which `solve_many` spreads its work."""
