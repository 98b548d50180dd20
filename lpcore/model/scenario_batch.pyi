from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from lpcore.model.handle import LpModel
from lpcore.model.vertex import Vertex

class ScenarioBatch:
    @property
    def template(self) -> LpModel: ...

class ListedScenarios(ScenarioBatch):
    def __init__(self, template: LpModel, models: Iterable[LpModel]) -> None: ...
    def answers(self, count: int) -> list[tuple[Vertex, int, float]]: ...

class StackedScenarios(ScenarioBatch):
    def __init__(
        self,
        template: LpModel,
        cost: NDArray[np.float64],
        col_lower: NDArray[np.float64],
        col_upper: NDArray[np.float64],
        row_lower: NDArray[np.float64],
        row_upper: NDArray[np.float64],
    ) -> None: ...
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
