import numpy as np
from numpy.typing import NDArray

from lpcore.model import Model

def widened(
    model: Model, is_working: NDArray[np.int8], duals: NDArray[np.float64], tolerance: float
) -> tuple[NDArray[np.int8], int]: ...
def restricted(model: Model, is_working: NDArray[np.int8]) -> Model: ...
