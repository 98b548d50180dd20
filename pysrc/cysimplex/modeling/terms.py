"""The evaluated form of an expression: a sparse matrix and a constant for its flattened items."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cysimplex.core.matrix import entry_columns, from_entries, sums_by
from cysimplex.errors import InputError
from cysimplex.modeling.numeric import MAX_ITEMS, alike, joined, numbers, product

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.matrix import SparseMatrix
    from cysimplex.modeling.numeric import Numbers

    Indices = NDArray[np.integer]


class Terms(NamedTuple):
    """Item i is `constant[i]` plus column i of `matrix`, whose rows are the model's columns."""

    matrix: SparseMatrix
    constant: Numbers

    @classmethod
    def of(cls, items: Indices, cols: Indices, values: Numbers, constant: Numbers) -> Terms:
        """Add up terms that come in any order."""
        numbers("the constant of an expression", constant)
        try:
            return cls(from_entries(values, cols, items, (MAX_ITEMS, len(constant))), constant)
        except ValueError:
            raise InputError("a coefficient of an expression has overflowed") from None

    @classmethod
    def of_cols(cls, cols: Indices) -> Terms:
        """Return one item for each of these columns."""
        return cls.of(np.arange(len(cols)), cols, np.ones(len(cols)), np.zeros(len(cols)))

    @classmethod
    def of_constant(cls, constant: Numbers) -> Terms:
        """Return items with no variables."""
        return cls.of(np.arange(0), np.arange(0), np.zeros(0), constant)

    @classmethod
    def total(cls, parts: list[tuple[Numbers, Terms]]) -> Terms:
        """Return a sum of terms of one size, each times a number."""
        constants = alike(*(product(weight, terms.constant) for weight, terms in parts))
        return cls.of(
            np.concatenate([terms.items for _, terms in parts]),
            np.concatenate([terms.cols for _, terms in parts]),
            joined([product(weight, terms.values) for weight, terms in parts]),
            sum(constants[1:], constants[0]),
        )

    @classmethod
    def chain(cls, parts: list[Terms]) -> Terms:
        """Return the items of each part in turn."""
        starts = np.cumsum([0, *(len(terms.constant) for terms in parts)])
        return cls.of(
            np.concatenate(
                [terms.items + start for terms, start in zip(parts, starts, strict=False)]
            ),
            np.concatenate([terms.cols for terms in parts]),
            joined([terms.values for terms in parts]),
            joined([terms.constant for terms in parts]),
        )

    @property
    def items(self) -> Indices:
        """The item of each term."""
        return entry_columns(self.matrix)

    @property
    def cols(self) -> Indices:
        """The model's column of each term."""
        return self.matrix.indices

    @property
    def values(self) -> Numbers:
        """The coefficient of each term."""
        return self.matrix.data

    def mapped(
        self, sources: Indices, weights: Numbers | None, targets: Indices, size: int
    ) -> Terms:
        """Add `weights[k]` times item `sources[k]` to item `targets[k]` of a new expression.

        Indexing, broadcasting, sums and products with a matrix are all this one operation.
        """
        starts = self.matrix.indptr[sources]
        counts = self.matrix.indptr[sources + 1] - starts
        owners = np.repeat(np.arange(len(sources)), counts)
        picked = np.arange(len(owners)) + (starts - (np.cumsum(counts) - counts))[owners]
        values, constants = self.values[picked], self.constant[sources]
        if weights is not None:
            values, constants = product(values, weights[owners]), product(constants, weights)
        return Terms.of(
            targets[owners], self.cols[picked], values, sums_by(targets, constants, size)
        )

    def at(self, x: Numbers) -> Numbers:
        """Return the value of each item at a point, in the kind of number that the point has."""
        values, constant = self.values, self.constant
        if x.dtype == object:
            values, constant, _ = alike(values, constant, x[:0])
        terms = values.astype(x.dtype, copy=False) * x[self.cols]
        return np.asarray(constant.astype(x.dtype) + sums_by(self.items, terms, len(constant)))
