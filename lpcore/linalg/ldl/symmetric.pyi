import numpy as np
from numpy.typing import NDArray

from lpcore.base.control import SolveControl
from lpcore.model.handle import LpModel

class SymmetricFactor:
    def __init__(
        self,
        model: LpModel,
        control: SolveControl,
        by_min_degree: bool = True,
        by_dissection: bool = False,
    ) -> None: ...
    @property
    def order(self) -> NDArray[np.int32] | None: ...
    @property
    def cost(self) -> tuple[float, float]: ...
    def products_in(self, order: NDArray[np.int32]) -> float: ...
    def factorize(
        self, least_pivots: NDArray[np.float64], control: SolveControl
    ) -> NDArray[np.float64] | None: ...
    def solve(self, rhs: NDArray[np.float64]) -> NDArray[np.float64]: ...

def n_dense_paths() -> int: ...
def dense_product(
    left: NDArray[np.float64],
    right: NDArray[np.float64],
    target: NDArray[np.float64],
    path: int = -1,
) -> None: ...
