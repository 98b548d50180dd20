from typing import TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

@type_check_only
class Scanned(TypedDict):
    maximize: bool
    offset: float
    cost: NDArray[np.float64]
    col_lower: NDArray[np.float64]
    col_upper: NDArray[np.float64]
    integrality: NDArray[np.int8]
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    data: NDArray[np.float64]
    indices: NDArray[np.int32]
    indptr: NDArray[np.int32]
    row_names: list[str]
    col_names: list[str]
    warnings: list[tuple[int, str, int]]

class ScanError(Exception):
    offset: int
    cause: str
    def __init__(self, offset: int, cause: str) -> None: ...

class Scanner:
    def __init__(self, text: bytes) -> None: ...

def run(scanner: Scanner) -> Scanned: ...
