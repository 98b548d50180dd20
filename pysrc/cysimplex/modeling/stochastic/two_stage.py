"""A two-stage program: one model, and stacks of the numbers that differ between its scenarios."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from cysimplex.core.options import count_from
from cysimplex.core.result import checked_vector
from cysimplex.errors import InputError, InputTypeError
from cysimplex.modeling.answers import Reader, model_result
from cysimplex.modeling.model import Model
from cysimplex.modeling.stochastic.family import restored_family
from cysimplex.modeling.stochastic.lshaped import Outcome, parse_settings, solve_stages
from cysimplex.modeling.stochastic.stacking import Stacker, cols_of
from cysimplex.modeling.stochastic.stages import Stages, require_linear
from cysimplex.modeling.storing import restored_assembly, stored_assembly
from cysimplex.pickling import Fields, checked_indices, storable
from cysimplex.solver.dispatch import solve

if TYPE_CHECKING:
    from collections.abc import Mapping

    from numpy.typing import ArrayLike

    from cysimplex.core.problem import Problem
    from cysimplex.modeling.answers import ModelResult
    from cysimplex.modeling.stochastic.family import Floats


_PROGRAM = ("template", "model", "first", "probabilities", "stacks")
_FIGURES = [field.name for field in fields(Outcome)]


@storable(*_PROGRAM)
class TwoStage:
    """A linear model in which some variables are decided before some of its numbers are known.

    Each mapping gives, for an object of the model or its name, an array whose first axis runs over
    the scenarios. Its numbers take the place of the model's. Later edits of the model are ignored.

    Args:
        model: Both stages, for one scenario.
        first: The variables that are decided first: one, an array, a name, or a list of these.
        probabilities: Of each scenario. By default they are equal.
        rhs: By constraint, its one side, or both sides of an equation.
        lower: By variable or constraint, its `lower`.
        upper: By variable or constraint, its `upper`.
        costs: By variable, its coefficient in the objective.
        coefficients: By `(constraint, first-stage variable)`. Arrays are paired item by item.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> order, sold = model.add_var("order"), model.add_var("sold")
    >>> stock = model.add(sold <= order)
    >>> model.maximize(5 * sold - 2 * order)
    >>> result = cs.TwoStage(model, order, upper={sold: [10, 20, 30]}).solve()
    >>> round(result[order]), round(result.scenario(0)[sold])
    (20, 10)
    """

    def __init__(
        self,
        model: Model,
        first: Any,
        *,
        probabilities: ArrayLike | None = None,
        rhs: Mapping[Any, ArrayLike] | None = None,
        lower: Mapping[Any, ArrayLike] | None = None,
        upper: Mapping[Any, ArrayLike] | None = None,
        costs: Mapping[Any, ArrayLike] | None = None,
        coefficients: Mapping[Any, ArrayLike] | None = None,
    ) -> None:
        if not isinstance(model, Model):
            raise InputTypeError(f"model must be a Model, not {type(model).__name__}")
        self._reader = Reader(model._assemble())
        require_linear(self._reader.assembly.problem)
        stacker = Stacker(self._reader, probabilities)
        stacker.add(rhs=rhs, lower=lower, upper=upper, costs=costs, coefficients=coefficients)
        self._stages = Stages(stacker.family(), cols_of(self._reader, first))

    def solve(self, **options: Any) -> TwoStageResult:
        """Optimize the expected objective by the L-shaped method, without the full model.

        Args:
            **options: `threads`, `executor`, `gap` and the others in docs/guides/uncertainty.md.
        """
        outcome = solve_stages(self._stages, parse_settings(options))
        return TwoStageResult(**vars(outcome), _reader=self._reader, _stages=self._stages)

    def to_problem(self) -> Problem:
        """Return the full model: the first stage, and then the second once for each scenario."""
        return self._stages.full_problem()

    def _stored(self) -> Fields:
        return _stored_program(self._reader, self._stages)

    @classmethod
    def _restored(cls, **parts: Any) -> TwoStage:
        program = object.__new__(cls)
        program._reader, program._stages = _restored_program(parts)
        return program

    def __repr__(self) -> str:
        n_first, n_scenarios = len(self._stages.first), len(self._stages.family)
        return f"<TwoStage of {n_first} first-stage variables and {n_scenarios} scenarios>"


@storable(*_FIGURES, *_PROGRAM)
@dataclass(frozen=True, repr=False, eq=False)
class TwoStageResult(Outcome):
    """What the L-shaped method found. `result[x]` reads first-stage variables and expressions.

    Attributes:
        status: How the solve ended.
        message: The same in words.
        x: The best first-stage decision that is feasible in every scenario, in the model's order.
        objective: Its expected objective.
        bound: A value that no decision improves on.
        gap: The relative distance from `objective` to `bound`.
        iterations: How many times all the scenarios were solved.
        seconds: The time that the solve took.

    >>> import cysimplex as cs
    >>> model = cs.Model()
    >>> stock, used = model.add_var("stock"), model.add_var("used")
    >>> enough = model.add(used <= stock)
    >>> model.minimize(stock)
    >>> result = cs.TwoStage(model, stock, lower={used: [2, 5]}).solve()
    >>> round(result.objective), round(result["stock"])
    (5, 5)
    """

    _reader: Reader
    _stages: Stages

    def __getitem__(self, key: Any) -> Any:
        x = np.full(len(self._stages.family.template.c), np.nan)
        x[self._stages.first] = self._decision()
        x = self._reader.mended(x)

        def read(item: Any) -> Any:
            if np.isnan(value := self._reader.value(item, x, None)).any():
                raise InputError(f"{item!r} depends on the scenario; see result.scenario(k)")
            return value

        return self._reader.each(key, read)

    def scenario(self, index: int) -> ModelResult:
        """Solve the model for one scenario, with the first stage fixed at `x`."""
        family, x = self._stages.family, self._decision()
        if (index := count_from(0, "index", index)) >= len(family):
            raise InputError(f"index is {index}, but there are only {len(family)} scenarios")
        return model_result(solve(self._stages.confined(family.member(index), x, x)), self._reader)

    def _stored(self) -> Fields:
        figures = {name: getattr(self, name) for name in _FIGURES}
        return figures | _stored_program(self._reader, self._stages)

    @classmethod
    def _restored(cls, **parts: Any) -> TwoStageResult:
        reader, stages = _restored_program(parts)
        if parts["x"] is not None:
            parts["x"] = checked_vector("x", parts["x"], len(stages.first))
        return cls(**{name: parts[name] for name in _FIGURES}, _reader=reader, _stages=stages)

    def _decision(self) -> Floats:
        if self.x is None:
            raise InputError(f"the result has no x, since the status is {self.status}")
        return self.x

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f"objective {self.objective}, "
        return f"<TwoStageResult {self.status}: {objective}{self.iterations} iterations>"

    __iter__ = None  # or Python would try result[0], result[1] and so on


def _stored_program(reader: Reader, stages: Stages) -> Fields:
    return {
        "template": stages.family.template,
        "model": stored_assembly(reader.assembly),
        "first": stages.first,
        "probabilities": stages.family.probabilities,
        "stacks": {name: tuple(stack) for name, stack in stages.family.stacks.items()},
    }


def _restored_program(parts: Fields) -> tuple[Reader, Stages]:
    template = parts["template"]
    reader = Reader(restored_assembly(parts["model"], template))
    require_linear(template)
    family = restored_family(template, parts["probabilities"], parts["stacks"])
    first = checked_indices("first", parts["first"], len(template.c), is_rising=True)
    return reader, Stages(family, first)
