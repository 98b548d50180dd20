"""A model's store, and a moment of it, as the plain fields of a pickle.

Nothing in these fields points back at the store, so it is whole before any variable, constraint or
result that uses it is restored. Those then find their one object for a column or row in it.
"""

from __future__ import annotations

from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.options import count_from
from cysimplex.core.problem import require_problem
from cysimplex.errors import InputError, suggestion
from cysimplex.modeling.assembly import Assembly
from cysimplex.modeling.definitions import Form, Maximum, NotZero, Piecewise
from cysimplex.modeling.expression import Expression
from cysimplex.modeling.functions import checked_points
from cysimplex.modeling.logic import Switched
from cysimplex.modeling.numeric import numbers
from cysimplex.modeling.store import Group, Store
from cysimplex.modeling.variables import Variable
from cysimplex.pickling import Fields, checked_indices, require_fields, require_type, storable

if TYPE_CHECKING:
    from cysimplex.core.problem import Problem
    from cysimplex.modeling.numeric import Numbers
    from cysimplex.modeling.store import Axis

_FORMS: dict[str, type[Form]] = {form.kind: form for form in (Maximum, NotZero, Piecewise)}
_SWITCHED = "switched"


@storable("cols", "rows", "integrality", "entries", "removed", "forms")
class ModelStore(Store):
    """The store of a Model. Unlike the copies that a solve makes, it can be pickled."""

    def _stored(self) -> Fields:
        rows, cols, values = (vector.whole() for vector in self.entries)
        return {
            "cols": _stored_axis(self.cols),
            "rows": _stored_axis(self.rows),
            "integrality": self.codes.whole().astype(np.int8),
            "entries": (rows.astype(np.int32), cols.astype(np.int32), values),
            "removed": np.array(sorted(self.removed), dtype=np.int32),
            "forms": [*map(_stored_form, self.definitions)],
        }

    @classmethod
    def _restored(cls, **fields: Any) -> Store:
        store = cls()
        _restore_axis(store.cols, fields["cols"])
        _restore_axis(store.rows, fields["rows"])
        n_rows, n_cols = store.rows.count, store.cols.count
        codes = checked_indices("integrality", fields["integrality"], 4)
        store.codes.extend(_vector("integrality", codes, n_cols))
        rows, cols, values = fields["entries"]
        store.add_entries(
            _vector("rows", checked_indices("rows", rows, n_rows), len(values)),
            _vector("cols", checked_indices("cols", cols, n_cols), len(values)),
            _vector("values", numbers("values", values), len(values)),
        )
        removed = checked_indices("removed", fields["removed"], n_rows, is_rising=True)
        store.removed = set(removed.tolist())
        end = 0
        for parts in fields["forms"]:
            store.define(form := _restored_form(store, end, **parts))
            end = form.cols[-1] + 1 if len(form.cols) else end
        return store


def stored_assembly(assembly: Assembly) -> Fields:
    """Return what is needed, besides a problem, to find the model's objects in it."""
    return {
        "store": assembly.store,
        "n_cols": assembly.n_cols,
        "rows": assembly.rows,
        "n_forms": len(assembly.definitions),
        "named_rows": [*map(tuple, assembly.named_rows.values())],
    }


def restored_assembly(fields: Fields, problem: Problem) -> Assembly:
    """Return the assembly that has these fields, if they fit the problem."""
    require_fields(fields, ["store", "n_cols", "rows", "n_forms", "named_rows"])
    require_type("store", store := fields["store"], Store)
    require_problem(problem)
    n_cols, n_forms = (count_from(0, name, fields[name]) for name in ("n_cols", "n_forms"))
    rows = checked_indices("rows", fields["rows"], store.rows.count, is_rising=True)
    forms = tuple(store.definitions[:n_forms])
    if (
        n_cols > min(store.cols.count, len(problem.c))
        or len(rows) > problem.A.shape[0]
        or len(forms) < n_forms
        or any((part >= n_cols).any() for form in forms for part in _cols_in(form))
    ):
        raise InputError(f"the model does not fit {problem!r}")
    groups = (_checked_group(Group(*group), store.rows.count) for group in fields["named_rows"])
    return Assembly(problem, store, -1, n_cols, rows, forms, {g.name: g for g in groups})


