"""A model's variables: one, an array, or a mapping from labels."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.errors import InputError, InputTypeError
from cysimplex.modeling.expression import Expression
from cysimplex.modeling.store import bound_property
from cysimplex.modeling.terms import Terms
from cysimplex.pickling import Fields, checked_indices, require_type, storable

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from cysimplex.modeling.numeric import Numbers
    from cysimplex.modeling.store import Store


@storable("store", "index")
class Variable(Expression):
    """One variable or an array of them, from a `Model`. `lower` and `upper` can be set.

    >>> import cysimplex as cs
    >>> x = cs.Model().add_vars(3, "x")
    >>> x[1:].upper = 4
    >>> x.upper, x[2].name
    (array([inf,  4.,  4.]), 'x[2]')
    """

    __slots__ = ("_index",)

    _store: Store

    lower = bound_property("cols", "lower")
    upper = bound_property("cols", "upper")

    def __init__(self, store: Store, index: Any) -> None:
        self._store, self._index, self._terms = store, index, None
        self._parts, self._constant, self._n_nodes = (), 0, 1
        self._col, self.shape = (index, ()) if type(index) is int else (None, index.shape)

    @property
    def index(self) -> Any:
        """Its column in `Model.to_problem()`, or an array of columns."""
        return np.array(self._index) if self.shape else self._index

    @property
    def name(self) -> str:
        """The name of a single variable."""
        if self.shape:
            raise InputError(
                f"an array of variables has a name for each item; its shape is {self.shape}"
            )
        return self._store.col_name(self._index)

    def __getitem__(self, key: Any) -> Variable:
        if not self.shape:
            raise InputTypeError(f"{self!r} is a single variable, and cannot be indexed")
        return of_cols(self._store, self._index[key])

    def _taken(self, places: Numbers) -> Variable:
        return of_cols(self._store, np.ravel(self._index)[places])

    def _evaluate(self) -> Terms:
        return Terms.of_cols(np.ravel(self._index))

    def _require_in_model(self) -> Store:
        return self._store

    def _stored(self) -> Fields:
        return {"store": self._store, "index": self._index}

    @classmethod
    def _restored(cls, store: Any, **parts: Any) -> Variable:
        return of_cols(store, checked_indices("index", parts["index"], store.cols.count))


def of_cols(store: Store, cols: Any) -> Variable:
    """Return the variable that stands for one column, or for an array of them."""
    if isinstance(cols, np.ndarray) and cols.ndim:
        return Variable(store, cols)
    col, singles = int(cols), store.cols.singles
    if (variable := singles.get(col)) is None:
        variable = singles[col] = Variable(store, col)
    return variable


@storable("keys", "array")
class KeyedVariables(Mapping[Any, Variable]):
    """Variables by label. In a label that is a tuple, `:` matches anything: `ship["Leeds", :]`.

    Attributes:
        array: The same variables as a vector, in the order of the labels.

    >>> import cysimplex as cs
    >>> ship = cs.Model().add_vars([("a", 1), ("a", 2), ("b", 1)], "ship")
    >>> ship["a", :].sum()
    ship[a,1] + ship[a,2]
    """

    __slots__ = ("_places", "_selections", "array")  # so that setting a bound here is an error

    def __init__(self, keys: Sequence[Any], array: Variable) -> None:
        self.array = array
        self._places = {key: place for place, key in enumerate(keys)}
        self._selections: dict[tuple[bool, ...], dict[Any, list[Any]]] = {}

    def __getitem__(self, key: Any) -> Any:
        if type(key) is tuple and slice in map(type, key):
            return self._selected(key)
        return self.array[self._places[key]]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def __eq__(self, other: object) -> Any:
        raise InputTypeError("keyed variables are a mapping; constrain .array, .sum() or each item")

    __le__ = __ge__ = __eq__
    __hash__ = object.__hash__
    __array_ufunc__ = None

    def sum(self) -> Expression:
        """Add up the variables."""
        return self.array.sum()

    def __matmul__(self, coefficients: Any) -> Expression:
        """Add up the variables times their items in a mapping, which may have other labels too."""
        return self.array.__matmul__(in_key_order("the coefficients", coefficients, self._places))

    __rmatmul__ = __matmul__

    def _selected(self, pattern: tuple[Any, ...]) -> KeyedVariables:
        if any(type(part) is slice and part != slice(None) for part in pattern):
            raise InputError(f"only a bare : can stand for part of a label, in {pattern}")
        is_fixed = tuple(type(part) is not slice for part in pattern)

        def fixed_parts(key: Any) -> tuple[Any, ...]:
            if type(key) is not tuple or len(key) != len(pattern):
                raise InputError(f"the label {key!r} has not the {len(pattern)} parts of {pattern}")
            return tuple(part for part, counts in zip(key, is_fixed, strict=True) if counts)

        if is_fixed not in self._selections:  # once for each kind of pattern
            groups: dict[Any, list[Any]] = {}
            for key in self._places:
                groups.setdefault(fixed_parts(key), []).append(key)
            self._selections[is_fixed] = groups
        keys = self._selections[is_fixed].get(fixed_parts(pattern), [])
        return KeyedVariables(
            keys, self.array[np.array([self._places[k] for k in keys], dtype=int)]
        )

    def _stored(self) -> Fields:
        return {"keys": [*self._places], "array": self.array}

    @classmethod
    def _restored(cls, keys: list[Any], array: Variable) -> KeyedVariables:
        require_type("array", array, Variable)
        if array.shape != (len(keys),) or len({*keys}) < len(keys):
            raise InputError("there must be one label for each variable")
        return cls(keys, array)

    def __repr__(self) -> str:
        return f"<KeyedVariables of {len(self)} labels>"


def in_key_order(what: str, given: Any, keys: Any) -> Any:
    """List a mapping's or a pandas Series's value for each key. Anything else passes through."""
    if not hasattr(given, "keys"):
        return given
    for key in keys:
        if key not in given:
            raise InputError(f"{what} has no item for the label {key!r}")
    return [given[key] for key in keys]
