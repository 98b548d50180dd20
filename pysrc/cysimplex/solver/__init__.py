"""`solve` and `Solver`, and the choice of an engine."""
