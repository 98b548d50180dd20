"""The pivots of the real kernels, one by one.

A SolveControl with no interval reports before every iteration, and the trace compares each basis
with the one before. The kernels have no code for it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cysimplex.core.kinds import LP_OR_MILP
from cysimplex.core.matrix import times
from cysimplex.core.options import PRICING_RULES, parse_options
from cysimplex.core.problem import in_floats
from cysimplex.core.result import BasisStatus
from cysimplex.core.text import Table, html_paragraph
from cysimplex.core.vars import names_of_cols, names_of_rows
from cysimplex.display.progress import PHASES, conclude
from cysimplex.errors import InputError
from cysimplex.lp.phases import checked_basis, crossed_result, finish
from cysimplex.lp.results import basis_of
from cysimplex.pickling import storable
from lpcore.base.constants import DUAL_PHASE_2, PRIMAL_PHASE_2
from lpcore.base.control import SolveControl
from lpcore.simplex.engine import Engine

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from cysimplex.core.problem import Problem
    from cysimplex.core.result import Basis, Result

MAX_STEPS = 10_000  # with no perturbation, a method may cycle
MAX_NUMBERS = 10**7  # in the points of all the steps


@storable()
class Step(NamedTuple):
    """One iteration, and where it ends. A *var* is a column, or row `var - n_cols`.

    Attributes:
        phase: "primal 1", "primal 2", "dual 1" or "dual 2".
        entering: The var that becomes basic, or None for the start.
        leaving: The var that gives way. It is the entering one if that just changes its bound.
        step: How far the entering var moves.
        objective: At `x`.
        x: The basic solution, feasible or not.
        basis: The basis.
    """

    phase: str
    entering: int | None
    leaving: int | None
    step: float
    objective: float
    x: NDArray[np.float64]
    basis: Basis


@storable()
@dataclass(frozen=True, repr=False, eq=False)
class Trace:
    """The `steps` of a solve, of which the first is the start, and its `result`."""

    steps: tuple[Step, ...]
    result: Result

    def _table(self) -> Table:
        problem, steps = self.result.problem, self.steps
        names = names_of_cols(problem) + names_of_rows(problem)
        columns = [
            range(len(steps)),
            [step.phase for step in steps],
            ["" if step.entering is None else names[step.entering] for step in steps],
            ["" if step.leaving is None else names[step.leaving] for step in steps],
            [step.step for step in steps],
            [step.objective for step in steps],
        ]
        return Table(["iteration", "phase", "entering", "leaving", "step", "objective"], columns)

    def __str__(self) -> str:
        return f"{self._table().text()}\n{self.result.message}"

    def _repr_html_(self) -> str:
        return self._table().html() + html_paragraph(self.result.message)

    def __repr__(self) -> str:
        return f"<Trace of {self.result.iterations} iterations: {self.result.status}>"


def trace(
    problem: Problem,
    *,
    method: str = "primal",
    pricing: str = "dantzig",
    start: Basis | None = None,
    iteration_limit: int | None = None,
) -> Trace:
    """Solve a problem's relaxation with no presolve, scaling or perturbation, and keep each step.

    The options are those of `solve`. By default it stops after 10,000 steps, or fewer if large.

    >>> import cysimplex as cs
    >>> problem = cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max")
    >>> [step.objective for step in cs.trace(problem).steps]
    [0.0, 9.0, 10.0]
    """
    problem = in_floats(problem, "trace", LP_OR_MILP).relaxed()
    if iteration_limit is None:
        iteration_limit = min(MAX_STEPS, MAX_NUMBERS // (1 + sum(problem.A.shape)))
    options = parse_options(
        {"method": method, "pricing": pricing, "iteration_limit": iteration_limit}
    )
    if method == "ipm":
        raise InputError("trace follows pivots, so its method cannot be 'ipm'")
    if (crossed := crossed_result(problem)) is not None:
        return Trace((), crossed)
    engine = Engine(problem._model, PRICING_RULES[options.pricing], is_plain=True)
    if start is not None:
        checked_basis("start", start, problem.A.shape)
        engine.start_from(start.col_status, start.row_status)
    recorder = _Recorder(problem, engine)
    control = SolveControl(None, options.iteration_limit, recorder, 0)
    result = conclude(control, finish(problem, engine, options.method, control))
    if not recorder.steps:  # the start was optimal
        recorder(DUAL_PHASE_2 if method == "dual" else PRIMAL_PHASE_2, 0, 0.0, 0.0)
    return Trace(tuple(recorder.steps), result)


class _Recorder:
    """The listener. It also hears when a phase begins, and when a pivot is rejected."""

    def __init__(self, problem: Problem, engine: Engine) -> None:
        self.problem, self.engine = problem, engine
        self.steps: list[Step] = []
        self.phase, self.level, self.status = "", np.zeros(0), np.zeros(0, dtype=np.int8)

    def __call__(self, phase: int, iterations: int, *_: float) -> None:
        problem, vertex = self.problem, self.engine.vertex()
        level = np.concatenate([vertex.x, times(problem.A, vertex.x)])
        status = np.concatenate([vertex.col_status, vertex.row_status])
        end = float(problem.c @ vertex.x + problem.offset), vertex.x, basis_of(vertex)
        if not self.steps:
            self.steps.append(Step(PHASES[phase], None, None, 0.0, *end))
        elif iterations == len(self.steps):
            moves = abs(level - self.level)
            was_basic, is_basic = self.status == BasisStatus.BASIC, status == BasisStatus.BASIC
            if (is_basic > was_basic).any():
                entering, leaving = (is_basic > was_basic).argmax(), (is_basic < was_basic).argmax()
            else:
                entering = leaving = np.where(is_basic, -1, moves).argmax()
            self.steps.append(
                Step(self.phase, int(entering), int(leaving), float(moves[entering]), *end)
            )
        self.phase, self.level, self.status = PHASES[phase], level, status
