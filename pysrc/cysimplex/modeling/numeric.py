"""Arrays of coefficients: floats, or Fractions where floats would round."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.rationals import exact_values, unrounded
from cysimplex.errors import InputError, restated_refusals
from lpcore.base.arrays import as_reals, may_round

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Numbers = NDArray[Any]

Shape = tuple[int, ...]

# In one array, and columns in one model. Terms are a matrix with this many rows, which must leave
# room within the kernels' limit for its items and coefficients.
MAX_ITEMS = 300_000_000


def numbers(what: str, given: Any, *, is_bound: bool = False) -> Numbers:
    """Check numbers of any shape. Only a bound may be infinite."""
    with restated_refusals():
        values = as_reals(what, given).copy()  # the caller may go on to change its array
    if (is_bad := np.isnan(values) if is_bound else ~np.isfinite(values)).any():
        place = [*map(int, np.unravel_index(is_bad.argmax(), values.shape))] or ""
        raise InputError(f"{what}{place} is {values[is_bad][0]}, but must be a finite number")
    if not may_round(given):
        return values
    exact = unrounded(what, np.asarray(given, dtype=object).ravel(), values.ravel())
    return exact_values(exact).reshape(values.shape)  # even if floats hold these: sums may not


def scalar(number: Numbers) -> Any:
    """Return a whole float as an int, which does not round a Fraction that it meets."""
    value = number.item()
    return int(value) if isinstance(value, float) and value.is_integer() else value


def alike(*arrays: Numbers) -> list[Numbers]:
    """Bring arrays to one kind, since a float would round any Fraction that it meets."""
    if all(array.dtype != object for array in arrays):
        return list(arrays)
    return [exact_values(array.ravel()).reshape(array.shape) for array in arrays]


def joined(arrays: list[Numbers]) -> Numbers:
    """Concatenate vectors of either kind."""
    return np.concatenate(alike(*arrays)) if arrays else np.zeros(0)


def product(left: Numbers, right: Numbers) -> Numbers:
    """Multiply arrays of either kind. An overflow is left for the caller's check."""
    with np.errstate(over="ignore"):
        return np.asarray(np.multiply(*alike(left, right)))


def common_shape(what: str, *shapes: Shape) -> Shape:
    """Return the shape that these broadcast to."""
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise InputError(
            f"the shapes of {what} do not broadcast: {', '.join(map(str, shapes))}"
        ) from None
    if np.prod(shape, dtype=float) > MAX_ITEMS:
        raise InputError(f"{what} would have the shape {shape}, with over {MAX_ITEMS} items")
    return shape


def spread(what: str, values: Numbers, shape: Shape) -> Numbers:
    """Broadcast to a shape, and flatten."""
    try:
        return np.broadcast_to(values, shape).ravel()
    except ValueError:
        raise InputError(f"{what} has shape {values.shape}, but {shape} is needed") from None
