"""A problem under edit. The numbers live in lpcore's Editor; names and integrality live here."""

from __future__ import annotations

from itertools import compress, count
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.core.matrix import SparseMatrix, as_matrix
from cysimplex.core.problem import checked_names
from lpcore.base.arrays import as_reals, code_vector
from lpcore.base.limits import check_size
from lpcore.model.editor import Editor, selection

if TYPE_CHECKING:
    from collections.abc import Iterable

    from numpy.typing import ArrayLike, NDArray

    from cysimplex.core.problem import Problem

Names = tuple[str, ...] | None


class Labels(NamedTuple):
    """The parts of a Problem that follow its rows and columns, but that no kernel holds."""

    row_names: Names
    col_names: Names
    integrality: NDArray[np.int8] | None


class Draft:
    """Edits, and a Problem for the state after them. Bad input raises ValueError or TypeError."""

    def __init__(self, problem: Problem) -> None:
        labels = Labels(problem.row_names, problem.col_names, problem.integrality)
        self.editor = Editor(problem._model, labels)
        self.latest = problem

    def problem(self) -> Problem:
        """Return the problem as it stands, which shares its unchanged parts with the one before."""
        latest, (model, labels) = self.latest, self.editor.state()
        if latest._model is not model:
            data, indices, indptr, c, col_lower, col_upper, row_lower, row_upper = model.arrays
            parts: dict[str, Any] = {
                "c": c,
                "col_lower": col_lower,
                "col_upper": col_upper,
                "row_lower": row_lower,
                "row_upper": row_upper,
                "_model": model,
            }
            if data is not latest.A.data:
                parts["A"] = SparseMatrix._adopt((data, indices, indptr), model.size[:2])
                parts |= labels._asdict()
            latest = self.latest = latest._with(**parts)
        return latest

    def add_rows(
        self, A: Any, lower: ArrayLike, upper: ArrayLike, names: Iterable[str] | None
    ) -> range:
        """Append rows, and return their indices."""
        labels, n_rows = self.editor.labels, self.editor.shape[0]
        block = self._block(A, axis=0)
        added = range(n_rows, n_rows + block.shape[0])
        labels = labels._replace(row_names=_extended(labels.row_names, names, added, "r"))
        self.editor.add_rows(block, lower, upper, labels)
        return added

    def add_cols(
        self,
        c: ArrayLike,
        A: Any,
        lower: ArrayLike,
        upper: ArrayLike,
        integrality: ArrayLike | None,
        names: Iterable[str] | None,
    ) -> range:
        """Append columns, and return their indices."""
        (row_names, col_names, codes), n_cols = self.editor.labels, self.editor.shape[1]
        block = self._block(A, axis=1)
        added = range(n_cols, n_cols + block.shape[1])
        if integrality is not None or codes is not None:
            more = code_vector(
                "integrality", 0 if integrality is None else integrality, len(added), 4
            )
            joined = np.concatenate([np.zeros(n_cols) if codes is None else codes, more])
            codes = code_vector("integrality", joined, added.stop, 4)
        labels = Labels(row_names, _extended(col_names, names, added, "x"), codes)
        self.editor.add_cols(c, block, lower, upper, labels)
        return added

    def delete_rows(self, rows: ArrayLike) -> None:
        """Remove rows. The later ones move up."""
        row_names, col_names, codes = self.editor.labels
        if row_names is not None:
            row_names = tuple(compress(row_names, _kept("rows", rows, len(row_names)).tolist()))
        self.editor.delete_rows(rows, Labels(row_names, col_names, codes))

    def delete_cols(self, cols: ArrayLike) -> None:
        """Remove columns. The later ones move up."""
        row_names, col_names, codes = self.editor.labels
        kept = _kept("cols", cols, self.editor.shape[1])
        if col_names is not None:
            col_names = tuple(compress(col_names, kept.tolist()))
        if codes is not None:
            codes = code_vector("integrality", codes[kept], int(kept.sum()), 4)
        self.editor.delete_cols(cols, Labels(row_names, col_names, codes))

    def _block(self, A: Any, axis: int) -> SparseMatrix:
        """Convert the rows (axis 0) or columns (axis 1) to append. A vector stands for one."""
        shape = list(self.editor.shape)
        if not (isinstance(A, SparseMatrix) or hasattr(A, "tocsc")):
            A = as_reals("A", A)
        if len(A.shape) == 1:
            length = shape[1 - axis]
            if A.shape[0] != length:
                raise ValueError(f"A has {A.shape[0]} items, but {length} are needed")
            A = A.reshape((1, length) if axis == 0 else (length, 1))
        shape[axis] += A.shape[axis] if A.shape else 0
        check_size(shape[0], shape[1], self.editor.n_entries)  # before anything of that length
        return as_matrix(A, None)


def _kept(argument: str, deleted: ArrayLike, size: int) -> NDArray[np.bool_]:
    kept = np.ones(size, dtype=bool)
    kept[selection(argument, deleted, size)] = False
    return kept


def _extended(old: Names, given: Iterable[str] | None, added: range, prefix: str) -> Names:
    """Join two lists of names. If only one exists, the other is made up."""
    new = checked_names("names", [given] if isinstance(given, str) else given, len(added))
    if old is None:
        return None if new is None else _made_up(prefix, range(added.start), new) + new
    return old + (_made_up(prefix, added, old) if new is None else new)


def _made_up(prefix: str, indices: range, taken: tuple[str, ...]) -> tuple[str, ...]:
    avoided = set(taken) if len(indices) > 4 else taken
    fresh = (name for k in count(indices.start) if (name := f"{prefix}{k}") not in avoided)
    return tuple(next(fresh) for _ in indices)
