"""A constraint, before and after it is added to a model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from cysimplex.core.text import bounded_text
from cysimplex.errors import InputError, InputTypeError
from cysimplex.modeling.numeric import numbers, spread
from cysimplex.modeling.store import bound_property
from cysimplex.pickling import Fields, checked_indices, storable

if TYPE_CHECKING:
    from collections.abc import Iterator

    from cysimplex.modeling.expression import Expression
    from cysimplex.modeling.numeric import Numbers, Shape
    from cysimplex.modeling.store import Store


@storable("store", "index", "body", "lower", "upper")
class Constraint:
    """Bounds on an expression, or on each item of an array of them. A comparison makes one.

    Once it is in a model, `lower` and `upper` are its sides with any constant moved there, and an
    array can be indexed.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> room = model.add(model.add_var("x") + 1 <= 5, "room")
    >>> room.name, room.upper
    ('room', 4.0)
    """

    __slots__ = ("_body", "_index", "_sides", "_store", "shape")
    __array_ufunc__ = None

    shape: Shape
    _body: Expression | None  # until it is added
    _index: Any  # from then on, its row or an array of rows
    _store: Store | None

    lower = bound_property("rows", "lower")
    upper = bound_property("rows", "upper")

    def __init__(self, body: Expression, lower: Any, upper: Any) -> None:
        self._body, self._sides, self.shape, self._store = body, (lower, upper), body.shape, None

    @property
    def name(self) -> str:
        """The name of a single constraint that is in a model."""
        if self.shape:
            raise InputError(
                f"an array of constraints has a name for each item; its shape is {self.shape}"
            )
        return self._require_in_model().rows.name(self._index)

    def __getitem__(self, key: Any) -> Constraint:
        return of_rows(self._require_in_model(), np.asarray(self._index)[key])

    def __len__(self) -> int:
        if not self.shape:
            raise InputTypeError("a single constraint has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Constraint]:
        return map(self.__getitem__, range(len(self)))

    def __bool__(self) -> NoReturn:
        raise InputTypeError(
            "a constraint has no truth value. For a <= x <= b write x.between(a, b); for `or` and "
            "`if` see Model.add_either and Model.add_implication; to compare variables use `is`"
        )

    def __le__(self, other: Any) -> NoReturn:
        raise InputTypeError("a constraint cannot be compared again; write x.between(a, b)")

    __ge__ = __le__

    def __repr__(self) -> str:
        if self.shape:
            return f"<Constraint of shape {self.shape}>"
        if self._body is None:
            return f"<Constraint {self._store and self._store.rows.name(self._index)!r}>"
        return bounded_text(repr(self._body), *self._sides)

    def _require_in_model(self) -> Store:
        if (store := self._store) is None:
            raise InputError(f"the constraint {self!r} has not been added to a model")
        if store.removed and not store.removed.isdisjoint(np.ravel(self._index).tolist()):
            raise InputError(f"{self!r} has been removed from its model")
        return store

    def _parts(self, store: Store) -> tuple[Expression, Numbers, Numbers]:
        """Return the body and the flat sides of one that is still to be added to this store."""
        if self._body is None:
            raise InputError(f"{self!r} is in a model already")
        if self._body._store not in (store, None):
            raise InputError("the constraint has the variables of another model")
        lower, upper = (
            spread("a side", numbers("a side", side, is_bound=True), self.shape)
            for side in self._sides
        )
        return self._body, lower, upper

    def _stored(self) -> Fields:
        index, (lower, upper) = None if self._store is None else self._index, self._sides
        unadded = {"body": self._body, "lower": lower, "upper": upper}
        return {"store": self._store, "index": index, **unadded}

    @classmethod
    def _restored(cls, store: Any, index: Any, body: Any, lower: Any, upper: Any) -> Any:
        if store is None:
            return body.between(lower, upper)
        return of_rows(store, checked_indices("index", index, store.rows.count))

    def _attach(self, store: Store, index: Any) -> Constraint:
        self._store, self._index, self._body, self._sides = store, index, None, (None, None)
        if not self.shape:
            store.rows.singles[index] = self
        return self


def of_rows(store: Store, rows: Any) -> Constraint:
    """Return the constraint that stands for one row, or for an array of them."""
    constraint = object.__new__(Constraint)
    constraint.shape = np.shape(rows)
    if constraint.shape:
        return constraint._attach(store, rows)
    single: Constraint = store.rows.single(int(rows), lambda: constraint._attach(store, int(rows)))
    return single


def require_constraint(given: object) -> Constraint:
    """Refuse anything else, with the likely cause."""
    if isinstance(given, Constraint):
        return given
    hint = ""
    if isinstance(given, (bool, np.bool_)):
        hint = "; neither side had a variable, as with an empty sum(), which cs.quicksum allows"
    raise InputTypeError(f"a constraint is needed, not {type(given).__name__}{hint}")
