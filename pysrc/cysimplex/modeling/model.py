"""The model that users build, edit and solve."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from math import inf, prod
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.kinds import LP_OR_MILP
from cysimplex.core.matrix import entry_columns
from cysimplex.core.options import count_from, switch
from cysimplex.core.problem import require_problem
from cysimplex.core.text import distinct
from cysimplex.display.algebra import column_lines, objective_line, row_lines
from cysimplex.errors import InputError, InputTypeError
from cysimplex.modeling import logic
from cysimplex.modeling.answers import Reader, model_conflict, model_result
from cysimplex.modeling.assembly import assemble, carried_basis
from cysimplex.modeling.constraint import Constraint, of_rows, require_constraint
from cysimplex.modeling.expression import as_expression, of_terms
from cysimplex.modeling.numeric import numbers, scalar, spread
from cysimplex.modeling.steering import restated
from cysimplex.modeling.store import Store
from cysimplex.modeling.storing import ModelStore
from cysimplex.modeling.terms import Terms
from cysimplex.modeling.variables import KeyedVariables, Variable, in_key_order, of_cols
from cysimplex.pickling import Fields, require_type, storable
from cysimplex.solver.persistent import Solver
from lpcore.base.constants import INTEGER, SEMICONTINUOUS

if TYPE_CHECKING:
    from collections.abc import Iterable

    from cysimplex.core.problem import Problem
    from cysimplex.modeling.answers import ModelConflict, ModelResult
    from cysimplex.modeling.assembly import Assembly
    from cysimplex.modeling.expression import Expression
    from cysimplex.modeling.numeric import Shape

LARGEST = 1e300  # a row whose terms add up to more gets the full check


@storable("store", "objective", "sense")
class Model:
    """Variables, constraints and an objective. It prints as algebra.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> x, y = model.add_var("x", upper=3), model.add_var("y")
    >>> ram = model.add(x + 2 * y <= 7, "ram")
    >>> model.maximize(x + y)
    >>> result = model.solve()
    >>> result[y], result.dual(ram)
    (2.0, 0.5)
    """

    def __init__(self) -> None:
        self._store: Store = ModelStore()
        self._objective, self._sense = as_expression(0), "min"
        self._last: tuple[Assembly, Solver] | None = None

    @classmethod
    def from_problem(cls, problem: Problem) -> Model:
        """Return a model of a problem. See `variables` and `constraints`, or use their names.

        >>> import cysimplex as cs
        >>> problem = cs.Problem([3], [[2]], row_lower=4, col_names=["flour"])
        >>> cs.Model.from_problem(problem).solve()["flour"]
        2.0
        """
        require_problem(problem, "Model.from_problem", LP_OR_MILP)
        model, A = cls(), problem.A
        store, codes = model._store, 0 if problem.integrality is None else problem.integrality
        cols = store.add_cols(A.shape[1], problem.col_lower, problem.col_upper, codes)
        store.add_entries(A.indices, entry_columns(A), A.data)
        store.rows.extend(problem.row_lower, problem.row_upper)
        store.cols.adopt(distinct(problem.col_names or ()))
        store.rows.adopt(distinct(problem.row_names or ()))
        costs = Terms.of(0 * cols, cols, problem.c, np.array([problem.offset]))
        model._objective, model._sense = of_terms(store, (), costs), problem.sense
        return model

    def to_problem(self) -> Problem:
        """Return the model as it stands. What its forms add comes after its own parts."""
        return self._assemble().problem

    def write(self, destination: Any, **options: Any) -> None:
        """Write an MPS or LP file, as `cs.write` does."""
        from cysimplex.formats.writer import write  # slow to import

        write(self.to_problem(), destination, **options)

    # Variables.

    def add_var(
        self,
        name: str | None = None,
        *,
        lower: Any = 0,
        upper: Any = inf,
        integer: bool = False,
        binary: bool = False,
        semicontinuous: bool = False,
    ) -> Variable:
        """Add one variable. A semi-continuous one may be zero as well as within its bounds.

        >>> import cysimplex as cs
        >>> model = cs.Model()
        >>> model.add_var("trucks", upper=5, integer=True).upper
        5.0
        """
        store, cols = self._store, self._store.cols
        cols.check_new(name)
        code = _code_of(integer, binary, semicontinuous)
        if not (type(lower) in (int, float) and type(upper) in (int, float) and lower <= upper):
            lower, upper = (
                spread(n, numbers(n, b, is_bound=True), ()).item()
                for n, b in (("lower", lower), ("upper", upper))
            )
        cols.lower.tail.append(max(lower, 0) if binary else lower)
        cols.upper.tail.append(min(upper, 1) if binary else upper)
        store.codes.tail.append(code)
        store.version += 1
        cols.count += 1
        cols.label(name, ())
        return of_cols(store, cols.count - 1)

    def add_vars(
        self,
        shape: Any,
        name: str | None = None,
        *,
        lower: Any = 0,
        upper: Any = inf,
        integer: bool = False,
        binary: bool = False,
        semicontinuous: bool = False,
    ) -> Any:
        """Add an array of variables, or `KeyedVariables` if `shape` is a collection of labels.

        The bounds broadcast to the shape; for labels, they may be mappings.

        >>> import cysimplex as cs
        >>> model = cs.Model()
        >>> model.add_vars((2, 3), "x")[1, 2], model.add_vars(["oak", "ash"], "wood")["ash"]
        (x[1,2], wood[ash])
        """
        store, (shape, keys) = self._store, _shape_and_keys(shape)
        store.cols.check_new(name, shape, keys)
        code = _code_of(integer, binary, semicontinuous)
        lower, upper = (
            spread(
                what,
                numbers(what, b if keys is None else in_key_order(what, b, keys), is_bound=True),
                shape,
            )
            for what, b in (("lower", lower), ("upper", upper))
        )
        if binary:
            lower, upper = np.maximum(lower, 0), np.minimum(upper, 1)
        array = of_cols(store, store.add_cols(prod(shape), lower, upper, code).reshape(shape))
        store.cols.label(name, shape, keys)
        return array if keys is None else KeyedVariables(keys, array)

    @property
    def variables(self) -> Variable:
        """All the variables as a vector, with those that stand for forms such as `abs`."""
        return Variable(self._store, np.arange(self._store.cols.count))

    # Constraints.

    def add(self, constraint: Any, name: str | None = None) -> Any:
        """Add a constraint, and return it; or a mapping or an iterable of single ones.

        For a mapping it returns a dict, and for an iterable an array of constraints.

        >>> import cysimplex as cs
        >>> model = cs.Model()
        >>> model.add(model.add_vars(2) <= [3, 4], "room")[1]
        <Constraint 'room[1]'>
        """
        store = self._store
        if isinstance(constraint, Constraint):
            if name is None:
                return self._add_one(constraint)
            store.rows.check_new(name, constraint.shape)
            store.rows.label(name, self._add_one(constraint).shape)
            return constraint
        keys = list(constraint) if isinstance(constraint, Mapping) else None
        items = constraint.values() if isinstance(constraint, Mapping) else constraint
        singles = [*map(require_constraint, items if np.iterable(items) else [items])]
        if any(single.shape for single in singles) or len({*singles}) < len(singles):
            raise InputError(
                "a collection must hold different single constraints; add arrays one by one"
            )
        store.rows.check_new(name, (len(singles),), keys)
        rows = [self._row_of(single) for single in singles]  # all are checked before any is added
        for single, row in zip(singles, rows, strict=True):
            single._attach(store, store.add_row(*row))
        store.rows.label(name, (len(rows),), keys)
        if keys is None:
            return of_rows(store, np.arange(store.rows.count - len(rows), store.rows.count))
        return dict(zip(keys, singles, strict=True))

    def remove(self, constraint: Any) -> None:
        """Take out a constraint, or those in a mapping or list. Its name is free again.

        >>> import cysimplex as cs
        >>> model = cs.Model()
        >>> model.remove(model.add(model.add_var() <= 3))
        >>> model
        <Model of 1 variables and 0 constraints>
        """
        store, items = (
            self._store,
            constraint.values() if isinstance(constraint, Mapping) else constraint,
        )
        is_many = isinstance(constraint, (Mapping, list, tuple))
        rows = [np.ravel(self._own(item)._index) for item in (items if is_many else [constraint])]
        store.remove_rows([row for part in rows for row in part.tolist()])

    def set_coefficient(self, constraint: Constraint, variable: Variable, value: Any) -> None:
        """Set a single variable's coefficient in a single constraint.

        >>> import cysimplex as cs
        >>> model = cs.Model()
        >>> x = model.add_var()
        >>> model.set_coefficient(model.add(x <= 3), x, 5)
        >>> model.to_problem().A.toarray()
        array([[5.]])
        """
        self._own(constraint)
        if not isinstance(variable, Variable) or variable._store is not self._store:
            raise InputError(f"{variable!r} is not a variable of this model")
        if constraint.shape or variable.shape:
            raise InputError(
                "set_coefficient takes one constraint and one variable; index the arrays"
            )
        self._store.set_entry(
            constraint._index, variable._index, spread("value", numbers("value", value), ())
        )

    @property
    def constraints(self) -> Constraint:
        """All the constraints that `add` has made, as a vector."""
        return of_rows(
            self._store, np.setdiff1d(np.arange(self._store.rows.count), list(self._store.removed))
        )

    def add_implication(self, condition: Any, constraint: Any) -> None:
        """Require a constraint, or a list of them, wherever a condition holds.

        The condition is a binary such as `b`, `1 - b` or `b == 0`, which broadcasts against the
        constraint; or a single constraint on integers.

        >>> import cysimplex as cs
        >>> model = cs.Model()
        >>> is_open, x = model.add_var(binary=True), model.add_var(upper=9)
        >>> model.add_implication(is_open == 0, x <= 0)
        >>> model.maximize(x - 4 * is_open)
        >>> model.solve().objective
        5.0
        """
        store = self._store
        if (binary := logic.switch_of(store, condition)) is None:
            self.add_either(*logic.negations(store, condition), constraint)
            return
        excess, owners = logic.excesses(store, constraint, binary.shape)
        basis = condition._parts(store)[0] if isinstance(condition, Constraint) else binary
        self._add_switched("implication", binary.reshape(-1)[owners], excess, basis)

    def add_either(self, *alternatives: Any) -> Variable:
        """Require at least one alternative, as `add_at_least(1, alternatives)` does.

        >>> import cysimplex as cs
        >>> model = cs.Model()
        >>> x = model.add_var(lower=3, upper=9)
        >>> chosen = model.add_either(x <= 2, x >= 7)
        >>> model.minimize(x)
        >>> model.solve()[x]
        7.0
        """
        return self.add_at_least(1, alternatives)

    def add_at_least(self, count: int, alternatives: Iterable[Any]) -> Variable:
        """Require `count` of the alternatives. Each is a constraint, an array or a list of them.

        Return a binary for each, which is 1 only if the whole of that alternative holds.

        >>> import cysimplex as cs
        >>> model = cs.Model()
        >>> x = model.add_vars(3, upper=9)
        >>> chosen = model.add_at_least(2, [x[0] >= 1, x[1] >= 5, x[2] >= 2])
        >>> model.minimize(x.sum())
        >>> model.solve().objective
        3.0
        """
        store, count = self._store, count_from(0, "count", count)
        if isinstance(alternatives, Constraint) or not np.iterable(alternatives):
            raise InputTypeError("alternatives must be a list of constraints")
        excesses = [logic.excesses(store, alternative)[0] for alternative in alternatives]
        if count > len(excesses):
            raise InputError(f"count is {count}, but there are only {len(excesses)} alternatives")
        name, shape = f"choice{len(store.definitions)}", (len(excesses),)
        chosen = Variable(store, store.add_cols(len(excesses), 0, 1, INTEGER))
        store.cols.label(name, shape, is_made_up=True)
        self._add_one(chosen.sum() >= count)
        store.rows.label(name, (), is_made_up=True)
        for binary, excess in zip(chosen, excesses, strict=True):
            self._add_switched("alternative", binary, excess, binary)
        return chosen

    # The objective, and solving.

    def minimize(self, objective: Any) -> None:
        """Set the objective, in place of any before."""
        self._objective, self._sense = self._scalar(objective), "min"

    def maximize(self, objective: Any) -> None:
        """Set the objective, in place of any before."""
        self._objective, self._sense = self._scalar(objective), "max"

    @property
    def objective(self) -> Expression:
        """What is minimized or maximized."""
        return self._objective

    def solve(self, **options: Any) -> ModelResult:
        """Solve with the options of `cs.solve`, from where the last solve ended."""
        assembly = self._assemble(is_exact=options.get("exact") is True)
        reader = Reader(assembly)
        options, solver = restated(options, reader), self._solver_for(assembly)
        if (
            assembly.problem._kind.has_integers
            and self._last is not None
            and solver is not self._last[1]  # which knows its own last solution
            and "start" not in options
        ):
            known, before = self._last[0].n_cols, self._last[1].result
            if before is not None and before.x is not None:
                options["start"] = dict(enumerate(before.x[:known].tolist()))
        self._last = assembly, solver
        return model_result(solver.solve(**options), reader)

    def find_conflict(self, *, time_limit: float | None = None) -> ModelConflict:
        """Return `cs.find_conflict` of the model, with the constraints and variables in it."""
        return model_conflict(self._assemble(), time_limit)

    def __str__(self) -> str:
        problem = self.to_problem()
        rows, cols = (
            [f"  {line}" for line in lines(problem)] for lines in (row_lines, column_lines)
        )
        return "\n".join([objective_line(problem), "subject to", *rows, "where", *cols])

    def __repr__(self) -> str:
        store = self._store
        n_rows = store.rows.count - len(store.removed)
        return f"<Model of {store.cols.count} variables and {n_rows} constraints>"

    def __copy__(self) -> Model:
        return deepcopy(self)  # a copy that shared the store would be the same model

    def _stored(self) -> Fields:
        return {"store": self._store, "objective": self._objective, "sense": self._sense}

    @classmethod
    def _restored(cls, store: Store, objective: Expression, sense: str) -> Model:
        require_type("store", store, Store)
        if sense not in ("min", "max"):
            raise InputError(f"sense is {sense!r}")
        model = cls()
        model._store, model._sense = store, sense
        model._objective = model._scalar(objective)
        return model

    def _add_one(self, constraint: Constraint) -> Constraint:
        store = self._store
        if not constraint.shape:
            return constraint._attach(store, store.add_row(*self._row_of(constraint)))
        body, lower, upper = constraint._parts(store)
        store.rows.check_new(None, body.shape)
        return constraint._attach(
            store, store.add_rows(body._evaluated(), lower, upper).reshape(body.shape)
        )

    def _row_of(self, constraint: Constraint) -> tuple[list[int], list[Any], Any, Any]:
        """Return the columns, coefficients and sides of a single constraint."""
        body = constraint._body
        if body is None or body._store is not self._store:
            body = constraint._parts(self._store)[0]
        cols, values, constant, blocks = body._leaves()
        if blocks or not -LARGEST < sum(values, constant) < LARGEST:
            terms = body._evaluated()
            cols, values, constant = (
                terms.cols.tolist(),
                terms.values.tolist(),
                scalar(terms.constant),
            )
        lower, upper = constraint._sides
        if constant:
            return cols, values, lower - constant, upper - constant
        return cols, values, lower, upper

    def _add_switched(
        self, kind: str, binary: Expression, excess: Expression, basis: Expression
    ) -> None:
        store = self._store
        store.define(logic.Switched(f"{kind}{len(store.definitions)}", binary, excess, basis))

    def _own(self, constraint: Any) -> Constraint:
        if require_constraint(constraint)._require_in_model() is not self._store:
            raise InputError(f"{constraint!r} belongs to another model")
        return require_constraint(constraint)

    def _scalar(self, objective: Any) -> Expression:
        expression = as_expression(objective)
        if expression.size != 1:
            raise InputError(
                f"the objective has shape {expression.shape}, but must be a scalar; add .sum()"
            )
        if expression._store not in (self._store, None):
            raise InputError("the objective has the variables of another model")
        return of_terms(expression._store, (), expression._evaluated())

    def _assemble(self, *, is_exact: bool = False) -> Assembly:
        return assemble(
            self._store,
            self._objective,
            self._sense,
            self._last and self._last[0],
            is_exact=is_exact,
        )

    def _solver_for(self, assembly: Assembly) -> Solver:
        """Keep the last solver if only costs and bounds have changed, and else its basis."""
        problem = assembly.problem
        if self._last is None:
            return Solver(problem)
        last, solver = self._last
        if (
            problem._rounded is None
            and last.problem._rounded is None
            and _is_same_shape(problem, last.problem)
        ):
            rows, cols = map(np.arange, problem.A.shape)
            solver.set_costs(cols, problem.c)
            solver.set_col_bounds(cols, problem.col_lower, problem.col_upper)
            solver.set_row_bounds(rows, problem.row_lower, problem.row_upper)
            return solver
        basis = solver.basis
        return Solver(problem, start=basis and carried_basis(basis, last, assembly))


def _is_same_shape(problem: Problem, other: Problem) -> bool:
    return problem.A is other.A and (problem.sense, problem.offset) == (other.sense, other.offset)


def _code_of(integer: bool, binary: bool, semicontinuous: bool) -> int:
    is_integer = switch("integer", integer) | switch("binary", binary)
    return INTEGER * is_integer + SEMICONTINUOUS * switch("semicontinuous", semicontinuous)


def _shape_and_keys(given: Any) -> tuple[Shape, list[Any] | None]:
    """An integer or a tuple of integers is a shape, and any other collection holds labels."""
    sizes = given if isinstance(given, tuple) else (given,)
    if all(isinstance(size, Integral) for size in sizes):
        return tuple(count_from(0, "shape", size) for size in sizes), None
    if isinstance(given, str) or not np.iterable(given):
        raise InputTypeError(f"shape must be integers or a collection of labels, not {given!r}")
    keys, seen = list(given), set()
    for key in keys:
        try:
            is_repeated = key in seen
        except TypeError:
            raise InputTypeError(f"the label {key!r} cannot be hashed; use a tuple") from None
        if is_repeated:
            raise InputError(f"the label {key!r} is given twice")
        seen.add(key)
    return (len(keys),), keys
