"""Scenarios as arrays: one template problem, and stacks of the numbers that differ."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cysimplex.core.matrix import entry_columns, from_entries
from cysimplex.errors import InputError
from cysimplex.modeling.numeric import numbers
from cysimplex.modeling.stochastic.probabilities import checked_probabilities
from cysimplex.pickling import checked_indices, require_fields

if TYPE_CHECKING:
    from collections.abc import Iterable

    from numpy.typing import NDArray

    from cysimplex.core.matrix import SparseMatrix
    from cysimplex.core.problem import Problem

    Floats = NDArray[np.float64]
    Indices = NDArray[np.intp]

BOUNDS = ("col_lower", "col_upper", "row_lower", "row_upper")
VECTORS = ("c", *BOUNDS)
PARTS = (*VECTORS, "A")


class Stack(NamedTuple):
    """Scenario k has `values[k]` at these places of a part. For those of `A`, see `places_in`."""

    places: Indices
    values: Floats


@dataclass(frozen=True)
class Family:
    """Problems that differ from a template, all in floats, at the same few places.

    Attributes:
        stacks: One for each of PARTS, which may have no places.
    """

    template: Problem
    probabilities: Floats
    stacks: dict[str, Stack]

    def __len__(self) -> int:
        return len(self.probabilities)

    def vectors(self, name: str) -> Floats:
        """Return a vector of every scenario as the rows of an array, which is not to be changed."""
        vector, (places, values) = getattr(self.template, name), self.stacks[name]
        if not len(places):
            return np.broadcast_to(vector, (len(self), len(vector)))
        rows = np.tile(vector, (len(self), 1))
        rows[:, places] = values
        return rows

    def steady_entries(self) -> tuple[Floats, Indices, Indices]:
        """Return the values, rows and columns of the entries that all scenarios share."""
        A = self.template.A
        kept = ~np.isin(places_in(A), self.stacks["A"].places)
        return A.data[kept], A.indices[kept].astype(np.intp), entry_columns(A)[kept]

    def varying_entries(self) -> tuple[Floats, Indices, Indices]:
        """Return the others. Their values have a row for each scenario."""
        places, values = self.stacks["A"]
        cols, rows = np.divmod(places, self.template.A.shape[0])
        return values, rows, cols

    def member(self, scenario: int) -> Problem:
        """Return one scenario's problem."""
        return self.some(slice(scenario, scenario + 1)).mean()

    def some(self, scenarios: slice | Indices) -> Family:
        """Return some scenarios, with their probabilities given that one of them occurs."""
        chances = self.probabilities[scenarios]
        stacks = {name: Stack(at, values[scenarios]) for name, (at, values) in self.stacks.items()}
        return Family(self.template, chances / chances.sum(), stacks)

    def mean(self) -> Problem:
        """Return the problem that has the expected value of each number."""
        parts = {name: getattr(self.template, name).copy() for name in VECTORS}
        for name, vector in parts.items():
            places, values = self.stacks[name]
            vector[places] = weighted_sum(self.probabilities, values)
        values, rows, cols = self.varying_entries()
        expected = weighted_sum(self.probabilities, values), rows, cols
        entries = map(np.concatenate, zip(self.steady_entries(), expected, strict=True))
        A = from_entries(next(entries), next(entries), next(entries), self.template.A.shape)
        return replace(self.template, A=A, **parts)


def family_of(template: Problem, others: Iterable[Problem], probabilities: Floats) -> Family:
    """Gather problems of one shape, of which the template is the first. Keep only differences."""
    changes: dict[str, list[Stack]] = {name: [] for name in PARTS}
    offsets = [template.offset]
    for problem in others:
        offsets.append(problem.offset)
        for name, found in changes.items():
            if name == "A":
                places = np.union1d(places_in(template.A), places_in(problem.A))
            else:
                places = np.arange(len(getattr(problem, name)))
            values = _values_at(problem, name, places)
            differs = values != _values_at(template, name, places)
            found.append(Stack(places[differs], values[differs]))
    stacks = {}
    for name, found in changes.items():
        places = np.unique(np.concatenate([np.arange(0), *(change.places for change in found)]))
        stack = np.tile(_values_at(template, name, places), (len(probabilities), 1))
        for row, change in zip(stack[1:], found, strict=True):
            row[places.searchsorted(change.places)] = change.values
        stacks[name] = Stack(places, stack)
    return Family(replace(template, offset=(probabilities * offsets).sum()), probabilities, stacks)


def restored_family(template: Problem, probabilities: Any, stacks: Any) -> Family:
    """Return the family of a pickle, if its parts fit."""
    require_fields(stacks, PARTS)
    chances, checked = np.array(checked_probabilities(probabilities, "probabilities")), {}
    for name, (places, values) in stacks.items():
        count = prod(getattr(template, name).shape)
        stack = checked[name] = Stack(
            checked_indices(f"the places of {name}", places, count),
            numbers(name, values, is_bound=name in BOUNDS).astype(float),
        )
        if stack.places.ndim != 1 or stack.values.shape != (len(chances), len(places)):
            raise InputError(f"the stack of {name} has the shape {stack.values.shape}")
    return Family(template.rounded(), chances, checked)


def places_in(A: SparseMatrix) -> Indices:
    """Number the stored entries by `col * n_rows + row`, which rises."""
    return entry_columns(A) * A.shape[0] + A.indices


def weighted_sum(weights: Floats, rows: Floats) -> Floats:
    """Return `weights @ rows` without BLAS, whose rounding depends on its number of threads."""
    return np.asarray((weights[:, np.newaxis] * rows).sum(axis=0))


def _values_at(problem: Problem, name: str, places: Indices) -> Floats:
    if name != "A":
        return np.asarray(getattr(problem, name)[places])
    values = np.zeros(len(places))
    _, wanted, stored = np.intersect1d(places, places_in(problem.A), True, return_indices=True)
    values[wanted] = problem.A.data[stored]
    return values
