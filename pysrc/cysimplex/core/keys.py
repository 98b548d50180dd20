"""Numbers for some columns or rows, given as a vector or as a mapping from indices or names."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cysimplex.errors import InputError, InputTypeError, restated_refusals, suggestion
from lpcore.base.arrays import as_reals, finite_vector

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem

    Vector = NDArray[np.float64]

Kind = Literal["column", "row"]


def by_index(
    argument: str, given: Any, problem: Problem, kind: Kind, missing: float = 0.0
) -> Vector:
    """Return a value for each column or row. A mapping may leave some out."""
    count = problem.A.shape[kind == "column"]
    with restated_refusals():
        if isinstance(given, Mapping):
            values = np.full(count, missing)
            values[indices_named(argument, given, problem, kind)] = numbers_in(argument, given)
            return values
        values = as_reals(argument, given)
    if values.shape != (count,):
        raise InputError(f"{argument} has shape {values.shape}, but ({count},) is needed")
    return values


def finite_by_index(argument: str, given: Any, problem: Problem, kind: Kind) -> Vector:
    """The same for finite values, with zero for any that are left out."""
    values = by_index(argument, given, problem, kind)
    with restated_refusals():
        return finite_vector(argument, values, len(values))


def numbers_in(argument: str, mapping: Mapping[Any, Any]) -> Vector:
    """Return the values of a mapping, which must be finite numbers."""
    return finite_vector(f"the values of {argument}", list(mapping.values()), len(mapping))


def indices_named(
    argument: str, keys: Mapping[Any, Any], problem: Problem, kind: Kind
) -> list[int]:
    """Return the column or row of each key, which is an index or a name."""
    count = problem.A.shape[kind == "column"]
    names = (problem.col_names if kind == "column" else problem.row_names) or ()
    has_names = any(isinstance(key, str) for key in keys)
    numbers = {name: index for index, name in enumerate(names)} if has_names else {}
    indices = []
    for key in keys:
        if isinstance(key, str):
            if key not in numbers:
                hint = suggestion(key, names) if 0 < len(names) <= 20 else f"check {kind[:3]}_names"
                raise InputError(f"{argument} has the key {key!r}, which names no {kind}; {hint}")
            key = numbers[key]
        elif not isinstance(key, (int, Integral)):
            raise InputTypeError(f"{argument} has the key {key!r}, but needs indices or names")
        elif not 0 <= int(key) < count:
            raise InputError(f"{argument} has the key {key}, outside 0 to {count - 1}")
        indices.append(int(key))
    return indices
