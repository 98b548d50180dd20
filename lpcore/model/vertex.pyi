from typing import TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

from lpcore.model.handle import LpModel

@type_check_only
class Residuals(TypedDict):
    primal: float
    dual: float
    gap: float
    objective: float
    worst_primal: int
    worst_dual: int
    worst_gap: int
    noise: float
    objective_size: float
    price_size: float

class Vertex:
    @property
    def model(self) -> LpModel: ...
    @property
    def x(self) -> NDArray[np.float64]: ...
    @property
    def duals(self) -> NDArray[np.float64]: ...
    @property
    def col_status(self) -> NDArray[np.int8]: ...
    @property
    def row_status(self) -> NDArray[np.int8]: ...
    @property
    def activity(self) -> NDArray[np.float64]: ...
    @property
    def reduced_costs(self) -> NDArray[np.float64]: ...
    outcome: int
    method: int
    @property
    def is_interior(self) -> bool: ...
    @property
    def objective(self) -> float: ...
    @property
    def is_feasible(self) -> bool: ...
    @property
    def in_doubt(self) -> bool: ...
    @property
    def flaw(self) -> tuple[int, Residuals]: ...
