"""The numbers and names of a model, in vectors that grow by one item or by many."""

from __future__ import annotations

from bisect import bisect_right
from math import inf, prod
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.core.text import distinct
from cysimplex.errors import InputError, InputTypeError
from cysimplex.modeling.numeric import MAX_ITEMS, Shape, alike, joined, numbers, spread

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from cysimplex.modeling.numeric import Numbers
    from cysimplex.modeling.terms import Terms


class Growing:
    """A vector. Single items wait in `tail`, and arrays in a list, until the whole is needed.

    It is then the start of a buffer that doubles, so that reading between additions stays cheap.
    """

    def __init__(self) -> None:
        self.tail: list[Any] = []
        self._chunks: list[Numbers] = []
        self._buffer: Numbers = np.zeros(0)
        self._size = 0

    def extend(self, values: Numbers) -> None:
        """Append a copy of a vector."""
        self._flush()
        self._chunks.append(np.array(values))

    def whole(self) -> Numbers:
        """Return the vector itself, which is not to be changed."""
        self._flush()
        if self._chunks:
            added, self._chunks = joined(self._chunks), []
            start, self._size = self._size, self._size + len(added)
            if start == 0:
                self._buffer = added if added.dtype == object else added.astype(float, copy=False)
            else:
                if self._size > len(self._buffer):
                    self._buffer = np.resize(self._buffer[:start], max(2 * start, self._size))
                self._write(slice(start, self._size), added)
        return self._buffer[: self._size]

    def put(self, places: Any, values: Numbers) -> None:
        """Change some items."""
        self.whole()
        self._write(places, values)

    def copy(self) -> Growing:
        """Return a vector that can grow apart from this one, but must not be `put` to."""
        twin = Growing()
        twin._buffer, twin._size = self.whole(), self._size
        return twin

    def _write(self, places: Any, values: Numbers) -> None:
        buffer, values = alike(self._buffer, values)
        self._buffer = buffer if buffer.flags.writeable else buffer.copy()
        self._buffer[: self._size][places] = values

    def _flush(self) -> None:
        if self.tail:
            self._chunks.append(np.array(numbers("a number", self.tail, is_bound=True)))
            self.tail.clear()


class Group(NamedTuple):
    """Consecutive columns or rows that were given one name."""

    first: int
    name: str
    shape: Shape
    keys: Sequence[Any] | None
    is_made_up: bool = False  # and so, still free for the user

    def places(self) -> range:
        """Return their indices."""
        return range(self.first, self.first + prod(self.shape))

    def names(self) -> list[str]:
        """Return the name of each, such as `ship[Leeds,York]`."""
        if self.keys is not None:
            labels = (
                ",".join(map(str, key)) if isinstance(key, tuple) else key for key in self.keys
            )
            return [f"{self.name}[{label}]" for label in labels]
        names = [self.name + "[" * bool(self.shape)]
        for axis, size in enumerate(self.shape, 1):
            ends = [f"{index}{',' if axis < len(self.shape) else ']'}" for index in range(size)]
            names = [start + end for start in names for end in ends]
        return names