def _cols_in(form: Any) -> list[Numbers]:
    return [form.cols, form.argument._evaluated().cols]


def _vector(name: str, values: Numbers, count: int) -> Numbers:
    if values.shape != (count,):
        raise InputError(f"{name} has shape {values.shape}, but ({count},) is needed")
    return values


def _stored_axis(axis: Axis) -> Fields:
    groups = [*map(tuple, axis.groups)]
    return {"lower": axis.lower.whole(), "upper": axis.upper.whole(), "groups": groups}


def _restore_axis(axis: Axis, fields: Fields) -> None:
    require_fields(fields, ["lower", "upper", "groups"])
    lower, upper = (numbers(side, fields[side], is_bound=True) for side in ("lower", "upper"))
    axis.extend(_vector("lower", lower, len(lower)), _vector("upper", upper, len(lower)))
    end = 0
    for group in map(Group._make, fields["groups"]):
        _checked_group(group, axis.count)
        if group.first < end or (group.name in axis.named and not group.is_made_up):
            raise InputError(f"the name {group.name!r} is out of order, or repeated")
        axis.add_group(group)
        end = group.places().stop


def _checked_group(group: Group, count: int) -> Group:
    first, name, shape, keys, is_made_up = group
    if not (
        (type(first), type(name), type(shape), type(is_made_up)) == (int, str, tuple, bool)
        and all(type(size) is int and size >= 0 for size in shape)
        and 0 <= first <= count - prod(shape)
        and (keys is None or shape == (len(keys),) == (len({*keys}),))
    ):
        raise InputError(f"the name {name!r} does not fit its variables or constraints")
    return group


def _stored_form(form: Any) -> Fields:
    def detached(expression: Expression) -> Fields:
        return {k: part for k, part in Expression._stored(expression).items() if k != "store"}

    fields = {"name": form.name, "argument": detached(form.argument)}
    if isinstance(form, Switched):
        parts = {"switch": detached(form.switch), "basis": detached(form.basis)}
        return {"kind": _SWITCHED, **fields, **parts}
    details = {"points": form.given_points} if isinstance(form, Piecewise) else {}
    return {"kind": form.kind, **fields, "cols": form.cols, **details}


def _restored_form(store: Store, end: int, kind: str, name: str, **parts: Any) -> Form | Switched:
    """`end` is where the columns of the earlier forms end."""

    def attached(part: str) -> Expression:
        require_fields(parts[part], ["shape", "items", "cols", "values", "constant"])
        return Expression._restored(store, **parts.pop(part))

    require_type("the name of a form", name, str)
    argument = attached("argument")
    if kind == _SWITCHED:
        switch, basis = attached("switch"), attached("basis")
        if parts or argument.ndim != 1 or switch.shape not in ((), argument.shape):
            raise InputError(f"the parts of the form {name!r} do not fit")
        return Switched(name, switch, argument, basis)
    if kind not in _FORMS:
        raise InputError(f"unknown form {kind!r}; {suggestion(kind, _FORMS)}")
    cols = checked_indices("cols", parts.pop("cols"), store.cols.count, is_rising=True)
    is_in_place = not len(cols) or (
        max(end, argument._evaluated().cols.max(initial=-1) + 1) <= cols[0]
        and cols[-1] - cols[0] < len(cols)
    )
    ndim = 2 if kind == Maximum.kind else 1
    if not is_in_place or argument.ndim != ndim or argument.shape[-1] != len(cols):
        raise InputError(f"the parts of the form {name!r} do not fit")
    if "points" in parts:
        parts["points"] = checked_points(parts["points"])
    return _FORMS[kind](name, cols, Variable(store, cols), argument, **parts)
