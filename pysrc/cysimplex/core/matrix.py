"""The constraint matrix, and its conversion from dense arrays and SciPy's sparse types."""

from __future__ import annotations

import operator
import sys
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from cysimplex.core.rationals import (
    are_equal,
    as_fraction,
    distinct_objects,
    exact_array,
    exact_values,
)
from cysimplex.errors import InputError, InputTypeError, input_error
from cysimplex.pickling import storable
from lpcore.base.arrays import as_reals, index_vector, may_round
from lpcore.model.columns import from_columns, from_dense, from_rows, from_triplets

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Columns = tuple[NDArray[Any], NDArray[np.int32], NDArray[np.int32]]


@storable()
@dataclass(frozen=True, init=False, repr=False, eq=False)
class SparseMatrix:
    """An immutable matrix in compressed columns.

    Column j has the values `data[indptr[j]:indptr[j + 1]]`, in the rows that `indices` lists at the
    same places. The arguments are copied; each column is sorted by row, repeated entries are added
    up and zeros are dropped. `data` holds floats, or Fractions if floats would round any of them.

    >>> import cysimplex as cs
    >>> cs.SparseMatrix([5, 7], [1, 0], indptr=[0, 1, 2], shape=(2, 2)).toarray()
    array([[0., 7.],
           [5., 0.]])
    """

    data: NDArray[Any]
    indices: NDArray[np.int32]
    indptr: NDArray[np.int32]
    shape: tuple[int, int]
    _rounded: SparseMatrix | None = field(default=None, init=False)  # if `data` is not floats

    def __init__(
        self, data: ArrayLike, indices: ArrayLike, indptr: ArrayLike, shape: tuple[int, int]
    ) -> None:
        shape = _checked_shape(shape)
        try:
            matrix = SparseMatrix._adopt(from_columns(data, indices, indptr, *shape), shape)
        except (ValueError, TypeError) as refusal:
            raise input_error(refusal) from None
        if may_round(data):
            cols = np.repeat(np.arange(shape[1]), np.diff(np.asarray(indptr)))
            matrix = _exact_matrix(data, indices, cols, shape)
        vars(self).update(vars(matrix))

    @classmethod
    def _adopt(cls, columns: Columns, shape: tuple[int, int]) -> Self:
        """Wrap what lpcore.columns returned, with no copy and no check."""
        matrix = object.__new__(cls)
        fields = matrix.__dict__
        fields["data"], fields["indices"], fields["indptr"] = columns
        fields["shape"] = shape
        return matrix

    def toarray(self) -> NDArray[Any]:
        """Return a dense copy."""
        dense = np.zeros(self.shape, dtype=self.data.dtype)
        dense[self.indices, entry_columns(self)] = self.data
        return dense

    def to_scipy(self) -> Any:
        """Return a copy as a `scipy.sparse.csc_array` of floats. Needs SciPy."""
        from scipy.sparse import csc_array  # SciPy is optional

        A = self._rounded or self
        return csc_array((A.data, A.indices, A.indptr), shape=self.shape, copy=True)

    @classmethod
    def _restored(cls, **fields: Any) -> SparseMatrix:
        matrix = cls(**fields)
        if not np.array_equal(matrix.indices, fields["indices"]):
            raise InputError("its entries are out of order, repeated or zero")
        return with_fractions(matrix) if fields["data"].dtype == object else matrix

    def __repr__(self) -> str:
        return f"<SparseMatrix {self.shape[0]} x {self.shape[1]}, {len(self.data)} nonzeros>"


def entry_columns(matrix: SparseMatrix) -> NDArray[np.intp]:
    """Return the column of each stored entry."""
    return np.repeat(np.arange(matrix.shape[1]), np.diff(matrix.indptr))


def from_entries(
    values: ArrayLike, rows: ArrayLike, cols: ArrayLike, shape: tuple[int, int]
) -> SparseMatrix:
    """Build a matrix from its entries, in any order. Repeated ones add up."""
    matrix = SparseMatrix._adopt(from_triplets(values, rows, cols, *shape), shape)
    return _exact_matrix(values, rows, cols, shape) if may_round(values) else matrix


