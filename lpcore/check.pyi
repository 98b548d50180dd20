from typing import TypeAlias, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

from lpcore.model import Model

_Vector: TypeAlias = NDArray[np.float64]

DEFAULT_TOLERANCE: float
ROUNDING_ALLOWANCE: float
POINT_ALLOWANCE: float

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

@type_check_only
class Certificate(TypedDict):
    margin: float
    allowance: float
    at_fault: int

def point_residuals(model: Model, x: object) -> tuple[Residuals, _Vector]: ...
def optimum_residuals(
    model: Model, x: object, duals: object
) -> tuple[Residuals, _Vector, _Vector]: ...
def farkas_certificate(
    model: Model, farkas: object, tolerance: float
) -> tuple[bool, Certificate]: ...
def ray_certificate(model: Model, ray: object, tolerance: float) -> tuple[bool, Certificate]: ...
