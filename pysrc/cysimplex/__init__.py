"""A fast solver for linear and integer programs that checks its answers."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from cysimplex.checking.verify import Verification, verify
from cysimplex.core.matrix import SparseMatrix
from cysimplex.core.problem import Problem
from cysimplex.core.result import Basis, BasisStatus, Progress, Result, Status
from cysimplex.core.version import __version__ as __version__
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
from cysimplex.solver.dispatch import solve
from cysimplex.solver.persistent import Solver

# The rest is imported on first use, so that a program pays only for what it calls.
if _TYPE_CHECKING:
    from cysimplex.adapters.linprog import linprog
    from cysimplex.adapters.milp import milp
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
    from cysimplex.analysis.plots.curve import plot_curve
    from cysimplex.analysis.plots.region import plot_region
    from cysimplex.analysis.plots.search import plot_search
    from cysimplex.analysis.polyhedra.generators import Generators, find_vertices
    from cysimplex.analysis.polyhedra.projection import Projection, project
    from cysimplex.analysis.polyhedra.rounding import Cut, chvatal_gomory_cut
    from cysimplex.analysis.polyhedra.vertex import VertexCheck, check_vertex
    from cysimplex.analysis.repair import Repair, find_repair
    from cysimplex.analysis.sensitivity import Sensitivity, sensitivity
    from cysimplex.analysis.tableau import Tableau, tableau
    from cysimplex.analysis.trace import Step, Trace, trace
    from cysimplex.batch.many import BatchError, solve_many
    from cysimplex.core.embedding import get_include
    from cysimplex.core.forms import StandardForm
    from cysimplex.core.records import Incumbent, ProvedBound, Tree, TreeNode
    from cysimplex.formats import read
    from cysimplex.formats.basis import read_basis, write_basis
    from cysimplex.formats.solution_reader import read_solution
    from cysimplex.formats.solution_writer import write_solution
    from cysimplex.formats.writer import write
    from cysimplex.modeling.answers import (
        ConstraintReport,
        ModelConflict,
        ModelResult,
        ModelSensitivity,
        Point,
        VariableReport,
    )
    from cysimplex.modeling.constraint import Constraint
    from cysimplex.modeling.expression import Expression, quicksum
    from cysimplex.modeling.functions import fixed_charge, maximum, minimum, norm, piecewise_linear
    from cysimplex.modeling.model import Model
    from cysimplex.modeling.networks import (
        NetworkResult,
        assignment,
        max_flow,
        min_cost_flow,
        shortest_path,
        transportation,
    )
    from cysimplex.modeling.stochastic.nodes import ScenarioNode
    from cysimplex.modeling.stochastic.solving import TreeResult
    from cysimplex.modeling.stochastic.tree import ScenarioTree
    from cysimplex.modeling.stochastic.two_stage import TwoStage, TwoStageResult
    from cysimplex.modeling.variables import KeyedVariables, Variable

_LAZY_NAMES = {
    "adapters.linprog": ["linprog"],
    "adapters.milp": ["milp"],
    "analysis.conflict": ["Conflict", "find_conflict"],
    "analysis.curve": ["Curve", "Piece"],
    "analysis.duality": [
        "DualityGap",
        "Implication",
        "Optimality",
        "check_optimality",
        "duality_gap",
        "implies",
    ],
    "analysis.optima": ["Optima", "optima"],
    "analysis.parametric": ["parametric"],
    "analysis.plots.curve": ["plot_curve"],
    "analysis.plots.region": ["plot_region"],
    "analysis.plots.search": ["plot_search"],
    "analysis.polyhedra.generators": ["Generators", "find_vertices"],
    "analysis.polyhedra.projection": ["Projection", "project"],
    "analysis.polyhedra.rounding": ["Cut", "chvatal_gomory_cut"],
    "analysis.polyhedra.vertex": ["VertexCheck", "check_vertex"],
    "analysis.repair": ["Repair", "find_repair"],
    "analysis.sensitivity": ["Sensitivity", "sensitivity"],
    "analysis.tableau": ["Tableau", "tableau"],
    "analysis.trace": ["Step", "Trace", "trace"],
    "batch.many": ["BatchError", "solve_many"],
    "core.embedding": ["get_include"],
    "formats": ["read"],
    "formats.basis": ["read_basis", "write_basis"],
    "formats.solution_reader": ["read_solution"],
    "formats.solution_writer": ["write_solution"],
    "formats.writer": ["write"],
    "core.forms": ["StandardForm"],
    "modeling.answers": [
        "ConstraintReport",
        "ModelConflict",
        "ModelResult",
        "ModelSensitivity",
        "Point",
        "VariableReport",
    ],
    "modeling.constraint": ["Constraint"],
    "modeling.expression": ["Expression", "quicksum"],
    "modeling.functions": ["fixed_charge", "maximum", "minimum", "norm", "piecewise_linear"],
    "modeling.model": ["Model"],
    "modeling.networks": [
        "NetworkResult",
        "assignment",
        "max_flow",
        "min_cost_flow",
        "shortest_path",
        "transportation",
    ],
    "modeling.stochastic.nodes": ["ScenarioNode"],
    "modeling.stochastic.solving": ["TreeResult"],
    "modeling.stochastic.tree": ["ScenarioTree"],
    "modeling.stochastic.two_stage": ["TwoStage", "TwoStageResult"],
    "modeling.variables": ["KeyedVariables", "Variable"],
    "core.records": ["Incumbent", "ProvedBound", "Tree", "TreeNode"],
}


__all__ = [
    "Basis",
    "BasisStatus",
    "BatchError",
    "BusyError",
    "Conflict",
    "Constraint",
    "ConstraintReport",
    "Curve",
    "Cut",
    "DualityGap",
    "Error",
    "Expression",
    "FormatError",
    "FormatWarning",
    "Generators",
    "Implication",
    "Incumbent",
    "InputError",
    "InputTypeError",
    "KeyedVariables",
    "Model",
    "ModelConflict",
    "ModelResult",
    "ModelSensitivity",
    "NetworkResult",
    "NumericalError",
    "Optima",
    "Optimality",
    "Piece",
    "Point",
    "Problem",
    "Progress",
    "Projection",
    "ProvedBound",
    "Repair",
    "Result",
    "ScenarioNode",
    "ScenarioTree",
    "Sensitivity",
    "SizeLimitError",
    "Solver",
    "SparseMatrix",
    "StandardForm",
    "Status",
    "Step",
    "Tableau",
    "Trace",
    "Tree",
    "TreeNode",
    "TreeResult",
    "TwoStage",
    "TwoStageResult",
    "Variable",
    "VariableReport",
    "Verification",
    "VertexCheck",
    "assignment",
    "check_optimality",
    "check_vertex",
    "chvatal_gomory_cut",
    "duality_gap",
    "find_conflict",
    "find_repair",
    "find_vertices",
    "fixed_charge",
    "get_include",
    "implies",
    "linprog",
    "max_flow",
    "maximum",
    "milp",
    "min_cost_flow",
    "minimum",
    "norm",
    "optima",
    "parametric",
    "piecewise_linear",
    "plot_curve",
    "plot_region",
    "plot_search",
    "project",
    "quicksum",
    "read",
    "read_basis",
    "read_solution",
    "sensitivity",
    "shortest_path",
    "solve",
    "solve_many",
    "tableau",
    "trace",
    "transportation",
    "verify",
    "write",
    "write_basis",
    "write_solution",
]


def __dir__() -> list[str]:
    return sorted({*__all__, "__version__"})


if not _TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        for module, names in _LAZY_NAMES.items():
            if name in names:
                value = globals()[name] = getattr(_import_module(f"{__name__}.{module}"), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
