"""A fast sparse simplex solver whose every answer comes with its proof."""

from cysimplex.errors import Error, FormatError, FormatWarning, InputError, InputTypeError
from cysimplex.formats import read
from cysimplex.matrix import SparseMatrix
from cysimplex.problem import Problem
from cysimplex.result import Basis, BasisStatus, Result, Status
from cysimplex.solver import solve
from cysimplex.verify import Verification, verify

__version__ = "0.1.0"

__all__ = [
    "Basis",
    "BasisStatus",
    "Error",
    "FormatError",
    "FormatWarning",
    "InputError",
    "InputTypeError",
    "Problem",
    "Result",
    "SparseMatrix",
    "Status",
    "Verification",
    "read",
    "solve",
    "verify",
]
