"""The forms behind maxima, piecewise-linear functions and fixed charges, and their rows."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from cysimplex.core.rationals import exact_values
from cysimplex.errors import InputError

if TYPE_CHECKING:
    from cysimplex.modeling.expansion import Bounds, Expansion
    from cysimplex.modeling.expression import Expression
    from cysimplex.modeling.numeric import Numbers

NEGLIGIBLE = 1e-9  # a value that incurs no fixed charge
NEAR = 1e-6  # to a point, within the solver's tolerance


class Form:
    """Free columns that stand for a function of `argument`, whose last axis runs along them."""

    kind: ClassVar[str]  # in names, and in pickles

    def __init__(
        self, name: str, cols: Numbers, auxiliary: Expression, argument: Expression
    ) -> None:
        self.name, self.auxiliary, self.argument = name, auxiliary, argument
        self.cols = cols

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
            expansion.add(self.auxiliary[low] >= self.argument[:, low], f"{self.name}.above")
        if len(high):  # one candidate is chosen, and the maximum is no more than that
            excess = self.auxiliary[high] - self.argument[:, high]
            purpose = "a maximum, minimum or abs that is not used convexly"
            chosen = expansion.add_vars(excess.shape, f"{self.name}.chosen")
            expansion.add_switched(excess, chosen, purpose, f"{self.name}.below")
            expansion.add(chosen.sum(axis=0) == 1, f"{self.name}.choice")


class Piecewise(Form):
    """The argument fills the pieces from the left. Binaries keep that order where costs do not."""

    kind = "piecewise"

    def __init__(
        self, name: str, cols: Numbers, auxiliary: Expression, argument: Expression, points: Numbers
    ) -> None:
        super().__init__(name, cols, auxiliary, argument)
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
        expansion.add(self.auxiliary[used] == first[1] + filled @ slopes, f"{name}.y")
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
        expansion.add(self.auxiliary[low] == paid, f"{self.name}.value")
        for side, amount in (("upper", self.argument[low]), ("lower", -self.argument[low])):
            big_m = expansion.big_m(amount, "a fixed charge")
            is_open = big_m > 0
            expansion.add(amount[is_open] <= big_m[is_open] * paid[is_open], f"{self.name}.{side}")
