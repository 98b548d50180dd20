"""Which items feed which, in a sum along axes and in a product with a matrix."""

from __future__ import annotations

from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.matrix import SparseMatrix, as_matrix, entry_columns, unrounded_matrix
from cysimplex.errors import InputError, restated_refusals
from cysimplex.modeling.numeric import Shape, numbers

if TYPE_CHECKING:
    from cysimplex.modeling.numeric import Numbers


def summed(shape: Shape, axis: Any) -> tuple[Shape, Numbers]:
    """Return the shape of a sum, and the item of it that each item goes to."""
    with restated_refusals():
        kept = np.broadcast_to(False, shape).any(axis, keepdims=True)
    targets = np.broadcast_to(np.arange(kept.size).reshape(kept.shape), shape).ravel()
    return np.shape(kept.any(axis)), targets


def matrix_product(
    given: Any, shape: Shape, *, on_left: bool
) -> tuple[Numbers, Numbers, Numbers, Shape]:
    """Return the sources, weights, targets and shape of `given @ items`, or of `items @ given`."""
    if not (isinstance(given, SparseMatrix) or hasattr(given, "tocsc")):
        given = numbers("the matrix", given)
    shapes = (given.shape, shape) if on_left else (shape, given.shape)
    if not all(1 <= len(each) <= 2 for each in shapes) or shapes[0][-1] != shapes[1][0]:
        raise InputError(f"@ cannot multiply the shapes {shapes[0]} and {shapes[1]}")
    if len(given.shape) == 1:
        given = given.reshape((1, -1) if on_left else (-1, 1))
    with restated_refusals():
        matrix = unrounded_matrix(given, as_matrix(given, None))
    rows, cols = matrix.indices.astype(np.intp), entry_columns(matrix)

    # Each entry acts once on every column of the items, or on every row.
    count = prod(shape[1:] if on_left else shape[:-1])
    lines = np.arange(count)[:, None]
    if on_left:
        sources, targets = cols * count + lines, rows * count + lines
    else:
        sources, targets = rows + lines * matrix.shape[0], cols + lines * matrix.shape[1]
    weights = np.tile(matrix.data, count)
    return sources.ravel(), weights, targets.ravel(), shapes[0][:-1] + shapes[1][1:]
