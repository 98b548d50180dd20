"""For tests: carry a known optimum through presolve. The kernels check every other step."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lpcore.check.checker import point_residuals

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.mip.presolved_model import PresolvedModel
    from lpcore.mip.tree.incumbents import Incumbents


def is_matched(debug_solution: NDArray[np.float64], incumbents: Incumbents) -> bool:
    """Return whether the incumbent is as good, so that the debug solution may be removed."""
    value = incumbents.value(debug_solution)
    return incumbents.objective < value + 1e-6 * max(1, abs(value))


def survives(debug_solution: NDArray[np.float64], presolved: PresolvedModel | None) -> bool:
    """Return whether the debug solution is a solution of a presolved model."""
    if presolved is None:
        return False
    x = debug_solution[presolved.cols]
    integers = x[presolved.codes != 0]
    return (
        point_residuals(presolved.model, x)[0]["primal"] < 1e-5
        and np.allclose(integers, np.rint(integers), rtol=0, atol=1e-5)
        and np.allclose(presolved.lift(x), debug_solution, rtol=1e-6, atol=1e-5)
    )
