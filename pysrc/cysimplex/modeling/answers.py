"""Results, reports and conflicts that are read with the model's own objects."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from cysimplex.analysis.conflict import Conflict, find_conflict
from cysimplex.analysis.sensitivity import Sensitivity, sensitivity
from cysimplex.core.matrix import times
from cysimplex.core.options import count_from
from cysimplex.core.problem import Problem
from cysimplex.core.result import RESULT_FIELDS, Result, Status, checked_vector, is_exact
from cysimplex.errors import InputError, InputTypeError, suggestion
from cysimplex.modeling.constraint import Constraint, of_rows
from cysimplex.modeling.expression import Expression
from cysimplex.modeling.storing import restored_assembly, stored_assembly
from cysimplex.modeling.variables import KeyedVariables, Variable, of_cols
from cysimplex.pickling import Fields, require_type, storable

if TYPE_CHECKING:
    from collections.abc import Callable

    from cysimplex.modeling.assembly import Assembly
    from cysimplex.modeling.numeric import Numbers
    from cysimplex.modeling.store import Axis, Group

FORM_TOLERANCE = 1e-5  # ten times that of a row, since a form passes through several


class Reader:
    """Finds the model's objects in the vectors of one assembly."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly

    def each(self, key: Any, read: Callable[[Any], Any], *, rows_first: bool = False) -> Any:
        """Apply `read` to an object, to the one with a name, or to each in a container."""
        if isinstance(key, str):
            axes = self.assembly.store.cols, self.assembly.store.rows
            key = self._named(key, axes[::-1] if rows_first else axes)
        if isinstance(key, Mapping):
            return {
                label: self.each(item, read, rows_first=rows_first) for label, item in key.items()
            }
        if isinstance(key, (list, tuple)):
            return [self.each(item, read, rows_first=rows_first) for item in key]
        return read(key)

    def cols(self, variable: Any) -> Any:
        """Return a variable's columns."""
        if not isinstance(variable, Variable):
            raise InputTypeError(f"a variable is needed, not {type(variable).__name__}")
        self.check(variable, variable._index)
        return variable._index

    def rows(self, constraint: Any) -> Any:
        """Return a constraint's rows in the problem."""
        if not isinstance(constraint, Constraint):
            raise InputTypeError(f"a constraint is needed, not {type(constraint).__name__}")
        own = self.assembly.rows
        if constraint._store is self.assembly.store:
            places = own.searchsorted(constraint._index)
            if np.all(places < len(own)) and np.all(own[places] == constraint._index):
                return places
        raise InputError(f"{constraint!r} was not in the model when it was solved")

    def check(self, expression: Expression, cols: Any) -> None:
        """Refuse an expression that the problem cannot speak of."""
        if expression._store not in (self.assembly.store, None):
            raise InputError(f"{expression!r} has the variables of another model")
        if np.any(cols >= self.assembly.n_cols):
            raise InputError(f"{expression!r} uses something that was made after the solve")

    def mended(self, x: Numbers) -> Numbers:
        """Give each form's columns its true value, which the solve need not have done."""
        x = x.copy()
        for form in self.assembly.definitions:
            if len(form.cols):
                x[form.cols] = form.value(x)
        return x

    def flaw(self, result: Result, x: Numbers) -> str | None:
        """Say how a big M has let a solution cheat, if it has. `x` is the mended point."""
        problem = self.assembly.problem.rounded()
        own = slice(len(self.assembly.rows))
        x, sign = np.nan_to_num(x), 1 if problem.sense == "min" else -1
        level, lower, upper = (
            times(problem.A, x)[own],
            problem.row_lower[own],
            problem.row_upper[own],
        )
        errors = [
            (np.maximum(lower - level, level - upper) / np.maximum(1, abs(level))).max(initial=0)
        ]
        errors += [form.violation(x) for form in self.assembly.definitions]
        if result.objective is not None:
            loss = sign * (problem.c @ x + problem.offset - result.objective)
            errors.append(loss / max(1, abs(result.objective)))
        if max(errors) <= FORM_TOLERANCE:
            return None
        return f"the solution breaks a form by {max(errors):.3g}; a big M needs tighter bounds"

    def with_later_forms(self, expression: Expression, x: Numbers) -> Numbers:
        """Extend a point by the forms made since the solve, if an expression uses any."""
        store, n_cols, cols = (
            self.assembly.store,
            self.assembly.n_cols,
            expression._evaluated().cols,
        )
        if expression._store is store and np.any(cols >= n_cols):
            x = np.append(x[:n_cols], np.zeros(store.cols.count - n_cols, dtype=x.dtype))
            is_known = np.arange(len(x)) < n_cols
            for form in store.definitions[len(self.assembly.definitions) :]:
                if len(form.cols) and is_known[form.argument._evaluated().cols].all():
                    x[form.cols], is_known[form.cols] = form.value(x), True
            cols = cols[~is_known[cols]]
        self.check(expression, cols)
        return x

    def value(self, key: Any, x: Numbers, activity: Numbers | None) -> Any:
        """Return the value of an expression, or the activity of a constraint."""
        if isinstance(key, Variable):
            return picked(x, self.cols(key))
        if isinstance(key, Expression):
            return picked(key._evaluated().at(self.with_later_forms(key, x)).reshape(key.shape), ())
        if activity is None or not isinstance(key, Constraint):
            raise InputTypeError(
                f"a variable, expression or name is needed, not {type(key).__name__}"
            )
        return picked(activity, self.rows(key))

    def _named(self, name: str, axes: tuple[Axis, ...]) -> Any:
        store = self.assembly.store
        for axis in axes:
            named = axis.named if axis is store.cols else self.assembly.named_rows
            if name in named:
                return self._object_of(named[name], axis)
        for axis in axes:
            if (index := axis.find(name)) is not None:
                return (of_cols if axis is store.cols else of_rows)(store, index)
        known = [*axes[0].named, *axes[1].named]
        hint = f"; {suggestion(name, known)}" if 0 < len(known) <= 50 else ""
        raise InputError(f"the model has nothing named {name!r}{hint}")

    def _object_of(self, group: Group, axis: Axis) -> Any:
        """Return the like of what the user got for a name."""
        store, places = self.assembly.store, np.arange(group.first, group.places().stop)
        array = (of_cols if axis is store.cols else of_rows)(store, places.reshape(group.shape))
        return array if group.keys is None else dict(zip(group.keys, array, strict=True))


