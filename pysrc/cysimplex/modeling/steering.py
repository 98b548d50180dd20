"""Options that speak of the model's objects, restated for the problem's columns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.errors import InputError
from cysimplex.modeling.answers import ModelResult, Point
from cysimplex.modeling.assembly import carried_basis
from cysimplex.modeling.constraint import Constraint, require_constraint
from cysimplex.modeling.numeric import numbers, spread
from cysimplex.modeling.variables import Variable

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from cysimplex.modeling.answers import Reader
    from cysimplex.modeling.numeric import Numbers


def restated(options: dict[str, Any], reader: Reader) -> dict[str, Any]:
    """Return the options for `solve`. Anything doubtful is left for that to refuse."""
    options, start = options.copy(), options.get("start")
    if isinstance(start, ModelResult):
        known = start._reader.assembly
        if known.store is not reader.assembly.store:
            raise InputError("start is the result of another model")
        if reader.assembly.problem._kind.has_integers:
            options["start"] = dict(enumerate(start._vector("x")[: known.n_cols].tolist()))
        else:
            options["start"] = start.basis and carried_basis(start.basis, known, reader.assembly)
    for name in ("start", "priorities"):
        if isinstance(options.get(name), Mapping):
            options[name] = dict(_by_column(name, options[name], reader))
    for name in ("lazy_constraints", "user_cuts"):
        if callable(function := options.get(name)):
            options[name] = _RowSource(function, reader)
    if callable(listener := options.get("on_incumbent")):
        options["on_incumbent"] = lambda incumbent: listener(Point(reader, incumbent.x))
    return options


@dataclass(frozen=True)
class _RowSource:
    """Equal for the same function, so that a search can go on in a later call."""

    function: Callable[[Point], Any]
    reader: Reader = field(compare=False)

    def __call__(self, x: Numbers) -> Iterator[tuple[dict[int, Any], Any, Any]]:
        return _rows_from(self.function, self.reader, x)


def _by_column(
    argument: str, given: Mapping[Any, Any], reader: Reader
) -> Iterator[tuple[Any, Any]]:
    for key, values in given.items():
        key = reader.each(key, lambda item: item) if isinstance(key, str) else key
        if isinstance(key, Mapping):
            labelled = values if isinstance(values, Mapping) else dict.fromkeys(key, values)
            for label, value in labelled.items():
                if label not in key:
                    raise InputError(f"{argument} has the label {label!r}, which no variable has")
                yield from _by_column(argument, {key[label]: value}, reader)
        elif isinstance(key, Variable):
            flat = spread(argument, numbers(argument, values), key.shape)
            yield from zip(np.ravel(reader.cols(key)).tolist(), flat.tolist(), strict=True)
        else:
            yield key, values


def _rows_from(
    function: Callable[[Point], Any], reader: Reader, x: Numbers
) -> Iterator[tuple[dict[int, Any], Any, Any]]:
    returned, assembly = function(Point(reader, x)), reader.assembly
    if returned is None:
        return
    is_many = np.iterable(returned) and not isinstance(returned, Constraint)
    for constraint in returned if is_many else [returned]:
        body, lower, upper = require_constraint(constraint)._parts(assembly.store)
        terms = body._evaluated()
        reader.check(body, terms.cols)
        if any(np.isin(terms.cols, form.cols).any() for form in assembly.definitions):
            raise InputError("a callback's constraint must be linear in the variables themselves")
        starts = terms.matrix.indptr.tolist()
        for item, constant in enumerate(terms.constant.tolist()):
            used = slice(starts[item], starts[item + 1])
            entries = dict(zip(terms.cols[used].tolist(), terms.values[used].tolist(), strict=True))
            yield entries, lower[item] - constant, upper[item] - constant
