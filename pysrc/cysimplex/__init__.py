"""A fast sparse simplex solver whose every answer comes with its proof."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from cysimplex.errors import (
    BusyError,
    Error,
    FormatError,
    FormatWarning,
    InputError,
    InputTypeError,
    NumericalError,
    SizeLimitError,
)
from cysimplex.matrix import SparseMatrix
from cysimplex.problem import Problem
from cysimplex.result import Basis, BasisStatus, Progress, Result, Status
from cysimplex.solver import Solver, solve
from cysimplex.verify import Verification, verify

# The rest is imported on first use, so that a program pays only for what it calls.
if _TYPE_CHECKING:
    from cysimplex.adapters import linprog, milp
    from cysimplex.analysis.conflict import Conflict, find_conflict
    from cysimplex.analysis.curve import Curve, Piece
    from cysimplex.analysis.duality import (
        DualityGap,
        Implication,
        Optimality,
        check_optimality,
        duality_gap,
        implies,
    )
    from cysimplex.analysis.optima import Optima, optima
    from cysimplex.analysis.parametric import parametric
    from cysimplex.analysis.relaxation import Relaxation, find_relaxation
    from cysimplex.analysis.sensitivity import Sensitivity, sensitivity
    from cysimplex.batch import BatchError, solve_many
    from cysimplex.embedding import get_include
    from cysimplex.formats import read
    from cysimplex.forms import StandardForm
    from cysimplex.records import Incumbent, Tree, TreeNode

_LAZY_NAMES = {
    "adapters": "linprog milp",
    "analysis.conflict": "Conflict find_conflict",
    "analysis.curve": "Curve Piece",
    "analysis.duality": "DualityGap Implication Optimality check_optimality duality_gap implies",
    "analysis.optima": "Optima optima",
    "analysis.parametric": "parametric",
    "analysis.relaxation": "Relaxation find_relaxation",
    "analysis.sensitivity": "Sensitivity sensitivity",
    "batch": "BatchError solve_many",
    "embedding": "get_include",
    "formats": "read",
    "forms": "StandardForm",
    "records": "Incumbent Tree TreeNode",
}

__version__ = "0.1.0"

__all__ = [
    "Basis",
    "BasisStatus",
    "BatchError",
    "BusyError",
    "Conflict",
    "Curve",
    "DualityGap",
    "Error",
    "FormatError",
    "FormatWarning",
    "Implication",
    "Incumbent",
    "InputError",
    "InputTypeError",
    "NumericalError",
    "Optima",
    "Optimality",
    "Piece",
    "Problem",
    "Progress",
    "Relaxation",
    "Result",
    "Sensitivity",
    "SizeLimitError",
    "Solver",
    "SparseMatrix",
    "StandardForm",
    "Status",
    "Tree",
    "TreeNode",
    "Verification",
    "check_optimality",
    "duality_gap",
    "find_conflict",
    "find_relaxation",
    "get_include",
    "implies",
    "linprog",
    "milp",
    "optima",
    "parametric",
    "read",
    "sensitivity",
    "solve",
    "solve_many",
    "verify",
]


def __dir__() -> list[str]:
    return sorted({*__all__, "__version__"})


if not _TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        for module, names in _LAZY_NAMES.items():
            if name in names.split():
                value = globals()[name] = getattr(_import_module(f"{__name__}.{module}"), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
