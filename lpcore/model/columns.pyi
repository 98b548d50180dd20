from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Columns: TypeAlias = tuple[NDArray[np.float64], NDArray[np.int32], NDArray[np.int32]]

def from_dense(matrix: object) -> _Columns: ...
def from_columns(
    data: object, indices: object, indptr: object, n_rows: int, n_cols: int
) -> _Columns: ...
def from_rows(
    data: object, indices: object, indptr: object, n_rows: int, n_cols: int
) -> _Columns: ...
def from_triplets(data: object, row: object, col: object, n_rows: int, n_cols: int) -> _Columns: ...
