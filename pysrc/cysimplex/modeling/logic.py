"""Constraints that hold only when a binary says so."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.errors import InputError
from cysimplex.modeling.constraint import Constraint, require_constraint
from cysimplex.modeling.expansion import Bounds
from cysimplex.modeling.expression import as_expression, chained, common_store
from cysimplex.modeling.numeric import common_shape, spread

if TYPE_CHECKING:
    from cysimplex.modeling.expansion import Expansion
    from cysimplex.modeling.expression import Expression
    from cysimplex.modeling.numeric import Numbers
    from cysimplex.modeling.store import Store

PURPOSE = "a constraint that may be switched off"


class Switched:
    """Each item of `argument` is at most zero wherever that of `switch` is 1."""

    def __init__(
        self, name: str, switch: Expression, excess: Expression, basis: Expression
    ) -> None:
        """`basis` is what must stay binary for the switch to mean what it did."""
        self.basis = basis
        self.name, self.switch, self.argument, self.cols = name, switch, excess, np.arange(0)

    def expand(self, expansion: Expansion) -> None:
        """Add the rows, with the big M of the present bounds."""
        _require_binary(self.basis, expansion.bounds)
        expansion.add_switched(self.argument, self.switch, PURPOSE, self.name)

    def violation(self, x: Numbers) -> float:
        """Return the worst excess that is switched on, relative to its constant."""
        terms, is_on = self.argument._evaluated(), self.switch._evaluated().at(x) > 0.5
        return float((is_on * terms.at(x) / np.maximum(1, abs(terms.constant))).max(initial=0))


def excesses(
    store: Store, given: Any, switch_shape: tuple[int, ...] = ()
) -> tuple[Expression, Numbers]:
    """Return what is at most zero if some constraints hold, and each item's place in the switch.

    It raises if a variable lacks a bound that the big M needs.
    """
    parts, owners = [as_expression(np.zeros(0))], [np.arange(0)]
    places = np.arange(np.prod(switch_shape, dtype=int)).reshape(switch_shape)
    for constraint in given if isinstance(given, (list, tuple)) else [given]:
        body, *sides = require_constraint(constraint)._parts(store)
        shape = common_shape("a condition and its constraint", body.shape, switch_shape)
        items, owner = body._broadcast(shape).reshape(-1), spread("the condition", places, shape)
        for sign, side in zip((-1, 1), sides, strict=True):
            side = spread("a side", side.reshape(body.shape), shape)
            has_side = np.flatnonzero(sign * side < inf)
            parts.append(sign * (items[has_side] - side[has_side]))
            owners.append(owner[has_side])
    excess = chained(parts)[0]
    Bounds(store, excess).big_m(excess, PURPOSE)
    return excess, np.concatenate(owners)


def switch_of(store: Store, condition: Any) -> Expression | None:
    """Return what is 1 where a condition holds and else 0, if it is that simple."""
    if not isinstance(condition, Constraint):
        switch = as_expression(condition)
        if common_store([switch]) not in (store, None):
            raise InputError("the condition has the variables of another model")
        _require_binary(switch, Bounds(store, switch))
        return switch
    body, lower, upper = condition._parts(store)
    if not _is_binary(body, Bounds(store, body)):
        return None
    at_zero, at_one = (
        ((lower <= value) & (value <= upper)).reshape(body.shape) for value in (0, 1)
    )
    return (1 - body).__mul__(at_zero) + body.__mul__(at_one)


def negations(store: Store, condition: Constraint) -> list[Constraint]:
    """Return the constraints of which one holds if a single one on whole numbers does not."""
    body, (lower, *_), (upper, *_) = condition._parts(store)
    if body.shape or not _is_integral(body, Bounds(store, body)):
        raise InputError(
            "a condition must be binary, or a single constraint on integer variables with whole "
            "coefficients: the opposite of any other is a strict inequality. See Model.add_either"
        )
    below = [body <= -(-lower // 1) - 1] if lower > -inf else []
    return below + ([body >= upper // 1 + 1] if upper < inf else [])


def _is_integral(expression: Expression, bounds: Bounds) -> bool:
    terms = expression._evaluated()
    has_integers = bounds.are_integer(terms.cols)
    return bool(has_integers and not (terms.values % 1).any() and not (terms.constant % 1).any())


def _is_binary(expression: Expression, bounds: Bounds) -> bool:
    is_within = (bounds.least(expression) >= 0).all() and (bounds.greatest(expression) <= 1).all()
    return bool(is_within) and _is_integral(expression, bounds)


def _require_binary(switch: Expression, bounds: Bounds) -> None:
    if not _is_binary(switch, bounds):
        raise InputError(
            f"the condition {switch!r} must be 0 or 1, by its variables' types and bounds"
        )