def _exact_matrix(values: Any, rows: Any, cols: Any, shape: tuple[int, int]) -> SparseMatrix:
    """Add up checked entries without rounding."""
    items, rows, cols = (
        np.asarray(values, dtype=object).tolist(),
        *np.array([rows, cols], dtype=int),
    )
    first, which = distinct_objects(items)
    numbers = [as_fraction(f"A[{rows[k]}, {cols[k]}]", items[k]) for k in first.tolist()]
    order = np.lexsort([rows, cols])
    starts = np.flatnonzero(np.diff(cols[order] * shape[0] + rows[order], prepend=-1))
    sums = np.add.reduceat(exact_array(numbers)[which[order]], starts)
    is_kept = sums.astype(bool)
    data, kept = exact_array(sums[is_kept]), order[starts[is_kept]]
    rows, cols = rows[kept], cols[kept]
    rounded = SparseMatrix._adopt(from_triplets(data, rows, cols, *shape), shape)
    if len(rounded.data) == len(data) and are_equal(data, rounded.data.tolist()):
        return rounded
    # An entry may be too small for a float, so the two patterns can differ.
    _, indices, indptr = from_triplets(np.ones(len(data)), rows, cols, *shape)
    return _with_data(SparseMatrix._adopt((data, indices, indptr), shape), data, rounded)


def _with_data(pattern: SparseMatrix, data: NDArray[Any], rounded: SparseMatrix) -> SparseMatrix:
    matrix = SparseMatrix._adopt((data, pattern.indices, pattern.indptr), pattern.shape)
    vars(matrix)["_rounded"] = rounded
    return matrix


def with_fractions(matrix: SparseMatrix) -> SparseMatrix:
    """Return the same matrix with Fractions for its data, even if floats hold them."""
    return matrix if matrix._rounded else _with_data(matrix, exact_values(matrix.data), matrix)


def unrounded_matrix(given: Any, rounded: SparseMatrix) -> SparseMatrix:
    """Return the matrix that `as_matrix` has rounded to this: that itself, if it lost nothing."""
    if isinstance(given, SparseMatrix):
        return given
    if not may_round(given):
        return rounded
    if hasattr(given, "tocoo"):
        entries = given.tocoo()
        values, rows, cols = entries.data, entries.row, entries.col
    else:
        cells = np.asarray(given, dtype=object).reshape(rounded.shape)
        rows, cols = cells.nonzero()
        values = cells[rows, cols]
    exact = _exact_matrix(values, rows, cols, rounded.shape) if may_round(values) else rounded
    return rounded if exact._rounded is None else exact


def submatrix(matrix: SparseMatrix, rows: NDArray[np.intp], cols: NDArray[np.intp]) -> SparseMatrix:
    """Return the entries in these rows and columns, neither of which may repeat."""
    new_row, new_col = np.full(matrix.shape[0], -1), np.full(matrix.shape[1], -1)
    new_row[rows], new_col[cols] = np.arange(len(rows)), np.arange(len(cols))
    in_rows, in_cols = new_row[matrix.indices], new_col[entry_columns(matrix)]
    kept = (in_rows >= 0) & (in_cols >= 0)
    return from_entries(matrix.data[kept], in_rows[kept], in_cols[kept], (len(rows), len(cols)))


def times(matrix: SparseMatrix, x: NDArray[Any]) -> NDArray[Any]:
    """Return `matrix @ x`."""
    return sums_by(matrix.indices, matrix.data * x[entry_columns(matrix)], matrix.shape[0])


def transposed_times(matrix: SparseMatrix, y: NDArray[Any]) -> NDArray[Any]:
    """Return `matrix.T @ y`."""
    return sums_by(entry_columns(matrix), matrix.data * y[matrix.indices], matrix.shape[1])


def sums_by(groups: NDArray[Any], terms: NDArray[Any], count: int) -> NDArray[Any]:
    """Return the sum of the terms in each of `count` groups."""
    sums = np.zeros(count, dtype=terms.dtype)
    np.add.at(sums, groups, terms)
    return sums


