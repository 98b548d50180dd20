import numpy as np
from numpy.typing import NDArray

from lpcore.model import Model

class Variants:
    def __init__(
        self,
        template: Model,
        cost: NDArray[np.float64],
        col_lower: NDArray[np.float64],
        col_upper: NDArray[np.float64],
        row_lower: NDArray[np.float64],
        row_upper: NDArray[np.float64],
    ) -> None: ...
    @property
    def template(self) -> Model: ...
    @property
    def outcomes(self) -> NDArray[np.int32]: ...
    @property
    def objectives(self) -> NDArray[np.float64]: ...
    @property
    def duals(self) -> NDArray[np.float64]: ...
    @property
    def reduced_costs(self) -> NDArray[np.float64]: ...
    @property
    def statuses(self) -> NDArray[np.int8]: ...
