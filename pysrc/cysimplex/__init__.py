"""A fast sparse simplex solver whose every answer comes with its proof."""

from cysimplex.adapters import linprog, milp
from cysimplex.batch import BatchError, solve_many
from cysimplex.embedding import get_include
from cysimplex.errors import (
    BusyError,
    Error,
    FormatError,
    FormatWarning,
    InputError,
    InputTypeError,
)
from cysimplex.formats import read
from cysimplex.matrix import SparseMatrix
from cysimplex.problem import Problem
from cysimplex.records import Incumbent, Tree, TreeNode
from cysimplex.result import Basis, BasisStatus, Progress, Result, Status
from cysimplex.solver import Solver, solve
from cysimplex.verify import Verification, verify

__version__ = "0.1.0"

__all__ = [
    "Basis",
    "BasisStatus",
    "BatchError",
    "BusyError",
    "Error",
    "FormatError",
    "FormatWarning",
    "Incumbent",
    "InputError",
    "InputTypeError",
    "Problem",
    "Progress",
    "Result",
    "Solver",
    "SparseMatrix",
    "Status",
    "Tree",
    "TreeNode",
    "Verification",
    "get_include",
    "linprog",
    "milp",
    "read",
    "solve",
    "solve_many",
    "verify",
]
