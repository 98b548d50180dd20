"""Check scenario data that is keyed by a model's objects, and restate it for the problem."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.matrix import entry_columns
from cysimplex.errors import InputError, InputTypeError
from cysimplex.modeling.constraint import Constraint
from cysimplex.modeling.numeric import common_shape, numbers
from cysimplex.modeling.stochastic.family import PARTS, Family, Stack
from cysimplex.modeling.stochastic.probabilities import checked_probabilities
from lpcore.base.constants import INFINITE_BOUND

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.modeling.answers import Reader
    from cysimplex.modeling.stochastic.family import Floats, Indices


class Stacker:
    """Collects the stacks of a family. The first array fixes the number of scenarios."""

    def __init__(self, reader: Reader, probabilities: Any) -> None:
        self.reader, self.template = reader, reader.assembly.problem.rounded()
        self.stacks: dict[str, list[Stack]] = {name: [] for name in PARTS}
        forms = [form.cols for form in reader.assembly.definitions]
        self.form_cols = np.concatenate([np.arange(0), *forms])
        self.probabilities: Floats | None = None
        if probabilities is not None:
            if (given := numbers("probabilities", probabilities).astype(float)).ndim != 1:
                raise InputError(f"probabilities has shape {given.shape}, but must be a vector")
            self.probabilities = np.array(checked_probabilities(given.tolist(), "probabilities"))

    def add(self, **arguments: Any) -> None:
        """Take the mappings that `TwoStage` does."""
        for argument, mapping in arguments.items():
            if mapping is not None and not isinstance(mapping, Mapping):
                raise InputTypeError(f"{argument} must be a dict, not {type(mapping).__name__}")
            for key, given in (mapping or {}).items():
                what = f"{argument}[{key!r}]"
                if argument == "coefficients":
                    self._add_coefficients(what, key, given)
                elif argument == "costs":
                    self._add("c", what, self._cols(key), given)
                elif argument == "rhs":
                    self._add_rhs(what, self._rows(key), given)
                elif _names_rows(self.reader, key):
                    self._add_side(f"row_{argument}", what, self._rows(key), given)
                else:
                    self._add(f"col_{argument}", what, self._cols(key), given)

    def family(self) -> Family:
        """Return all that was added."""
        if (probabilities := self.probabilities) is None:
            raise InputError(
                "no scenarios were given; pass rhs, lower, upper, costs or coefficients"
            )
        stacks = {}
        for name, parts in self.stacks.items():
            places = np.concatenate([np.arange(0), *(part.places for part in parts)])
            values = np.hstack(
                [np.zeros((len(probabilities), 0)), *(part.values for part in parts)]
            )
            stacks[name] = Stack(places, values)
        return Family(self.template, probabilities, stacks)

    def _add_coefficients(self, what: str, key: Any, given: Any) -> None:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputTypeError(f"{what} must have a pair (constraint, variable) for its key")
        rows, cols = self._rows(key[0]), self._cols(key[1])
        common_shape(what, rows.shape, cols.shape)
        self._add("A", what, cols * self.template.A.shape[0] + rows, given)

    def _add_rhs(self, what: str, rows: Indices, given: Any) -> None:
        lower, upper = self.template.row_lower[rows], self.template.row_upper[rows]
        has_lower, has_upper = lower > -inf, upper < inf
        if ((has_lower == has_upper) & (lower != upper)).any():
            raise InputError(
                f"{what} is for a constraint with two sides or none; use lower or upper"
            )
        values = self._checked(what, given, rows.shape, is_bound=True)
        for name, has_side in (("row_lower", has_lower.ravel()), ("row_upper", has_upper.ravel())):
            self._keep(name, what, Stack(rows.ravel()[has_side], values[:, has_side]))

    def _add_side(self, name: str, what: str, rows: Indices, given: Any) -> None:
        """The rows that stand for a form were chosen by which sides the model has."""
        A, opened = self.template.A, rows[np.isinf(getattr(self.template, name)[rows])]
        if np.isin(opened, A.indices[np.isin(entry_columns(A), self.form_cols)]).any():
            raise InputError(
                f"{what} adds a side to a constraint on a form such as cs.maximum; "
                "give it a finite one in the model too"
            )
        self._add(name, what, rows, given)

    def _add(self, name: str, what: str, places: Indices, given: Any) -> None:
        values = self._checked(what, given, np.shape(places), is_bound=name not in ("c", "A"))
        self._keep(name, what, Stack(np.ravel(places), values))

    def _keep(self, name: str, what: str, stack: Stack) -> None:
        self.stacks[name].append(stack)
        places = np.concatenate([part.places for part in self.stacks[name]])
        if len(np.unique(places)) < len(places):
            raise InputError(f"{what} sets a number that is set already")

    def _checked(self, what: str, given: Any, shape: tuple[int, ...], *, is_bound: bool) -> Floats:
        """Return a copy with a flat row for each scenario."""
        values = numbers(what, given, is_bound=is_bound).astype(float)
        if self.probabilities is None and values.ndim and len(values):
            self.probabilities = np.full(len(values), 1 / len(values))
        if self.probabilities is None:
            raise InputError(
                f"{what} has shape {values.shape}, but needs an item for each scenario"
            )
        if values.shape != (needed := (len(self.probabilities), *shape)):
            raise InputError(f"{what} has shape {values.shape}, but {needed} is needed")
        if is_bound:
            values = np.where(abs(values) >= INFINITE_BOUND, np.copysign(inf, values), values)
        return values.reshape(len(values), -1)

    def _rows(self, key: Any) -> Indices:
        return _indices(self.reader, key, self.reader.rows, rows_first=True)

    def _cols(self, key: Any) -> Indices:
        cols = _indices(self.reader, key, self.reader.cols)
        if np.isin(cols, self.form_cols).any():
            raise InputError(f"{key!r} stands for a form such as cs.maximum, and cannot vary")
        return cols


def cols_of(reader: Reader, variables: Any) -> Indices:
    """Return the sorted columns of variables, their names, or containers of these."""
    found = [np.arange(0)]
    reader.each(variables, lambda variable: found.append(np.ravel(reader.cols(variable))))
    return np.unique(np.concatenate(found))


def _indices(
    reader: Reader, key: Any, locate: Callable[[Any], Any], *, rows_first: bool = False
) -> Indices:
    """Return an object's indices in its shape. Those that are keyed by labels make a vector."""
    if isinstance(key, tuple):
        raise InputTypeError(f"{key!r} is a tuple; give each variable or constraint its own array")
    found = reader.each(key, locate, rows_first=rows_first)
    return np.array([*found.values()] if isinstance(found, dict) else found, dtype=np.intp)


def _names_rows(reader: Reader, key: Any) -> bool:
    items: list[Any] = []
    reader.each(key, items.append)
    return any(isinstance(item, Constraint) for item in items)
