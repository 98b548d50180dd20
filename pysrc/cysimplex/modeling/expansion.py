"""Turn the forms that are not linear into rows, once it is known how the model uses them.

A form such as a maximum stands in the model as a free column. The model may gain by that column
being too low, too high, or both, and only those errors have to be ruled out. For a convex form the
first takes linear rows, and the second binaries. A form can use only earlier ones, so one pass
backwards settles them all. This is done at each solve, so every big M follows the present bounds.
"""

from __future__ import annotations

from math import inf, prod
from typing import TYPE_CHECKING, NoReturn, Protocol

import numpy as np

from cysimplex.core.matrix import sums_by
from cysimplex.core.rationals import exact_values
from cysimplex.errors import InputError
from cysimplex.modeling.variables import Variable
from lpcore.base.constants import INFINITE_BOUND, INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from cysimplex.modeling.constraint import Constraint
    from cysimplex.modeling.expression import Expression
    from cysimplex.modeling.numeric import Numbers, Shape
    from cysimplex.modeling.store import Store

# M * (1 - switch) adds M to the side, and a larger M would round away the digits that were there.
LARGEST_M_IN_A_SIDE = 1e7


class Definition(Protocol):
    """A form. `cols` are the columns that stand for it, which depend on `argument`."""

    cols: Numbers
    argument: Expression

    def limits(self, bounds: Bounds) -> tuple[Numbers, Numbers]:
        """Return bounds on the columns' true values."""

    def expand(self, expansion: Expansion) -> None:
        """Add the rows that rule out the errors that the model would gain by."""

    def value(self, x: Numbers) -> Numbers:
        """Return the columns' true values at a solution."""

    def violation(self, x: Numbers) -> float:
        """Return by how much a solution with true values breaks the form's own condition."""


class Bounds:
    """Interval arithmetic on a model's columns, in floats."""

    def __init__(self, store: Store, only_for: Expression | None = None) -> None:
        """Given an expression, it covers only the columns that the expression depends on."""
        self.store, self._cols, forms = store, None, store.definitions
        if only_for is not None:
            cols = only_for._evaluated().cols
            forms = store.forms_behind(cols)
            used = (part for form in forms for part in (form.cols, form.argument._evaluated().cols))
            self._cols = np.unique(np.concatenate([cols, *used]))
        covered = slice(None) if self._cols is None else self._cols
        self._codes = store.codes.whole()[covered].astype(int)
        lower, upper = (
            side.whole()[covered].astype(float) for side in (store.cols.lower, store.cols.upper)
        )
        may_be_zero = (self._codes & SEMICONTINUOUS) != 0
        self._lower = np.where(
            lower <= -INFINITE_BOUND, -inf, np.where(may_be_zero, np.minimum(lower, 0), lower)
        )
        self._upper = np.where(
            upper >= INFINITE_BOUND, inf, np.where(may_be_zero, np.maximum(upper, 0), upper)
        )
        for form in forms:
            if len(form.cols):
                places = self._places(form.cols)
                self._lower[places], self._upper[places] = form.limits(self)

    def are_integer(self, cols: Numbers) -> bool:
        """Return whether all these columns are."""
        return bool((self._codes[self._places(cols)] & INTEGER).all())

    def greatest(self, expression: Expression) -> Numbers:
        """Return the greatest value of each item, which may be infinite."""
        terms = expression._evaluated()
        values, places = terms.values.astype(float), self._places(terms.cols)
        parts = values * np.where(values > 0, self._upper[places], self._lower[places])
        totals = terms.constant.astype(float) + sums_by(terms.items, parts, expression.size)
        return np.asarray(totals).reshape(expression.shape)

    def least(self, expression: Expression) -> Numbers:
        """Return the least value of each item."""
        return -self.greatest(-expression)

    def big_m(self, expression: Expression, purpose: str) -> Numbers:
        """Return a finite number that each item stays below, or name a variable without a bound."""
        greatest = self.greatest(expression)
        if not np.isfinite(greatest).all():
            self._name_missing_bound(expression, purpose, is_either_way=False)
        return greatest

    def _places(self, cols: Numbers) -> Numbers:
        return cols if self._cols is None else self._cols.searchsorted(cols)

    def _name_missing_bound(
        self, expression: Expression, purpose: str, *, is_either_way: bool
    ) -> NoReturn:
        terms = expression._evaluated()
        places = self._places(terms.cols)
        lacks_upper = (self._upper[places] == inf) & ((terms.values > 0) | is_either_way)
        lacks_lower = (self._lower[places] == -inf) & ((terms.values < 0) | is_either_way)
        if not (lacks_upper | lacks_lower).any():
            raise InputError(f"{purpose} needs a big M, which overflows")
        k = int((lacks_upper | lacks_lower).argmax())
        for form in self.store.definitions:
            if terms.cols[k] in form.cols:
                self._name_missing_bound(form.argument, purpose, is_either_way=True)
        name, side = (
            self.store.col_name(int(terms.cols[k])),
            "an upper" if lacks_upper[k] else "a lower",
        )
        raise InputError(f"{purpose} needs a big M, so the variable {name!r} needs {side} bound")


