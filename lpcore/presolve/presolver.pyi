import numpy as np
from numpy.typing import NDArray

from lpcore.base.control import SolveControl
from lpcore.model.handle import LpModel
from lpcore.model.vertex import Vertex

class Presolver:
    def __init__(
        self,
        original: LpModel,
        control: SolveControl,
        codes: NDArray[np.int8] | None = None,
        may_drop_optima: bool = True,
        may_substitute: bool = True,
    ) -> None: ...
    @property
    def codes(self) -> NDArray[np.int8]: ...
    @property
    def has_no_optimum(self) -> bool: ...
    @property
    def kept_cols(self) -> NDArray[np.int32]: ...
    @property
    def kept_rows(self) -> NDArray[np.int32]: ...
    def expand_point(self, x: NDArray[np.float64]) -> NDArray[np.float64]: ...
    @property
    def model(self) -> LpModel | None: ...
    @property
    def steps(self) -> list[int]: ...
    def expand(self, small: Vertex) -> Vertex: ...
