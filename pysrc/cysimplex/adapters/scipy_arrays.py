"""Convert arrays as SciPy does. A refusal is a ValueError or TypeError that names the argument."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.matrix import SparseMatrix, as_matrix, entry_columns
from lpcore.base.arrays import as_reals, bound_vector, code_vector, finite_vector
from lpcore.model.columns import from_triplets

if TYPE_CHECKING:
    from collections.abc import Sequence

    from numpy.typing import NDArray

    Vector = NDArray[np.float64]


def is_sparse(value: object) -> bool:
    """Whether this is one of SciPy's sparse matrices, or one of ours."""
    return hasattr(value, "toarray")


def dense(name: str, value: object) -> Vector:
    """Return an array of floats of any shape."""
    if type(value) is not np.ndarray and is_sparse(value):
        raise ValueError(f"{name} must be a dense array")
    return as_reals(name, value)


def squeezed_vector(name: str, value: object) -> Vector:
    """Return finite numbers, given in any shape that has at most one long axis."""
    array = dense(name, value)
    if array.ndim != 1:
        if array.squeeze().ndim > 1:
            raise ValueError(f"{name} has shape {array.shape}, but must be one-dimensional")
        array = array.reshape(-1)
    return finite_vector(name, array, len(array))


def costs(c: object) -> Vector:
    """Return `c`, whose length is the number of columns."""
    vector = squeezed_vector("c", c)
    if len(vector) == 0:
        raise ValueError("c is empty, but must have at least one item")
    return vector


def limits(name: str, value: object, count: int, missing: float) -> Vector:
    """Return one side of a `Bounds` or a `LinearConstraint`, with `missing` in place of None."""
    try:
        array = dense(name, value)
    except TypeError:
        items = np.array(value, dtype=object)
        filled = [missing if item is None else item for item in items.flat]
        array = dense(name, filled).reshape(items.shape)
    return bound_vector(name, _broadcastable(array), count)


def integrality_codes(integrality: object, n_cols: int) -> NDArray[np.int8] | None:
    """Return a code for each column, or None if all are continuous."""
    if integrality is None:
        return None
    given = dense("integrality", integrality)
    return code_vector("integrality", _broadcastable(given), n_cols, 4) if given.any() else None


def _broadcastable(array: Vector) -> Vector:
    """The kernels repeat a scalar, but not a vector of one item."""
    return array.reshape(()) if array.shape == (1,) else array


def named_matrix(name: str, value: Any, n_cols: int) -> SparseMatrix:
    """Return a dense or sparse matrix in compressed columns."""
    try:
        return as_matrix(value, n_cols)
    except (ValueError, TypeError) as refusal:
        kind = TypeError if isinstance(refusal, TypeError) else ValueError
        raise kind(re.sub(r"\bA\b", name, str(refusal))) from None


def stacked(blocks: Sequence[SparseMatrix], n_cols: int) -> SparseMatrix:
    """Return the rows of all the blocks, in order."""
    if not blocks:
        return as_matrix(np.empty((0, n_cols)), n_cols)
    if len(blocks) == 1:
        return blocks[0]
    rows, n_rows = [], 0
    for block in blocks:
        rows.append(block.indices + n_rows)
        n_rows += block.shape[0]
    data = np.concatenate([block.data for block in blocks])
    cols = np.concatenate([entry_columns(block) for block in blocks])
    columns = from_triplets(data, np.concatenate(rows), cols, n_rows, n_cols)
    return SparseMatrix._adopt(columns, (n_rows, n_cols))
