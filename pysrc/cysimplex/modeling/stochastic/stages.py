"""A family of scenarios, cut into what is decided before the outcome is known and what after."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.kinds import LP_ONLY
from cysimplex.core.matrix import entry_columns, from_entries, submatrix
from cysimplex.core.problem import Problem, require_problem
from cysimplex.core.vars import crossed_bounds, describe_var
from cysimplex.errors import InputError
from cysimplex.modeling.stochastic.family import VECTORS, Family, Stack, weighted_sum

if TYPE_CHECKING:
    from cysimplex.core.matrix import SparseMatrix
    from cysimplex.modeling.stochastic.family import Floats, Indices


@dataclass(frozen=True)
class Recourse:
    """Scenarios of the second stage, whose rows also have the terms `T @ x` of the first.

    Attributes:
        family: The second stage as it is at `x = 0`, as a minimization. Its matrix does not vary.
        steady: The entries of the technology matrix `T` that all scenarios share.
        varying: The values, rows and columns of the others, as `Family.varying_entries` has them.
    """

    family: Family
    steady: SparseMatrix
    varying: tuple[Floats, Indices, Indices]

    def some(self, scenarios: slice | Indices) -> Recourse:
        """Return some of the scenarios."""
        values, rows, cols = self.varying
        return Recourse(self.family.some(scenarios), self.steady, (values[scenarios], rows, cols))


class Stages:
    """Minimize `master`'s objective plus the expected optimum of `recourse`.

    Attributes:
        first: The template's columns that are the master's.
        sign: What turns the template's objective into the one that is minimized, and back.
    """

    def __init__(self, family: Family, first: Indices) -> None:
        template, (values, rows, cols) = family.template, family.varying_entries()
        self.family, self.first = family, first
        self.sign = 1.0 if template.sense == "min" else -1.0
        n_rows, n_cols = template.A.shape
        second = np.setdiff1d(np.arange(n_cols), first)
        if (is_recourse := np.isin(cols, second)).any():
            k = is_recourse.argmax()
            raise InputError(
                f"the coefficient of {describe_var(template, cols[k])} in "
                f"{describe_var(template, n_cols + rows[k])} varies, but the L-shaped method lets "
                "only those of first-stage variables vary"
            )
        using_second = template.A.indices[np.isin(entry_columns(template.A), second)]
        sides = family.stacks["row_lower"].places, family.stacks["row_upper"].places
        late = np.unique(np.concatenate([using_second, rows, *sides]))
        self.master = self._master(np.setdiff1d(np.arange(n_rows), late))
        steady = from_entries(*family.steady_entries(), template.A.shape)
        varying = values, late.searchsorted(rows), first.searchsorted(cols)
        self.recourse = Recourse(
            self._second(late, second), submatrix(steady, late, first), varying
        )

    def crossing(self) -> str | None:
        """Describe the first scenario in which some column's or row's own bounds admit no value."""
        family, is_crossed = self.family, np.zeros(len(self.family), dtype=bool)
        for axis in ("col", "row"):
            names = f"{axis}_lower", f"{axis}_upper"
            places = np.union1d(*(family.stacks[name].places for name in names))
            lower, upper = (_columns(family, name, places) for name in names)
            is_crossed |= ((lower > upper) | (lower == inf) | (upper == -inf)).any(axis=1)
        scenario = int(is_crossed.argmax())  # if none is, the first shows the bounds that all share
        crossing = crossed_bounds(family.member(scenario))
        return crossing and f"in scenario {scenario}, {crossing}"

    def confined(self, problem: Problem, lower: Floats, upper: Floats) -> Problem:
        """Return a problem of the family with other bounds on its first stage."""
        col_lower, col_upper = problem.col_lower.copy(), problem.col_upper.copy()
        col_lower[self.first], col_upper[self.first] = lower, upper
        return replace(problem, col_lower=col_lower, col_upper=col_upper)

    def full_problem(self) -> Problem:
        """Return the master, followed by a copy of the second stage for each scenario."""
        master, family = self.master, self.recourse.family
        (top, left), (height, width) = master.A.shape, family.template.A.shape
        scenario = np.arange(len(family))[:, np.newaxis]
        down, across = top + height * scenario, left + width * scenario
        blocks: list[tuple[Any, Any, Any]] = [
            (_entries(master.A), 0, 0),
            (_entries(self.recourse.steady), down, 0),
            (self.recourse.varying, down, 0),
            (_entries(family.template.A), down, across),
        ]
        placed = [np.broadcast_arrays(v, rows + i, cols + j) for (v, rows, cols), i, j in blocks]
        values, rows, cols = (np.concatenate(part, axis=None) for part in zip(*placed, strict=True))
        shape = top + height * len(family), left + width * len(family)
        stacks = {name: family.vectors(name) for name in VECTORS}
        stacks["c"] = stacks["c"] * family.probabilities[:, np.newaxis]
        parts: dict[str, Any] = {n: np.append(getattr(master, n), stacks[n]) for n in VECTORS}
        return Problem(
            self.sign * parts.pop("c"),
            from_entries(values, rows, cols, shape),
            sense=self.family.template.sense,
            offset=self.family.template.offset,
            **parts,
        )

    def _master(self, rows: Indices) -> Problem:
        """A first-stage column has its expected cost, and must keep every scenario's bounds."""
        family, template, first = self.family, self.family.template, self.first
        costs, (places, values) = template.c.copy(), family.stacks["c"]
        costs[places] = weighted_sum(family.probabilities, values)
        lower, upper = template.col_lower.copy(), template.col_upper.copy()
        for vector, name, tightest in ((lower, "col_lower", np.max), (upper, "col_upper", np.min)):
            vector[family.stacks[name].places] = tightest(family.stacks[name].values, axis=0)
        return Problem(
            self.sign * costs[first],
            submatrix(template.A, rows, first),
            row_lower=template.row_lower[rows],
            row_upper=template.row_upper[rows],
            col_lower=lower[first],
            col_upper=upper[first],
            offset=self.sign * template.offset,
        )

    def _second(self, rows: Indices, cols: Indices) -> Family:
        family, parts = self.family, {}
        stacks = {"A": Stack(np.arange(0), np.zeros((len(family), 0)))}
        for name in VECTORS:
            kept, factor = rows if name.startswith("row") else cols, self.sign if name == "c" else 1
            places, values = family.stacks[name]
            inside = np.isin(places, kept)
            parts[name] = factor * getattr(family.template, name)[kept]
            stacks[name] = Stack(kept.searchsorted(places[inside]), factor * values[:, inside])
        template = Problem(A=submatrix(family.template.A, rows, cols), **parts)
        return replace(family, template=template, stacks=stacks)


def require_linear(problem: Problem) -> None:
    """Refuse anything but a linear program."""
    reason = ""
    if problem.integrality is not None and problem._kind.has_integers:
        col = describe_var(problem, int(np.flatnonzero(problem.integrality)[0]))
        reason = f"it is for linear programs, but {col} is discrete; "
        reason += "a ScenarioTree can solve the full model"
    require_problem(problem, "the L-shaped method", LP_ONLY, reason)


def _columns(family: Family, name: str, places: Indices) -> Floats:
    """Return `family.vectors(name)[:, places]`, for sorted places that include the stack's."""
    columns = np.tile(getattr(family.template, name)[places], (len(family), 1))
    columns[:, places.searchsorted(family.stacks[name].places)] = family.stacks[name].values
    return columns


def _entries(A: SparseMatrix) -> tuple[Any, ...]:
    return A.data, A.indices, entry_columns(A)
