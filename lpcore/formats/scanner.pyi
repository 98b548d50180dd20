from typing import Literal, TypeAlias, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

ExactTerm: TypeAlias = tuple[int, int, int, bool, bytes, int]

@type_check_only
class Scanned(TypedDict):
    sense: Literal["min", "max"]
    offset: float
    c: NDArray[np.float64]
    col_lower: NDArray[np.float64]
    col_upper: NDArray[np.float64]
    integrality: NDArray[np.int8] | None
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    A: tuple[NDArray[np.float64], NDArray[np.int32], NDArray[np.int32]]
    row_names: tuple[str, ...]
    col_names: tuple[str, ...]

class ScanError(Exception):
    offset: int
    cause: str
    def __init__(self, offset: int, cause: str) -> None: ...

class Scanner:
    def __init__(self, text: bytes, *, exact: bool = False) -> None: ...

def run(scanner: Scanner) -> tuple[Scanned, list[tuple[int, str, int]]]: ...
def terms_of(scanner: Scanner) -> list[ExactTerm]: ...