def picked(vector: Numbers, places: Any) -> Any:
    """Index an array, and return a single item as a plain number."""
    item = vector[places]
    return float(item) if isinstance(item, np.floating) else item


@storable("problem", "model", "x")
class Point:
    """What a callback of `Model.solve` gets: `point[x]` is the value of a variable or expression.

    Attributes:
        objective: Its value there.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> x = model.add_var("x", upper=9, integer=True)
    >>> model.maximize(x)
    >>> model.solve(lazy_constraints=lambda point: [x <= 4] if point[x] > 4 else [])[x]
    4.0
    """

    def __init__(self, reader: Reader, x: Numbers) -> None:
        problem = reader.assembly.problem.rounded()
        self.objective = float(problem.c @ x + problem.offset)
        self._reader, self._given, self._x = reader, x.copy(), reader.mended(x)

    def __getitem__(self, key: Any) -> Any:
        return self._reader.each(key, lambda item: self._reader.value(item, self._x, None))

    def _stored(self) -> Fields:
        assembly = self._reader.assembly
        return {"problem": assembly.problem, "model": stored_assembly(assembly), "x": self._given}

    @classmethod
    def _restored(cls, problem: Problem, model: Fields, x: Numbers) -> Point:
        reader = Reader(restored_assembly(model, problem))
        return cls(reader, checked_vector("x", x, len(problem.c)))


