"""A Pyomo model as a `Problem`."""

from __future__ import annotations

from math import inf, isfinite
from typing import Any

from cysimplex.adapters.hosts import LINEAR_ONLY, Rows, filled, importing
from cysimplex.core.problem import Problem
from cysimplex.errors import InputError, InputTypeError

with importing("pyomo"):
    from pyomo.contrib.solver.common.util import IncompatibleModelError
    from pyomo.core import Block, Constraint, Objective, Suffix, maximize
    from pyomo.core.base.block import BlockData
    from pyomo.core.base.component import ActiveComponent
    from pyomo.core.expr.visitor import identify_variables
    from pyomo.repn import generate_standard_repn

_UNDERSTOOD = (Block, Constraint, Objective, Suffix)


class _UnsupportedError(InputError, IncompatibleModelError):
    """The model is not linear. Handlers written for either package catch this."""


class Translation:
    """The active part of a model. Fixed variables are constants, and unused ones are left out.

    Attributes:
        problem: The model, with a row for each constraint, ranged or not.
        variables: The variable of each column.
        constraints: The constraint of each row.
        objective: The active objective, if there is one.
    """

    def __init__(self, model: Any, keeps_names: bool) -> None:
        _check_components(model)
        self.variables: list[Any] = []
        self.constraints = list(model.component_data_objects(Constraint, active=True))
        self.objective = _sole_objective(model)
        self._column: dict[int, int] = {}  # by id, since == on a variable builds an expression
        self.problem = self._build(keeps_names)

    def _build(self, keeps_names: bool) -> Problem:
        rows = Rows()
        for constraint in self.constraints:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            cols, values, constant = self._terms(body, "constraint", constraint)
            rows.add(cols, values, _less(lower, constant), _less(upper, constant))
        costs, offset, sense = {}, 0.0, "min"
        if (objective := self.objective) is not None:
            cols, values, offset = self._terms(objective.expr, "objective", objective)
            costs = dict(zip(cols, values, strict=True))
            sense = "max" if objective.sense == maximize else "min"
        variables = self.variables
        bounds = [variable.bounds for variable in variables]
        return Problem(
            [costs.get(j, 0.0) for j in range(len(variables))],
            rows.matrix(len(variables)),
            row_lower=rows.lower,
            row_upper=rows.upper,
            col_lower=filled((lower for lower, _ in bounds), -inf),
            col_upper=filled((upper for _, upper in bounds), inf),
            integrality=[_is_integer(variable) for variable in variables],
            sense=sense,
            offset=offset,
            row_names=[row.name for row in self.constraints] if keeps_names else None,
            col_names=[variable.name for variable in variables] if keeps_names else None,
        )

    def _terms(self, expression: Any, kind: str, owner: Any) -> tuple[list[int], Any, float]:
        """Return the columns, coefficients and constant of a linear expression."""
        # A variable whose coefficient is zero needs a value too, or the expression has none.
        for variable in identify_variables(expression):
            if not variable.fixed and id(variable) not in self._column:
                self._column[id(variable)] = len(self.variables)
                self.variables.append(variable)
            elif variable.fixed and variable.value is None:
                raise InputError(f"variable {variable.name!r} is fixed, but has no value")
        form = generate_standard_repn(expression, quadratic=True)
        if not form.is_linear():
            degree = "quadratic" if form.is_quadratic() else "nonlinear"
            raise _UnsupportedError(f"{kind} {owner.name!r} is {degree}; {LINEAR_ONLY}")
        if not all(map(isfinite, form.linear_coefs)):
            raise InputError(f"{kind} {owner.name!r} has a coefficient that is not finite")
        cols = [self._column[id(variable)] for variable in form.linear_vars]
        return cols, form.linear_coefs, form.constant


def _less(side: float | None, constant: float) -> float | None:
    return None if side is None else side - constant


def _check_components(model: Any) -> None:
    """Refuse whatever constrains the model and would not reach the Problem."""
    if not isinstance(model, BlockData):
        kind = f"{type(model).__module__}.{type(model).__name__}"
        raise InputTypeError(f"model must be a ConcreteModel or a Block, not {kind}")
    if not model.parent_component().is_constructed():
        raise InputError(f"model {model.name!r} is abstract; solve its create_instance()")
    for part in model.component_objects(active=True):
        if part.ctype is Suffix and part.local_name == "sosno" and len(part):
            raise _UnsupportedError(f"suffix {part.name!r} declares SOS constraints; {LINEAR_ONLY}")
        if isinstance(part, ActiveComponent) and part.ctype not in _UNDERSTOOD:
            members = part.values() if part.is_indexed() else [part]
            if any(member.active for member in members):
                kind = part.ctype.__name__
                raise _UnsupportedError(f"{part.name!r} is an active {kind}; {LINEAR_ONLY}")


def _sole_objective(model: Any) -> Any:
    objectives = list(model.component_data_objects(Objective, active=True))
    if len(objectives) > 1:
        first, second = (objective.name for objective in objectives[:2])
        raise _UnsupportedError(f"objectives {first!r} and {second!r} are both active; keep one")
    return objectives[0] if objectives else None


def _is_integer(variable: Any) -> bool:
    if variable.is_continuous():
        return False
    if variable.is_integer():
        return True
    raise _UnsupportedError(
        f"variable {variable.name!r} has the domain {variable.domain}, "
        "which is not a range of reals or of integers"
    )
