"""Turn a basis file or a solution file into the `start` of a solve."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

import cysimplex as cs
from cysimplex.cli.files import opened
from cysimplex.core.matrix import times
from cysimplex.core.result import BasisStatus
from cysimplex.core.vars import var_bounds
from cysimplex.formats.destination import Output
from lpcore.check.checker import VERIFY_TOLERANCE

if TYPE_CHECKING:
    from numpy.typing import NDArray


def read_start(problem: cs.Problem, path: str) -> cs.Basis | NDArray[np.float64]:
    """Return a point for an integer model, and a basis for a linear program."""
    is_basis = Output(path).extension == "bas"
    if is_basis and problem._kind.has_integers:
        raise cs.InputError(f"{path} is a basis, but an integer model starts from a solution")
    with opened(path) as file:
        if is_basis:
            return cs.read_basis(problem, file)
        solution = cs.read_solution(problem, file)
    if solution.basis is not None and not problem._kind.has_integers:
        return solution.basis
    if solution.x is None:
        raise cs.InputError(f"{path} holds no point to start from")
    x = floats_of(solution.x)
    return x if problem._kind.has_integers else _basis_at(problem.rounded(), x)


def floats_of(x: NDArray[np.float64]) -> NDArray[np.float64]:
    """Round the point in a solution file, which may hold Fractions."""
    try:
        return x.astype(np.float64)
    except OverflowError:
        raise cs.InputError("the solution holds a value that is too large for a float") from None


def _basis_at(problem: cs.Problem, x: NDArray[np.float64]) -> cs.Basis:
    """Make basic what lies between its bounds. The solver repairs too many or too few."""
    with np.errstate(all="ignore"):
        level, (lower, upper) = np.concatenate([x, times(problem.A, x)]), var_bounds(problem)
        near = VERIFY_TOLERANCE * np.maximum(1, abs(level))
        ends = [level - lower <= near, upper - level <= near]
    statuses = np.select(ends, [BasisStatus.AT_LOWER, BasisStatus.AT_UPPER], BasisStatus.BASIC)
    return cs.Basis(statuses[: len(x)], statuses[len(x) :])