def as_matrix(A: Any, n_costs: int | None) -> SparseMatrix:
    """Convert any accepted matrix to floats. It must have `n_costs` columns if that is known."""
    if type(A) is not np.ndarray:
        if isinstance(A, SparseMatrix):
            _check_width(A.shape, n_costs)
            return A._rounded or A
        # Whoever holds a SciPy matrix has imported SciPy already.
        sparse = sys.modules.get("scipy.sparse")
        if sparse is not None and sparse.issparse(A):
            shape = _checked_shape(A.shape)
            _check_width(shape, n_costs)
            return SparseMatrix._adopt(_SCIPY_CONVERTERS[A.format](A), shape)
        A = as_reals("A", A)
    if A.shape == (0,):
        A = A.reshape(0, n_costs or 0)
    _check_width(A.shape, n_costs)
    return SparseMatrix._adopt(from_dense(A), A.shape)


def _check_width(shape: tuple[int, ...], n_costs: int | None) -> None:
    if len(shape) != 2:
        raise InputError(f"A has shape {shape}, but must be two-dimensional")
    if shape[1] != n_costs and n_costs is not None:
        raise InputError(f"A has {shape[1]} columns, but c has {n_costs} items")


def _checked_shape(shape: Any) -> tuple[int, int]:
    try:
        sizes = tuple(map(operator.index, shape))
    except TypeError:
        raise InputTypeError(f"the shape of A must be two integers, not {shape!r}") from None
    _check_width(sizes, None)
    if not 0 <= min(sizes) <= max(sizes) < 2**31:
        raise InputError(f"A has shape {sizes}, but each size must be from 0 to {2**31 - 1}")
    return sizes[0], sizes[1]


# SciPy's own converters follow indices without checking them, so each format is read directly.


def _from_compressed(A: Any) -> Columns:
    used = slice(A.indptr[-1] if len(A.indptr) else 0)  # SciPy may keep spare room at the end
    convert = from_columns if A.format == "csc" else from_rows
    return convert(A.data[used], A.indices[used], A.indptr, *A.shape)


def _from_coordinates(A: Any) -> Columns:
    return from_triplets(A.data, A.row, A.col, *A.shape)


def _from_keys(A: Any) -> Columns:
    keys = A.keys()
    rows, cols = [row for row, _ in keys], [col for _, col in keys]
    return from_triplets(list(A.values()), rows, cols, *A.shape)


def _from_lists(A: Any) -> Columns:
    lengths = list(map(len, A.rows))
    if lengths != list(map(len, A.data)):
        raise InputError("the lists in A.rows and A.data differ in length")
    data, indices = list(chain.from_iterable(A.data)), list(chain.from_iterable(A.rows))
    return from_rows(data, indices, np.cumsum([0, *lengths]), *A.shape)


def _from_diagonals(A: Any) -> Columns:
    if A.data.ndim != 2 or A.offsets.shape != A.data.shape[:1]:
        raise InputError("A.data must have one row for each of A.offsets")
    data = A.data[:, : A.shape[1]]
    rows = np.arange(data.shape[1]) - A.offsets[:, np.newaxis]
    inside = (rows >= 0) & (rows < A.shape[0])
    return from_triplets(data[inside], rows[inside], inside.nonzero()[1], *A.shape)


def _from_blocks(A: Any) -> Columns:
    n_blocks, height, width = A.data.shape
    grid = A.shape[0] // height, A.shape[1] // width
    from_rows(np.ones(n_blocks), A.indices, A.indptr, *grid)  # refuses a bad layout of blocks
    block_rows = np.repeat(np.arange(grid[0]), np.diff(A.indptr))
    block_cols = index_vector("A.indices", A.indices, grid[1])
    block, row, col = A.data.nonzero()
    rows, cols = block_rows[block] * height + row, block_cols[block] * width + col
    return from_triplets(A.data[block, row, col], rows, cols, *A.shape)


_SCIPY_CONVERTERS = {
    "bsr": _from_blocks,
    "coo": _from_coordinates,
    "csc": _from_compressed,
    "csr": _from_compressed,
    "dia": _from_diagonals,
    "dok": _from_keys,
    "lil": _from_lists,
}
