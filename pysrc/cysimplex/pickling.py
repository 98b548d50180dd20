"""The stored form of every object: a call `restore(kind, format, fields)`.

Pickles name this module and `restore`, so neither may ever move. They name nothing else of ours or
of NumPy's, so everything else may. To change the fields of a kind, raise FORMAT and let `restore`
convert the older ones; tests/data/releases holds what must go on opening.
"""

from __future__ import annotations

from dataclasses import fields as dataclass_fields
from importlib import import_module
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

import numpy as np

from cysimplex.errors import Error, FormatError, FormatWarning, InputError, InputTypeError

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from numpy.typing import NDArray

Fields = dict[str, Any]
_Class = TypeVar("_Class", bound=type)

FORMAT = 2

# By kind, the fields that format 1 lacks. They open as None.
_ADDED_IN_2 = {
    "Result": ["method", "solutions"],
    "ModelResult": ["method", "solutions"],
    "Progress": ["dual_infeasibility"],
}

_KINDS: dict[str, tuple[Any, tuple[str, ...]]] = {}  # the class and its fields' names
_PRIVATE_KINDS = {"ModelStore": "cysimplex.modeling.storing"}
_PLAIN = frozenset([str, int, float, bool, bytes, type(None)])
_CONTAINERS = frozenset([tuple, list, set, frozenset])
_DAMAGE = (Error, ValueError, TypeError, LookupError, AttributeError, ArithmeticError)


def storable(*names: str, as_given: str = "") -> Callable[[_Class], _Class]:
    """Give a class a stored form with these fields: by default, those of its dataclass or tuple.

    They are read from its attributes and passed to it as keywords, unless it has a method
    `_stored()` or a class method `_restored(**fields)`. Restoring must check whatever can reach a
    kernel. The field `as_given` holds the user's own objects, which are left to pickle.
    """

    def register(cls: Any) -> Any:
        listed = names or getattr(cls, "_fields", None) or _init_fields(cls)
        _KINDS[cls.__name__] = cls, tuple(listed)

        def reduce(thing: Any, protocol: int) -> tuple[Any, ...]:
            fields = _fields_of(thing, listed)
            plain = {name: v if name == as_given else portable(v) for name, v in fields.items()}
            if (added := _added_by_subclass(thing, cls, fields)) is None:
                return restore, (cls.__name__, FORMAT, plain)
            return restore, (cls.__name__, FORMAT, plain, type(thing)), added

        def copy(thing: Any) -> Any:
            twin = _made(cls, fields := _fields_of(thing, listed))
            if (added := _added_by_subclass(thing, cls, fields)) is not None:
                object.__setattr__(twin, "__class__", type(thing))
                vars(twin).update(added)
            return twin

        cls.__reduce_ex__ = reduce
        if "__copy__" not in vars(cls):
            cls.__copy__ = copy
        return cls

    return register


def unstorable(advice: str) -> Callable[[_Class], _Class]:
    """Make an immutable class refuse to be pickled. It is its own copy."""

    def register(cls: Any) -> Any:
        def refuse(thing: Any, protocol: int) -> NoReturn:
            raise InputTypeError(f"{cls.__name__} objects cannot be pickled; {advice}")

        cls.__reduce_ex__ = refuse
        cls.__copy__ = cls.__deepcopy__ = lambda thing, memo=None: thing
        return cls

    return register


def restore(kind: str, version: int, fields: Fields, subclass: type | None = None) -> Any:
    """Rebuild a stored object, or raise FormatError. `subclass` is a user's own."""
    if type(version) is not int or version < 1:
        raise FormatError(f"the pickle is damaged: its format is {version!r}")
    if version > FORMAT:
        raise FormatError(
            f"the pickle has format {version}, but this cysimplex reads up to {FORMAT}; upgrade it"
        )
    try:
        cls, names = _KINDS.get(kind) or _imported(kind)
        if version == 1 and type(fields) is dict:
            fields = dict.fromkeys(_ADDED_IN_2.get(kind, ())) | fields
        require_fields(fields, names)
        thing = _made(cls, fields)
        if subclass is not None:
            object.__setattr__(thing, "__class__", subclass)
    except _DAMAGE as flaw:
        raise FormatError(f"the pickled {kind} is damaged: {flaw}") from flaw
    return thing


def stored_class(kind: str) -> type:
    """Return the class of a kind, for a module that lies below the class's own."""
    cls: type = _KINDS[kind][0]
    return cls


