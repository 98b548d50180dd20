"""Scenarios: problems that differ only in costs and bounds, solved in one call of the kernel."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cysimplex.core.options import METHODS
from cysimplex.core.result import Result, Status
from cysimplex.errors import InputError, input_error
from cysimplex.lp.phases import crossed_result
from cysimplex.lp.results import STOPS, result_of
from lpcore.base.arrays import as_reals, bound_vector, finite_vector
from lpcore.model.scenario_batch import ListedScenarios

if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy.typing import ArrayLike

    from cysimplex.core.options import Method
    from cysimplex.core.problem import Problem
    from lpcore.base.control import SolveControl
    from lpcore.simplex.engine import Engine


def scenarios_of(problem: Problem, stacks: dict[str, ArrayLike | None]) -> list[Problem]:
    """Return a problem for each row of the stacks, which are named as the parts they replace."""
    parts = {}
    try:
        for name, stack in stacks.items():
            if stack is not None:
                parts[name] = _checked_rows(name, stack, len(getattr(problem, name)))
    except (ValueError, TypeError) as refusal:
        raise input_error(refusal) from None
    if not parts:
        raise InputError(f"no scenarios were given; pass at least one of {', '.join(stacks)}")
    if len({len(rows) for rows in parts.values()}) > 1:
        counts = ", ".join(f"{name} has {len(rows)}" for name, rows in parts.items())
        raise InputError(f"the stacks differ in their numbers of scenarios: {counts}")
    return [
        problem._with(**dict(zip(parts, rows, strict=True)))
        for rows in zip(*parts.values(), strict=True)
    ]


def _checked_rows(name: str, given: ArrayLike, width: int) -> list[object]:
    stack = as_reals(name, given)
    if stack.ndim != 2 or stack.shape[1] != width:
        raise ValueError(f"{name} has shape {stack.shape}, but (scenarios, {width}) is needed")
    check = finite_vector if name == "c" else bound_vector
    return [check(f"{name}[{k}]", row, width) for k, row in enumerate(stack)]


def solve_in_turn(
    problems: list[Problem],
    engine: Engine,
    method: Method,
    control: SolveControl,
    fallback: Callable[[Result], Result],
) -> list[Result]:
    """Solve problems that share the engine's matrix, each from the basis of the one before.

    A result that is in doubt is passed through `fallback`.
    """
    crossed = [crossed_result(problem) for problem in problems]
    models = [
        problem._model for problem, result in zip(problems, crossed, strict=True) if not result
    ]
    batch = ListedScenarios(models[0], models) if models else None
    answers = iter(
        batch.answers(engine.solve_batch(batch, control, METHODS[method])) if batch else ()
    )

    def next_result(problem: Problem) -> Result:
        if answer := next(answers, None):
            vertex, iterations, seconds = answer
            result = result_of(problem, vertex, iterations, seconds)
            return fallback(result) if vertex.in_doubt else result
        return Result(problem=problem, status=Status.INTERRUPTED, message=STOPS[Status.INTERRUPTED])

    return [
        result or next_result(problem) for problem, result in zip(problems, crossed, strict=True)
    ]
