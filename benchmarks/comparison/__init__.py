"""What the benchmarks share: solvers behind one interface, their processes, and the report."""