def _reduced_exception(error: BaseException, protocol: int) -> Any:
    """Its notes and attributes are left to pickle, as the state."""
    reduced: Any = error.__reduce__()
    cls, arguments, *state = reduced
    if getattr(import_module("cysimplex"), type(error).__name__, None) is not cls:
        return cls, arguments, *state
    return restore, (type(error).__name__, FORMAT, {"args": portable(arguments)}), *state


def portable(value: Any) -> Any:
    """Replace NumPy's objects, whose own pickles name modules that differ between its versions."""
    kind = type(value)
    if kind in _PLAIN:
        return value
    if kind is np.ndarray:
        return _Array(value) if value.dtype.kind in "biufO" else value
    if kind in _CONTAINERS:
        return value if _PLAIN.issuperset(map(type, value)) else kind(map(portable, value))
    if kind is dict:
        return dict(zip(portable([*value]), portable([*value.values()]), strict=True))
    return value.item() if isinstance(value, np.generic) and value.dtype.kind in "biufU" else value


def require_fields(fields: Any, names: Iterable[str]) -> None:
    """Refuse anything but a dict with just these keys."""
    require_type("the state", fields, dict)
    if odd := fields.keys() ^ set(names):
        name = min(odd, key=str)
        raise InputError(f"the field {name!r} is {'unknown' if name in fields else 'missing'}")


def require_type(name: str, value: Any, *kinds: type | None) -> None:
    """Refuse a field that is of none of these types, or is NaN."""
    if not (None in kinds if value is None else isinstance(value, tuple(filter(None, kinds)))):
        raise InputTypeError(f"{name} cannot be of type {type(value).__name__}")
    if isinstance(value, float) and value != value:
        raise InputError(f"{name} is nan")


def checked_indices(name: str, given: Any, count: int, *, is_rising: bool = False) -> NDArray[Any]:
    """Return an array of indices below `count`, or refuse it."""
    indices = np.asarray(given)
    if indices.dtype.kind != "i" or ((indices < 0) | (indices >= count)).any():
        raise InputError(f"{name} must be integers from 0 to {count - 1}")
    if is_rising and (indices.ndim != 1 or (np.diff(indices) <= 0).any()):
        raise InputError(f"{name} must be a rising vector")
    return indices.astype(np.intp)


def _init_fields(cls: Any) -> list[str]:
    return [field.name for field in dataclass_fields(cls) if field.init]


def _fields_of(thing: Any, names: Iterable[str]) -> Fields:
    if hasattr(thing, "_stored"):
        return dict(thing._stored())
    return {name: getattr(thing, name) for name in names}


def _added_by_subclass(thing: Any, cls: type, fields: Fields) -> Fields | None:
    """Return the attributes that a user's subclass has added, or None if the class is ours."""
    if type(thing) is cls or type(thing).__module__.startswith("cysimplex."):
        return None
    own = vars(_made(cls, fields))
    return {name: value for name, value in vars(thing).items() if name not in own}


def _imported(kind: str) -> tuple[Any, tuple[str, ...]]:
    """Find a kind whose module has not been imported, or an exception."""
    cls = getattr(import_module(_PRIVATE_KINDS.get(kind, "cysimplex")), kind, None)
    if isinstance(cls, type) and issubclass(cls, Exception):
        return lambda args: cls(*args), ("args",)
    if kind not in _KINDS:
        raise InputError("this cysimplex has no such kind of object")
    return _KINDS[kind]


def _made(cls: Any, fields: Fields) -> Any:
    return getattr(cls, "_restored", cls)(**fields)


class _Array:
    """An array on its way into a pickle. Its items are bytes, or a list if they are objects."""

    __slots__ = ("array",)

    def __init__(self, array: NDArray[Any]) -> None:
        self.array = array

    def __reduce__(self) -> tuple[Any, ...]:
        array = self.array
        fields = {
            "dtype": array.dtype.str,
            "shape": array.shape,
            "items": portable(array.ravel().tolist()) if array.dtype == object else array.tobytes(),
            "is_writable": array.flags.writeable,
        }
        return restore, ("array", FORMAT, fields)


def _array(dtype: str, shape: tuple[int, ...], items: Any, is_writable: bool) -> NDArray[Any]:
    require_type("items", items, list if dtype == "|O" else bytes)
    if dtype == "|O":
        flat = np.fromiter(items, dtype=object)
    else:
        stored = np.frombuffer(items, dtype=dtype)
        flat = stored.astype(stored.dtype.newbyteorder("="))
    array = flat.reshape(shape)
    array.flags.writeable = flat.flags.writeable = is_writable
    return array


_KINDS["array"] = _array, ("dtype", "shape", "items", "is_writable")
Error.__reduce_ex__ = FormatWarning.__reduce_ex__ = _reduced_exception  # type: ignore[assignment,method-assign]
