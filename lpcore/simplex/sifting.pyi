import numpy as np
from numpy.typing import NDArray

from lpcore.model.handle import LpModel

def widened(
    model: LpModel, is_working: NDArray[np.int8], duals: NDArray[np.float64], tolerance: float
) -> tuple[NDArray[np.int8], int]: ...
def restricted(model: LpModel, is_working: NDArray[np.int8]) -> LpModel: ...