class Expansion:
    """A copy of a store, with the rows and columns that its forms need.

    Attributes:
        gains_low: For each of the model's own columns, whether a lower value could help.
        gains_high: Likewise.
    """

    def __init__(self, model: Store, costs: Numbers, *, is_exact: bool) -> None:
        """`costs` are those of a minimization."""
        self.model, self.store, self.is_exact = model, model.copy(), is_exact
        self._bounds: Bounds | None = None
        self.gains_low, self.gains_high = np.asarray(costs > 0), np.asarray(costs < 0)
        rows, cols, values = (vector.whole() for vector in model.entries)
        is_kept = ~np.isin(rows, list(model.removed))
        rows = rows[is_kept].astype(int)
        lower, upper = model.rows.lower.whole()[rows], model.rows.upper.whole()[rows]
        self._note(cols[is_kept].astype(int), values[is_kept], lower, upper)
        for form in reversed(model.definitions):
            form.expand(self)

    @property
    def bounds(self) -> Bounds:
        """The ranges of the model's own columns."""
        self._bounds = self._bounds or Bounds(self.model)
        return self._bounds

    def big_m(self, expression: Expression, purpose: str) -> Numbers:
        """Return `Bounds.big_m`; for an exact solve, in Fractions and clear of any rounding."""
        big_m = self.bounds.big_m(expression, purpose)
        if self.is_exact:
            return exact_values(np.ceil(big_m + 1e-9 * abs(big_m)).ravel() + 1).reshape(big_m.shape)
        return big_m

    def add_vars(self, shape: Shape, name: str, upper: Numbers | None = None) -> Variable:
        """Return an array of new binaries, or of continuous variables from 0 to `upper`."""
        if upper is None:
            cols = self.store.add_cols(prod(shape), 0, 1, INTEGER)
        else:
            cols = self.store.add_cols(prod(shape), 0, np.broadcast_to(upper, shape).ravel())
        self.store.cols.label(name, shape)
        return Variable(self.model, cols.reshape(shape))

    def add(self, constraint: Constraint, name: str) -> None:
        """Add rows, and note what they make the model gain by."""
        body, lower, upper = constraint._parts(self.model)
        terms = body._evaluated()
        self.store.add_rows(terms, lower, upper)
        self.store.rows.label(name, body.shape)
        is_own = terms.cols < self.model.cols.count
        items = terms.items[is_own]
        self._note(terms.cols[is_own], terms.values[is_own], lower[items], upper[items])

    def add_switched(self, excess: Expression, switch: Expression, purpose: str, name: str) -> None:
        """Keep each item of `excess` at or below zero where that of `switch` is 1."""
        big_m, is_off = np.maximum(self.big_m(excess, purpose), 0), 1 - switch
        if not self.is_exact and (big_m > LARGEST_M_IN_A_SIDE).any():
            is_off = self.add_vars(switch.shape, f"{name}.off")
            self.add(is_off + switch == 1, f"{name}.switch")
        self.add(excess <= big_m * is_off, name)

    def _note(self, cols: Numbers, values: Numbers, lower: Numbers, upper: Numbers) -> None:
        has_lower, has_upper, rises = lower > -inf, upper < inf, values > 0
        self.gains_low[cols[np.where(rises, has_upper, has_lower) & (values != 0)]] = True
        self.gains_high[cols[np.where(rises, has_lower, has_upper) & (values != 0)]] = True
