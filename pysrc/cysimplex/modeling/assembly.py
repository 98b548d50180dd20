"""From a store to a Problem, and from one solve to the next."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cysimplex.core.matrix import from_entries, sums_by
from cysimplex.core.problem import Problem
from cysimplex.core.result import Basis, BasisStatus
from cysimplex.modeling.expansion import Expansion

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.modeling.expansion import Definition
    from cysimplex.modeling.expression import Expression
    from cysimplex.modeling.store import Group, Store


@dataclass(frozen=True)
class Assembly:
    """A model at one moment. What its forms add comes after its own columns and rows.

    Attributes:
        n_cols: Its own columns, which are numbered as in the store.
        rows: The store's number of each of its own rows.
    """

    problem: Problem
    store: Store
    version: int
    n_cols: int
    rows: NDArray[np.intp]
    definitions: tuple[Definition, ...]
    named_rows: dict[str, Group]


def assemble(
    model: Store, objective: Expression, sense: str, last: Assembly | None, *, is_exact: bool
) -> Assembly:
    """Build the problem. It shares the last one's matrix if that still holds."""
    terms, store = objective._evaluated(), model
    costs = sums_by(terms.cols, terms.values, model.cols.count)
    if model.definitions:
        store = Expansion(model, costs if sense == "min" else -costs, is_exact=is_exact).store
    is_kept = np.ones(store.rows.count, dtype=bool)
    is_kept[list(store.removed)] = False
    kept = np.flatnonzero(is_kept)
    if last is not None and last.version == model.version and not model.definitions:
        A, row_names = last.problem.A, last.problem.row_names
    else:
        rows, cols, values = (vector.whole() for vector in store.entries)
        used = is_kept[rows := rows.astype(int)]
        places = (np.cumsum(is_kept) - 1)[rows[used]], cols[used].astype(int)
        A = from_entries(values[used], *places, (len(kept), store.cols.count))
        row_names = tuple(map(store.rows.names().__getitem__, kept.tolist()))
    codes = store.codes.whole()
    problem = Problem(
        np.append(costs, np.zeros(store.cols.count - len(costs), dtype=int)),
        A,
        row_lower=store.rows.lower.whole()[kept],
        row_upper=store.rows.upper.whole()[kept],
        col_lower=store.cols.lower.whole(),
        col_upper=store.cols.upper.whole(),
        integrality=codes if codes.any() else None,
        sense=sense,
        offset=terms.constant[0],
        row_names=row_names,
        col_names=store.cols.names(),
    )
    own_rows = kept[kept < model.rows.count]
    return Assembly(
        problem,
        model,
        model.version,
        model.cols.count,
        own_rows,
        tuple(model.definitions),
        model.rows.named,
    )


def carried_basis(basis: Basis, old: Assembly, new: Assembly) -> Basis:
    """Give each column and row the status that it had. New rows are basic, and new columns not."""
    n_rows, n_cols = new.problem.A.shape
    cols, rows = np.full(n_cols, BasisStatus.AT_LOWER), np.full(n_rows, BasisStatus.BASIC)
    cols[: old.n_cols] = basis.col_status[: old.n_cols]
    _, was, now = np.intersect1d(old.rows, new.rows, assume_unique=True, return_indices=True)
    rows[now] = basis.row_status[was]
    for added, before in (
        (cols[new.n_cols :], basis.col_status[old.n_cols :]),
        (rows[len(new.rows) :], basis.row_status[len(old.rows) :]),
    ):
        if len(added) == len(before):  # most likely, the forms have added the same again
            added[:] = before
    return Basis(cols, rows)
