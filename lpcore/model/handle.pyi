from typing import Any

import numpy as np
from numpy.typing import NDArray

class LpModel:
    def __init__(
        self,
        data: NDArray[np.float64],
        indices: NDArray[np.int32],
        indptr: NDArray[np.int32],
        cost: NDArray[np.float64],
        col_lower: NDArray[np.float64],
        col_upper: NDArray[np.float64],
        row_lower: NDArray[np.float64],
        row_upper: NDArray[np.float64],
        sense: float,
        offset: float,
    ) -> None: ...
    @property
    def arrays(self) -> tuple[NDArray[Any], ...]: ...
    @property
    def size(self) -> tuple[int, int, int]: ...
    @property
    def offset(self) -> float: ...
    def first_crossed(self) -> int: ...
    def without_huge_bounds(self, least: float = 0) -> LpModel: ...