@storable(*RESULT_FIELDS, "model")
class ModelResult(Result):
    """A `Result` that is also read by the model's objects, by name, or by containers of them.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> x = model.add_var("x")
    >>> need = model.add(2 * x >= 4, "need")
    >>> model.minimize(3 * x)
    >>> result = model.solve()
    >>> result["x"], result[x + 1], result.dual(need)
    (2.0, 3.0, 1.5)
    """

    _reader: Reader

    def __getitem__(self, key: Any) -> Any:
        """Return the value of a variable or expression, or the activity of a constraint."""
        self._vector("x")
        if isinstance(key, KeyedVariables):
            return dict(zip(key, self[key.array].tolist(), strict=True))
        return self._reader.each(
            key, lambda item: self._reader.value(item, self._x, self._activity)
        )

    def dual(self, constraint: Any) -> Any:
        """Return how fast the objective changes with a constraint's right-hand side."""
        duals, reader = self._vector("duals"), self._reader
        return reader.each(
            constraint, lambda item: picked(duals, reader.rows(item)), rows_first=True
        )

    def reduced_cost(self, variable: Any) -> Any:
        """Return how fast the objective changes with the bound that a variable is on."""
        costs, reader = self._vector("reduced_costs"), self._reader
        return reader.each(variable, lambda item: picked(costs, reader.cols(item)))

    def solution(self, rank: int) -> Point:
        """Return one of `solutions`, to be read by the model's objects. The best has rank 0."""
        solutions = self.solutions or ()
        if count_from(0, "rank", rank) >= len(solutions):
            raise InputError(f"rank is {rank}, but the result has {len(solutions)} solutions")
        return Point(self._reader, solutions[rank].x)

    def sensitivity(self, *, one_sided: bool = False) -> ModelSensitivity:
        """Return `cs.sensitivity(self)`, which can also be indexed by the model's objects."""
        report = object.__new__(ModelSensitivity)
        vars(report).update(vars(sensitivity(self, one_sided=one_sided)), _reader=self._reader)
        if self._reader.assembly.definitions:
            report._widen_slack_rows()
        return report

    @cached_property
    def _x(self) -> Numbers:
        return self._reader.mended(self._vector("x"))

    @cached_property
    def _activity(self) -> Numbers:
        if not self._reader.assembly.definitions:
            return self._vector("row_activity")
        problem = self.problem._in_fractions() if is_exact(self) else self.problem.rounded()
        return times(problem.A, self._x)

    def _vector(self, field: str) -> Numbers:
        vector: Numbers | None = getattr(self, field)
        if vector is None:
            reason = f"the status is {self.status}"
            if self.x is not None and self.problem._kind.has_integers:
                reason = (
                    "the model has integers; result.sensitivity() has them for the integers fixed"
                )
            raise InputError(f"the result has no {field}, since {reason}")
        return vector

    def _stored(self) -> Fields:
        if not hasattr(self, "_reader"):
            raise InputError("an altered ModelResult has no model; store a Result of its fields")
        return super()._stored() | {"model": stored_assembly(self._reader.assembly)}

    @classmethod
    def _restored(cls, **parts: Any) -> Self:
        model = parts.pop("model")
        result = super()._restored(**parts)
        vars(result)["_reader"] = Reader(restored_assembly(model, result.problem))
        return result

    __iter__ = None  # or Python would try result[0], result[1] and so on


def model_result(result: Result, reader: Reader) -> ModelResult:
    """Let a result be read by the model's objects, once its forms have been checked."""
    readable = object.__new__(ModelResult)
    vars(readable).update(vars(result), _reader=reader)
    if (
        reader.assembly.definitions
        and result.x is not None
        and not is_exact(result)
        and (flaw := reader.flaw(result, readable._x))
    ):
        lost = dict.fromkeys(["objective", "x", "row_activity", "duals", "reduced_costs", "gap"])
        vars(readable).update(lost, status=Status.NUMERICAL_TROUBLE, message=flaw)
    return readable


@storable()
class VariableReport(NamedTuple):
    """A variable's part of a `Sensitivity`, in its shape."""

    reduced_cost: Any
    cost_lower: Any
    cost_upper: Any


