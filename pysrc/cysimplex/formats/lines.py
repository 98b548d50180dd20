"""Many lines of text at once, from arrays of their pieces."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

Texts: TypeAlias = NDArray[np.object_]  # of strings; `+` joins them item by item

_BATCH = 1 << 14  # records joined at a time, which bounds the memory and lets Ctrl-C in


def texts(strings: Iterable[str]) -> Texts:
    """Gather strings in an array."""
    return np.fromiter(strings, dtype=object)


def either(condition: NDArray[np.bool_], chosen: Texts | str, otherwise: Texts | str) -> Texts:
    """Choose item by item, as `np.where` does, but keep Python's strings."""
    return np.where(condition, np.asarray(chosen, object), np.asarray(otherwise, object))


def joined(*fields: Texts | str) -> Iterator[str]:
    """Yield the text of many records. A field has an item for each, or is one string for all."""
    count = next(len(field) for field in fields if not isinstance(field, str))
    for start in range(0, count, _BATCH):
        table = np.empty((min(_BATCH, count - start), len(fields)), dtype=object)
        for place, field in enumerate(fields):
            table[:, place] = field if isinstance(field, str) else field[start : start + _BATCH]
        yield "".join(table.ravel().tolist())


def section(heading: str, *fields: Texts | str) -> Iterator[str]:
    """Yield records under their heading, or nothing if there are none."""
    for batch, text in enumerate(joined(*fields)):
        yield text if batch else f"{heading}\n{text}"
