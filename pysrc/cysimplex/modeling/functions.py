"""Maxima, norms, piecewise-linear functions and fixed charges. See expansion.py for the idea."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from cysimplex.errors import InputError, restated_refusals
from cysimplex.modeling.expression import Expression, as_expression, of_terms
from cysimplex.modeling.numeric import common_shape, numbers
from cysimplex.modeling.terms import Terms
from cysimplex.modeling.variables import Variable
from cysimplex.rationals import exact_values

if TYPE_CHECKING:
    from cysimplex.modeling.expansion import Bounds, Expansion
    from cysimplex.modeling.numeric import Numbers, Shape

NEGLIGIBLE = 1e-9  # a value that incurs no fixed charge
NEAR = 1e-6  # to a point, within the solver's tolerance


def maximum(*expressions: Any, axis: int | None = None) -> Expression:
    """Return the greatest of several expressions, item by item; or of one, over an axis or all.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> x = model.add_var("x")
    >>> model.minimize(cs.maximum(x, 4 - x))
    >>> model.solve()[x]
    2.0
    """
    candidates = _candidates(expressions, axis)
    if candidates._store is None:
        return as_expression(candidates._evaluated().constant.reshape(candidates.shape).max(axis=0))
    argument = candidates.reshape(len(candidates), -1)
    return _defined(Maximum, argument, candidates.shape[1:])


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
    return _defined(Piecewise, items.reshape(-1), items.shape, table)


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
    return _defined(NotZero, items.reshape(-1), items.shape).__mul__(cost)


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


def _defined(kind: type[Form], argument: Expression, shape: Shape, *details: Any) -> Expression:
    """Add a form to the argument's model, and return what stands for it."""
    store = argument._store
    assert store is not None
    name, cols = f"{kind.kind}{len(store.definitions)}", store.add_cols(argument.shape[-1])
    store.cols.label(name, shape, is_made_up=True)
    store.define(kind(name, Variable(store, cols), argument, *details))
    return of_terms(store, shape, Terms.of_cols(cols))


class Form:
    """Free columns that stand for a function of `argument`, whose last axis runs along them."""

    kind: ClassVar[str]  # in names, and in pickles

    def __init__(self, name: str, stand_in: Variable, argument: Expression) -> None:
        self.name, self.stand_in, self.argument = name, stand_in, argument
        self.cols: Numbers = stand_in._index

    def errors(self, expansion: Expansion) -> tuple[Numbers, Numbers]:
        """Return the items that the model would gain by making too low, and too high."""
        return np.flatnonzero(expansion.gains_low[self.cols]), np.flatnonzero(
            expansion.gains_high[self.cols]
        )

    def violation(self, x: Numbers) -> float:
        return 0.0

    def argument_at(self, x: Numbers) -> Numbers:
        return self.argument._evaluated().at(x).reshape(self.argument.shape)


class Maximum(Form):
    """The greatest in each column of the argument."""

    kind = "max"

    def limits(self, bounds: Bounds) -> tuple[Numbers, Numbers]:
        return bounds.least(self.argument).max(axis=0), bounds.greatest(self.argument).max(axis=0)

    def value(self, x: Numbers) -> Numbers:
        return np.asarray(self.argument_at(x).max(axis=0))

    def expand(self, expansion: Expansion) -> None:
        low, high = self.errors(expansion)
        if len(low):
            expansion.add(self.stand_in[low] >= self.argument[:, low], f"{self.name}.above")
        if len(high):  # one candidate is chosen, and the maximum is no more than that
            excess = self.stand_in[high] - self.argument[:, high]
            purpose = "a maximum, minimum or abs that is not used convexly"
            chosen = expansion.add_vars(excess.shape, f"{self.name}.chosen")
            expansion.add_switched(excess, chosen, purpose, f"{self.name}.below")
            expansion.add(chosen.sum(axis=0) == 1, f"{self.name}.choice")