@storable()
class ConstraintReport(NamedTuple):
    """A constraint's part of a `Sensitivity`, in its shape."""

    dual: Any
    slack: Any
    rhs_lower: Any
    rhs_upper: Any
    price_down: Any
    price_up: Any


_REPORT_FIELDS = [field.name for field in fields(Sensitivity)]


@storable(*_REPORT_FIELDS, "model")
class ModelSensitivity(Sensitivity):
    """A `Sensitivity` in which `report[x]` and `report[constraint]` are that object's figures.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> x = model.add_var("x")
    >>> need = model.add(2 * x >= 4, "need")
    >>> model.minimize(3 * x)
    >>> report = model.solve().sensitivity()
    >>> report[x].cost_lower, report[need].dual
    (0.0, 1.5)
    """

    _reader: Reader

    def __getitem__(self, key: Any) -> Any:
        return self._reader.each(key, self._part)

    def _stored(self) -> Fields:
        parts = {name: getattr(self, name) for name in _REPORT_FIELDS}
        return parts | {"model": stored_assembly(self._reader.assembly)}

    @classmethod
    def _restored(cls, model: Fields, **parts: Any) -> Self:
        require_type("result", parts["result"], Result)
        report = cls(**parts)
        vars(report)["_reader"] = Reader(restored_assembly(model, report.result.problem))
        return report

    def _widen_slack_rows(self) -> None:
        """A form's column may have filled up a row that its true value leaves slack."""
        result, own = self.result, slice(len(self._reader.assembly.rows))
        assert result.x is not None and result.row_activity is not None
        level = times(result.problem.A, self._reader.mended(result.x))[own]
        rows = np.flatnonzero(
            abs(level - result.row_activity[own]) > 1e-9 * np.maximum(1, abs(level))
        )
        level, side = level[rows], self.rhs[rows]
        for name, values in {
            "slack": abs(side - level),
            "rhs_lower": np.where(side > level, level, -np.inf),
            "rhs_upper": np.where(side > level, np.inf, level),
            "rhs_objectives": result.objective,
        }.items():
            vars(self)[name] = vector = getattr(self, name).copy()
            vector[rows] = values

    def _part(self, item: Any) -> VariableReport | ConstraintReport:
        if not isinstance(item, Constraint):
            cols = self._reader.cols(item)
            return VariableReport(
                *(picked(v, cols) for v in (self.reduced_costs, self.cost_lower, self.cost_upper))
            )
        rows = self._reader.rows(item)
        vectors = (
            self.duals,
            self.slack,
            self.rhs_lower,
            self.rhs_upper,
            self.price_down,
            self.price_up,
        )
        return ConstraintReport(*(None if v is None else picked(v, rows) for v in vectors))


@storable()
@dataclass(frozen=True, repr=False, eq=False)
class ModelConflict(Conflict):
    """A `Conflict` with the model's objects. Rows that its forms add are only printed.

    Attributes:
        constraints: For each single constraint in it, "lower", "upper" or "both".
        variables: The same for the bounds of single variables.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> need = model.add(model.add_var("x", upper=1) >= 2, "need")
    >>> conflict = model.find_conflict()
    >>> conflict.constraints, conflict.variables
    ({<Constraint 'need'>: 'lower'}, {x: 'upper'})
    """

    constraints: dict[Constraint, str]
    variables: dict[Variable, str]


def model_conflict(assembly: Assembly, time_limit: float | None) -> ModelConflict:
    """Find a conflict, and the objects in it."""
    found, store, own = (
        find_conflict(assembly.problem, time_limit=time_limit),
        assembly.store,
        assembly.rows,
    )
    rows = zip(found.rows.tolist(), found.row_sides, strict=True)
    cols = zip(found.cols.tolist(), found.col_sides, strict=True)
    return ModelConflict(
        **vars(found),
        constraints={of_rows(store, own[row]): side for row, side in rows if row < len(own)},
        variables={of_cols(store, col): side for col, side in cols if col < assembly.n_cols},
    )
