"""A model that is edited and solved again, with its engine kept alive."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from cysimplex.core.editing import Draft
from cysimplex.core.options import METHODS, changed_options, parse_options
from cysimplex.core.problem import Problem, require_problem
from cysimplex.core.result import Basis, Result
from cysimplex.display.progress import conclude, new_control
from cysimplex.errors import BusyError, Error, InputError, input_error
from cysimplex.lp.engines import configure, new_engine
from cysimplex.lp.phases import checked_basis, crossed_result, refuse_lazy_constraints, solve_cold
from cysimplex.lp.results import basis_of, result_of
from cysimplex.lp.scenarios import scenarios_of, solve_in_turn
from cysimplex.lp.tableau import tableau_line
from cysimplex.pickling import Fields, require_type, storable
from cysimplex.solver.dispatch import is_warm_startable, lp_fallback, solve_controlled
from lpcore.base.arrays import may_round
from lpcore.base.control import SolveControl
from lpcore.base.guard import Guard

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    from cysimplex.core.options import Options
    from cysimplex.mip.phases import PausedSearch
    from lpcore.model.vertex import Vertex
    from lpcore.simplex.engine import Engine

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")

_BUSY = (
    "the Solver is in use: by another thread, by the solve that called this callback, or by a "
    "thread that a fork left behind. Give each thread a Solver of its own"
)
_ROUNDED = (
    "a Solver edits in floats, and has rounded some of this model's numbers; "
    "build the edited model as a new Problem to solve it exactly"
)


@storable("problem", "options", "basis", "result", "has_rounded")
class Solver:
    """A model that can be edited and solved again, from where the last solve ended.

    It takes the options of `solve`. Indices are one integer or a sequence of them, and a scalar
    value stands for equal items. An edit that is refused changes nothing.

    >>> import cysimplex as cs
    >>> solver = cs.Solver(cs.Problem([3, 2], [[1, 1], [2, 1]], row_upper=[4, 6], sense="max"))
    >>> solver.solve().objective
    10.0
    >>> solver.set_col_bounds(0, 0, 1)
    >>> solver.solve().objective
    9.0
    """

    def __init__(self, problem: Problem, **options: object) -> None:
        require_problem(problem)
        self._options = parse_options(options)
        self._given = problem
        self._draft = Draft(problem.rounded())
        self._has_rounded = False  # whether an edit has been given more than floats can hold
        self._guard = Guard(BusyError, _BUSY)
        self._engine: Engine | None = None  # None until there is a basis to keep
        self._control: SolveControl | None = None
        self._result: Result | None = None
        self._paused: PausedSearch | None = None
        if isinstance(start := self._options.start, Basis):
            self._options = parse_options({"start": None}, self._options)
            self._start_from("start", start)

    @property
    def problem(self) -> Problem:
        """The model as it stands. Later edits leave the returned object as it is."""
        problem = self._draft.problem()
        return self._given if problem is self._given._rounded else problem

    @property
    def result(self) -> Result | None:
        """What the last `solve` found, even if Ctrl-C or its callback then raised."""
        return self._result

    @property
    def basis(self) -> Basis | None:
        """Where the next solve will start, or None if it will start cold."""
        with self._guard:
            if self._engine is None:
                return None
            control = SolveControl()
            self._engine.apply_edits(self._draft.editor, control)
            control.raise_error()
            return basis_of(self._engine.vertex())

    def set_basis(self, basis: Basis) -> None:
        """Start the next solve here. Statuses that do not make a regular basis are repaired."""
        with self._guard:
            self._start_from("basis", basis)

    def reset(self) -> None:
        """Forget the basis and the tree, so the next solve starts cold. The edits stay."""
        with self._guard:
            self._engine = self._result = self._paused = None

    def set_costs(self, cols: ArrayLike, values: ArrayLike) -> None:
        """Change items of `c`."""
        self._edit(self._draft.editor.set_costs, cols, values)

    def set_col_bounds(self, cols: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change items of `col_lower` and `col_upper`."""
        self._edit(self._draft.editor.set_col_bounds, cols, lower, upper)

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change items of `row_lower` and `row_upper`."""
        self._edit(self._draft.editor.set_row_bounds, rows, lower, upper)

    def set_coefficient(self, row: int, col: int, value: float) -> None:
        """Change one entry of `A`."""
        self._edit(self._draft.editor.set_coefficient, row, col, value)

    def add_rows(
        self,
        A: Any,
        lower: ArrayLike = -inf,
        upper: ArrayLike = inf,
        *,
        names: Iterable[str] | None = None,
    ) -> range:
        """Append the rows of a matrix, or a vector as one row. Return their indices."""
        return self._edit(self._draft.add_rows, A, lower, upper, names=names)

    def add_cols(
        self,
        c: ArrayLike,
        A: Any,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = inf,
        *,
        integrality: ArrayLike | None = None,
        names: Iterable[str] | None = None,
    ) -> range:
        """Append the columns of a matrix, or a vector as one column. Return their indices."""
        return self._edit(self._draft.add_cols, c, A, lower, upper, integrality, names=names)

    def delete_rows(self, rows: ArrayLike) -> None:
        """Remove rows. Those that are left keep their order."""
        self._edit(self._draft.delete_rows, rows)

    def delete_cols(self, cols: ArrayLike) -> None:
        """Remove columns. Those that are left keep their order."""
        self._edit(self._draft.delete_cols, cols)

    def solve(self, **options: object) -> Result:
        """Solve the model as it stands. The options hold for this call alone."""
        with self._guard:
            problem, settings, control = self._begin(options)
            previous, self._result = self._result, None
            if settings.exact:
                result = self._solve_exactly(settings, control)
            elif is_warm_startable(problem):
                result = crossed_result(problem) or self._reoptimize(problem, settings, control)
            else:
                result, control = self._search(problem, settings, control, previous)
            if problem is self._given._rounded:
                result = replace(result, problem=self._given)
            self._result = result
            return conclude(control, result)

    def solve_scenarios(
        self,
        *,
        c: ArrayLike | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        col_lower: ArrayLike | None = None,
        col_upper: ArrayLike | None = None,
        **options: object,
    ) -> list[Result]:
        """Solve scenarios of the model in turn, each from the basis of the one before.

        Each stack has a row for every scenario, which takes the place of the model's vector of
        that name. The model itself is left as it is. Limits hold for each scenario.
        """
        stacks = {
            "c": c,
            "row_lower": row_lower,
            "row_upper": row_upper,
            "col_lower": col_lower,
            "col_upper": col_upper,
        }
        with self._guard:
            scenarios = scenarios_of(self._draft.problem(), stacks)
            problem, settings, control = self._begin(options)
            if settings.exact:
                raise InputError("scenarios are solved in floats; solve each Problem exactly")
            solve_all = self._reoptimize_each if is_warm_startable(problem) else self._solve_each
            results = solve_all(scenarios, settings, control)
            for result in results:
                conclude(control, result)
            return results

    def tableau_row(self, var: int) -> NDArray[np.float64]:
        """Return the row of the tableau in which a var is basic, with an item for each var.

        A var is a column, or the slack of row `var - n_cols`.
        """
        return self._tableau_line(var, is_row=True)

    def tableau_col(self, var: int) -> NDArray[np.float64]:
        """Return a var's column of the tableau. Each entry is at its row's basic var."""
        return self._tableau_line(var, is_row=False)

    def interrupt(self) -> None:
        """End the solve in progress with the status `interrupted`. Any thread may call this."""
        if (control := self._control) is not None:
            control.interrupt()

    def _tableau_line(self, var: int, *, is_row: bool) -> NDArray[np.float64]:
        with self._guard:
            if self._engine is None:
                raise InputError("the Solver has no basis; solve a linear program, or set one")
            engine = self._current_engine(self._options, control := SolveControl())
            engine.refresh_solution(control)
            control.raise_error()
            return tableau_line(self._draft.problem(), engine, var, is_row=is_row)

    def _edit(
        self,
        change: Callable[_Arguments, _Value],
        *arguments: _Arguments.args,
        **keywords: _Arguments.kwargs,
    ) -> _Value:
        with self._guard:
            try:
                value = change(*arguments, **keywords)
            except Error:
                raise
            except (ValueError, TypeError) as refusal:
                raise input_error(refusal) from None
            self._has_rounded |= may_round(*arguments)
            return value

    def _begin(self, options: dict[str, object]) -> tuple[Problem, Options, SolveControl]:
        problem, settings = self._draft.problem(), parse_options(options, self._options)
        if is_warm_startable(problem):
            refuse_lazy_constraints(settings)
            if options.get("method") == "ipm":
                self._engine = None
            if settings.start is not None:
                self._start_from("start", settings.start)
        self._control = new_control(problem, settings)
        return problem, settings, self._control

    def _is_rounded(self) -> bool:
        was_exact = self._given._rounded is not None
        return self._has_rounded or (was_exact and self.problem is not self._given)

    def _solve_exactly(self, settings: Options, control: SolveControl) -> Result:
        problem = self.problem
        if self._is_rounded():
            raise InputError(_ROUNDED)
        if not is_warm_startable(problem):
            return solve_controlled(problem, settings, control)
        if self._engine is not None:
            start = basis_of(self._current_engine(settings, control).vertex())
            settings = parse_options({"start": start}, settings)
        result = solve_controlled(problem, settings, control)
        if result.basis is not None:
            self._load(settings, result.basis)
        return result

    def _search(
        self, problem: Problem, settings: Options, control: SolveControl, previous: Result | None
    ) -> tuple[Result, SolveControl]:
        """Go on with the last search if it fits. Return the control that was used too."""
        paused, self._paused = self._paused, None
        if paused is not None and paused.fits(problem, settings):
            self._control = paused.control
            result = paused.go_on(problem, settings, control)
            self._paused = None if paused.is_over else paused
            return result, paused.control
        del paused

        def keep(search: PausedSearch) -> None:
            search.context.candidates.options, self._paused = settings, search

        return solve_controlled(
            problem, _resumed(settings, previous, problem), control, keep
        ), control

    def _reoptimize(self, problem: Problem, settings: Options, control: SolveControl) -> Result:
        vertex = self._solve_cold(problem, settings, control)
        if vertex is None:
            vertex = self._current_engine(settings, control).solve(
                control, METHODS[settings.method]
            )
        result = result_of(problem, vertex, control.iterations, control.seconds)
        if vertex.in_doubt:
            doubtful, result = result, lp_fallback(result, settings, control)
            if result.basis != doubtful.basis:
                self._load(settings, result.basis)
        return result

    def _reoptimize_each(
        self, scenarios: list[Problem], settings: Options, control: SolveControl
    ) -> list[Result]:
        def fallback(result: Result) -> Result:
            control.renew_limits()
            return lp_fallback(result, settings, control)

        done = []
        is_first_solvable = bool(scenarios) and crossed_result(scenarios[0]) is None
        if is_first_solvable and (vertex := self._solve_cold(scenarios[0], settings, control)):
            first = result_of(scenarios[0], vertex, control.iterations, control.seconds)
            done.append(fallback(first) if vertex.in_doubt else first)
        engine, rest = self._current_engine(settings, control), scenarios[len(done) :]
        return done + solve_in_turn(rest, engine, settings.method, control, fallback)

    def _solve_each(
        self, scenarios: list[Problem], settings: Options, control: SolveControl
    ) -> list[Result]:
        results: list[Result] = []
        for problem in scenarios:
            control.renew_limits()
            previous = results[-1] if results else self._result
            results.append(
                solve_controlled(problem, _resumed(settings, previous, problem), control)
            )
        return results

    def _solve_cold(
        self, problem: Problem, settings: Options, control: SolveControl
    ) -> Vertex | None:
        """Solve by way of presolve or another engine, unless there is a basis to go on from."""
        vertex = None if self._engine else solve_cold(problem._model, settings, control)
        if vertex is not None and not vertex.is_interior:
            self._load(settings, basis_of(vertex))
        return vertex

    def _current_engine(self, settings: Options, control: SolveControl) -> Engine:
        engine = self._engine or self._load(settings, None)
        engine.apply_edits(self._draft.editor, control)
        configure(engine, settings)
        return engine

    def _start_from(self, argument: str, basis: object) -> None:
        self._load(self._options, checked_basis(argument, basis, self._draft.editor.shape))

    def _load(self, settings: Options, start: Basis | None) -> Engine:
        self._engine = None
        self._draft.editor.restart_history()
        self._engine = new_engine(self._draft.editor.model(), settings, start)
        return self._engine

    def _stored(self) -> Fields:
        parts = {"problem": self.problem, "basis": self.basis, "result": self._result}
        return parts | {
            "options": changed_options(self._options),
            "has_rounded": self._is_rounded(),
        }

    @classmethod
    def _restored(cls, **parts: Any) -> Solver:
        require_type("result", parts["result"], Result, None)
        require_type("has_rounded", parts["has_rounded"], bool)
        solver = cls(parts["problem"], **parts["options"])
        solver._result, solver._has_rounded = parts["result"], parts["has_rounded"]
        if parts["basis"] is not None:
            solver.set_basis(parts["basis"])
        return solver

    def __repr__(self) -> str:
        return f"<Solver of {self.problem!r}>"


def _resumed(settings: Options, previous: Result | None, problem: Problem) -> Options:
    """Offer a search the last solution, unless it has a start already."""
    x = None if previous is None else previous.x
    if settings.start is None and x is not None and len(x) == len(problem.c):
        return parse_options({"start": x}, settings)
    return settings