class Piecewise(Form):
    """The argument fills the pieces from the left. Binaries keep that order where costs do not."""

    kind = "piecewise"

    def __init__(
        self, name: str, stand_in: Variable, argument: Expression, points: Numbers
    ) -> None:
        super().__init__(name, stand_in, argument)
        self.given_points = points
        self.points = exact_values(points.ravel()).reshape(points.shape)
        widths, rises = np.diff(self.points, axis=0).T
        self.is_jump = widths == 0
        self.extents = np.where(self.is_jump, 1, widths)  # in units of x, like the tolerances
        self.slopes = rises / self.extents
        bends, has_jump = np.diff(self.slopes), self.is_jump.any()
        noise = 0 if points.dtype == object else 1e-12 * abs(self.slopes).max()
        self.is_convex = not has_jump and bool((bends >= -noise).all())
        self.is_concave = not has_jump and bool((bends <= noise).all())

    def limits(self, bounds: Bounds) -> tuple[Numbers, Numbers]:
        return self.points[:, 1].min(keepdims=True), self.points[:, 1].max(keepdims=True)

    def value(self, x: Numbers) -> Numbers:
        """At a jump the solver has chosen; outside the points there is no value."""
        points, extents, slopes = (
            a.astype(x.dtype) for a in (self.points, self.extents, self.slopes)
        )
        past = self.argument_at(x)[:, None] - points[:, 0]
        near = 0 if x.dtype == object else NEAR * np.maximum(1, abs(points[:, 0]))
        filled = np.minimum(np.maximum(past[:, :-1], 0), extents)
        before, after = (
            points[0, 1] + np.where(self.is_jump, is_beyond[:, :-1].astype(int), filled) @ slopes
            for is_beyond in (past > near, past >= -near)
        )
        chosen = np.minimum(
            np.maximum(x[self.cols], np.minimum(before, after)), np.maximum(before, after)
        )
        return np.where((past >= -near)[:, 0] & (past <= near)[:, -1], chosen, np.nan)

    def expand(self, expansion: Expansion) -> None:
        low, high = self.errors(expansion)
        if not len(used := np.union1d(low, high)):
            return
        kind, name = object if expansion.is_exact else float, self.name
        first, extents, slopes = (
            a.astype(kind) for a in (self.points[0], self.extents, self.slopes)
        )
        filled = expansion.add_vars((len(used), len(extents)), f"{name}.filled", extents)
        expansion.add(self.argument[used] == first[0] + filled @ ~self.is_jump, f"{name}.x")
        expansion.add(self.stand_in[used] == first[1] + filled @ slopes, f"{name}.y")
        is_loose = (np.isin(used, low) & (not self.is_convex)) | (
            np.isin(used, high) & (not self.is_concave)
        )
        if is_loose.any() and len(extents) > 1:
            passed = expansion.add_vars((int(is_loose.sum()), len(extents) - 1), f"{name}.passed")
            expansion.add(filled[is_loose, :-1] >= passed * extents[:-1], f"{name}.full")
            expansion.add(filled[is_loose, 1:] <= passed * extents[1:], f"{name}.begun")


class NotZero(Form):
    """One for each item of the argument that is not zero."""

    kind = "charge"

    def limits(self, bounds: Bounds) -> tuple[Numbers, Numbers]:
        return np.zeros(1), np.ones(1)

    def value(self, x: Numbers) -> Numbers:
        return (abs(self.argument_at(x)) > (0 if x.dtype == object else NEGLIGIBLE)).astype(int)

    def expand(self, expansion: Expansion) -> None:
        low, high = self.errors(expansion)
        if len(high):
            raise InputError(
                "a fixed charge is used so that a higher one could help, and no linear row "
                "keeps a value from zero; use Model.add_implication with a least amount"
            )
        paid = expansion.add_vars(low.shape, f"{self.name}.paid")
        expansion.add(self.stand_in[low] == paid, f"{self.name}.value")
        for side, amount in (("upper", self.argument[low]), ("lower", -self.argument[low])):
            big_m = expansion.big_m(amount, "a fixed charge")
            is_open = big_m > 0
            expansion.add(amount[is_open] <= big_m[is_open] * paid[is_open], f"{self.name}.{side}")
