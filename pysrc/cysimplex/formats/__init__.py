"""Model files: MPS and CPLEX LP."""

from cysimplex.formats.reader import read

__all__ = ["read"]
