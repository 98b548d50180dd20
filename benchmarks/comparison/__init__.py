"""The parts of compare.py: solvers behind one interface, their processes, and the report."""