class Axis:
    """The bounds and names of all the columns, or of all the rows.

    Attributes:
        named: The group of each name that the user gave.
        singles: The object that stands for each one alone, where that has been asked for.
    """

    def __init__(self, kind: str, prefix: str) -> None:
        self.kind, self.prefix, self.count = kind, prefix, 0
        self.lower, self.upper = Growing(), Growing()
        self.groups: list[Group] = []
        self.named: dict[str, Group] = {}
        self.singles: dict[int, Any] = {}
        self._names: tuple[str, ...] = ()
        self._indices: dict[str, int] = {}
        self._stems: set[str] = set()  # the x of each single one that is named like x[0]
        self._items: dict[str, set[str]] = {}  # the names in an array that is such a stem

    def check_new(self, name: object, shape: Shape = (), keys: Sequence[Any] | None = None) -> None:
        """Refuse a name that cannot be given, or too many more."""
        if name is not None and not isinstance(name, str):
            raise InputTypeError(f"the name of a {self.kind} must be a string, not {name!r}")
        if name in self.named:
            raise InputError(f"the model has a {self.kind} named {name!r} already")
        if self.count + prod(shape) >= MAX_ITEMS:
            raise InputError(f"a model can have at most {MAX_ITEMS} {self.kind}s")
        if (
            name is not None
            and (shape or "[" in name)
            and (taken := self._clash(name, shape, keys))
        ):
            raise InputError(f"the model has a {self.kind} named {taken!r} already")

    def _clash(self, name: str, shape: Shape, keys: Sequence[Any] | None) -> str | None:
        """Return a name such as x[0] that a single one and an item of an array would share."""
        if shape:
            items = Group(0, name, shape, keys).names() if name in self._stems else ()
            return next((item for item in items if item in self.named), None)
        stem = name.partition("[")[0]
        if stem in self.named and stem not in self._items:
            self._items[stem] = set(self.named[stem].names())
        return name if name in self._items.get(stem, ()) else None

    def extend(self, lower: Numbers, upper: Numbers) -> Numbers:
        """Append bounds, and return their places."""
        self.lower.extend(lower)
        self.upper.extend(upper)
        self.count += len(lower)
        return np.arange(self.count - len(lower), self.count)

    def label(
        self,
        name: str | None,
        shape: Shape,
        keys: Sequence[Any] | None = None,
        *,
        is_made_up: bool = False,
    ) -> None:
        """Name those that were appended last."""
        if name is not None:
            self.add_group(Group(self.count - prod(shape), name, shape, keys, is_made_up))

    def add_group(self, group: Group) -> None:
        """Name some that come after all those with names."""
        self.groups.append(group)
        if not group.is_made_up:
            self.named[group.name] = group
            if "[" in group.name:
                self._stems.add(group.name.partition("[")[0])

    def adopt(self, names: list[str]) -> None:
        """Name the first ones singly."""
        for index, name in enumerate(names):
            self.add_group(Group(index, name, (), None))

    def find(self, name: str) -> int | None:
        """Return the index of the one with this name."""
        if len(self._indices) != len(names := self.names()):
            self._indices = {each: index for index, each in enumerate(names)}
        return self._indices.get(name)

    def forget(self, indices: set[int]) -> None:
        """Free the names of the groups that lie wholly among these."""
        gone = [g for g in self.groups if g.first in indices and indices.issuperset(g.places())]
        self.named = self.named.copy()  # earlier results still go by the old names
        for group in gone:
            if not group.is_made_up:
                del self.named[group.name]
        firsts = {group.first for group in gone}
        self.groups = [group for group in self.groups if group.first not in firsts]
        self._names, self._indices, self._items = (), {}, {}

    def single(self, index: int, make: Callable[[], Any]) -> Any:
        """Return the one object for an index, so that it can be a key."""
        if index not in self.singles:
            self.singles[index] = make()
        return self.singles[index]

    def names(self) -> tuple[str, ...]:
        """Return a different name for each. The made-up ones give way to the user's."""
        if len(self._names) != self.count:
            names = [""] * self.count
            is_given = np.zeros(self.count, dtype=bool)
            for group in self.groups:
                places = slice(group.first, group.places().stop)
                names[places], is_given[places] = group.names(), True
            for index in np.flatnonzero(~is_given).tolist():
                names[index] = f"{self.prefix}{index}"
            if len(set(names)) < len(names):
                order = np.argsort(~is_given, kind="stable").tolist()
                for index, name in zip(order, distinct([names[k] for k in order]), strict=True):
                    names[index] = name
            self._names = tuple(names)
        return self._names

    def name(self, index: int) -> str:
        """Return one name, without making them all where that is easy."""
        place = bisect_right(self.groups, index, key=lambda group: group.first) - 1
        if (
            place >= 0
            and (group := self.groups[place]).first == index
            and not group.shape
            and not group.name.endswith("]")
        ):
            return group.name
        return self.names()[index]

    def copy(self) -> Axis:
        """Return an axis that can grow apart from this one."""
        twin = Axis(self.kind, self.prefix)
        twin.count, twin.lower, twin.upper = self.count, self.lower.copy(), self.upper.copy()
        twin.groups, twin._names = self.groups.copy(), self._names
        return twin


