"""Maxima, norms, piecewise-linear functions and fixed charges. See expansion.py for the idea."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.errors import InputError, restated_refusals
from cysimplex.modeling.definitions import NotZero, Piecewise
from cysimplex.modeling.expression import Expression, as_expression
from cysimplex.modeling.numeric import common_shape, numbers

if TYPE_CHECKING:
    from cysimplex.modeling.numeric import Numbers


def maximum(*expressions: Any, axis: int | None = None) -> Expression:
    """Return the greatest of several expressions, item by item; or of one, over an axis or all.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> x = model.add_var("x")
    >>> model.minimize(cs.maximum(x, 4 - x))
    >>> model.solve()[x]
    2.0
    """
    return _candidates(expressions, axis)._greatest()


def minimum(*expressions: Any, axis: int | None = None) -> Expression:
    """Return the least of several expressions, or of one's items, as `maximum` does the greatest.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> x = model.add_var("x")
    >>> model.maximize(cs.minimum(x, 4 - x))
    >>> model.solve()[x]
    2.0
    """
    return -maximum(*(-as_expression(each) for each in expressions), axis=axis)


def norm(expression: Any, order: float) -> Expression:
    """Return the sum of the items' magnitudes for the order 1, or the greatest for `inf`.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> median = model.add_var("median")
    >>> model.minimize(cs.norm(median - [1, 2, 9], 1))
    >>> model.solve()[median]
    2.0
    """
    items = as_expression(expression).reshape(-1)
    if not np.isscalar(order) or order not in (1, inf):
        raise InputError(f"order is {order!r}, but only the norms of order 1 and inf are linear")
    return maximum([items, -items]) if order == inf and items.size else abs(items).sum()


def piecewise_linear(expression: Any, points: Any) -> Expression:
    """Apply to each item the function through these (x, y) points, and keep it in their range.

    The x must not fall. Two points with one x make a jump, where any y between them is allowed.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> x = model.add_var("x", lower=3)
    >>> model.minimize(cs.piecewise_linear(x, [(0, 0), (2, 2), (4, 8)]))
    >>> model.solve().objective
    5.0
    """
    table = checked_points(points)
    items = _with_variables(expression)
    return items.reshape(-1)._applied(Piecewise, items.shape, table)


def fixed_charge(expression: Any, cost: Any) -> Expression:
    """Return `cost` for each item that is not zero, and else 0. The items need bounds.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> x = model.add_var("x", upper=10)
    >>> model.maximize(x - cs.fixed_charge(x, 12))
    >>> model.solve()[x]
    0.0
    """
    cost, items = numbers("cost", cost), _with_variables(expression)
    common_shape("a fixed charge", items.shape, cost.shape)
    return items.reshape(-1)._applied(NotZero, items.shape).__mul__(cost)


def checked_points(points: Any) -> Numbers:
    """Return the points of a piecewise-linear function as the rows of an array."""
    table = numbers("points", points)
    if table.ndim != 2 or table.shape[0] < 2 or table.shape[1] != 2:
        raise InputError(f"points has shape {table.shape}, but needs two or more pairs (x, y)")
    if (falls := np.diff(table[:, 0]) < 0).any():
        raise InputError(f"points[{falls.argmax() + 1}] lies to the left of the point before it")
    return table


def _with_variables(expression: Any) -> Expression:
    if (items := as_expression(expression))._store is None:
        raise InputError("the expression has no variables")
    return items


def _candidates(expressions: tuple[Any, ...], axis: int | None) -> Expression:
    """Return an array whose first axis runs over what is compared."""
    parts = [*map(as_expression, expressions)]
    if len(parts) == 1:
        with restated_refusals():
            places = parts[0]._places()
            candidates = parts[0]._taken(
                places.ravel() if axis is None else np.moveaxis(places, axis, 0)
            )
    elif axis is None:
        shape = common_shape("the expressions", *(part.shape for part in parts))
        candidates = as_expression([part._broadcast(shape) for part in parts])
    else:
        raise InputError("axis applies to a single array, and not to several expressions")
    if len(candidates) == 0:
        raise InputError("there is nothing to take the maximum or minimum of")
    return candidates
