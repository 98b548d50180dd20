"""For tests: carry a known optimum, the witness, through presolve. The kernels watch the rest."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lpcore.check import point_residuals

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.mip.ledger import Ledger
    from cysimplex.mip.stage import Stage


def is_unmatched(witness: NDArray[np.float64], ledger: Ledger) -> bool:
    """Return whether the witness is still better than the incumbent, and so has to survive."""
    value = float(ledger.plain.c @ witness) + ledger.plain.offset
    return ledger.objective >= value + 1e-6 * max(1, abs(value))


def survives(witness: NDArray[np.float64], stage: Stage | None) -> bool:
    """Return whether the witness is a solution of a stage."""
    if stage is None:
        return False
    x = witness[stage.cols]
    integers = x[stage.codes != 0]
    return (
        point_residuals(stage.model, x)[0]["primal"] < 1e-5
        and np.allclose(integers, np.rint(integers), rtol=0, atol=1e-5)
        and np.allclose(stage.lift(x), witness, rtol=1e-6, atol=1e-5)
    )