class Store:
    """A row keeps its number for good, even when it or another is removed.

    Attributes:
        codes: The integrality of each column.
        entries: The row, column and value of each term of the rows. Repeated ones add up.
        removed: The rows that are gone.
        definitions: The forms that are not linear, in the order made; see expansion.py.
        version: Changes with anything but bounds and the objective.
    """

    def __init__(self) -> None:
        self.cols, self.rows = Axis("variable", "x"), Axis("constraint", "r")
        self.codes = Growing()
        self.entries = Growing(), Growing(), Growing()
        self.removed: set[int] = set()
        self.definitions: list[Any] = []
        self.version = 0
        self._form_starts: list[int] = []  # of the columns of each of `_valued_forms`
        self._valued_forms: list[Any] = []

    def define(self, form: Any) -> None:
        """Append a form. Its columns are consecutive, and come after those of the others."""
        self.definitions.append(form)
        if len(form.cols):
            self._form_starts.append(int(form.cols[0]))
            self._valued_forms.append(form)

    def forms_behind(self, cols: Numbers) -> list[Any]:
        """Return the forms that these columns depend on, in the order made."""
        found: set[int] = set()
        pending = [cols] if self._valued_forms else []
        for part in pending:
            rest = np.unique(part)
            while len(rest) and (k := bisect_right(self._form_starts, int(rest[-1])) - 1) >= 0:
                form = self._valued_forms[k]
                first, stop = rest.searchsorted([form.cols[0], form.cols[-1] + 1])
                if first < stop and k not in found:
                    found.add(k)
                    pending.append(form.argument._evaluated().cols)
                rest = rest[:first]
        return [self._valued_forms[k] for k in sorted(found)]

    def col_name(self, col: int) -> str:
        """Return a column's name."""
        return self.cols.name(col)

    def add_cols(self, count: int, lower: Any = -inf, upper: Any = inf, code: Any = 0) -> Numbers:
        """Append columns with checked bounds, and return them."""
        self.version += 1
        self.codes.extend(np.broadcast_to(code, count))
        bounds = (np.broadcast_to(bound, count) for bound in (lower, upper))
        return self.cols.extend(*(b if b.dtype == object else b.astype(float) for b in bounds))

    def add_row(self, cols: list[int], values: list[Any], lower: Any, upper: Any) -> int:
        """Append one checked row without NumPy, and return it."""
        rows, entries = self.rows, self.entries
        entries[0].tail += [rows.count] * len(cols)
        entries[1].tail += cols
        entries[2].tail += values
        rows.lower.tail.append(lower)
        rows.upper.tail.append(upper)
        rows.count += 1
        self.version += 1
        return rows.count - 1

    def add_rows(self, terms: Terms, lower: Numbers, upper: Numbers) -> Numbers:
        """Append `lower <= terms <= upper` with the constants moved over. Return the rows."""
        sides = [np.subtract(*alike(side, terms.constant)) for side in (lower, upper)]
        self.add_entries(self.rows.count + terms.items, terms.cols, terms.values)
        return self.rows.extend(*sides)

    def add_entries(self, rows: Numbers, cols: Numbers, values: Numbers) -> None:
        """Append terms to rows."""
        self.version += 1
        for vector, part in zip(self.entries, (rows, cols, values), strict=True):
            vector.extend(part)

    def set_entry(self, row: int, col: int, value: Numbers) -> None:
        """Replace the terms of a column in a row."""
        rows, cols, values = self.entries
        values.put((rows.whole() == row) & (cols.whole() == col), np.zeros(1))
        self.add_entries(np.array([row]), np.array([col]), value)

    def remove_rows(self, rows: list[int]) -> None:
        """Leave rows out of every later problem."""
        self.removed = self.removed.union(rows)
        self.rows.forget(self.removed)
        self.version += 1

    def copy(self) -> Store:
        """Return a store to which columns and rows can be added, leaving this one as it is."""
        twin = Store()
        twin.cols, twin.rows, twin.codes = self.cols.copy(), self.rows.copy(), self.codes.copy()
        twin.entries = self.entries[0].copy(), self.entries[1].copy(), self.entries[2].copy()
        twin.removed = self.removed
        return twin


def bound_property(axis: str, side: str) -> Any:
    """Return the property `lower` or `upper` for a class with `_store`, `_index` and `shape`."""

    def vector_of(owner: Any) -> Growing:
        owner._require_in_model()
        vector: Growing = getattr(getattr(owner._store, axis), side)
        return vector

    def read(owner: Any) -> Any:
        values = vector_of(owner).whole()[owner._index]
        if not owner.shape:
            return float(values) if isinstance(values, np.floating) else values
        values.flags.writeable = False  # a change to the copy would be lost
        return values

    def write(owner: Any, given: Any) -> None:
        values = spread(side, numbers(side, given, is_bound=True), owner.shape)
        vector_of(owner).put(np.ravel(owner._index), values)

    return property(read, write, doc=f"The {side} bound, which can be set.")
