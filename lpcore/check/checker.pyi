from typing import TypeAlias, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

from lpcore.model.handle import LpModel
from lpcore.model.vertex import Residuals as Residuals

_Vector: TypeAlias = NDArray[np.float64]

VERIFY_TOLERANCE: float
ROUNDING_ALLOWANCE: float
POINT_ALLOWANCE: float

@type_check_only
class Certificate(TypedDict):
    margin: float
    allowance: float
    at_fault: int

def point_residuals(model: LpModel, x: object) -> tuple[Residuals, _Vector]: ...
def optimum_residuals(
    model: LpModel, x: object, duals: object
) -> tuple[Residuals, _Vector, _Vector]: ...
def farkas_certificate(
    model: LpModel, farkas: object, tolerance: float
) -> tuple[bool, Certificate]: ...
def ray_certificate(model: LpModel, ray: object, tolerance: float) -> tuple[bool, Certificate]: ...
