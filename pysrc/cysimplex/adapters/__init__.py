"""The interfaces of other packages, answered by this solver."""

from cysimplex.adapters.linprog import linprog
from cysimplex.adapters.milp import milp

__all__ = ["linprog", "milp"]
